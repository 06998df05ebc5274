"""Missions as people really fly them: deliveries, curves, and items that are not flown."""

import json
import math
from datetime import timedelta

import numpy as np
import pytest
from scipy.interpolate import CubicHermiteSpline, CubicSpline
from shapely import Point

from auction.airspace.aircraft import UNDESCRIBED, Aircraft, Autopilot
from auction.airspace.formats import Answers, Ending, Ground, Reference, questions, read_route
from auction.airspace.formats.geometry import GEOD
from auction.airspace.formats.unused import grouped
from auction.airspace.shapes import Position, heights_of
from tests.formats import files
from tests.formats.files import EAST, FLAT, HOME, NINE, NORTH, OUTBOUND, flight_of, item, plan, refusal
from tests.reference import field_sample, reference_file

SITE = Position(140.918, 38.276)
RETURN, LAND = item(20, frame=2), item(21)


def seconds(flight):
    return (flight.arrival - flight.departure).total_seconds()


def unused(data):
    return {group["code"]: group["names"] for group in grouped(read_route(data).unused_by_flights)}


def holds(flight, place, height_m, after_s):
    time = NINE + timedelta(seconds=float(after_s))
    return any(
        volume.starts <= time <= volume.ends
        and volume.floor_m <= height_m <= volume.ceiling_m
        and volume.outline.contains(Point(place))
        for volume in flight.volumes
    )


def test_qgroundcontrols_estimated_speed_is_not_flown():
    data = field_sample("hover-speed-estimate.plan")
    assert refusal(flight_of, data, speed_mps=None).blanks == {"question": "speed_mps"}
    assert seconds(flight_of(data, speed_mps=10)) == pytest.approx(7 * 60 + 18, abs=1)
    assert seconds(flight_of(data, aircraft=UNDESCRIBED)) == pytest.approx(7 * 60 + 18 + 17, abs=1)
    assert unused(data) == {"estimated_speeds": ["hoverSpeed", "cruiseSpeed"]}


def test_a_return_to_launch_forgets_the_missions_speed():
    data = plan(item(178, params=(1, 5)), item(22, HOME, 60), item(16, NORTH, 60), RETURN)
    assert seconds(flight_of(data, speed_mps=10)) == pytest.approx(20 + 200 + 100 + 20, abs=1)


def test_whatever_is_not_flown_is_listed():
    assert unused(field_sample("items-after-rtl.waypoints")) == {"unreached_items": ["#4", "#5"]}
    skipping = files.waypoint_list(item(177, params=(3, 1)), *OUTBOUND, item(206), LAND)
    assert unused(skipping) == {"harmless_items": ["#5 DO_SET_CAM_TRIGG_DIST"], "unreached_items": ["#2"]}
    photo = "<w:actionActuatorFunc>takePhoto</w:actionActuatorFunc>"
    assert unused(files.wpml(at_north=photo)) == {"untimed_actions": ["takePhoto"]}
    square = "<Polygon><outerBoundaryIs><LinearRing><coordinates>1,1 1,2 2,2</coordinates></LinearRing></outerBoundaryIs></Polygon>"
    assert unused(files.kml(files.kml_line(), square))["areas"] == ["配送 2"]


def test_every_faulty_item_is_named_at_once_and_none_is_to_be_removed():
    data = plan(
        *OUTBOUND, item(42703), item(177, params=(2, -1)), item(218), item(16, HOME, 0), vehicleType=1
    )
    error = refusal(flight_of, data)
    assert [fault.blanks.get("item") for fault in error.faults] == [None, 4, 5, 6, 7]
    assert "emove" not in str(error)


def test_every_faulty_cell_or_line_is_named_at_once():
    table = refusal(read_route, b"Latitude,Longitude,Altitude (m)\nnorth,140.9,high\n38.2,east,60")
    assert [(fault.blanks["row"], fault.blanks["column"]) for fault in table.faults] == [
        (2, "Latitude"),
        (2, "Altitude (m)"),
        (3, "Longitude"),
    ]
    listed = refusal(read_route, files.waypoint_list(*OUTBOUND).replace(b"\t60\t", b"\thigh\t"))
    assert [fault.blanks["row"] for fault in listed.faults] == [3, 4, 5]


def test_a_return_to_launch_that_may_go_to_a_rally_point_is_refused():
    document = json.loads(plan(*OUTBOUND, RETURN)) | {"rallyPoints": {"points": [[38.27, 140.9, 50]]}}
    assert refusal(flight_of, files.as_json(document)).code == "rally_points"


