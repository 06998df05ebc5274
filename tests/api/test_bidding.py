import json
from datetime import datetime, timedelta

import pytest
from implicitdict import ImplicitDict
from shapely import Point
from uas_standards.astm.f3548.v21.api import OperationalIntentDetails

from auction.airspace import Volume, fly
from auction.market.models import Bid, Cap, Mission
from auction.market.selectors import heat
from auction.market.services import bidding, caps
from tests.api.program import refusal, square, volume
from tests.cast import IN_A_ZONE, MIDDLE, NORTH, SOUTH, WEST_HUB


def test_a_bid_by_api_claims_the_same_cells_as_by_the_service(cast, operator):
    receipt = operator.write("missions", {"missions": [operator.mission(500)]})
    [bid] = Bid.objects.filter(mission=receipt["missions"][0]["id"])
    assert (bid.value, bid.receipt) == (500, receipt["receipt"])
    assert receipt["receipt"] == cast.auction.events.last().hash
    assert receipt["revision"] == cast.auction.revision
    assert bid.cells == cast.bid(cast.operator, 1).bids.get().cells


def test_a_wish_becomes_alternatives_that_lose_value_with_delay(cast, operator):
    wish = operator.wish(latest_departure=cast.auction.starts_at + timedelta(minutes=6), delay_cost=10)
    [mission] = operator.write("missions", {"missions": [{"name": "Soup", "wish": wish}]})["missions"]
    assert {bid["value"] for bid in mission["bids"]} == {900, 870, 840}
    assert operator.read(f"missions/{mission['id']}")["hub"] == wish["hub"]


def test_f3548_volumes_can_be_bid_and_read_back(cast, operator):
    bids = [{"flight": {"volumes": [volume(cast)]}, "value": 70}]
    operator.write("missions", {"missions": [{"name": "Survey", "bids": bids}]})
    grid = cast.auction.grid
    cells = Bid.objects.get().cells
    assert {grid.locate(cell)[0] for cell in cells} == {0, 1}
    assert grid.cell_id(0, 0, *grid.square_at(NORTH)) in cells
    assert (
        operator.read("bids")["items"][0]["flight"]["volumes"][0]["volume"]["altitude_upper"]["value"] >= 120
    )


def test_a_listed_flight_can_be_bid_again_as_it_comes(cast, operator):
    cast.bid(cast.operator, 500)
    [listed] = operator.read("bids")["items"]
    operator.write(
        "missions", {"missions": [{"name": "Again", "bids": [{"flight": listed["flight"], "value": 5}]}]}
    )
    first, second = Bid.objects.all()
    assert first.geometry == second.geometry


@pytest.mark.parametrize(
    ("change", "code", "field"),
    [
        (lambda api: api.mission(to=IN_A_ZONE), "no_fly_zone", "bids[0].flight"),
        (lambda api: api.mission(0), "invalid", "bids[0].value"),
        (lambda api: api.mission(True), "invalid", "bids[0].value"),
        (lambda api: api.mission(10.5), "invalid", "bids[0].value"),
        (lambda api: api.mission(name="a\x00b"), "bad_text", "name"),
        (lambda api: api.mission() | {"hub": api.cast.rival.company.hubs.get().pk}, "unknown_hub", "hub"),
        (lambda api: api.mission() | {"valeu": 1}, "invalid", "valeu"),
        (
            lambda api: {"name": "x", "bids": [{"flight": {"cells": [1]}, "value": 1}]},
            "invalid",
            "bids[0].flight.cells",
        ),
        (
            lambda api: {"name": "x", "wish": api.wish(departure="2027-01-01T09:00")},
            "invalid",
            "wish.departure",
        ),
        (
            lambda api: {"name": "x", "wish": api.wish(departure="2020-01-01T09:00Z")},
            "outside_window",
            "wish.departure",
        ),
    ],
)
def test_a_batch_with_one_bad_item_stores_nothing_and_names_it(cast, operator, change, code, field):
    before = cast.auction.revision
    reply = operator.send(
        "missions", {"missions": [operator.mission(), change(operator), operator.mission()]}
    )
    assert refusal(reply) == (422, code, f"missions[1].{field}")
    assert (Mission.objects.count(), cast.auction.revision) == (0, before)


def test_a_batch_is_one_revision_and_its_receipt_keeps_the_order_sent(cast, operator):
    before = cast.auction.revision
    receipt = operator.write("missions", {"missions": [operator.mission(name=name) for name in "CAB"]})
    assert [mission["name"] for mission in receipt["missions"]] == list("CAB")
    assert receipt["revision"] == before + 1


