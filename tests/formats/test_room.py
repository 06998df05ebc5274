"""F3548 volumes give the room that was won, over Sendai's hills."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import combinations

import numpy as np
import pytest
import shapely

from auction.airspace import Grid, Position, Sky, Trajectory, Volume, VolumeFlight, Waypoint, fly
from auction.airspace.formats import ExportSettings, Ground, operational_intent
from auction.airspace.formats.geometry import GEOD
from scenarios import sendai
from tests.formats.hills import GEOID_M, ground_m

NINE = datetime(2030, 4, 1, tzinfo=UTC)
CASTLE = np.array([140.856, 38.2525])
PLAIN = Grid.covering(
    *sendai.REGION, cell_m=150, layers=3, layer_m=50, starts=NINE, slots=20, slot_seconds=180
)
CITY = replace(PLAIN, layers=5, layer_m=30, slots=120, slot_seconds=30, buffer_m=10, buffer_seconds=5)


class Intent:
    def __init__(self, flight, grid, ground=None):
        settings = ExportSettings(ground or sendai.ground(), UTC, grid.buffer_m, grid.buffer_seconds, grid)
        volumes = operational_intent(flight, settings)["volumes"]
        rings = [
            [(at["lng"], at["lat"]) for at in v["volume"]["outline_polygon"]["vertices"]] for v in volumes
        ]
        self.vertices = sum(map(len, rings))
        self.outlines = np.array([shapely.Polygon(ring) for ring in rings])
        self.tree = shapely.STRtree(self.outlines)
        self.lower, self.upper = (
            np.array([v["volume"][key]["value"] for v in volumes])
            for key in ("altitude_lower", "altitude_upper")
        )
        self.starts, self.ends = (
            np.array([(datetime.fromisoformat(v[key]["value"]) - NINE).total_seconds() for v in volumes])
            for key in ("time_start", "time_end")
        )

    def holds(self, lons, lats, heights, seconds, ground=None):
        """Heights are above the ground."""
        altitudes = heights + (ground_m(lons, lats) if ground is None else ground) + GEOID_M
        at, of = self.tree.query(shapely.points(lons, lats), predicate="intersects")
        high_enough = (self.lower[of] <= altitudes[at] + 0.05) & (altitudes[at] - 0.05 <= self.upper[of])
        timely = (self.starts[of] <= seconds[at]) & (seconds[at] <= self.ends[of])
        return np.isin(np.arange(len(lons)), at[high_enough & timely])

    def meets(self, other):
        """Touching counts."""
        theirs, ours = self.tree.query(other.outlines, predicate="intersects")
        level = (self.lower[ours] <= other.upper[theirs]) & (other.lower[theirs] <= self.upper[ours])
        return (
            level & (self.starts[ours] <= other.ends[theirs]) & (other.starts[theirs] <= self.ends[ours])
        ).any()


def moments(flight, random, across_m=0, up_m=0, seconds=0, count=4000):
    """Places on the flight, each pushed to a corner of a box around it, or part of the way."""
    lons, lats, heights, times = np.array(flight.points).T
    when = random.uniform(0, times[-1], count)
    east, north, up, later = np.clip(random.uniform(-2, 2, (4, count)), -1, 1) * 0.995
    lons, lats = np.interp(when, times, lons), np.interp(when, times, lats)
    for bearing, share in ((90, east), (0, north)):
        lons, lats, _ = GEOD.fwd(lons, lats, np.full(count, bearing), share * across_m)
    heights = np.maximum(np.interp(when, times, heights) + up * up_m, 0)
    return lons, lats, heights, when + later * seconds + (flight.departure - NINE).total_seconds()


def winners(grid, seed, count=12):
    """Flights that crowd the castle's cliff and share no cell. Every other one climbs or sinks on its way."""
    random, sky, won = np.random.default_rng(seed), Sky(grid), []
    while len(won) < count:
        route = [Position(*CASTLE + random.uniform(-0.005, 0.005, 2)) for _ in range(3)]
        height_m = grid.cruise_height(random.integers(1, grid.layers))
        flight = fly(
            route, NINE + timedelta(seconds=random.uniform(10, 400)), height_m=height_m, round_trip=False
        )
        if len(won) % 2:
            turn = flight.points[2]._replace(height_m=random.uniform(20, 140))
            flight = replace(flight, points=(*flight.points[:2], turn, *flight.points[3:]))
        cells = sky.claim(flight, "A").cells
        if all(cells.isdisjoint(other) for _, other in won):
            won.append((flight, cells))
    return won


