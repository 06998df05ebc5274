import random
from datetime import timedelta

import pytest
from django.utils import timezone

from auction import mechanism
from auction.airspace import Position
from auction.market import sweep
from auction.market.clearing import replica, tasks, winners
from auction.market.clearing.replica import newest
from auction.market.models import Auction, Bid, Cap, Result
from auction.market.selectors import feed
from auction.market.selectors import heat as heat_selectors
from auction.market.services import caps, lifecycle, raising, voiding, watching
from tests.cast import NORTH, SOUTH, eventually


def standing(mission):
    mission.refresh_from_db()
    return mission.standing, mission.loss_reason


def test_the_higher_bid_wins_and_pays_the_lower(cast):
    lower, higher = cast.bid(cast.operator, 100), cast.bid(cast.rival, 150)
    alone = cast.bid(cast.operator, 70, NORTH, minute=30)

    result = cast.catch_up().result

    assert (result.value, result.status) == (220, "optimal")
    assert [standing(m) for m in (lower, higher, alone)] == [
        ("losing", "outbid"),
        ("winning", ""),
        ("winning", ""),
    ]
    assert (cast.bill(cast.operator), cast.bill(cast.rival)) == (0, 100)


def test_a_burst_is_one_result_and_a_repeated_task_adds_nothing(cast):
    for value in (10, 20, 30):
        cast.bid(cast.operator, value)
    cast.catch_up()
    stamp = cast.auction.stamp

    assert cast.catch_up().stamp == stamp
    assert Result.objects.count() == 1


def test_a_tie_leaves_the_standing_winner_even_for_a_worker_that_remembers_nothing(cast):
    for first, second, minute in ((cast.operator, cast.rival, 0), (cast.rival, cast.operator, 30)):
        holder = cast.bid(first, 100, minute=minute)
        cast.catch_up()
        cast.bid(second, 100, minute=minute)
        replica.remembered.clear()
        cast.catch_up()
        assert standing(holder) == ("winning", "")


def test_a_loser_is_told_of_its_own_flight_and_of_its_cap(cast):
    cast.bid(cast.operator, 100)
    displaced, capped = cast.bid(cast.operator, 90, NORTH), cast.bid(cast.operator, 80, minute=30)
    caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=1)], reason="Fairness")
    auction = cast.catch_up()

    assert (standing(displaced), standing(capped)) == (("losing", "own_flight"), ("losing", "cap"))
    [cap] = feed.account(auction, cast.operator.company_id)["caps"]
    assert (cap["used"], cap["limit"]) == (1, 1)


def test_reserved_pads_let_a_hub_launch_more_than_once_a_slot_up_to_the_limit(cast):
    cast.open(pad_movements=2)
    ways = (NORTH, Position(140.8970, 38.2710), Position(140.8900, 38.2655))
    missions = [
        cast.bid(cast.operator, value, to, minute=1) for value, to in zip((90, 80, 70), ways, strict=True)
    ]
    cast.catch_up()

    assert [standing(mission) for mission in missions] == [
        ("winning", ""),
        ("winning", ""),
        ("losing", "pad"),
    ]


def test_a_result_that_a_void_overtook_is_not_published(cast, monkeypatch):
    mission = cast.bid(cast.operator, 100)
    solve = winners.winners_by

    def solve_while_the_bid_is_voided(*args, **options):
        voiding.void_bids(cast.admin, cast.auction_id, [mission.bids.get().pk], reason="Unsafe aircraft")
        return solve(*args, **options)

    monkeypatch.setattr(winners, "winners_by", solve_while_the_bid_is_voided)
    winners.clear(newest(cast.auction_id), 5)

    assert cast.auction.result is None
    assert standing(mission) == ("void", "")


def test_an_unproven_result_is_published_with_its_gap_and_settles_only_once_proven(cast, monkeypatch):
    mission = cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    with monkeypatch.context() as cut_short:
        unproven = mechanism.Allocation(frozenset({str(mission.bids.get().pk)}), value=100, bound=130)
        cut_short.setattr(winners, "winners_by", lambda *args, **options: unproven)
        lifecycle.close_auction(cast.admin, cast.auction_id)
        auction = cast.catch_up()
    assert auction.state == "closed"
    assert feed.status(auction)["result"] == {
        "revision": auction.revision,
        "status": "unproven",
        "gap": 30,
        "gap_percent": None,
    }
    assert feed.account(auction, cast.operator.company_id)["bill"]["proven"] is False

    tasks.prove(cast.auction_id)

    assert cast.catch_up().state == "settled"
    assert cast.bill(cast.operator) == 60


