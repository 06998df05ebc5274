"""From a route on the map to a timed flight."""

from collections.abc import Sequence
from datetime import datetime
from itertools import pairwise

from .aircraft import CLIMB_MPS
from .checks import check_finite, check_position, too_few_points
from .errors import N_, AirspaceError
from .grid import Grid
from .shapes import Position, Trajectory, Waypoint


def fly(
    route: Sequence[Position],
    departure: datetime,
    *,
    height_m: float,
    speed_mps: float = 15,
    on_site_seconds: float = 0,
    round_trip: bool = True,
    climb_mps: float | None = CLIMB_MPS,
) -> Trajectory:
    """Climb, cruise, land and wait at the destination; then, on a round trip, come back the same way.

    Climbs and descents are vertical, at `climb_mps`; with None they take no time.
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
    climb = height_m / climb_mps if climb_mps else 0
    legs = [Grid.distance_m(a, b) / speed_mps for a, b in pairwise(route)]

    # Each step is a place, a height, and the seconds that it takes to get there.
    steps = [(route[0], 0.0, 0.0), *_hop(route, legs, height_m, climb)]
    if on_site_seconds:
        steps.append((route[-1], 0.0, on_site_seconds))
    if round_trip:
        steps += _hop(route[::-1], legs[::-1], height_m, climb)
    points, clock = [], 0.0
    for (lon, lat), height, seconds in steps:
        clock += seconds
        points.append(Waypoint(lon, lat, height, round(clock, 3)))
    return Trajectory(departure, tuple(points))


def _hop(
    route: Sequence[Position], legs: list[float], height_m: float, climb: float
) -> list[tuple[Position, float, float]]:
    cruise = [(position, height_m, seconds) for position, seconds in zip(route[1:], legs, strict=True)]
    return [(route[0], height_m, climb), *cruise, (route[-1], 0.0, climb)]
