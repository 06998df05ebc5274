import threading
from dataclasses import replace
from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from auction.airspace import Position
from auction.core.errors import Forbidden, NotFound, Refusal
from auction.market.events.replay import FIRST_HASH, chain
from auction.market.models import Auction, Bid, Event
from auction.market.services import bidding, raising
from auction.market.services.bidding import NewMission, Offer
from tests.cast import IN_A_ZONE, NORTH, Cast


def stored(cast):
    return Bid.objects.count(), Event.objects.count(), cast.auction.revision


def refusal(cast, action):
    """The refusal, once it is shown that nothing was stored."""
    before = stored(cast)
    with pytest.raises(Refusal) as refused:
        action()
    assert stored(cast) == before
    return refused.value


def test_a_bid_is_stored_with_its_cells_its_event_and_a_receipt(cast):
    before = cast.auction.revision
    bid = cast.bid(cast.operator, 120).bids.get()

    event = cast.auction.events.last()
    assert (event.action, event.revision, cast.auction.revision) == ("bid.placed", before + 1, before + 1)
    assert bid.receipt == event.hash
    assert event.content["data"]["bids"][0]["cells"] == bid.cells != []


def test_the_log_is_one_chain_that_cannot_be_edited(cast):
    mission = cast.bid(cast.operator, 120)
    raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 130})

    previous = FIRST_HASH
    for event in cast.auction.events.all():
        assert event.hash == (previous := chain(previous, event.body))
    for change in (
        event.save,
        event.delete,
        Event.objects.all().delete,
        lambda: Event.objects.update(body=""),
    ):
        with pytest.raises(TypeError, match="append-only"):
            change()


@pytest.mark.parametrize(
    ("change", "code", "advice"),
    [
        ({"to": IN_A_ZONE}, "no_fly_zone", "Sendai Station"),
        ({"to": Position(140.89, 38.30)}, "outside_grid", "area"),
        ({"minute": -5}, "outside_window", "5 min later"),
        ({"minute": 59}, "outside_window", "3 min earlier"),
        ({"value": 0}, "bad_value", "whole yen"),
        ({"value": 10**12}, "bad_value", "whole yen"),
        ({"name": "nul\x00"}, "bad_text", "characters"),
    ],
)
def test_a_bad_bid_is_refused_with_advice(cast, change, code, advice):
    refused = refusal(cast, lambda: cast.bid(cast.operator, **{"value": 100, **change}))
    assert refused.code == code
    assert advice in refused.message


def test_a_late_bid_is_refused_even_before_the_sweep_has_closed_the_auction(cast):
    mission = cast.bid(cast.operator, 100)
    Auction.objects.update(closes_at=timezone.now())

    assert "next auction" in refusal(cast, lambda: cast.bid(cast.operator, 100)).message
    assert (
        refusal(cast, lambda: raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 200})).code
        == "closed"
    )


@pytest.mark.parametrize("value", [99, 100])
def test_a_bid_cannot_be_lowered(cast, value):
    bid = cast.bid(cast.operator, 100).bids.get()
    assert (
        "more than its present ¥100"
        in refusal(cast, lambda: raising.raise_bids(cast.operator, cast.auction_id, {bid.pk: value})).message
    )


def test_raising_a_mission_lifts_every_alternative_alike(cast):
    offers = [Offer(cast.flight(cast.operator, minute=minute), 100 - minute) for minute in (0, 6)]
    [mission] = bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Two times", offers)])

    raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 150})

    assert cast.auction.missions.get().value == 150
    assert [bid.value for bid in mission.bids.all()] == [150, 144]


def test_one_bad_mission_keeps_the_whole_batch_out(cast):
    missions = [
        NewMission("Parcel", [Offer(cast.flight(cast.operator, to), 100)]) for to in (NORTH, IN_A_ZONE)
    ]
    assert (
        refusal(cast, lambda: bidding.place_missions(cast.operator, cast.auction_id, missions)).code
        == "no_fly_zone"
    )


def test_a_mission_sent_again_is_bid_once_even_after_the_close(cast):
    new = NewMission("Parcel", [Offer(cast.flight(cast.operator), 100)])
    [first] = bidding.place_missions(cast.operator, cast.auction_id, [new])
    Auction.objects.update(closes_at=timezone.now())
    before = stored(cast)

    assert bidding.place_missions(cast.operator, cast.auction_id, [new, new]) == [first, first]
    assert stored(cast) == before


def test_only_an_admitted_operator_bids_and_only_for_itself(cast):
    new = NewMission("Parcel", [Offer(cast.flight(cast.operator), 100)])
    for user, error in ((cast.admin, Forbidden), (cast.regulator, Forbidden), (cast.outsider, NotFound)):
        with pytest.raises(error):
            bidding.place_missions(user, cast.auction_id, [new])
    from_rivals_hub = replace(new, hub_id=cast.rival.company.hubs.get().pk)
    assert (
        refusal(cast, lambda: bidding.place_missions(cast.operator, cast.auction_id, [from_rivals_hub])).code
        == "unknown_hub"
    )

    theirs = cast.bid(cast.rival, 100)
    for change in (
        lambda: raising.raise_missions(cast.operator, cast.auction_id, {theirs.pk: 50}),
        lambda: raising.raise_bids(cast.operator, cast.auction_id, {theirs.bids.get().pk: 50}),
        lambda: bidding.add_bids(cast.operator, cast.auction_id, {theirs.pk: new.offers}),
    ):
        assert refusal(cast, change).code == "not_found"


def test_the_exposure_limit_counts_each_missions_highest_bid(cast):
    cast.open(exposure_limit=250)
    offers = [Offer(cast.flight(cast.operator, minute=minute), 150) for minute in (0, 6)]
    [mission] = bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Two times", offers)])
    cast.bid(cast.operator, 100, NORTH)

    assert refusal(cast, lambda: cast.bid(cast.operator, 1, NORTH)).code == "exposure_limit"
    assert (
        refusal(cast, lambda: raising.raise_missions(cast.operator, cast.auction_id, {mission.pk: 151})).code
        == "exposure_limit"
    )


def test_a_flight_may_land_in_the_overrun_but_not_leave_in_it(cast):
    cast.open(overrun_minutes=15)
    assert cast.bid(cast.operator, 100, minute=59).bids.get().arrival > cast.auction.ends_at + timedelta(
        seconds=60
    )
    assert refusal(cast, lambda: cast.bid(cast.operator, 100, minute=60)).code == "departs_too_late"


def test_bids_sent_at_once_get_one_revision_each_and_twins_are_bid_once(transactional_db, empty_cache):
    cast = Cast()
    missions = [NewMission("Parcel", [Offer(cast.flight(cast.operator), 100)]) for _ in range(4)]

    def send(new):
        try:
            bidding.place_missions(cast.operator, cast.auction_id, [new])
        finally:
            connection.close()

    threads = [threading.Thread(target=send, args=(new,)) for new in missions * 3]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()

    assert cast.auction.missions.count() == 4
    assert [event.revision for event in cast.auction.events.filter(action="bid.placed")] == [2, 3, 4, 5]
    assert cast.auction.revision == 5


def test_a_commit_waits_for_the_disk(db):
    setting, durable = (
        ("PRAGMA synchronous", 2) if connection.vendor == "sqlite" else ("SHOW synchronous_commit", "on")
    )
    with connection.cursor() as cursor:
        cursor.execute(setting)
        assert cursor.fetchone()[0] == durable
