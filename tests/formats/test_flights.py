import math
from datetime import timedelta
from itertools import pairwise

import pytest
from shapely import Point

from auction.airspace import Grid, Sky
from auction.airspace.checks import check_volume_flight
from auction.airspace.formats import (
    Answers,
    Ending,
    Question,
    Reference,
    Unit,
    build_flight,
    questions,
    read_route,
)
from auction.airspace.formats.geometry import GEOD
from auction.airspace.shapes import Position, VolumeFlight
from tests.formats import files
from tests.formats.files import (
    EAST,
    FLAT,
    HILLY,
    HOME,
    NINE,
    NORTH,
    NORTH_M,
    OUTBOUND,
    flight_of,
    item,
    plan,
    refusal,
)

RETURN, LAND = item(20, frame=2), item(21)


def path(flight):
    return [(Position(point.lon, point.lat), point.height_m) for point in flight.points]


def durations(flight):
    return [round(end.seconds - start.seconds) for start, end in pairwise(flight.points)]


def volumes_over(flight, place):
    return [volume for volume in flight.volumes if volume.outline.contains(Point(place))]


def asked(data, ground=FLAT, **answers):
    return {question.value for question in questions(read_route(data), ground, Answers(**answers))} - {
        "departure"
    }


def test_a_mission_climbs_flies_and_returns_to_launch():
    flight = flight_of(plan(*OUTBOUND, RETURN), return_height_m=90)
    assert flight.departure == NINE
    assert path(flight) == [(HOME, 0), (HOME, 60), (NORTH, 60), (EAST, 60), (EAST, 90), (HOME, 90), (HOME, 0)]
    assert durations(flight) == [20, 100, 88, 10, 133, 30]


def test_a_return_never_descends_to_its_set_height():
    assert path(flight_of(plan(*OUTBOUND, RETURN)))[-3:] == [(EAST, 60), (HOME, 60), (HOME, 0)]


def test_holds_delays_and_speed_changes_take_their_time():
    slow, delay = item(178, params=(1, 5), frame=2), item(93, params=(7,), frame=2)
    flight = flight_of(plan(item(22, HOME, 60), slow, item(16, NORTH, 60, (45,)), delay, LAND))
    assert durations(flight) == [20, 200, 45, 7, 20]


def test_a_delivery_lands_and_takes_off_again():
    flight = flight_of(plan(item(22, HOME, 60), item(21, NORTH), item(22, None, 30), item(21, HOME)))
    assert path(flight)[2:] == [(NORTH, 60), (NORTH, 0), (NORTH, 30), (HOME, 30), (HOME, 0)]


@pytest.mark.parametrize("write", [plan, files.waypoint_list])
def test_a_finite_jump_is_unrolled(write):
    flight = flight_of(write(*OUTBOUND, item(177, params=(2, 2), frame=2), LAND))
    assert [place for place, _ in path(flight)[2:-1]] == [NORTH, EAST] * 3


def test_a_loiter_circle_is_enclosed_for_all_its_turns():
    flight = flight_of(plan(item(22, HOME, 60), item(18, NORTH, 60, (2, 0, 100)), LAND))
    assert (flight.arrival - NINE).total_seconds() == math.ceil(20 + NORTH_M / 10 + 2 * math.tau * 10 + 20)
    during = next(volume for volume in flight.volumes if volume.ends > NINE + timedelta(seconds=180))
    assert all(during.outline.contains(Point(GEOD.fwd(*NORTH, bearing, 100)[:2])) for bearing in range(360))


def test_a_rounded_corner_is_enclosed():
    flight = flight_of(files.litchi(curve=100), takeoff=HOME)
    middle_of_the_cut = GEOD.fwd(*NORTH, 135, 100 / math.sqrt(2))[:2]
    assert volumes_over(flight, middle_of_the_cut)
    assert not volumes_over(flight, GEOD.fwd(*NORTH, 135, 200)[:2])


