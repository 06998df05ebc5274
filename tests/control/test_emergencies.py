from datetime import timedelta

import pytest
from django.utils import timezone

from auction.market.bookings import offering
from auction.market.models import NoFlyZone
from auction.market.models.notices import Notice
from auction.market.models.revocations import Revocation
from auction.market.notices import briefing
from auction.market.selectors import feed, maps
from auction.market.services.voiding import void_bids
from auction.market.zones.services import lift_zone, stop_for_weather
from tests.bookings.helpers import book
from tests.cast import NORTH, SOUTH
from tests.control.helpers import at_time, close, post, refused, standing
from tests.oversight.forging import Forgery
from tests.people.helpers import delivered


def told(user):
    """The mail that a user has had since this was last asked."""
    for participant_id in briefing.due(timezone.now()):
        briefing.brief(participant_id)
    return [letter for letter in delivered() if letter.to == [user.email]]


@pytest.fixture
def morning(cast):
    """Two settled auctions and an open one. The operator is to fly north in each, and the rival south."""
    missions = []
    for name in ("Blood", "Soup", "Books"):
        missions.append(cast.bid(cast.operator, 100, to=NORTH, name=name))
        cast.bid(cast.rival, 100, to=SOUTH, name="Secret cargo")
        cast.catch_up()
        if name != "Books":
            cast.settle()
            cast.open()
    told(cast.operator)
    return missions


def test_a_zone_over_three_auctions_makes_one_notice_that_begins_with_what_not_to_fly(cast, morning):
    close(cast, NORTH)
    [letter] = told(cast.operator)
    assert letter.subject == "[Urgent] Do not fly: 2 flights are revoked"
    places = [letter.body.index(word) for word in ("Do not fly these", "Blood", "Soup", "Fire", "Books")]
    assert places == sorted(places)
    assert Notice.objects.filter(company=cast.rival.company, kind="zone").count() == 1
    rivals = cast.client(cast.rival).get("/notices/").text
    assert "It touches no flight" in rivals
    assert [name for name in ("Blood", "Soup", "Books") if name in rivals] == []
    assert [
        news["missions"] for news in feed.update(cast.auction, cast.rival.company_id)["announcements"]
    ] == [[]]


def test_lifting_frees_the_cells_and_tells_those_that_were_blocked(cast, morning):
    blood, _soup, books = morning
    zone = close(cast, NORTH)
    told(cast.operator)
    lift_zone(cast.admin, zone.pk, reason="Fire is out")
    cast.catch_up()
    assert (standing(blood), standing(books)) == ("revoked", "winning")
    [letter] = told(cast.operator)
    assert letter.subject == "No-fly zone lifted: Fire"
    places = [letter.body.index(word) for word in ("stay revoked", "Blood", "Soup", "back in the", "Books")]
    assert places == sorted(places)
    assert "Blood" not in cast.client(cast.rival).get("/notices/").text
    offering.refresh_offers(blood.auction_id)
    assert Notice.objects.first().facts["flights"][0][0] == "Blood"
    with refused("lifted"):
        lift_zone(cast.admin, zone.pk, reason="Again")


def test_a_mission_under_two_zones_is_freed_by_the_second_lifting(cast):
    mission = cast.bid(cast.operator, 100, to=NORTH)
    outcomes = []
    for zone in [close(cast, NORTH), close(cast, NORTH, name="Crane")]:
        cast.catch_up()
        lift_zone(cast.admin, zone.pk, reason="Over")
        outcomes.append((cast.catch_up().announcements.filter(kind="freed").count(), standing(mission)))
    assert outcomes == [(0, "losing"), (1, "winning")]


def test_a_weather_stop_credits_bill_and_fees_and_its_lifting_lets_a_flight_be_booked(cast, tmp_path):
    cast.open(flight_fee=30)
    first, second, spared = (
        cast.bid(cast.operator, value, minute=minute) for value, minute in ((130, 0), (230, 15), (430, 45))
    )
    cast.bid(cast.rival, 130, minute=15)
    auction = cast.settle()
    assert cast.bill(cast.operator) == 100 + 3 * 30
    booked = book(cast, cast.rival, to=SOUTH, minute=20)
    with at_time(auction.starts_at + timedelta(seconds=10)):
        stop = stop_for_weather(cast.admin, minutes=30, reason="Gale")
        assert told(cast.operator)[-1].subject.startswith("[Urgent] Do not fly: weather stop until")
        credits = dict(Revocation.objects.values_list("mission", "credit"))
        assert credits == {
            first.pk: 30 + 100 * 100 // 700,
            second.pk: 30 + 100 * 300 // 700 - 14,
            booked.pk: 30,
        }
        assert standing(spared) == "winning"
        [call, _rivals] = cast.client(cast.admin).get("/zones/traffic").json()["calls"]
        assert [flight["in_the_air"] for flight in call["flights"]] == [True, False]
        with refused("no_fly_zone"):
            book(cast, cast.rival, to=SOUTH, minute=20)
        with refused("stopped"):
            stop_for_weather(cast.admin, minutes=10, reason="Gale")
        stop_for_weather(cast.admin, minutes=35, reason="Still blowing")
        lift_zone(cast.admin, stop.pk, reason="Calm")
        assert told(cast.rival)[-1].subject == "The weather stop is lifted"
        assert book(cast, cast.rival, to=SOUTH, minute=20).standing == "winning"
    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    record.data("flights.revoked")["flights"][0]["credit"] -= 30
    assert [fault.split(":")[0] for fault in record.verify(rechain=True)] == ["credit"]


def test_a_weather_stop_leaves_later_hours_alone(cast):
    mission = cast.bid(cast.operator, 100)
    cast.catch_up()
    assert post(cast, "/zones/weather-stop", minutes=0, reason="Gale").status_code == 422
    assert post(cast, "/zones/weather-stop", minutes=60, reason="Gale").status_code == 200
    assert standing(mission) == "winning"
    assert not any(zone["weather"] for zone in maps.setting(cast.operator, cast.open())["zones"])


def test_the_preview_names_whom_to_call_and_maps_tell_an_emergency_from_a_standing_zone(cast, morning):
    owner = cast.client(cast.operator)
    assert "Give one number" in owner.post("/account/phone/", {"phone": "ask Ken"}).text
    owner.post("/account/phone/", {"phone": "０２２－０００－０１１１"})
    drawn = {"shape": "circle", "points": f"{NORTH.lat}, {NORTH.lon}", "radius_m": 50, "name": "Fire"}
    [call] = post(cast, "/zones/preview", **drawn).json()["calls"]
    assert (call["company"], call["phone"]) == ("Westwind Couriers", "022-000-0111")
    assert [flight["name"] for flight in call["flights"]] == ["Blood", "Soup", "Books"]
    close(cast, NORTH)
    zones = maps.setting(cast.rival, cast.auction)["zones"]
    assert [zone["name"] for zone in zones if zone["emergency"]] == ["Fire"]
    assert len(zones) == NoFlyZone.objects.count()


def test_the_desk_is_told_which_mission_had_a_bid_voided(cast):
    own, rivals = cast.bid(cast.operator, 100), cast.bid(cast.rival, 100)
    void_bids(cast.admin, cast.auction_id, [own.bids.get().pk, rivals.bids.get().pk], reason="Error")
    [news] = feed.update(cast.auction, cast.operator.company_id)["announcements"]
    assert news["missions"] == [own.pk]
