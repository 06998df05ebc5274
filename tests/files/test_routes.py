import json
from datetime import timedelta

import pytest

from auction.airspace import Position
from auction.airspace.formats import MAX_FILE_BYTES, read_route
from auction.market.models import Auction, Bid, Enquiry, Event, Mission
from tests.cast import IN_A_ZONE, NORTH, WEST_HUB
from tests.files.operating import NORTH_EAST, clock, send_route, survey
from tests.formats import files
from tests.formats.hills import CASTLE, PARK, ground_m
from tests.reference import field_sample, reference_file

TERMS = {"name": "Survey", "value": "1,200", "key": "once"}


def answers(cast, **more):
    return {"departure": clock(cast), "speed_mps": 10, "return_height_m": 30, **more}


def check(cast, data, **fields):
    return send_route(cast, "check", data, **fields).json()


def test_an_ordinary_plan_is_bid_with_its_return_leg_and_only_once(cast):
    for _try in range(2):
        assert send_route(cast, "bid", survey(), **answers(cast), **TERMS).status_code == 200
    mission = Mission.objects.get()
    assert (mission.name, mission.value, mission.hub.name) == ("Survey", 1200, "Westgate depot")
    grid = cast.auction.grid
    homeward = Position((NORTH_EAST.lon + WEST_HUB.lon) / 2, (NORTH_EAST.lat + WEST_HUB.lat) / 2)
    assert grid.square_at(homeward) in {grid.locate(cell)[2:] for cell in mission.first_bid.cells}
    cast.catch_up()
    assert Mission.objects.get().standing == "winning"


def test_previewing_stores_nothing(cast):
    events = Event.objects.count()
    assert send_route(cast, "read", survey()).json()["lines"][0]["points"][1] == list(NORTH)
    assert check(cast, survey(), **answers(cast))["flight"]["hub"] == "Westgate depot"
    assert (Mission.objects.count(), Event.objects.count()) == (0, events)


@pytest.mark.parametrize(
    "left_out", ["departure", "speed_mps", "height", "height_unit", "height_reference", "ending"]
)
def test_no_open_question_has_a_default(cast, left_out):
    line = files.geojson(coordinates=[WEST_HUB, NORTH])
    given = answers(cast, speed_mps=10, height=200, height_unit="ft", height_reference="agl", ending="land")
    assert check(cast, line, **given)["flight"]["highest_m"] == pytest.approx(60.96)
    error = send_route(cast, "bid", line, **given | {left_out: ""}, **TERMS).json()["error"]
    assert (error["code"], error["field"]) == ("unanswered", left_out)


def test_stating_the_ground_along_the_route_brings_a_plan_under_the_ceiling(cast):
    high = survey(height=120)
    refused = check(cast, high, **answers(cast))
    assert refused["ground_matters"] and refused["problem"]["field"] == "ground_lowest_m"
    assert "160.5 m above it" in refused["problem"]["message"]
    stated = check(cast, high, **answers(cast, ground_lowest_m=30, ground_highest_m=55))
    assert stated["flight"]["highest_m"] == pytest.approx(130.5)


@pytest.mark.parametrize(("lowest", "highest"), [(-5, 50), (30, 300), (50, 30)])
def test_the_stated_ground_must_lie_within_the_auctions(cast, lowest, highest):
    reply = check(cast, survey(), **answers(cast, ground_lowest_m=lowest, ground_highest_m=highest))
    assert reply["problem"]["code"] == "bad_ground" and "departure" in reply["questions"]


def test_a_home_at_zero_metres_is_asked_about(cast):
    assert check(cast, survey(elevation=0), **answers(cast))["problem"]["field"] == "takeoff_elevation_m"


def test_a_mistyped_answer_is_named_and_hides_no_question(cast):
    reply = check(cast, survey(), **answers(cast, return_height_m="high"))
    assert reply["problem"]["field"] == "return_height_m"
    assert reply["questions"] == ["departure", "speed_mps", "return_height_m"]


def test_a_flight_from_elsewhere_has_no_price_but_can_be_bid(cast):
    away = survey(home=Position(140.8950, 38.2740))
    reply = send_route(cast, "price", away, **answers(cast)).json()
    assert reply["quote"] is None and "own hubs" in reply["notice"] and not Enquiry.objects.exists()
    send_route(cast, "bid", away, **answers(cast), **TERMS)
    assert Mission.objects.get().hub is None