def test_a_raised_mission_is_pending_until_it_is_cleared(cast, operator):
    mission = cast.bid(cast.operator, 300)
    cast.bid(cast.rival, 500)
    cast.catch_up()
    assert len(operator.read("missions", standing="losing")["items"]) == 1
    operator.write("raises", {"missions": [{"id": mission.pk, "value": 600}]})
    assert operator.read("missions", standing="losing")["items"] == []
    assert [row["standing"] for row in operator.read("missions", standing="pending")["items"]] == ["pending"]
    cast.catch_up()
    assert operator.read(f"missions/{mission.pk}")["standing"] == "winning"
    assert operator.read("status")["account"]["bill"]["amount"] == 500


def test_raises_are_all_or_nothing_and_name_the_one_at_fault(cast, operator):
    low, high, theirs = (
        cast.bid(*bid).bids.get().pk for bid in ((cast.operator, 100), (cast.operator, 900), (cast.rival, 1))
    )
    for culprit, expected in (
        (high, (422, "not_higher", "bids[1].value")),
        (theirs, (404, "not_found", "bids[1]")),
    ):
        reply = operator.send("raises", {"bids": [{"id": low, "value": 200}, {"id": culprit, "value": 200}]})
        assert refusal(reply) == expected
    twice = operator.send("raises", {"bids": [{"id": low, "value": 900}, {"id": low, "value": 200}]})
    assert refusal(twice) == (422, "invalid", "bids")
    assert list(Bid.objects.values_list("value", flat=True)) == [100, 900, 1]


def test_an_added_alternative_can_win_for_a_losing_mission(cast, operator):
    mission = cast.bid(cast.operator, 300)
    cast.bid(cast.rival, 500)
    later = {"id": mission.pk, "bids": operator.mission(250, minute=15)["bids"]}
    [added] = operator.write("bids", {"missions": [later]})["missions"][0]["bids"]
    cast.catch_up()
    assert operator.read(f"missions/{mission.pk}")["winning_bid"] == added["id"]


def test_a_quote_is_the_least_winning_bid_and_uses_the_quota(cast, operator, quote_worker):
    cast.bid(cast.rival, 500)
    planned = operator.write("plans", operator.wish())["bids"][0]["flight"]
    quotes = operator.write("quotes", {"paths": [{"flight": planned}, {"flight": operator.flight(NORTH)}]})
    assert [(quote["price"], quote["bill"]) for quote in quotes["quotes"]] == [(501, 500), (1, 0)]
    mission = cast.bid(cast.operator, 100)
    assert operator.write(f"missions/{mission.pk}/quote") == {"price": 501, "bill": 500, "proven": True}
    assert operator.read("status")["account"]["quotes_left"] == cast.auction.quote_quota - 3


def test_a_mission_that_only_an_unquotable_bid_could_win_is_refused_with_the_cause(
    cast, operator, quote_worker
):
    cap = Cap(kind="area_cells", limit=0, area=Volume(Point(MIDDLE).buffer(0.0005)).to_dict())
    caps.set_caps(cast.admin, cast.auction_id, [cap], reason="Festival")
    barred = cast.bid(cast.operator, 100)
    assert operator.write(f"missions/{barred.pk}/quote")["price"] is None

    away = fly((NORTH, WEST_HUB), cast.auction.starts_at, height_m=75)
    bidding.add_bids(cast.operator, cast.auction_id, {barred.pk: [bidding.Offer(away, 5)]})
    assert refusal(operator.send(f"missions/{barred.pk}/quote")) == (422, "not_from_hub", None)


@pytest.mark.parametrize("buffer_seconds", [0, 20])
def test_the_start_as_printed_can_be_sent_back_as_a_departure(cast, operator, buffer_seconds):
    starts = cast.auction.starts_at + timedelta(days=1, microseconds=123_700)
    cast.open(starts_at=starts, ends_at=starts + timedelta(hours=1), buffer_seconds=buffer_seconds)
    printed = operator.read(f"/auctions/{cast.auction_id}")["starts_at"]
    [planned, *_others] = operator.write("plans", operator.wish(departure=printed))["bids"]
    operator.write("missions", {"missions": [{"name": "Planned", "bids": [planned]}]})
    earliest = datetime.fromisoformat(printed) + timedelta(seconds=buffer_seconds)
    own = {"flight": operator.flight() | {"departure": earliest}, "value": 5}
    operator.write("missions", {"missions": [{"name": "Own", "bids": [own]}]})


