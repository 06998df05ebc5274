from datetime import timedelta

import pytest
from django.utils import timezone

from auction.market.clearing import tasks
from auction.market.events import replay
from auction.market.models import Auction, Bill, NoFlyZone
from auction.market.presets import CITY
from auction.market.services import lifecycle
from tests.api.program import refusal, square
from tests.cast import MIDDLE, NORTH, REGION


def draft(admin, **more):
    starts = timezone.now() + timedelta(days=2)
    times = {"starts_at": starts, "ends_at": starts + timedelta(hours=1), "closes_at": starts}
    companies = [
        company["id"] for company in admin.read("/companies", auction=admin.cast.auction_id)["items"]
    ]
    return {"name": "By program", "companies": companies, **REGION, **times, **more}


def test_the_city_preset_gives_way_to_any_field_that_is_sent(admin):
    sent = {"layers": 4, "buffer_m": 0, "pad_movements": None, "max_gap_percent": 2.1}
    created = admin.write("/auctions", draft(admin, preset="city", **sent))
    assert created | CITY | sent == created
    plain = admin.write("/auctions", draft(admin))
    assert (plain["pad_columns"], plain["lowest_cruise_m"], plain["final_search_seconds"]) == (False, 0, None)


@pytest.mark.parametrize(
    ("sent", "field"),
    [
        ({"preset": "town"}, "preset"),
        ({"preset": "city", "layers": 1}, "lowest_cruise_m"),
        ({"max_gap_percent": 2}, "max_gap_percent"),
        ({"preset": "city", "max_gap_percent": 101}, "max_gap_percent"),
        ({"final_search_seconds": 301}, "final_search_seconds"),
    ],
)
def test_settings_that_cannot_work_together_are_refused(admin, sent, field):
    assert admin.send("/auctions", draft(admin, **sent)).json()["error"]["field"] == field


def test_an_admin_runs_an_auction_from_draft_to_cancellation(cast, admin, operator):
    created = admin.write("/auctions", draft(admin, cell_m=200))
    assert (created["state"], created["cell_m"], created["slot_seconds"]) == ("draft", 200, 180)
    assert set(lifecycle.SETTINGS) == set(created) - {"id", "state", "elevation_model", "warnings"}
    cast.auction_id = created["id"]
    assert operator.get("").status_code == 404
    assert admin.write("open")["state"] == operator.read("")["state"] == "open"
    assert admin.write("pause", {"reason": "Storm"})["state"] == "paused"
    assert refusal(operator.send("missions", {"missions": [operator.mission()]}))[:2] == (409, "paused")
    assert admin.write("resume", {"reason": "Calm"})["state"] == "open"
    assert admin.write("close")["state"] == "closed"
    assert admin.write("cancel", {"reason": "Mistake"})["state"] == "cancelled"
    assert refusal(admin.send("open"))[:2] == (409, "wrong_state")
    assert [each["reason"] for each in operator.read("feed")["announcements"]] == ["Mistake", "Calm", "Storm"]


def test_a_bad_setting_is_named_and_nothing_is_drafted(admin):
    assert refusal(admin.send("/auctions", draft(admin, cell_m=1))) == (422, "invalid", "cell_m")
    assert refusal(admin.send("/auctions", draft(admin, companies=[999]))) == (422, "invalid", "companies[0]")
    assert Auction.objects.count() == 1


def test_caps_bind_and_an_operator_sees_only_its_own(cast, admin, operator):
    mission = cast.bid(cast.operator, 900)
    caps = [
        {"kind": "cell_share", "percent": 5.1},
        {"kind": "area_cells", "limit": 0, "area": square(MIDDLE)},
        {"kind": "missions", "limit": 3, "company": cast.rival.company_id},
    ]
    assert refusal(admin.send("caps", {"caps": caps}, method="PUT")) == (422, "reason_needed", "reason")
    bad = {"caps": [*caps, {"kind": "missions"}], "reason": "Fairness"}
    assert refusal(admin.send("caps", bad, method="PUT")) == (422, "invalid", "caps[3].limit")
    stored = admin.write("caps", {"caps": caps, "reason": "Fairness"}, method="PUT")["caps"]
    assert stored[0]["percent"] == 5.1
    assert operator.read("caps")["caps"] == stored[:2]
    cast.catch_up()
    assert operator.read(f"missions/{mission.pk}")["standing"] == "losing"
    assert len(operator.read("status")["account"]["caps"]) == 2


