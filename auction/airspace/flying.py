"""From a route on the map to a timed flight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import accumulate, pairwise

from . import pacing
from .aircraft import CLIMB_MPS, IDEAL, SLOW_LANDING_M, Aircraft, Delivery
from .checks import check_finite, check_position, too_few_points
from .errors import N_, AirspaceError
from .grid import Grid
from .hills import over_hills
from .shapes import Position, Trajectory, Waypoint
from .terrain import Terrain

HOLD_S = 1  # the shortest wait that makes an autopilot stop at a waypoint rather than cut the corner

_Step = tuple[Position, float, float]  # a place, a height, and the seconds that it takes to get there


def fly(
    route: Sequence[Position],
    departure: datetime,
    *,
    height_m: float,
    speed_mps: float = 15,
    on_site_seconds: float = 0,
    round_trip: bool = True,
    climb_mps: float | None = CLIMB_MPS,
    aircraft: Aircraft | None = None,
    terrain: Terrain | None = None,
) -> Trajectory:
    """Climb, cruise, deliver and wait at the destination; then, on a round trip, come back the same way.

    Climbs and descents are vertical. Without an `aircraft` they are at `climb_mps`, and with None take no time.
    """
    if len(route) < 2:
        raise too_few_points()
    for position in route:
        check_position(position)
    check_finite(height_m, speed_mps, on_site_seconds, climb_mps or 0)
    if min(height_m, speed_mps, 1 if climb_mps is None else climb_mps) <= 0 or on_site_seconds < 0:
        raise AirspaceError(
            "bad_flight", N_("Give a speed and a height above zero, and a time on site of zero or more.")
        )
    aircraft = aircraft or replace(IDEAL, climb_mps=climb_mps or math.inf, descent_mps=climb_mps or math.inf)
    home, site = route[0], route[-1]
    steps = [(home, 0.0, 0.0), (home, height_m, height_m / aircraft.climb_mps)]
    steps += _cruise(route, height_m, speed_mps, aircraft, terrain)
    if round_trip:
        steps += _deliver(site, height_m, on_site_seconds, aircraft)
        steps += _cruise(route[::-1], height_m, speed_mps, aircraft, terrain)
    steps.append((steps[-1][0], 0.0, height_m / aircraft.descent_mps))
    if on_site_seconds and not round_trip:
        steps.append((site, 0.0, on_site_seconds))

    clock = accumulate(seconds for _, _, seconds in steps)
    points = [Waypoint(*place, height, time) for (place, height, _), time in zip(steps, clock, strict=True)]
    points = [point for _, point in pacing.with_slow_landings(points, aircraft)]
    points = [point for _, point in pacing.with_stops(points, aircraft, HOLD_S)]
    return Trajectory(departure, tuple(point._replace(seconds=round(point.seconds, 3)) for point in points))


def _cruise(
    route: Sequence[Position], height_m: float, speed_mps: float, aircraft: Aircraft, terrain: Terrain | None
) -> list[_Step]:
    if terrain is None:
        return [(end, height_m, Grid.distance_m(start, end) / speed_mps) for start, end in pairwise(route)]
    legs = (over_hills(terrain, start, end, speed_mps, aircraft) for start, end in pairwise(route))
    return [(place, height_m, seconds) for leg in legs for place, seconds in leg]


def _deliver(site: Position, height_m: float, wait_s: float, aircraft: Aircraft) -> list[_Step]:
    """From the cruise, and back up to it."""
    lowest_m = min(aircraft.winch_height_m, height_m) if aircraft.delivery == Delivery.WINCH else 0.0
    wait_s += 2 * lowest_m / aircraft.winch_mps
    steps = [(site, lowest_m, (height_m - lowest_m) / aircraft.descent_mps), (site, lowest_m, wait_s)]
    if aircraft.delivery == Delivery.PLACE:  # it first climbs back to where the placing began
        lowest_m = min(SLOW_LANDING_M, height_m)
        steps.append((site, lowest_m, lowest_m / aircraft.climb_mps))
    steps.append((site, height_m, (height_m - lowest_m) / aircraft.climb_mps))
    heights = [height_m, *(height for _, height, _ in steps)]
    return [step for step, before_m in zip(steps, heights, strict=False) if step[1:] != (before_m, 0)]
