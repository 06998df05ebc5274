"""An auction that cannot be proven: it searches, settles by itself, and leaves a record that adds up."""

import math
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
from django.urls import reverse
from django.utils import timezone

from auction.airspace import Position, fly
from auction.core.errors import Conflict
from auction.market.clearing import bills, quotes, searching, settlement, tasks, winners
from auction.market.clearing.replica import newest, remembered
from auction.market.models import Auction
from auction.market.models.notices import Briefing
from auction.market.models.searches import Search
from auction.market.notices.tasks import write_notices
from auction.market.oversight import monitoring
from auction.market.selectors import feed, heat
from auction.market.services import admission, bidding, lifecycle, quoting, waiting
from auction.market.services.bidding import NewMission, Offer
from auction.market.services.voiding import void_bids
from tests.api.program import Program
from tests.cast import MIDDLE, eventually
from tests.oversight.forging import Forgery
from tests.privacy.walking import routes

FINE_GRID = {"cell_m": 40, "slot_seconds": 600}


def crossing(rng, auction):
    """A short hop at a random place and heading, near the middle of the cast's two hubs."""
    start = Position(MIDDLE.lon + rng.uniform(-0.007, 0.007), MIDDLE.lat + rng.uniform(-0.003, 0.004))
    heading = rng.uniform(0, 2 * math.pi)
    end = Position(start.lon + 0.0030 * math.cos(heading), start.lat + 0.0024 * math.sin(heading))
    departure = auction.starts_at + timedelta(minutes=10 * rng.randrange(3))
    return fly((start, end), departure, height_m=75, round_trip=False)


