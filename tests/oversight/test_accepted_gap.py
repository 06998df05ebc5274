"""A solve that really runs out of time, from the bids to the verified record."""

from itertools import pairwise

from auction.airspace import Position, fly
from auction.airspace.formats.geometry import around
from auction.market.clearing import bills, settlement, winners
from auction.market.clearing.replica import newest
from auction.market.oversight import monitoring
from auction.market.selectors import feed
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission, Offer
from tests.cast import MIDDLE
from tests.oversight.conftest import opened
from tests.oversight.forging import Forgery


def bid_an_odd_ring(cast, values):
    """One flight along each side of a polygon, so that each meets just its two neighbours."""
    corners = [Position(*corner) for corner in around(MIDDLE, 400, sides=len(values)).tolist()]
    for number, (side, value) in enumerate(zip(pairwise([*corners, corners[0]]), values, strict=True)):
        flight = fly(side, cast.auction.starts_at, height_m=75, round_trip=False)
        bidder = cast.rival if number % 2 else cast.operator
        bidding.place_missions(bidder, cast.auction_id, [NewMission("Side", [Offer(flight, value)])])


def test_a_solve_out_of_time_settles_on_an_accepted_gap_and_its_record_is_sound(cast, tmp_path):
    bid_an_odd_ring(cast, [100, 101, 102, 103, 104])
    lifecycle.close_auction(cast.admin, cast.auction_id)
    winners.clear(newest(cast.auction_id), time_limit=0)
    for bidder in (cast.operator, cast.rival):
        bills.bill(cast.auction_id, bidder.company_id, time_limit=0)

    shown = feed.update(cast.auction, cast.operator.company_id)
    assert (shown["auction"]["state"], shown["auction"]["result"]["status"]) == ("closed", "unproven")
    assert not shown["account"]["bill"]["proven"]
    regulator = cast.client(cast.regulator)
    assert "≈" in opened(regulator, cast.path("oversight/payments/")).text
    assert cast.auction.result.value <= 102 + 104 < cast.auction.result.bound

    gap = monitoring.health(cast.admin, cast.auction)["gap_to_accept"]
    assert settlement.accept_gap(cast.admin, cast.auction_id, gap=gap, reason="Flights are due").settled_at

    for page in ("payments/", "report/", f"payments/{cast.operator.company_id}/"):
        words = opened(regulator, cast.path(f"oversight/{page}")).text
        assert "best found, within" in words and "≈" not in words and "estimate" not in words

    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    assert f"an admin accepted a gap of ¥{gap:,}" in record.output
    assert "The record is sound" in record.output
    record.drop(record.event("gap.accepted"), renumber=True)
    assert any("the gap accepted is ¥0" in fault for fault in record.verify(rechain=True))