def test_quotes_past_the_quota_or_from_another_hub_are_refused(cast, operator, rival):
    cast.open(quote_quota=1)
    reply = operator.send("quotes", {"paths": [{"flight": operator.flight()}] * 2})
    assert refusal(reply)[:2] == (429, "quote_quota")
    assert int(reply["Retry-After"]) > 3000
    reply = operator.send("quotes", {"paths": [{"flight": operator.flight()}, {"flight": rival.flight()}]})
    assert refusal(reply) == (422, "not_from_hub", "paths[1].flight")


def test_the_heatmap_is_rounded_and_kept_to_the_service_area(cast, operator, regulator):
    cast.open(heat_step=100)
    cast.bid(cast.rival, 570)
    cast.catch_up(heat_slots=[0])
    own, everything = (api.read("heatmap", slot=0)["cells"] for api in (operator, regulator))
    assert {cell["price"] for cell in own} == {500}
    assert {cell["price"] for cell in everything} == {570}
    assert max(cell["lon"] for cell in own) < 140.9025 < max(cell["lon"] for cell in everything)
    assert heat.watched_slots(cast.auction) == {0}
    assert operator.get("heatmap", slot=999).status_code == 404


def test_awards_hold_the_bill_the_receipt_and_valid_f3548(cast, operator):
    receipt = operator.write("missions", {"missions": [operator.mission(900)]})["receipt"]
    cast.bid(cast.rival, 400)
    assert refusal(operator.get("awards"))[:2] == (409, "not_settled")
    cast.settle()
    awards = operator.read("awards")
    [award] = awards["items"]
    assert (awards["bill"]["amount"], award["receipt"], award["revoked"]) == (400, receipt, False)
    assert ImplicitDict.parse(award["operational_intent"], OperationalIntentDetails).volumes
    assert refusal(operator.send("missions", {"missions": [operator.mission()]})) == (409, "closed", None)


def test_a_revoked_award_is_listed_with_its_credit_and_nothing_to_fly(cast, operator, admin):
    cast.bid(cast.operator, 900)
    cast.bid(cast.rival, 400)
    cast.bid(cast.rival, 50, to=SOUTH, minute=30)
    cast.settle()
    zones = [{"name": "Fire", "area": square(MIDDLE)}]
    admin.write("/zones", {"zones": zones, "reason": "Fire", "emergency": True})
    [award] = operator.read("awards")["items"]
    assert (award["revoked"], award["credit"], award["operational_intent"]) == (True, 400, None)


@pytest.mark.parametrize("who", ["operator", "regulator"])
def test_the_feed_is_the_message_that_pages_get(cast, who, request):
    api = request.getfixturevalue(who)
    cast.bid(cast.operator, 900)
    stamp = cast.catch_up().stamp
    cast.bid(cast.operator, 100, to=NORTH, minute=20)
    cast.catch_up()
    by_api, by_page = (
        api.read("feed", since=stamp),
        json.loads(cast.client(api.user).get(cast.path("feed"), {"since": stamp}).content),
    )
    assert by_api["auction"].pop("now") and by_page["auction"].pop("now")
    assert by_api == by_page
    assert [row["value"] for row in by_api["missions"]] == [100]


def test_paging_misses_and_repeats_nothing_while_rows_are_added(cast, operator):
    placed = [cast.bid(cast.operator, 1).pk for _ in range(3)]
    first = operator.read("missions", limit=2)
    placed.append(cast.bid(cast.operator, 1).pk)
    second = operator.read("missions", limit=2, after=first["next"])
    assert [row["id"] for row in first["items"] + second["items"]] == placed
    assert second["next"] is None


def test_a_described_aircraft_sets_the_speed_of_wishes_that_give_none(operator, rival):
    def seconds(**more):
        [mission] = operator.write(
            "missions", {"missions": [{"name": "Soup", "wish": operator.wish(**more)}]}
        )["missions"]
        return Bid.objects.filter(mission=mission["id"]).earliest("pk").flight.points[-1].seconds

    assert operator.read("/aircraft") == {"aircraft": None}
    stored = operator.write("/aircraft", {"autopilot": "px4", "speed_mps": 8}, method="PUT")
    assert stored == operator.read("/aircraft") and stored["aircraft"]["descent_mps"] == 1.5
    assert rival.read("/aircraft") == {"aircraft": None}
    assert seconds() == seconds(speed_mps=8) > seconds(speed_mps=15)
    too_slow = operator.send("/aircraft", {"autopilot": "px4", "landing_mps": 0.5}, method="PUT")
    assert too_slow.json()["error"]["field"] == "landing_mps"
