"""Exported plans, stepped through by the autopilots' own rules, stay inside the cells that were won."""

import json
import zipfile
from datetime import timedelta
from functools import cache
from io import BytesIO

import numpy as np
import pytest

from auction.airspace import Grid, Position, Sky, fly
from auction.airspace.aircraft import FACTORY_SETTINGS, UNDESCRIBED, Aircraft, Autopilot, Delivery
from auction.airspace.formats import (
    EXPORT_FORMATS,
    Answers,
    ExportSettings,
    WonFlight,
    build_flight,
    read_route,
)
from scenarios import sendai
from tests.airspace.radar import Radar
from tests.formats import files
from tests.formats.autopilots import MissionFailed, flown, level_ground, sendai_ground
from tests.formats.files import FLAT, HILLY, HOME, NINE, NORTH, TOKYO, refusal

CASTLE = Position(140.856, 38.2525)  # above a 70 m cliff
CITY = Grid(CASTLE, 60, 60, 150, 5, 30, NINE - timedelta(minutes=1), 240, 30, buffer_m=10, buffer_seconds=5)
hills = cache(sendai.ground)


def described(autopilot, delivery="land", **changes):
    return Aircraft(
        autopilot=Autopilot(autopilot), delivery=Delivery(delivery), **FACTORY_SETTINGS[autopilot] | changes
    )


def plan_of(flight, aircraft, ground=FLAT, key="plan", grid=CITY):
    settings = ExportSettings(ground, TOKYO, grid.buffer_m, grid.buffer_seconds, grid)
    return EXPORT_FORMATS[key].write([WonFlight("Parcel", flight, aircraft=aircraft)], settings)


def trips(aircraft, ground, count):
    rng = np.random.default_rng(7)
    for _ in range(count):
        route = [
            Position(*(CASTLE + rng.uniform(-0.011, 0.011, 2)).round(7).tolist())
            for _ in range(rng.integers(2, 5))
        ]
        yield fly(
            route,
            NINE + timedelta(seconds=int(rng.integers(30))),
            height_m=CITY.cruise_height(rng.integers(1, 5)),
            speed_mps=int(rng.integers(8, 19)),
            on_site_seconds=int(rng.integers(5, 90)),
            round_trip=rng.random() < 0.8,
            aircraft=aircraft,
            terrain=ground.terrain,
        )


def share_outside(track, flight, grid=CITY):
    radar = Radar(grid, [flight])
    columns, rows = radar.squares(radar.metres(track)).T
    slots = (track[:-1, 3] + (flight.departure - grid.starts).total_seconds()) // grid.slot_seconds
    layers = np.maximum(track[:-1, 2], 0) // grid.layer_m
    cells = ((slots * grid.layers + layers) * grid.rows + rows[:-1]) * grid.columns + columns[:-1]
    inside = np.isin(cells, list(Sky(grid).claim(flight, "A").cells)) & (track[:-1, 2] > -0.2)
    return np.diff(track[:, 3])[~inside].sum() / track[-1, 3]


@pytest.mark.parametrize("hilly", [False, True], ids=["level", "Sendai"])
@pytest.mark.parametrize(
    "aircraft",
    [
        described("ardupilot"),
        described("ardupilot", "winch", winch_mps=0.5),
        described("ardupilot", "place", climb_mps=4, acceleration_mps2=1.5),
        described("px4"),
        described("px4", "winch", climb_mps=4, descent_mps=2.5),
    ],
    ids=lambda aircraft: f"{aircraft.autopilot}-{aircraft.delivery}",
)
def test_a_described_aircraft_delivers_and_comes_home_inside_the_cells_won(aircraft, hilly):
    ground, truth = (hills(), sendai_ground) if hilly else (FLAT, level_ground)
    for flight in trips(aircraft, ground, 5):
        data = plan_of(flight, aircraft, ground)
        copter = flown(data, truth)
        assert share_outside(copter.track, flight) == 0
        assert copter.track[-1, :2] == pytest.approx(flight.points[-1][:2], abs=1e-6)
        assert json.loads(data)["award"]["seconds_off"] == 0
        comes_back = flight.points[0][:2] == flight.points[-1][:2]
        by_hand = (aircraft.autopilot, aircraft.delivery) == ("px4", "winch")
        assert copter.delivered == [aircraft.delivery] * (comes_back and not by_hand)


