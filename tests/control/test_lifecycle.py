from datetime import timedelta

import pytest
import shapely
from django.utils import timezone

from auction.market import sweep
from auction.market.clearing import settlement
from auction.market.models import Auction
from auction.market.oversight import monitoring
from auction.market.selectors import access, feed
from auction.market.services import bidding, lifecycle, raising, voiding
from tests.cast import NORTH, REGION, SOUTH
from tests.control.helpers import at_time, leave_unproven, post, refused, standing


def test_a_paused_auction_takes_no_bids_and_does_not_close(cast):
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="Checking a fault")
    with refused("paused"):
        cast.bid(cast.operator, 10)
    late = cast.auction.closes_at + timedelta(minutes=1)
    with at_time(late):
        sweep.close_due_auctions()
        with refused("invalid"):
            lifecycle.resume_auction(cast.admin, cast.auction_id, reason="Mended")
        lifecycle.resume_auction(
            cast.admin, cast.auction_id, reason="Mended", closes_at=late + timedelta(minutes=5)
        )
        cast.bid(cast.operator, 10)
    told = feed.update(cast.auction, cast.rival.company_id)["announcements"]
    assert [news["reason"] for news in told] == ["Mended", "Checking a fault"]


@pytest.mark.parametrize("action", ["pause", "cancel"])
def test_an_intervention_without_a_reason_changes_nothing(cast, action):
    mission = cast.bid(cast.operator, 10)
    assert post(cast, cast.path(f"control/{action}"), reason=" ").json()["error"]["code"] == "reason_needed"
    assert (cast.auction.state, standing(mission)) == ("open", "pending")


def test_a_cancelled_auction_sells_nothing_and_frees_its_airspace(cast):
    mission = cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    first = cast.catch_up()
    lifecycle.cancel_auction(cast.admin, first.pk, reason="Typhoon")
    cast.catch_up()
    assert (standing(mission), feed.account(cast.auction, cast.operator.company_id)["bill"]) == ("void", None)
    assert cast.open(starts_at=first.starts_at, ends_at=first.ends_at).airspace.sold == []


def test_operators_never_see_a_cancelled_draft(cast):
    draft = cast.draft()
    lifecycle.cancel_auction(cast.admin, draft.pk, reason="A mistake")
    assert draft not in access.auctions(cast.operator)


def test_a_settled_auction_cannot_be_cancelled(cast):
    cast.settle()
    with refused("wrong_state"):
        lifecycle.cancel_auction(cast.admin, cast.auction_id, reason="Too late")


def test_a_voided_winner_gives_way_and_only_its_company_is_told(cast):
    winner, loser = cast.bid(cast.operator, 100), cast.bid(cast.rival, 60)
    cast.catch_up()
    bid = winner.bids.get()
    assert post(cast, cast.path("control/void"), bid=[bid.pk], reason="No licence").status_code == 200
    assert standing(winner) == "void"
    cast.catch_up()
    assert (standing(winner), standing(loser), cast.bill(cast.rival)) == ("void", "winning", 0)
    assert feed.update(cast.auction, cast.operator.company_id)["announcements"][0]["reason"] == "No licence"
    assert feed.update(cast.auction, cast.rival.company_id)["announcements"] == []
    with refused("voided"):
        voiding.void_bids(cast.admin, cast.auction_id, [bid.pk], reason="Again")


def test_a_mission_falls_back_on_a_bid_that_was_not_voided(cast):
    mission = cast.bid(cast.operator, 100)
    other = bidding.Offer(cast.flight(cast.operator, minute=15), 40)
    bidding.add_bids(cast.operator, cast.auction_id, {mission.pk: [other]})
    cast.catch_up()
    voiding.void_bids(cast.admin, cast.auction_id, [mission.bids.first().pk], reason="Wrong time")
    assert cast.catch_up().result.value == 40


def test_a_bid_in_another_auction_cannot_be_voided_from_this_one(cast):
    bid = cast.bid(cast.operator, 100).bids.get()
    cast.open()
    assert post(cast, cast.path("control/void"), bid=[bid.pk], reason="Slip").status_code == 404


