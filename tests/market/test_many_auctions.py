"""Workers that keep many books, and work on each only where it has changed."""

from datetime import timedelta
from random import Random

import pytest
from django.db.models import F

from auction import mechanism
from auction.market import broker, sweep
from auction.market.clearing import heat, limits, replica, tasks, winners
from auction.market.models import Auction, Bid, Result
from auction.market.models.searches import SearchPart
from auction.market.selectors import feed
from auction.market.services import lifecycle, raising
from auction.market.services.voiding import void_bids
from auction.market.spoilers import tasks as spoiler_tasks
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.market.test_final_search import FINE_GRID, crowd


@pytest.fixture
def woken(monkeypatch):
    found = []
    monkeypatch.setattr(broker, "wake", lambda task, *ids: found.append((task, *ids)))
    monkeypatch.setattr(limits, "_taking_bids", limits._taking_bids.__wrapped__)
    return found


def fall_quiet():
    Result.objects.update(created_at=F("created_at") - limits.QUIET_AFTER)


@pytest.fixture
def crowded(cast, woken, monkeypatch):
    """Three auctions have just had a bid, and go on counting as busy until `fall_quiet`."""
    monkeypatch.setattr(limits, "QUIET_AFTER", timedelta(minutes=10))
    monkeypatch.setattr(tasks, "BILLING_SECONDS", 600)
    for _ in range(limits.CROWD):
        assert limits.crowding() == 1
        cast.open()
        cast.bid(cast.operator, 100)
        cast.catch_up()
    assert limits.crowding() == limits.CROWD


@pytest.mark.parametrize("seed", range(3))
def test_two_workers_taking_turns_store_the_standings_that_a_fresh_one_would(cast, monkeypatch, seed):
    rng, workers = Random(seed), [{}, {}]
    for _ in range(25):
        user, roll = rng.choice([cast.operator, cast.rival]), rng.random()
        own = list(Bid.objects.filter(mission__company=user.company, void_reason=""))
        if roll < 0.5 or not own:
            cast.bid(
                user,
                rng.randint(1, 100),
                to=rng.choice([MIDDLE, MIDDLE, NORTH, SOUTH]),
                minute=rng.choice([0, 20]),
            )
        elif roll < 0.85:
            raising.raise_bids(user, cast.auction_id, {(chosen := rng.choice(own)).pk: chosen.value + 30})
        else:
            void_bids(cast.admin, cast.auction_id, [rng.choice(own).pk], reason="Unsafe aircraft")
        seen = replica.newest(cast.auction_id)
        # Each has seen the same auction, so all but the first are overtaken.
        for worker in rng.sample(workers, rng.randint(1, 2)):
            monkeypatch.setattr(replica, "remembered", worker)
            winners.clear(seen)

        book, allocation = replica.Replica(cast.auction_id).state_of(cast.auction.result)
        reasons = mechanism.loss_reasons(book, allocation)
        expected = {int(mission): ("losing", why, None) for (_, mission), why in reasons.items()}
        expected |= {
            int(b.mission): ("winning", "", int(b.id)) for b in book.bids if b.id in allocation.winners
        }
        stored = cast.auction.missions.exclude(standing="void").values_list(
            "pk", "standing", "loss_reason", "winning_bid"
        )
        assert {row[0]: row[1:] for row in stored} == expected
        assert allocation.value == mechanism.winners(book).value
        assert sum(each.winnings["value"] for each in cast.auction.participants.all()) == allocation.value


@pytest.mark.parametrize("most", [300, 2])
def test_each_audience_is_pushed_just_what_it_could_fetch(cast, monkeypatch, most):
    monkeypatch.setattr(feed, "MAX_MISSIONS_PUSHED", most)
    cast.bid(cast.operator, 100)
    cast.bid(cast.rival, 60)
    void_bids(
        cast.admin, cast.auction_id, [cast.bid(cast.rival, 5).first_bid_id], reason="For the rival alone"
    )
    auction = cast.catch_up()

    pushed = feed.pushes(auction, 0)

    assert pushed.keys() == {None, cast.operator.company_id, cast.rival.company_id}
    for audience, message in pushed.items():
        assert message | {"auction": None} == feed.update(auction, audience, push=True) | {"auction": None}
    own = pushed[cast.operator.company_id]
    assert ([mission["value"] for mission in own["missions"]], own["announcements"]) == ([100], [])