def test_dji_speeds_hovers_and_its_way_to_the_first_waypoint_count():
    hover = (
        "<w:actionGroup><w:actionGroupStartIndex>1</w:actionGroupStartIndex><w:actionGroupEndIndex>1"
        "</w:actionGroupEndIndex><w:action><w:hoverTime>12</w:hoverTime></w:action></w:actionGroup>"
    )
    config = "<w:finishAction>autoLand</w:finishAction><w:takeOffSecurityHeight>90</w:takeOffSecurityHeight>"
    flight = flight_of(files.wpml(config, hover), takeoff=NORTH)
    assert path(flight)[:4] == [(NORTH, 0), (NORTH, 90), (HOME, 90), (HOME, 60)]
    assert durations(flight) == [30, 67, 10, 100, 12, 175, 20]


def test_feet_become_metres():
    flight = flight_of(files.litchi("altitude(ft)"), takeoff=HOME, height_unit=Unit.METRES)
    assert max(height for _, height in path(flight)) == pytest.approx(18.288)


def test_a_track_keeps_its_own_pace():
    assert durations(flight_of(files.gpx())) == [20, 120, 180, 20]
    assert "speed_mps" in asked(files.gpx(minutes=(0, 5, 2)))


def test_a_drawn_line_can_be_flown_back_after_a_stay():
    flight = flight_of(files.geojson(), ending=Ending.RETRACE, time_on_site_s=60)
    assert durations(flight) == [20, 100, 88, 60, 88, 100, 20]
    assert path(flight) == path(flight)[::-1]


@pytest.mark.parametrize(
    ("data", "ground", "expected"),
    [
        (plan(*OUTBOUND, LAND), HILLY, "speed_mps"),
        (plan(*OUTBOUND, RETURN), FLAT, "speed_mps return_height_m"),
        (
            plan(*OUTBOUND, LAND, plannedHomePosition=[38.26, 140.88, 0]),
            HILLY,
            "speed_mps takeoff_elevation_m",
        ),
        (files.waypoint_list(*OUTBOUND), FLAT, "speed_mps ending"),
        (files.geojson(), FLAT, "speed_mps height height_unit height_reference ending"),
        (files.gpx(), FLAT, "height_reference ending"),
        (files.wpml(), HILLY, "takeoff return_height_m takeoff_elevation_m"),
        (files.litchi("altitude"), FLAT, "takeoff speed_mps height_unit ending"),
        (files.f3548(), HILLY, ""),
    ],
    ids=range(9),
)
def test_only_what_the_file_leaves_open_is_asked(data, ground, expected):
    assert asked(data, ground) == set(expected.split())


def test_an_answer_can_raise_another_question():
    assert "takeoff_elevation_m" not in asked(files.gpx(), HILLY, height_reference=Reference.GROUND)
    assert "takeoff_elevation_m" in asked(files.gpx(), HILLY, height_reference=Reference.SEA)
    assert asked(plan(*OUTBOUND, LAND), HILLY, takeoff=EAST) == {"speed_mps", "takeoff_elevation_m"}


@pytest.mark.parametrize(
    "missing", ["departure", "speed_mps", "height", "height_unit", "height_reference", "ending"]
)
def test_no_question_has_a_silent_default(missing):
    error = refusal(flight_of, files.geojson(), **{missing: None})
    assert (error.code, error.blanks["question"]) == ("unanswered", missing)


def test_one_of_several_lines_is_chosen():
    data = files.kml(files.kml_line(height=60), files.kml_line(height=90))
    assert questions(read_route(data), FLAT) == [Question.LINE]
    assert path(flight_of(data, line=1))[1] == (HOME, 90)
    assert refusal(flight_of, data, line=-1).code == "no_such_line"


@pytest.mark.parametrize(
    "data",
    [
        plan(*OUTBOUND),
        files.kml(files.kml_line("absolute", 100)),
        files.wpml(mode="WGS84").replace(b">60<", b">141.8<"),
    ],
    ids=["takeoff", "sea", "ellipsoid"],
)
def test_a_level_flight_over_uneven_ground_encloses_both_extremes(data):
    flight = flight_of(data, HILLY, takeoff=HOME, takeoff_elevation_m=40)
    assert isinstance(flight, VolumeFlight)
    cruise = volumes_over(flight, NORTH)[0]
    assert (cruise.floor_m, cruise.ceiling_m) == pytest.approx((100 - 70 - 0.5, 100 - 10 + 0.5))
    assert flight.volumes[0].floor_m == flight.volumes[-1].floor_m == 0