def test_with_the_quota_spent_a_route_can_still_be_bid(cast):
    Auction.objects.update(quote_quota=0)
    assert "too few quotes" in send_route(cast, "price", survey(), **answers(cast)).json()["notice"]
    assert send_route(cast, "bid", survey(), **answers(cast), **TERMS).status_code == 200


def test_a_value_far_from_the_usual_is_queried(cast):
    cast.bid(cast.operator, 100)
    assert "extra digit" in send_route(cast, "review", b"", **TERMS).json()["warning"]


def test_a_route_through_a_no_fly_zone_is_refused(cast):
    reply = send_route(cast, "bid", survey(home=IN_A_ZONE), **answers(cast), **TERMS)
    assert reply.json()["error"]["code"] == "no_fly_zone" and not Mission.objects.exists()


def test_a_route_far_away_is_still_drawn(cast):
    reply = send_route(cast, "read", files.geojson(coordinates=[[139.7, 35.68], [139.71, 35.69]])).json()
    assert len(reply["lines"][0]["points"]) == 2 and "305 km" in reply["notice"]


def test_swapped_coordinates_get_a_hint(cast):
    swapped = files.geojson(coordinates=[WEST_HUB[::-1], NORTH[::-1]])
    assert "swapped" in send_route(cast, "read", swapped).json()["error"]["message"]
    cast.open(west=8.5, south=47.3, east=8.6, north=47.4)
    swapped = files.geojson(coordinates=[[47.35, 8.55], [47.36, 8.55]])
    assert "swapped" in send_route(cast, "read", swapped).json()["notice"]


@pytest.mark.parametrize(
    ("data", "code"),
    [(b"", "empty_file"), (b"hello", "unknown_format"), (b" " * (MAX_FILE_BYTES + 5), "file_too_large")],
    ids=["empty", "unknown", "large"],
)
def test_an_unreadable_file_is_refused_with_the_cause(cast, data, code):
    assert send_route(cast, "read", data).json()["error"]["code"] == code


def test_volumes_are_bid_at_their_own_times_and_personal_fields_are_not_kept(cast):
    document = json.loads(files.f3548())
    [volume] = document["volumes"]
    volume["volume"]["outline_circle"]["center"] = {"lat": NORTH.lat, "lng": NORTH.lon}
    assert check(cast, files.as_json(document))["problem"]["field"] == "new_departure"
    assert check(cast, files.as_json(document), new_departure=clock(cast))["flight"]
    starts = cast.auction.starts_at
    for key, time in (("time_start", starts), ("time_end", starts + timedelta(minutes=5))):
        volume[key]["value"] = time.isoformat()
    send_route(cast, "bid", files.as_json(document), **TERMS)
    assert Bid.objects.get().departure == starts
    assert "SECRET" not in str([*Bid.objects.values(), *Mission.objects.values(), *Event.objects.values()])


def test_only_an_admitted_operator_can_use_the_page_and_only_with_its_own_hubs(cast):
    for user, status in ((cast.outsider, 404), (cast.admin, 403), (cast.regulator, 403)):
        assert cast.client(user).get(cast.path("route/")).status_code == status
        for step in ("read", "check", "price", "review", "bid"):
            assert send_route(cast, step, survey(), user, **answers(cast), **TERMS).status_code == status
    assert "Eastgate" not in cast.client(cast.operator).get(cast.path("route/")).text
    rivals_hub = cast.rival.company.hubs.get().pk
    assert check(cast, files.litchi(), takeoff=rivals_hub)["problem"]["field"] == "takeoff"


def test_the_preview_lists_what_was_not_used_and_says_why_it_claims_more(cast):
    [group] = send_route(cast, "read", field_sample("items-after-rtl.waypoints")).json()["unused"]
    assert (group["code"], group["names"]) == ("unreached_items", ["#4", "#5"])
    [note] = check(cast, field_sample("dji-fly-default.kmz"))["notes"]
    assert "corridor wide enough" in note