@pytest.mark.parametrize("grid", [PLAIN, CITY], ids=["no buffers", "city"])
def test_volumes_hold_each_flight_and_its_buffers_and_never_meet_a_rival_s(grid):
    random, won = np.random.default_rng(0), winners(grid, seed=1)
    intents = [Intent(flight, grid) for flight, _ in won]
    for number, ((flight, _), intent) in enumerate(zip(won, intents, strict=True)):
        assert intent.vertices <= 10_000 and shapely.is_valid(intent.outlines).all()
        assert intent.holds(*moments(flight, random)).all()
        up_m = max(grid.buffer_m - number % 2, 0)  # where a buffer grazes a layer's edge, a metre may be lost
        assert intent.holds(*moments(flight, random, grid.buffer_m, up_m, grid.buffer_seconds)).all()
    assert not any(one.meets(other) for one, other in combinations(intents, 2))


def test_volumes_keep_within_the_cells_won():
    random = np.random.default_rng(0)
    for flight, cells in winners(CITY, seed=2, count=4):
        lons, lats, heights, seconds = probes = moments(flight, random, 200, 60, 40, count=20_000)
        rows, columns = CITY.squares_at(lons, lats)
        won = np.isin(CITY.cell_id(seconds // 30, heights // 30, rows, columns), list(cells)) & (
            heights < 150
        )
        held = Intent(flight, CITY).holds(*probes)
        assert not (held & ~won).any()
        assert held.sum() > won.sum() / 3  # even on the cliff


def test_winners_at_25_and_125_metres_get_room_to_fly_and_do_not_meet():
    west, east = Position(140.85, 38.2525), Position(140.862, 38.2525)
    low, high = (
        Trajectory(NINE, (Waypoint(*west, metres, 0), Waypoint(*east, metres, 100))) for metres in (25, 125)
    )
    assert not Intent(low, PLAIN).meets(Intent(high, PLAIN))
    for flight in (low, high):
        assert Intent(flight, PLAIN).holds(*moments(flight, np.random.default_rng(0), 10, 10)).all()


def test_a_flight_along_the_floor_of_its_layer_is_held_and_clear_of_the_one_below():
    west, east = Position(140.85, 38.2525), Position(140.862, 38.2535)
    low, high = (
        Trajectory(NINE, (Waypoint(*west, metres, 0), Waypoint(*east, metres, 100))) for metres in (47, 50)
    )
    assert Intent(high, PLAIN).holds(*moments(high, np.random.default_rng(0))).all()
    assert not Intent(low, PLAIN).meets(Intent(high, PLAIN))


def test_a_flight_won_as_volumes_is_held_with_its_buffers():
    outline = shapely.Point(CASTLE).buffer(0.0015)
    flight = VolumeFlight(
        (Volume(outline, 48, 72, NINE + timedelta(seconds=60), NINE + timedelta(seconds=99)),)
    )
    random = np.random.default_rng(0)
    lons, lats = (CASTLE + random.uniform(-0.0016, 0.0016, (5000, 2))).T
    held = Intent(flight, CITY).holds(
        lons, lats, random.choice([38, 82], 5000), random.choice([55, 104], 5000)
    )
    assert held[shapely.contains_xy(outline.buffer(0.00008), lons, lats)].all()


def test_over_level_ground_the_volumes_are_the_cells():
    start, end = PLAIN.centre_of(3, 4), PLAIN.centre_of(3, 9)
    intent = Intent(
        Trajectory(NINE, (Waypoint(*start, 75, 0), Waypoint(*end, 75, 50))), PLAIN, Ground(7, 7, 30)
    )
    assert [*intent.lower, *intent.upper, *intent.starts, *intent.ends] == pytest.approx(
        [87, 137, 0, 180], abs=0.03
    )
    assert GEOD.geometry_area_perimeter(intent.outlines[0])[0] == pytest.approx(900 * 150, rel=0.001)


@pytest.mark.parametrize("terrain", [True, False], ids=["a hole", "no terrain"])
def test_where_the_ground_is_unknown_volumes_hold_the_flight_over_the_whole_stated_range(terrain):
    flight = fly(
        [Position(140.93, 38.242), Position(140.9388, 38.242)], NINE + timedelta(seconds=9), height_m=75
    )
    intent = Intent(flight, CITY, sendai.ground() if terrain else Ground(0, 220, GEOID_M))
    probes = np.array(moments(flight, np.random.default_rng(0), 10, 10, 5))
    for ground in (0, 220):
        assert intent.holds(*probes[:, probes[0] > 140.938], ground=ground).all()
        assert intent.holds(*probes[:, probes[0] < 140.935], ground=ground).all() != terrain