def test_voiding_is_all_or_nothing(cast, admin, operator):
    first, second = (cast.bid(cast.operator, 900).bids.get().pk for _ in range(2))
    admin.write("void", {"bids": [second], "reason": "Typo"})
    assert refusal(admin.send("void", {"bids": [first, second], "reason": "Typo"})) == (
        409,
        "voided",
        "bids[1]",
    )
    assert [bid["void_reason"] for bid in operator.read("bids")["items"]] == ["", "Typo"]


def test_an_admin_accepts_the_gap_that_the_payments_state(cast, admin):
    cast.bid(cast.operator, 900)
    cast.catch_up()
    Bill.objects.update(proven=False, bound_without=1000)
    assert admin.read("payments")["gap"] is None
    admin.write("close")
    tasks.clear(cast.auction_id)
    assert admin.read("payments")["gap"] == 1000
    assert refusal(admin.send("accept-gap", {"gap": 999, "reason": "Late"}))[:2] == (409, "gap_changed")
    assert admin.write("accept-gap", {"gap": 1000, "reason": "Late"})["state"] == "settled"


def test_a_zone_stops_bids_at_once_and_can_be_lifted(admin, operator):
    [zone] = admin.write("/zones", {"zones": [{"name": "Crane", "area": square(NORTH)}], "reason": "Works"})[
        "zones"
    ]
    assert operator.read("airspace")["zones"][-1] == {
        "name": "Crane",
        "area": zone["area"],
        "emergency": False,
        "weather": False,
    }
    assert operator.send("missions", {"missions": [operator.mission(to=NORTH)]}).status_code == 422
    assert admin.write(f"/zones/{zone['id']}/lift", {"reason": "Done"})["lifted_at"]
    assert admin.read("/zones", after=zone["id"] - 1)["items"][0]["lifted_at"]


def test_a_ring_that_crosses_itself_is_refused_with_the_place(admin):
    bow = square(NORTH)
    ring = bow["outline"]["coordinates"][0]
    ring[1], ring[2] = ring[2], ring[1]
    zones = [
        {"name": "Good", "area": square(MIDDLE)},
        {"name": "Bow", "area": bow},
        {"name": "Tie", "area": bow},
    ]
    reply = admin.send("/zones", {"zones": zones, "reason": "Works"})
    assert refusal(reply) == (422, "self_crossing", "zones[1].area")
    assert "38.277" in reply.json()["error"]["message"]
    assert "zones[2]: The outline of “Tie”" in reply.json()["error"]["message"]
    assert not NoFlyZone.objects.filter(name="Good").exists()


def test_members_of_an_outline_that_are_not_read_are_listed(admin):
    area = square(NORTH)
    area["outline"]["layer"] = {"upper": 50, "upperReference": "AGL"}
    reply = admin.write("/zones", {"zones": [{"name": "Crane", "area": area}], "reason": "Works"})
    assert (reply["unused"], reply["zones"][0]["area"]["ceiling_m"]) == (
        ["zones[0].area.outline.layer"],
        None,
    )


def test_a_regulator_can_explain_each_payment_and_check_the_chain(cast, regulator):
    won = cast.bid(cast.operator, 900).bids.get()
    cast.bid(cast.rival, 400)
    cast.settle()
    assert [bid["value"] for bid in regulator.read("bids")["items"]] == [900, 400]
    assert regulator.read("results")["items"][-1]["gained"] == [won.pk]
    paid = regulator.read("payments", limit=1)["items"][0]
    assert [paid[name] for name in ("amount", "value", "value_without", "others_value")] == [400, 900, 400, 0]
    link, events = replay.FIRST_HASH, regulator.read("events")["items"]
    for event in events:
        link = replay.chain(link, event["body"])
        assert link == event["hash"]
    assert events[-1]["action"] == "auction.settled"
