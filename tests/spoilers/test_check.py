from datetime import timedelta

import pytest
from django.db.models import F
from shapely import LineString

from auction.airspace import Position, Volume, VolumeFlight, fly
from auction.core.errors import Forbidden
from auction.market import broker
from auction.market.events.replay import BookReplay
from auction.market.selectors import heat
from auction.market.services import bidding, voiding
from auction.market.services.bidding import NewMission, Offer
from auction.market.spoilers import tasks as spoiler_tasks
from auction.market.spoilers.selectors import report
from tests.cast import EAST_HUB, WEST_HUB
from tests.spoilers.stories import (
    MINUTES,
    bid_under_quotes,
    checked,
    creep,
    quoted,
    raised_signs,
    rival_flies,
)

PAGE = "oversight/spoilers/"


def test_bids_just_under_fresh_quotes_are_flagged_with_what_they_cost_the_rival(cast):
    rival_flies(cast)
    cast.bid(cast.operator, 20, name="Honest")
    bid_under_quotes(cast)

    (company,) = checked(cast).flagged

    assert (company["name"], raised_signs(company)) == ("Westwind Couriers", ["just_under"])
    evidence = [(each["name"], each["values"], each["quote"]["price"]) for each in company["suspects"]]
    assert evidence == [("Shadow", [150], 151)] * 4
    (bill,) = company["bills"]
    assert (bill["amount"], bill["without"], company["added"]) == (cast.bill(cast.rival), 20, 580)


def test_creeping_up_and_stopping_short_is_flagged(cast):
    rival_flies(cast)
    creep(cast, [80, 88, 96, 104])

    (company,) = checked(cast).flagged

    assert raised_signs(company) == ["creeping"]
    assert [(each["values"], each["price"]) for each in company["suspects"]] == [([80, 88, 96, 104], 151)] * 4


def test_creeping_up_until_some_missions_win_is_not_flagged(cast):
    rival_flies(cast, 150, MINUTES[:3])
    rival_flies(cast, 100, MINUTES[3:])
    creep(cast, [80, 88, 96, 104])

    found = checked(cast)

    assert found.flagged == []
    creeping = next(each for each in found.companies if each["name"] == "Westwind Couriers")["signs"][1]
    assert (creeping["pressed"], creeping["enough"]) == (3, 1)


def test_being_narrowly_outbid_is_not_flagged(cast):
    for minute in MINUTES:
        cast.bid(cast.operator, 149, minute=minute)
    rival_flies(cast)

    assert checked(cast).flagged == []