def test_a_repeated_heading_matters_only_where_it_is_read():
    data = field_sample("litchi-repeated-unused-heading.csv")
    assert len(read_route(data).points) == 2
    assert unused(data) == {"columns": ["actionparam9"]}
    assert refusal(read_route, data.replace(b"actionparam9", b"speed(m/s)")).code == "repeated_column"


def test_a_tables_headings_and_cells_may_be_spelt_freely():
    typed = "緯度,経度,高度（ｍ）\n38°15'36\"N,140.88,60 m".encode()
    assert read_route(typed) == read_route(b"latitude,longitude,altitude(m)\n38.26,140.88,60")
    assert refusal(read_route, typed.replace(b"60 m", b"60 ft")).code == "not_a_number"


def test_a_winch_takes_its_time_and_its_line_is_claimed():
    data = field_sample("winch-delivery.waypoints")
    flight, without = flight_of(data), flight_of(data.replace(b"42600", b"211"))
    assert seconds(flight) == pytest.approx(seconds(without) + 120, abs=1)
    arrives_s = 20 + 89.5
    assert all(holds(flight, SITE, height_m, arrives_s + 119) for height_m in (0, 30))
    assert holds(flight, without.points[-1][:2], 15, seconds(without) - 5)  # if it did not wait
    no_rate = data.replace(b"\t0.5\t", b"\t0\t")
    assert refusal(flight_of, no_rate).blanks == {"question": "winch_mps"}
    assert seconds(flight_of(no_rate, winch_mps=1)) == pytest.approx(seconds(without) + 60, abs=1)


def test_a_delay_after_a_winch_move_is_not_counted_twice():
    down, up, wait = (
        item(42600, params=(1, 1, 20, 1)),
        item(42600, params=(1, 1, -20, 1)),
        item(93, params=(25,)),
    )
    flight, without = (flight_of(plan(*OUTBOUND, *steps, LAND)) for steps in ((down, wait, up, wait), ()))
    assert seconds(flight) == math.ceil(seconds(without) + 50)


def test_a_load_is_placed_on_the_ground_and_the_wait_is_asked():
    data = field_sample("payload-place.waypoints")
    assert refusal(flight_of, data).blanks == {"question": "delivery_s"}
    there = [point for point in flight_of(data, delivery_s=8).points if point[:2] == SITE]
    assert [point.height_m for point in there] == [60, 0, 0, 60]
    assert np.diff([point.seconds for point in there]) == pytest.approx([120, 8, 20])


def test_a_return_after_a_landing_is_no_higher_than_the_way_out():
    data = field_sample("land-then-rtl.waypoints")
    assert heights_of(flight_of(data, Ground(0, 220, 41.8)))[1] == 80.5
    assert "takes off again" in read_route(data).lines[0].notes[0]


def test_a_landing_on_unknown_ground_may_be_short_or_long():
    data = plan(item(22, HOME, 60), item(21, NORTH), item(22, None, 60), item(21, HOME))
    flight, halfway = flight_of(data, files.HILLY), (HOME.lon, (HOME.lat + NORTH.lat) / 2)
    assert all(holds(flight, halfway, 60, 20 + 100 + 2 * drop_m / 3 + 50) for drop_m in (30, 90))


def test_the_autopilot_decides_what_an_item_means():
    slow = item(178, params=(3, 2))  # the descent speed
    items = (item(22, HOME, 60), slow, item(16, NORTH, 60), LAND)
    ardupilot, px4 = (seconds(flight_of(plan(*items, firmwareType=kind))) for kind in (3, 12))
    assert (ardupilot, px4) == pytest.approx((20 + 100 + 30, 20 + 500 + 20), abs=1)
    assert seconds(flight_of(plan(*items), aircraft=Aircraft(autopilot=Autopilot.PX4))) == px4
    elsewhere = (item(22, EAST, 60), item(16, NORTH, 60), LAND)
    assert EAST not in {point[:2] for point in flight_of(plan(*elsewhere, firmwareType=3)).points}
    assert EAST in {point[:2] for point in flight_of(plan(*elsewhere, firmwareType=12)).points}


def test_a_described_aircraft_stops_at_corners_and_may_or_may_not_on_curves():
    copter = Aircraft(autopilot=Autopilot.OTHER, climb_mps=3, descent_mps=1.5, acceleration_mps2=2.5)
    straight = flight_of(files.geojson(), ending=Ending.RETRACE, aircraft=copter)
    # Each move loses its speed over its acceleration, and its acceleration over its jerk.
    assert seconds(straight) == pytest.approx(
        20 + 2 * 187.4 + 40 + (3 + 1) + 4 * (4 + 2.5) + (1.5 + 1), abs=0.5
    )
    curved = flight_of(files.litchi(curve=20), takeoff=HOME, aircraft=copter)
    assert all(holds(curved, EAST, 60, 20 + 187.4 + 3 + lost_s) for lost_s in (0, 17))