def test_the_sweep_closes_on_time_and_the_auction_settles_once(cast):
    cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    sweep.close_due_auctions()
    assert cast.auction.state == "open"

    Auction.objects.update(closes_at=timezone.now())
    for _ in range(2):
        sweep.close_due_auctions()
        cast.catch_up()

    [settled] = cast.auction.events.filter(action="auction.settled")
    assert settled.content["data"]["payments"][str(cast.operator.company_id)]["amount"] == 60


def test_slots_that_someone_watches_are_refreshed_first(cast):
    cast.bid(cast.operator, 100, minute=30)
    auction = cast.catch_up()
    watching.watch(auction, 10)

    tasks.refresh_heat(auction.pk)

    assert [row.slot for row in auction.heat_slots.filter(rough=False)] == [10]
    assert auction.heat_slots.count() == auction.grid.slots
    assert heat_selectors.layer(cast.regulator, auction, 10, 0).prices.max() == 100


@pytest.mark.parametrize("seed", [1, 2])
def test_the_live_result_is_always_that_of_a_cold_solve_of_the_stored_bids(cast, seed):
    rng = random.Random(seed)
    places = [
        Position(140.8985 + rng.uniform(-0.003, 0.003), 38.271 + rng.uniform(-0.002, 0.002)) for _ in range(5)
    ]
    limit = None
    for _ in range(30):
        user, move = rng.choice([cast.operator, cast.rival]), rng.random()
        own = list(Bid.objects.filter(mission__company=user.company, void_reason=""))
        if move < 0.55 or not own:
            cast.bid(user, rng.randint(1, 30), rng.choice([*places, SOUTH]), minute=rng.randint(0, 12))
        elif move < 0.8:
            bid = rng.choice(own)
            raising.raise_bids(user, cast.auction_id, {bid.pk: bid.value + rng.randint(1, 9)})
        elif move < 0.9:
            voiding.void_bids(cast.admin, cast.auction_id, [rng.choice(own).pk], reason="Test")
        else:
            limit = rng.randint(1, 3)
            caps.set_caps(cast.admin, cast.auction_id, [Cap(kind="missions", limit=limit)], reason="Test")
        auction = cast.catch_up()

        bids = [
            {
                "id": str(b.pk),
                "bidder": str(b.mission.company_id),
                "mission": str(b.mission_id),
                "value": b.value,
                "cells": b.cells,
            }
            for b in Bid.objects.filter(void_reason="").select_related("mission")
        ]
        book = mechanism.Book.from_dict(
            {"bids": bids, "caps": [{"kind": "missions", "limit": limit}] if limit else []}
        )
        won = auction.missions.exclude(winning_bid=None).values_list("winning_bid", "winning_bid__value")
        mechanism.check(book, {str(bid_id) for bid_id, _value in won})
        cold = mechanism.winners(book)
        assert auction.result.value == sum(value for _bid_id, value in won) == cold.value
        for bidder, payment in mechanism.payments(book, cold).items():
            assert auction.participants.get(company=bidder).bill.value_without == payment.value_without


def test_the_running_service_closes_and_settles_by_itself(live):
    live.bid(live.operator, 100)
    live.bid(live.rival, 60)
    Auction.objects.update(closes_at=timezone.now() + timedelta(seconds=1))

    eventually(lambda: live.auction.state == "settled")

    assert (live.bill(live.operator), live.bill(live.rival)) == (60, 0)


def test_an_auction_whose_flights_have_passed_is_cancelled_and_bills_nobody(cast):
    cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    cast.catch_up()
    lifecycle.close_auction(cast.admin, cast.auction_id)
    Auction.objects.update(starts_at=timezone.now() - timedelta(minutes=11))
    assert cast.catch_up().state == "closed"

    sweep.close_due_auctions()

    assert cast.auction.state == "cancelled"
    assert feed.account(cast.auction, cast.operator.company_id)["bill"] is None