def test_hops_priced_from_the_heatmap_are_flagged_though_no_quote_was_asked(cast):
    rival_flies(cast)
    grid = cast.catch_up(heat_slots=[minute // 3 for minute in MINUTES]).grid
    for minute in MINUTES:
        cell, price = min(
            heat.prices(cast.operator, cast.auction, range(minute // 3, minute // 3 + 1)).items()
        )
        slot, _layer, row, column = grid.locate(cell)
        spot = grid.centre_of(row, column)
        departure = grid.starts + timedelta(seconds=slot * grid.slot_seconds + 10)
        hop = fly((spot, Position(spot.lon + 1e-4, spot.lat)), departure, height_m=10)
        bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Hop", [Offer(hop, price)])])

    (company,) = checked(cast).flagged

    assert [(each["cells"], each["quote"]) for each in company["suspects"]] == [(1, None)] * 4
    assert company["added"] == 600


def test_one_quote_and_one_blanket_bid_take_all_a_rival_gains_and_are_flagged(cast):
    rival_flies(cast)
    starts = cast.auction.starts_at
    corridor = LineString([WEST_HUB, EAST_HUB]).buffer(1e-5)
    blanket = VolumeFlight((Volume(corridor, 0, 100, starts, starts + timedelta(minutes=40)),))
    offer = Offer(blanket, quoted(cast, blanket) - 1)
    bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Survey", [offer])])

    (company,) = checked(cast).flagged

    assert (company["added"], company["suspects"][0]["crossed"]) == (600, 4)
    assert (cast.bill(cast.rival), cast.bill(cast.operator)) == (600, 0)


@pytest.mark.parametrize(("price", "signs"), [(5, ["always_short"]), (100, [])])
def test_wins_excuse_short_bids_only_if_they_cost_real_money(cast, price, signs):
    pressed, bought = range(0, 36, 6), (42, 48)
    rival_flies(cast, 150, pressed)
    rival_flies(cast, price, bought)
    for minute in pressed:
        cast.bid(cast.operator, 120, minute=minute)
    for minute in bought:
        cast.bid(cast.operator, price + 1, minute=minute)

    company = next(each for each in checked(cast).companies if each["name"] == "Westwind Couriers")

    assert raised_signs(company) == signs


def test_voiding_the_suspect_bids_takes_off_the_bill_what_the_check_foretold(cast):
    rival_flies(cast)
    cast.bid(cast.operator, 20)
    bid_under_quotes(cast)
    (company,) = checked(cast).flagged
    before = cast.bill(cast.rival)

    suspects = cast.auction.missions.filter(pk__in=[each["mission"] for each in company["suspects"]])
    voiding.void_bids(
        cast.admin, cast.auction_id, [each.first_bid_id for each in suspects], reason="Spoiling"
    )

    assert checked(cast).flagged == []
    assert before - cast.bill(cast.rival) == company["added"] > 0


def test_a_long_check_goes_on_where_it_stopped_and_ends_despite_new_bids(cast):
    rival_flies(cast)
    bid_under_quotes(cast)
    cast.catch_up()

    progress = []
    while not spoiler_tasks.take_turn(cast.auction_id, seconds=0):
        progress.append(report(cast.regulator, cast.auction).percent_done)
        cast.bid(cast.operator, 5)
        cast.catch_up()

    found = report(cast.regulator, cast.auction)
    assert progress == [12, 25, 37, 50, 62, 75, 87]
    assert (found.behind, found.flagged[0]["added"]) == (True, 600)
    assert not checked(cast).behind


def test_an_unproven_auction_is_checked_on_its_published_winners_and_its_log_is_not_read_at_each_turn(
    cast, monkeypatch
):
    rival_flies(cast)
    cast.catch_up()
    bid_under_quotes(cast)
    cast.catch_up().results.update(bound=F("value") + 10)
    applied, apply = [], BookReplay.apply
    monkeypatch.setattr(BookReplay, "apply", lambda *event: applied.append(event[1]) or apply(*event))

    turns = 1
    while not spoiler_tasks.take_turn(cast.auction_id, seconds=0):
        turns += 1

    found = report(cast.regulator, cast.auction)
    assert (turns, applied.count("auction.opened")) == (8, 2)
    assert not found.proven
    assert [(each["name"], each["added"]) for each in found.flagged] == [("Westwind Couriers", 600)]


def test_the_sweep_asks_for_a_settled_auction_until_it_is_checked(cast, monkeypatch):
    rival_flies(cast)
    cast.settle()
    woken = []
    monkeypatch.setattr(broker, "wake", lambda task, *ids: woken.append((task.name, *ids)))
    monkeypatch.setattr(broker, "first_in", lambda *_: True)

    spoiler_tasks.wake_checks()
    spoiler_tasks.check(cast.auction_id)
    spoiler_tasks.wake_checks()

    assert woken == [("market.spoilers", cast.auction_id)]


def test_only_the_authority_sees_the_flags(cast):
    rival_flies(cast)
    bid_under_quotes(cast, name="<b>Shadow</b>")
    checked(cast)

    for user in (cast.regulator, cast.admin):
        page = cast.client(user).get(cast.path(PAGE)).text
        assert "&lt;b&gt;Shadow" in page and "not a verdict" in page
        assert cast.client(user).post(cast.path(PAGE)).status_code == 405
    for user, status in ((cast.operator, 403), (cast.rival, 403), (cast.outsider, 403), (None, 302)):
        response = cast.client(user).get(cast.path(PAGE))
        assert response.status_code == status and "Shadow" not in response.text
    with pytest.raises(Forbidden):
        report(cast.rival, cast.auction)


def test_the_page_says_when_there_is_nothing_to_check_and_when_it_is_waiting(cast):
    client = cast.client(cast.regulator)
    assert "nothing to check" in client.get(f"/auctions/{cast.draft().pk}/{PAGE}").text
    rival_flies(cast)
    cast.catch_up()
    assert "data-waiting" in client.get(cast.path(PAGE)).text
    checked(cast)
    assert "No company is flagged" in client.get(cast.path(PAGE)).text