def test_in_a_crowd_bills_wait_their_turn_but_the_last_result_still_gets_them(cast, crowded, woken):
    woken.clear()
    cast.bid(cast.rival, 60)
    tasks.clear(cast.auction_id)
    sweep.wake_solvers()
    assert cast.auction.result.revision == cast.auction.revision
    assert tasks.bill not in [task for task, *_ in woken]

    fall_quiet()
    sweep.wake_solvers()
    assert (tasks.bill, cast.auction_id, cast.operator.company_id) in woken


def test_in_a_crowd_a_closed_auction_does_not_wait_for_its_bills(cast, crowded, woken):
    cast.open()
    for user in (cast.operator, cast.rival):
        cast.bid(user, 60)
        tasks.clear(cast.auction_id)
    woken.clear()
    lifecycle.close_auction(cast.admin, cast.auction_id)
    sweep.wake_solvers()
    assert limits.crowding() > 1
    assert (tasks.bill, cast.auction_id, cast.operator.company_id) in woken


def test_in_a_crowd_a_watched_slot_rests_longer(cast, crowded, monkeypatch):
    monkeypatch.setattr(heat, "WATCHED_REST", timedelta(minutes=1))
    heat.refresh_slot(cast.auction, 3)
    cast.bid(cast.rival, 60)
    auction = cast.catch_up()
    auction.heat_slots.update(computed_at=F("computed_at") - 2 * heat.WATCHED_REST)
    assert 3 not in heat.due_slots(auction, {3})
    fall_quiet()
    assert 3 in heat.due_slots(auction, {3})


def test_a_final_search_goes_ahead_in_a_crowd_and_a_spoiler_check_waits_for_both(
    cast, crowded, woken, monkeypatch
):
    monkeypatch.setattr(broker, "first_in", lambda *_: True)
    settled = cast.open()
    cast.bid(cast.operator, 100)
    cast.settle()
    cast.open(**FINE_GRID, final_search_seconds=60)
    crowd(cast, 160)
    winners.clear(replica.newest(cast.auction_id), time_limit=0)
    lifecycle.close_auction(cast.admin, cast.auction_id)

    sweep.wake_solvers()
    assert (tasks.search, cast.auction_id, 0) in woken
    for then in (fall_quiet, lambda: Auction.objects.filter(pk=cast.auction_id).update(state="cancelled")):
        spoiler_tasks.wake_checks()
        assert (spoiler_tasks.check, settled.pk) not in woken
        then()
    spoiler_tasks.wake_checks()
    assert (spoiler_tasks.check, settled.pk) in woken


def test_a_search_while_bidding_rests_stops_for_a_crowd(cast, crowded):
    cast.open(**FINE_GRID, final_search_seconds=60)
    crowd(cast, 160)
    winners.clear(replica.newest(cast.auction_id), time_limit=0)
    tasks.search(cast.auction_id, 0)
    assert not SearchPart.objects.exists()
    fall_quiet()
    tasks.search(cast.auction_id, 0)
    assert SearchPart.objects.filter(turns=1).exists()


@pytest.mark.parametrize(("settings", "tried"), [({"final_search_seconds": 60}, False), ({}, True)])
def test_under_a_wide_gap_a_live_solve_leaves_the_proof_to_the_background_if_it_can_settle_without(
    cast, monkeypatch, settings, tried
):
    cast.open(**FINE_GRID, **settings)
    crowd(cast, 160)
    winners.clear(replica.newest(cast.auction_id), time_limit=0)
    attempts = []
    monkeypatch.setattr("auction.mechanism.engine.exact.ExactSearch.run", lambda *args: attempts.append(args))
    cast.bid(cast.operator, 100, minute=40)

    winners.clear(replica.newest(cast.auction_id))
    assert bool(attempts) == tried
    tasks.prove(cast.auction_id)
    assert len(attempts) == 1 + tried