def crowd(cast, missions):
    rng, auction = Random(1), cast.auction
    for user in (cast.operator, cast.rival):
        values = (rng.randint(300, 700) for _ in range(missions // 2))
        hops = [
            NewMission("Hop", [Offer(crossing(rng, auction), value) for _ in range(3)]) for value in values
        ]
        bidding.place_missions(user, auction.pk, hops)


@pytest.fixture
def unproven(cast):
    """Opens a crowded auction whose first result and bills had no time at all."""

    def opened(**settings):
        cast.open(**FINE_GRID, **{"final_search_seconds": 1} | settings)
        crowd(cast, 160)
        winners.clear(newest(cast.auction_id), time_limit=0)
        for user in (cast.operator, cast.rival):
            bills.bill(cast.auction_id, user.company_id, time_limit=0)
        return cast.auction

    return opened


def search_a_round(cast):
    """Each step by a worker that remembers nothing. The last one concludes."""
    for _ in range(4):
        remembered.clear()
        searching.step(cast.auction_id)


def finish_searching(cast):
    searching.step(cast.auction_id)
    Search.objects.update(ends_at=timezone.now())
    search_a_round(cast)
    return cast.auction


def test_a_real_time_out_settles_by_itself_and_its_record_is_sound(live, tmp_path):
    live.open(**FINE_GRID, final_search_seconds=2)
    crowd(live, 700)
    first = live.until_cleared().result
    auction = live.settle()

    assert first.value <= auction.result.value < auction.result.bound
    assert not auction.events.filter(action="gap.accepted").exists()
    assert len(set(auction.search.parts.values_list("turns", flat=True))) == 1
    assert eventually(lambda: heat.layer(live.operator, live.auction, 0, 0).estimated)
    record = Forgery(live, tmp_path)
    assert (record.verify("--time-limit", "0.001"), record.document["version"]) == ([], 2)
    assert "short of the best possible" in record.output
    assert "The record is sound" in record.output


@pytest.mark.parametrize("settled", [False, True])
def test_every_role_can_read_every_page_and_route_under_a_gap(cast, unproven, settled):
    first = unproven().result
    if settled:
        lifecycle.close_auction(cast.admin, cast.auction_id)
        assert finish_searching(cast).state == "settled"
    mission = cast.auction.missions.filter(company=cast.operator.company).exclude(winning_bid=None).first()
    known = {"auction_id": cast.auction_id, "mission_id": mission.pk, "company_id": mission.company_id}
    paths = [
        reverse(name, kwargs={blank: known[blank] for blank in blanks})
        for name, blanks in routes()
        if "auction_id" in blanks and known.keys() >= set(blanks)
    ]
    for user in (cast.operator, cast.admin, cast.regulator):
        client = cast.client(user, headers=Program(cast, user).headers)
        statuses = {path: client.get(path).status_code for path in paths}
        assert [path for path in paths if statuses[path] >= 500] == []
        assert list(statuses.values()).count(200) > 10

    listed = Program(cast, cast.regulator).read("results")["items"][0]
    assert (listed["gap"], listed["gap_percent"]) == (first.gap, math.ceil(100 * first.gap / first.bound))
    assert first.gap_percent.denominator > 1


def test_it_does_not_settle_before_the_search_has_had_its_time(cast, unproven):
    unproven(final_search_seconds=600)
    lifecycle.close_auction(cast.admin, cast.auction_id)
    search_a_round(cast)
    assert cast.auction.state == "closed"
    assert monitoring.health(cast.admin, cast.auction)["gap_to_accept"] is None
    with pytest.raises(Conflict):
        settlement.accept_gap(cast.admin, cast.auction_id, gap=10**9, reason="Hurry")
    assert finish_searching(cast).state == "settled"


def test_an_admin_can_settle_when_the_search_never_comes(cast, unproven):
    unproven()
    lifecycle.close_auction(cast.admin, cast.auction_id)
    Auction.objects.filter(pk=cast.auction_id).update(closes_at=timezone.now() - timedelta(minutes=3))
    assert settlement.accept_gap(cast.admin, cast.auction_id, gap=10**9, reason="No workers").settled_at


def test_beyond_the_stated_gap_it_waits_for_a_person(cast, unproven, tmp_path):
    unproven(max_gap_percent=Decimal("0.01"))
    lifecycle.close_auction(cast.admin, cast.auction_id)
    waiting = finish_searching(cast)
    assert (waiting.state, searching.has_work(waiting)) == ("closed", False)
    tasks.prove(waiting.pk)
    assert cast.auction.result_id == waiting.result_id

    gap = monitoring.health(cast.admin, waiting)["gap_to_accept"]
    settlement.accept_gap(cast.admin, waiting.pk, gap=gap, reason="Flights are due")
    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    record.drop(record.event("gap.accepted"), renumber=True)
    assert any("settings do not allow" in fault for fault in record.verify(rechain=True))


def test_a_bid_voided_during_the_final_search_starts_it_again(cast, unproven):
    unproven()
    lifecycle.close_auction(cast.admin, cast.auction_id)
    searching.step(cast.auction_id)
    voided = cast.auction.missions.exclude(winning_bid=None).first().winning_bid_id
    void_bids(cast.admin, cast.auction_id, [voided], reason="Error")
    assert not searching.step(cast.auction_id)
    winners.clear(newest(cast.auction_id), time_limit=0)
    settled = finish_searching(cast)
    assert (settled.state, settled.search.revision) == ("settled", settled.revision)
    assert str(voided) not in settled.events.last().content["data"]["winners"]


def test_a_late_change_does_not_put_off_the_end_of_the_final_search(cast, unproven):
    unproven(final_search_seconds=60)
    lifecycle.close_auction(cast.admin, cast.auction_id)
    searching.step(cast.auction_id)
    ends_at = Search.objects.get().ends_at
    void_bids(cast.admin, cast.auction_id, [cast.auction.missions.first().first_bid_id], reason="Error")
    winners.clear(newest(cast.auction_id), time_limit=0)
    searching.step(cast.auction_id)
    assert Search.objects.values_list("ends_at", "revision").get() == (ends_at, cast.auction.revision)


def test_the_final_search_follows_the_earlier_auction_and_includes_a_latecomer(cast, unproven, tmp_path):
    starts = cast.auction.starts_at + timedelta(hours=9)
    earlier = cast.open(starts_at=starts - timedelta(hours=1), ends_at=starts, overrun_minutes=10)
    unproven(starts_at=starts, ends_at=starts + timedelta(hours=1))
    searching.step(cast.auction_id)
    admission.admit(cast.admin, cast.auction_id, [cast.outsider.company])
    lifecycle.close_auction(cast.admin, cast.auction_id)
    winners.clear(newest(cast.auction_id), time_limit=0)
    searching.step(cast.auction_id)
    assert Search.objects.get().ends_at is None
    lifecycle.cancel_auction(cast.admin, earlier.pk, reason="Wind")
    waiting.end_waits(cast.auction_id)
    assert (finish_searching(cast).state, cast.bill(cast.outsider)) == ("settled", 0)
    assert Forgery(cast, tmp_path).verify() == []


def test_each_kind_of_doctored_evidence_is_named(cast, unproven, tmp_path):
    poor = unproven().result
    lifecycle.close_auction(cast.admin, cast.auction_id)
    finish_searching(cast)
    own, rival = str(cast.operator.company_id), str(cast.rival.company_id)

    def faults(doctor):
        record = Forgery(cast, tmp_path)
        doctor(record.data("auction.settled"))
        return " ".join(record.verify(rechain=True))

    def overcharge(data):
        for figure in ("amount", "value_without"):
            data["payments"][own][figure] += 1

    def swap(data):
        data["evidence"]["without"][own] = data["evidence"]["without"][rival]

    def double_book(data):
        data["evidence"]["without"][own]["winners"] += data["winners"]

    assert faults(lambda data: None) == ""
    assert "its prices prove" in faults(lambda data: data.update(bound=data["bound"] - 1))
    assert "its prices prove" in faults(lambda data: data["evidence"]["prices"].update(cells=[]))
    assert "its allocation adds up to" in faults(overcharge)
    assert "includes the company" in faults(swap)
    assert "is not valid" in faults(double_book)
    assert "has no evidence" in faults(lambda data: data["evidence"]["without"].pop(own))
    assert "could have had too" in faults(lambda data: data.update(winners=poor.gained, value=poor.value))


def test_a_better_allocation_with_no_new_bid_is_shown_but_is_not_news(cast, unproven):
    first = unproven().result
    write_notices()
    Briefing.objects.update(stamp=cast.auction.stamp, digest_due_at=None)
    winning = set(cast.auction.missions.filter(standing="winning"))

    search_a_round(cast)
    write_notices()
    better = cast.auction.result
    assert (better.revision, better.value > first.value) == (first.revision, True)
    assert winning != set(cast.auction.missions.filter(standing="winning"))
    assert better.bills.count() == 2
    assert not Briefing.objects.exclude(digest_due_at=None).exists()

    cast.bid(cast.rival, 5)
    cast.catch_up()
    write_notices()
    assert (
        Briefing.objects.filter(participant__auction=cast.auction_id).exclude(digest_due_at=None).count() == 2
    )


def test_bidding_an_estimated_quote_wins_though_another_worker_clears(cast, unproven, monkeypatch):
    unproven(flight_fee=100)
    search_a_round(cast)
    monkeypatch.setattr("auction.mechanism.engine.memory._MAX_FRACTIONAL", -1)
    for minute in (0, 10, 20):
        flight = cast.flight(cast.operator, minute=minute)
        enquiry = quoting.ask(cast.operator, cast.auction_id, [(flight, None)])
        quotes.answer(enquiry.pk)
        [priced] = quoting.answers_to(enquiry)
        assert (priced.proven, priced.price > 300) == (False, True)
        mission = cast.bid(cast.operator, priced.price, minute=minute)
        remembered.clear()
        cast.catch_up()
        mission.refresh_from_db()
        assert mission.standing == "winning"


def test_estimates_follow_the_heatmaps_rules_and_the_gap_does_not_give_away_the_total(cast, unproven):
    unproven(heat_step=10)
    search_a_round(cast)
    auction = cast.catch_up(heat_slots=[0])
    own, whole = (Program(cast, user).read("heatmap", slot=0) for user in (cast.operator, cast.regulator))
    area = heat.service_area(cast.operator, auction)
    assert 0 < len(own["estimates"]) < len(whole["estimates"])
    assert all(cell["price"] % 10 == 0 and area[cell["row"], cell["column"]] for cell in own["estimates"])
    assert any(cell["price"] % 10 for cell in whole["estimates"])

    shown, result = feed.status(auction)["result"], auction.result
    assert shown["gap_percent"] - 1 < 100 * result.gap / result.bound <= shown["gap_percent"]
    assert shown["gap"] == 10 ** math.ceil(math.log10(result.gap))
