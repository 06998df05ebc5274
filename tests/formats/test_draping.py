"""Heights above the sea, the ellipsoid or the take-off point, over Sendai's hills."""

from datetime import timedelta

import numpy as np
import pytest
import shapely

from auction.airspace import Position, Trajectory
from auction.airspace.formats import Answers, Question, questions, read_route
from auction.airspace.formats.geometry import GEOD
from scenarios import sendai
from tests.formats.files import NINE, as_json, flight_of, item, plan, refusal
from tests.formats.hills import CASTLE, GEOID_M, PARK, ground_m

GROUND = sendai.ground()
UPSTREAM = Position(140.852, 38.262)
PARK_M = float(ground_m(*PARK)[0])
RETURN, SEA, TAKEOFF, TERRAIN = item(20, frame=2), 0, 3, 10


def mission(height, frame, *ending, home=PARK, to=(CASTLE, UPSTREAM), **answers):
    stops = (item(22, home, height, frame=frame), *(item(16, place, height, frame=frame) for place in to))
    data = plan(*stops, *(ending or [RETURN]), plannedHomePosition=[home.lat, home.lon, 0])
    return flight_of(data, GROUND, **{"return_height_m": 30, **answers})


def cruising(flight):
    """Many places on the legs that cover ground, and the height above it at each."""
    points = np.array(flight.points)
    moves = (points[1:, :2] != points[:-1, :2]).any(axis=1)
    shares = np.linspace(0, 1, 9)[:, None, None]
    return (points[:-1] + shares * np.diff(points, axis=0))[:, moves].reshape(-1, 4).T[:3]


def intent(outline, lower_m, upper_m):
    limits = {
        key: {"value": metres + GEOID_M, "reference": "W84", "units": "M"}
        for key, metres in (("altitude_lower", lower_m), ("altitude_upper", upper_m))
    }
    corners = [{"lng": lon, "lat": lat} for lon, lat in outline.exterior.coords[:-1]]
    times = {
        "time_start": {"value": NINE.isoformat()},
        "time_end": {"value": (NINE + timedelta(minutes=2)).isoformat()},
    }
    return as_json({"volumes": [{"volume": {"outline_polygon": {"vertices": corners}, **limits}, **times}]})


def heights_claimed(flight, lons, lats):
    """The least floor and the greatest ceiling over each place."""
    inside = np.array([shapely.intersects_xy(volume.outline, lons, lats) for volume in flight.volumes]).T
    floors, tops = np.array([(volume.floor_m, volume.ceiling_m) for volume in flight.volumes]).T
    return np.where(inside, floors, np.inf).min(axis=1), np.where(inside, tops, -np.inf).max(axis=1)


@pytest.mark.parametrize(("height", "frame"), [(160, SEA), (160 - PARK_M, TAKEOFF)])
def test_a_level_flight_keeps_its_height_above_the_sea_all_the_way_out_and_home(height, frame):
    flight = mission(height, frame)
    assert isinstance(flight, Trajectory) and len(flight.points) < 500
    lons, lats, heights = cruising(flight)
    assert np.ptp(heights) > 80
    assert heights + ground_m(lons, lats) == pytest.approx(160, abs=0.2)
    assert flight.points[0][:3] == flight.points[-1][:3] == (*PARK, 0)


def test_nothing_is_asked_about_the_ground():
    route = read_route(
        plan(item(22, PARK, 99), item(16, CASTLE, 99), RETURN, plannedHomePosition=[*PARK[::-1], 0])
    )
    assert Question.TAKEOFF_ELEVATION not in questions(route, GROUND, Answers())


def test_a_flight_that_follows_the_ground_comes_home_level():
    lons, lats, heights = cruising(mission(50, TERRAIN, to=[CASTLE]))
    homeward = np.abs(heights - 50) > 0.001
    assert 0.5 < homeward.mean() < 1
    assert (heights + ground_m(lons, lats))[homeward] == pytest.approx(ground_m(*CASTLE)[0] + 50, abs=0.2)


def test_a_landing_on_a_hill_takes_as_long_as_the_height_left():
    before, landed = mission(160, SEA, item(21, CASTLE), to=[CASTLE]).points[-2:]
    assert (landed.seconds - before.seconds) * 3 == pytest.approx(160 - ground_m(*CASTLE)[0], abs=0.1)