@pytest.mark.parametrize("key", ["plan", "px4-plan"])
def test_an_undescribed_aircraft_keeps_inside_but_for_its_inertia(key):
    for flight in trips(UNDESCRIBED, hills(), 5):
        copter = flown(plan_of(flight, UNDESCRIBED, hills(), key), sendai_ground, inertia=False)
        assert share_outside(copter.track, flight) == 0


def test_the_plan_fails_without_the_parameters_that_it_names():
    ardupilot, px4 = described("ardupilot"), described("px4")
    flight = fly([CASTLE, HOME], NINE, height_m=45, on_site_seconds=30, aircraft=ardupilot)
    for name in ("MIS_OPTIONS", "DISARM_DELAY"):
        with pytest.raises(MissionFailed):
            flown(plan_of(flight, ardupilot), without=[name])
    flight = fly([CASTLE, HOME], NINE, height_m=45, aircraft=px4)
    assert share_outside(flown(plan_of(flight, px4), without=["MPC_XY_VEL_MAX"]).track, flight) > 0.3


@pytest.mark.parametrize("key", ["plan", "px4-plan"])
@pytest.mark.parametrize("timed_for", [None, UNDESCRIBED], ids=["no landing", "no inertia"])
def test_a_plan_of_an_award_with_too_little_time_says_how_late_it_will_be(timed_for, key):
    flight = fly([CASTLE, HOME], NINE, height_m=45, on_site_seconds=30, aircraft=timed_for)
    data = plan_of(flight, UNDESCRIBED, key=key)
    late_s = flown(data).track[-1, 3] - flight.points[-1].seconds
    assert late_s > 15 and late_s == pytest.approx(json.loads(data)["award"]["seconds_off"], rel=0.25)


def test_without_an_elevation_model_only_ardupilot_can_follow_uneven_ground():
    flight = fly([CASTLE, HOME], NINE, height_m=45, aircraft=described("ardupilot"))
    assert share_outside(flown(plan_of(flight, described("ardupilot"), HILLY)).track, flight) == 0
    assert refusal(plan_of, flight, described("px4"), HILLY).code == "ground_unknown"
    [name] = zipfile.ZipFile(BytesIO(plan_of(flight, UNDESCRIBED, HILLY, "px4-plans"))).namelist()
    assert name.endswith(".f3548.json")


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_a_flight_bid_from_a_file_over_hills_is_flown_from_its_export(autopilot):
    aircraft, foot = described(autopilot, speed_mps=10), Position(140.866, 38.256)
    stops = (
        files.item(22, foot, 110),
        files.item(16, CASTLE, 110),
        files.item(16, NORTH._replace(lat=38.258), 110),
    )
    route = read_route(files.plan(*stops, files.item(21), plannedHomePosition=[foot.lat, foot.lon, 0]))
    flight = build_flight(route, hills(), Answers(departure=NINE, aircraft=aircraft))
    data = plan_of(flight, aircraft, hills())
    assert share_outside(flown(data, sendai_ground).track, flight) == 0
    assert len(json.loads(data)["mission"]["items"]) < 12


def test_a_cliff_is_crossed_no_faster_than_the_aircraft_can_descend():
    route, aircraft = [CASTLE, Position(140.866, 38.2525)], described("px4")
    level = fly(route, NINE, height_m=45, aircraft=aircraft)
    assert json.loads(plan_of(level, aircraft, hills()))["award"]["seconds_off"] > 20
    slowed = fly(route, NINE, height_m=45, aircraft=aircraft, terrain=hills().terrain)
    assert slowed.arrival > level.arrival + timedelta(seconds=20)