def test_an_area_is_bid_once_its_height_and_times_are_given(cast):
    ring = [NORTH, (NORTH.lon + 0.001, NORTH.lat), (NORTH.lon, NORTH.lat + 0.001), NORTH]
    area = files.geojson("Polygon", [ring])
    assert check(cast, area)["questions"] == ["departure", "duration_min", "top_m"]
    send_route(cast, "bid", area, departure=clock(cast), duration_min=10, top_m=40, **TERMS)
    [volume] = Bid.objects.get().flight.volumes
    assert (volume.floor_m, volume.ceiling_m, volume.ends - volume.starts) == (0, 40, timedelta(minutes=10))


# Metres above sea level, where it matters and the file's home does not say.
GROUND = {"qgc-wpl/mavsdk-mission-planner.txt": 488, "f3548/interuss-19-volumes.json": 510}
GROUND |= {"f3548/interuss-nominal-intent.json": 550, "gpx/gpxpy-several-tracks.gpx": 540}
ENDLESS = "qgc-wpl/mavproxy-cmac-circuit.txt"


def test_every_real_file_of_a_finite_flight_is_bid_in_an_auction_placed_round_it(cast):
    expected = json.loads(reference_file("route-samples/expected.json").read_bytes())["files"]
    outcomes = {}
    for name in (name for name, holds in expected.items() if holds["kind"] != "zones"):
        data = reference_file(f"route-samples/{name}").read_bytes()
        route = read_route(data)
        lon, lat = (route.positions or [route.lines[0].home])[0]
        ground = GROUND.get(name, round(route.flights[0].home_elevation_m or 0))
        cast.open(
            **{"west": lon - 0.03, "south": lat - 0.03, "east": lon + 0.03, "north": lat + 0.03},
            **{"ground_lowest_m": ground - 10, "ground_highest_m": ground + 10, "layers": 4},
            overrun_minutes=55,
        )
        known = answers(cast, line=0, takeoff="first", speed_mps=12, height=50, height_unit="m", top_m=50)
        known |= {"height_reference": "agl", "ending": "return", "takeoff_elevation_m": ground}
        known |= {"true_reference": "relative_to_takeoff", "duration_min": 10, "new_departure": clock(cast)}
        if name == "gpx/gpxpy-several-tracks.gpx":
            known |= {"height_reference": "amsl"}
        assert send_route(cast, "read", data).json()["notice"] == ""
        given = {}
        for _round in range(3):  # an answer can raise another question
            given = {question: known[question] for question in check(cast, data, **given)["questions"]}
        outcomes[name] = send_route(cast, "bid", data, **given, **TERMS).json().get("error", {}).get("code")
    assert {name: code for name, code in outcomes.items() if code} == {ENDLESS: "endless_jump"}
    assert Mission.objects.count() == 19


def test_with_terrain_a_plan_is_bid_with_no_question_about_the_ground(cast):
    cast.open(terrain=True)
    reply = check(cast, survey(height=120, elevation=90), **answers(cast))
    assert not reply["ground_matters"] and "takeoff_elevation_m" not in reply["questions"]
    home_m = ground_m(*WEST_HUB)[0]
    assert reply["heights"][:2] == [
        "Heights are read as above the take-off point.",
        f"That point is {home_m:.0f} m above sea level.",
    ]
    assert "The file puts it at 90 m" in reply["heights"][2]
    levels = [ground + high for _, ground, _, high in reply["side_view"]["points"] if high > 50]
    assert levels == pytest.approx([home_m + 120] * len(levels), abs=0.3) and len(levels) > 300
    assert send_route(cast, "bid", survey(height=120), **answers(cast), **TERMS).status_code == 200


def test_a_hillside_and_a_valley_too_deep_are_named_and_shown(cast):
    cast.open(terrain=True)
    for height, code in ((70, "into_hillside"), (190, "above_ceiling")):
        stops = (files.item(22, PARK, height, frame=0), files.item(21, CASTLE, height, frame=0))
        reply = check(cast, files.plan(*stops, plannedHomePosition=[*PARK[::-1], 0]), **answers(cast))
        assert reply["problem"]["code"] == code and reply["problem"]["message"].startswith("Near ")
        assert CASTLE.lat < reply["at"][1] < PARK.lat and reply["side_view"]["points"]