def test_retracing_keeps_the_level():
    line = {"type": "LineString", "coordinates": [[*PARK, 160], [*CASTLE, 160]]}
    flight = flight_of(as_json(line), GROUND, height_reference="amsl", ending="retrace")
    lons, lats, heights = cruising(flight)
    assert heights + ground_m(lons, lats) == pytest.approx(160, abs=0.2) and flight.points[-1][:2] == PARK


def test_a_roof_raises_the_whole_flight_and_shortens_no_climb():
    flight = mission(100, TAKEOFF, roof_m=25)
    lons, lats, heights = cruising(flight)
    assert heights + ground_m(lons, lats) == pytest.approx(PARK_M + 125, abs=0.2)
    assert [flight.points[0].height_m, flight.points[-1].height_m] == [25, 25]
    assert flight.points[1][2:] == pytest.approx((125, 100 / 3), abs=0.01)


@pytest.mark.parametrize("to", [CASTLE, Position(140.8548, 38.2510)])
def test_a_flight_into_a_hillside_is_refused_where_it_first_meets_it(to):
    error = refusal(mission, 40, TAKEOFF, to=[to])
    lons, lats = np.linspace(PARK, to, 5000).T
    first = np.argmax(ground_m(lons, lats) > PARK_M + 40)
    assert (error.code, error.blanks["flight"]) == ("into_hillside", round(PARK_M + 40))
    assert GEOD.inv(*error.place, lons[first], lats[first])[2] < 5


def test_a_hill_between_two_clear_waypoints_is_not_missed():
    west, east = Position(140.8525, 38.2610), Position(140.858, 38.251)
    assert ground_m(*np.array([west, east]).T).max() < 95
    assert refusal(mission, 100, SEA, home=west, to=[east]).code == "into_hillside"


def test_a_circle_claims_the_heights_over_all_the_ground_inside_it():
    flight = mission(160, SEA, item(18, CASTLE, 160, (2, 0, 200), frame=SEA), RETURN, to=[CASTLE])
    lons, lats, _ = GEOD.fwd(*(np.full(360, value) for value in CASTLE), np.arange(360), np.full(360, 200))
    floors, tops = heights_claimed(flight, lons, lats)
    heights = 160 - ground_m(lons, lats)
    assert np.ptp(heights) > 40 and ((floors <= heights) & (heights <= tops)).all()


def test_over_a_hole_the_stated_range_applies():
    west, hole = Position(140.93, 38.242), Position(140.9388, 38.242)
    flight = mission(60, SEA, home=west, to=[hole], ground_lowest_m=2, ground_highest_m=20)
    floors, tops = heights_claimed(flight, [140.933, hole.lon], [38.242] * 2)
    assert tops[0] - floors[0] < 4
    assert (floors[1], tops[1]) == pytest.approx((40, 58), abs=0.6)


def test_f3548_volumes_are_held_everywhere_but_claim_little_more():
    corridor = shapely.LineString([PARK, CASTLE]).buffer(0.0003, cap_style="flat")
    flight = flight_of(intent(corridor, 150, 170), GROUND)
    lons, lats = np.random.default_rng(0).uniform(corridor.bounds[:2], corridor.bounds[2:], (20_000, 2)).T
    inside = shapely.contains_xy(corridor, lons, lats)
    (floors, tops), ground = heights_claimed(flight, lons[inside], lats[inside]), ground_m(lons, lats)[inside]
    assert ((floors <= 150.05 - ground) & (169.95 - ground <= tops)).all()
    assert np.ptp(ground) > 80 and np.median(tops - floors) < 35


def test_a_hill_may_rise_through_a_volume_s_edge_but_not_across_its_way():
    error = refusal(flight_of, intent(shapely.LineString([PARK, CASTLE]).buffer(0.0003), 60, 90), GROUND)
    assert error.code == "into_hillside" and ground_m(*error.place) == pytest.approx(90, abs=4)
    valley = shapely.Point(140.8605, 38.2545).buffer(0.005)
    assert GROUND.under(valley).highest_m > 100
    assert flight_of(intent(valley, 60, 90), GROUND).volumes