def test_sea_level_heights_under_the_ground_are_asked_about():
    data = plan(item(22, HOME, 30, frame=0), item(16, NORTH, 30, frame=0), LAND)
    assert refusal(flight_of, data).blanks == {"question": "true_reference"}
    assert heights_of(flight_of(data, true_reference=Reference.TAKEOFF)) == (0, 30)


def curves_through(metres):
    """Cubics that a planner might choose: natural, Catmull-Rom as ArduPilot's, and by the length of each leg."""
    even = np.arange(len(metres), dtype=float)
    along = np.append(0, np.cumsum(np.hypot(*np.diff(metres[:, :2], axis=0).T)))
    for knots, curve in (
        (along, CubicSpline(along, metres, bc_type="natural")),
        (along, CubicHermiteSpline(along, metres, np.gradient(metres, along, axis=0))),
        (even, CubicHermiteSpline(even, metres, 2 * np.gradient(metres, axis=0))),
    ):
        yield curve(np.linspace(0, knots[-1], 60))


@pytest.mark.parametrize("seed", range(8))
def test_a_curve_is_inside_its_corridor_in_place_and_time(seed):
    rng = np.random.default_rng(seed)
    bearings, lengths = np.cumsum(rng.uniform(-1.8, 1.8, 5)), rng.uniform(150, 300, 5)
    legs = np.column_stack([lengths * np.sin(bearings), lengths * np.cos(bearings), rng.uniform(-9, 9, 5)])
    metres = np.vstack([[0, 0, 0], np.cumsum(legs, axis=0)]) + np.array([0, 0, 60])

    def place(east, north):
        return Position(*GEOD.fwd(*HOME, math.degrees(math.atan2(east, north)), math.hypot(east, north))[:2])

    splines = (item(82, place(east, north), height) for east, north, height in metres[1:].tolist())
    flight = flight_of(plan(item(22, HOME, 60), *splines, LAND))
    for curve in curves_through(metres):
        times = 20 + np.append(0, np.cumsum(np.hypot(*np.diff(curve[:, :2], axis=0).T))) / 10
        assert all(holds(flight, place(*at[:2]), at[2], time) for at, time in zip(curve, times, strict=True))


def test_djis_default_curves_get_a_corridor():
    data = field_sample("dji-fly-default.kmz")
    first, second, _third = (point.position for point in read_route(data).points)
    flight, (bearing, _, metres) = flight_of(data, takeoff=first), GEOD.inv(*first, *second)
    middle = GEOD.fwd(*first, bearing, metres / 2)[:2]
    beside = [GEOD.fwd(*middle, bearing - 90, off_m)[:2] for off_m in (50, 150)]
    assert [holds(flight, place, 60, 20 + metres / 2 / 8) for place in beside] == [True, False]


def test_a_structure_scan_is_inside_its_cylinder():
    data = reference_file("route-samples/qgc-plan/mavsdk-structure-scan.plan").read_bytes()
    flight, corners = flight_of(data), json.loads(data)["mission"]["items"][1]["polygon"]
    ring = [GEOD.fwd(lon, lat, bearing, 50)[:2] for lat, lon in corners for bearing in range(0, 360, 30)]
    assert all(
        holds(flight, place, height_m, after_s)
        for place in ring
        for height_m, after_s in ((87.5, 40), (62.5, 150))
    )


def test_an_area_takes_the_limits_that_it_states_and_is_asked_the_rest():
    data = field_sample("area-flight.geojson")
    assert questions(read_route(data), FLAT) == ["departure", "duration_min", "top_m"]
    [volume] = flight_of(data, duration_min=20, top_m=50).volumes
    assert (
        volume.floor_m,
        volume.ceiling_m,
        volume.starts,
        seconds(flight_of(data, duration_min=20, top_m=50)),
    ) == (0, 50, NINE, 1200)
    times = {"starts": "2020-01-01T00:00:00Z", "ends": "2020-01-01T00:05:00Z"}
    stated = files.geojson("Polygon", [files.SQUARE], floor_m=30, ceiling_m=80, **times)
    assert questions(read_route(stated), FLAT, Answers()) == []
    [volume] = flight_of(stated, new_departure=NINE).volumes
    assert (volume.floor_m, volume.ceiling_m, volume.ends) == (0, 80, NINE + timedelta(minutes=5))
