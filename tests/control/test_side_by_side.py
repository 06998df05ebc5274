"""Auctions that are open together, with flights that cross the hour."""

from datetime import timedelta

import pytest

from auction.market import sweep
from auction.market.clearing import settlement
from auction.market.selectors import feed
from auction.market.services import bidding, lifecycle
from auction.market.services.bidding import NewMission, Offer
from tests.cast import SOUTH
from tests.control.helpers import refused, standing
from tests.oversight.forging import Forgery

HOUR = timedelta(hours=1)


def open_at(cast, starts):
    return cast.open(starts_at=starts, ends_at=starts + HOUR, overrun_minutes=10)


def turn_to(cast, auction):
    cast.auction_id = auction.pk
    return cast


def marks(cast, since=0):
    return {row["name"]: row["depends_on"] for row in feed.update(cast.auction, None, since)["missions"]}


@pytest.fixture
def hours(cast):
    """The operator's flight at 59.9 minutes lands in the second hour, where the rival wants the same cell."""
    first = open_at(cast, cast.auction.starts_at + 2 * HOUR)
    cast.bid(cast.operator, 100, minute=59.9)
    second = open_at(cast, first.ends_at)
    cast.crossing = cast.bid(cast.rival, 900, name="crossing")
    cast.bid(cast.rival, 5, SOUTH, minute=9, name="early")
    cast.bid(cast.rival, 7, SOUTH, minute=12, name="later")
    cast.catch_up()
    return first, second


def test_what_the_earlier_sells_is_closed_in_the_later_which_then_settles(cast, hours, tmp_path):
    first, second = hours
    assert marks(cast) == {"crossing": first.pk, "early": first.pk, "later": None}
    lifecycle.close_auction(cast.admin, second.pk)
    sweep.end_waits()
    waiting = cast.catch_up()
    assert (waiting.state, feed.status(waiting)["waits_for"]) == ("closed", [first.pk])
    with refused("waiting"):
        settlement.accept_gap(cast.admin, second.pk, gap=10**6, reason="In a hurry")

    turn_to(cast, first).settle()
    assert turn_to(cast, second).catch_up().state == "closed"  # it has yet to learn what was sold
    sweep.end_waits()
    assert marks(cast, since=waiting.stamp) == {"crossing": None, "early": None}
    assert (cast.catch_up().state, cast.auction.result.value, standing(cast.crossing)) == (
        "settled",
        12,
        "losing",
    )

    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    record.drop(record.event("wait.ended"), renumber=True)
    assert "comes before the earlier auction" in record.verify(rechain=True)[0]


def test_a_cancelled_earlier_auction_releases_the_later(cast, hours):
    first, second = hours
    lifecycle.close_auction(cast.admin, second.pk)
    lifecycle.cancel_auction(cast.admin, first.pk, reason="Wind")
    sweep.end_waits()
    assert (cast.catch_up().state, standing(cast.crossing)) == ("settled", "winning")


def test_an_auction_waits_for_an_earlier_one_that_opens_after_it(cast):
    second = open_at(cast, cast.auction.starts_at + 4 * HOUR)
    cast.bid(cast.rival, 900)
    stamp = cast.catch_up().stamp
    first = open_at(cast, second.starts_at - HOUR)
    assert marks(turn_to(cast, second), since=stamp) == {"Parcel": first.pk}


def test_a_bid_on_its_way_is_refused_only_if_its_own_cells_have_just_been_sold(cast, hours):
    first, second = hours
    seen = cast.auction
    flights = cast.flight(cast.rival), cast.flight(cast.rival, minute=30)
    hit, clear = (
        bidding.prepare_missions(cast.rival, seen, [NewMission("New", [Offer(each, 9)])]) for each in flights
    )
    turn_to(cast, first).settle()
    sweep.end_waits()
    with refused("airspace_changed"):
        bidding.accept_missions(cast.rival, seen, hit)
    assert bidding.accept_missions(cast.rival, seen, clear).pk == second.pk