def test_only_accepted_bids_extend_a_soft_close_and_only_to_its_limit(cast):
    closes = timezone.now().replace(microsecond=0) + timedelta(minutes=10)
    latest = closes + timedelta(seconds=80)
    cast.open(closes_at=closes, soft_close_seconds=60, latest_close=latest)
    mission = cast.bid(cast.operator, 100)
    with at_time(closes - timedelta(seconds=10)):
        with refused("not_higher"):
            raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 90})
        assert cast.auction.closes_at == closes
        cast.bid(cast.rival, 10)
    assert cast.auction.closes_at == closes + timedelta(seconds=50)
    with at_time(closes + timedelta(seconds=45)):
        sweep.close_due_auctions()
        raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 110})
    assert cast.auction.closes_at == latest
    with at_time(latest):
        sweep.close_due_auctions()
    assert cast.auction.state == "closed"


def test_the_exposure_limit_refuses_the_bid_that_passes_it(cast):
    cast.open(exposure_limit=150)
    cast.bid(cast.operator, 100)
    with refused("exposure_limit"):
        cast.bid(cast.operator, 51, minute=15)
    cast.bid(cast.operator, 50, minute=15)
    assert cast.auction.missions.count() == 2


def test_a_flight_past_the_window_is_refused_unless_there_is_time_to_land(cast):
    with refused("outside_window"):
        cast.bid(cast.operator, 100, minute=59)
    cast.open(overrun_minutes=10)
    assert cast.bid(cast.operator, 100, minute=59).bids.get().arrival > cast.auction.ends_at


def test_an_overlapping_auction_waits_and_then_sells_only_what_is_left(cast):
    first = cast.open(overrun_minutes=10)
    late = cast.bid(cast.operator, 100, minute=59).bids.get()
    shifted = REGION | {"west": REGION["west"] + 0.0007, "cell_m": 100}
    second = cast.draft(
        starts_at=first.ends_at - timedelta(seconds=1), ends_at=first.ends_at + timedelta(hours=1), **shifted
    )
    with refused("overlaps"):
        lifecycle.open_auction(cast.admin, second.pk)
    cast.settle()
    cast.auction_id = lifecycle.open_auction(cast.admin, second.pk).pk
    with refused("already_sold"):
        cast.bid(cast.rival, 500)
    held = [volume for volume in map(first.grid.cell_volume, late.cells) if volume.ends > second.starts_at]
    sold = [second.grid.cell_volume(cell) for cell in cast.auction.airspace.sold]
    assert (
        shapely.union_all([volume.outline for volume in sold])
        .buffer(1e-6)
        .contains(shapely.union_all([volume.outline for volume in held]))
    )
    cast.bid(cast.rival, 5, to=SOUTH)
    assert cast.catch_up().result.value == 5


def test_an_unproven_auction_settles_only_on_the_gap_that_was_accepted(cast):
    cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    cast.catch_up()
    leave_unproven(cast, gap=7)
    settlement.settle_if_proven(cast.auction_id)
    health = monitoring.health(cast.admin, cast.auction)
    assert (health["gap_to_accept"], health["unproven_bills"]) == (7, ["Westwind Couriers"])
    accept = cast.path("control/accept-gap")
    assert post(cast, accept, gap=6, reason="Flights are due").json()["error"]["code"] == "gap_changed"
    assert post(cast, accept, gap=7, reason="Flights are due").json() == {"state": "settled"}
    assert cast.auction.events.get(action="gap.accepted").content["data"] == {
        "gap": 7,
        "reason": "Flights are due",
    }


def test_a_gap_cannot_be_accepted_while_bids_are_uncleared(cast):
    cast.bid(cast.operator, 100)
    lifecycle.close_auction(cast.admin, cast.auction_id)
    with refused("behind"):
        settlement.accept_gap(cast.admin, cast.auction_id, gap=10**6, reason="Hurry")


def test_health_reports_how_long_a_bid_has_waited(cast):
    cast.catch_up()
    cast.bid(cast.operator, 100, to=NORTH)
    with at_time(cast.auction.events.last().at + timedelta(seconds=42)):
        assert monitoring.health(cast.admin, cast.auction)["clearing_lag"] == 42
    health = monitoring.health(cast.admin, cast.catch_up())
    assert (health["clearing_lag"], health["bills_behind"], health["solves"]["count"]) == (0, 0, 2)


def test_health_says_when_the_broker_is_missing(cast, settings):
    assert monitoring.health(cast.admin, cast.auction)["queued"] is not None
    settings.BROKER_URL = ""
    assert monitoring.health(cast.admin, Auction.objects.get())["queued"] is None