def test_heights_above_ground_stay_a_trajectory_over_uneven_ground():
    assert path(flight_of(files.kml(files.kml_line()), HILLY))[2] == (NORTH, 60)


def test_a_long_winding_flight_keeps_within_what_the_grid_takes():
    zigzag = [(140.88 + n % 2 / 4000, 38.26 + n / 20_000, 100) for n in range(2500)]
    data = files.geojson(coordinates=zigzag)
    flight = flight_of(data, HILLY, height_reference=Reference.SEA, takeoff_elevation_m=40)
    check_volume_flight(flight)
    assert all(volumes_over(flight, place[:2]) for place in zigzag[::100])


def test_f3548_volumes_come_down_to_the_ground_s_range():
    (volume,) = build_flight(read_route(files.f3548()), HILLY, Answers()).volumes
    assert (volume.floor_m, volume.ceiling_m) == pytest.approx((90 - 70, 120 - 10))
    assert (volume.starts, volume.ends) == (NINE, NINE + timedelta(minutes=5))


@pytest.mark.parametrize(
    ("code", "data"),
    [
        ("endless_jump", plan(*OUTBOUND, item(177, params=(2, -1)))),
        ("too_many_stops", plan(*OUTBOUND, item(177, params=(2, 1e9)))),
        ("bad_jump", plan(*OUTBOUND, item(177, params=(9, 1)))),
        ("endless_loiter", plan(*OUTBOUND, item(17, HOME, 60))),
        ("unknown_radius", plan(*OUTBOUND, item(18, HOME, 60, (3,)))),
        ("unknown_command", plan(*OUTBOUND, item(92))),
        ("zero_height", plan(*OUTBOUND, item(16, HOME, 0))),
        ("free_curve", plan(item(82, NORTH, 60), plannedHomePosition=None)),
        ("unknown_command", plan(*OUTBOUND, item(42703))),
        ("unknown_command", plan(*OUTBOUND, item(93, params=(0, 13, 30)))),
        ("unknown_command", plan(*OUTBOUND, item(114, params=(50,)), item(178, params=(1, 2)))),
        ("unknown_command", files.wpml(at_north="<w:actionActuatorFunc>orbit</w:actionActuatorFunc>")),
        ("winged_flight", plan(*OUTBOUND, vehicleType=1)),
        ("incomplete_route", plan(*OUTBOUND, {"type": "ComplexItem", "complexItemType": "StructureScan"})),
        ("incomplete_route", files.wpml().replace(b"executeHeight>", b"height>")),
        ("incomplete_route", b"<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>"),
        ("under_ground", files.kml(files.kml_line("absolute", 20))),
        ("flight_too_long", plan(*OUTBOUND, item(93, params=(90_000,)))),
        ("bad_speed", plan(item(178, params=(1, 500)), *OUTBOUND)),
        ("not_a_route", files.ed269()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_path_that_cannot_be_known_or_flown_is_refused(code, data):
    assert refusal(flight_of, data).code == code


def test_the_return_leg_and_the_ground_s_range_count_in_the_cells():
    grid = Grid(NORTH, 30, 30, cell_m=150, layers=3, layer_m=50, starts=NINE, slots=5, slot_seconds=180)

    def claimed(data, ground):
        return set(Sky(grid).claim(flight_of(data, ground), "A").cells)

    landing, returning = claimed(plan(*OUTBOUND, LAND), FLAT), claimed(plan(*OUTBOUND, RETURN), FLAT)
    assert len(returning - landing) >= 1327 // 150  # the length of the way home
    assert returning < claimed(plan(*OUTBOUND, RETURN), HILLY)
