"""Following the ground with straight legs, no faster than an aircraft can climb and descend."""

import math
from functools import lru_cache

import numpy as np

from .aircraft import Aircraft
from .grid import DECIMALS, WGS84
from .shapes import Position
from .terrain import Terrain, simplified

FOLLOWS_WITHIN_M = 4.0  # less than half of the thinnest layer that an auction can have


@lru_cache(maxsize=1024)
def over_hills(
    terrain: Terrain, start: Position, end: Position, speed_mps: float, aircraft: Aircraft
) -> tuple[tuple[Position, float], ...]:
    """Each place where the slope changes, and then the end, with the seconds from the one before."""
    bearing, _, length = WGS84.inv(*start, *end)
    shares, heights = terrain.profile(start, end)
    if not length or np.isnan(heights).any():
        return ((end, length / speed_mps),)
    kept = simplified(shares, heights, FOLLOWS_WITHIN_M)
    metres, rises = np.diff(shares[kept]) * length, np.diff(heights[kept])
    rates = np.where(rises > 0, aircraft.climb_mps, aircraft.descent_mps)
    fastest = metres / np.maximum(metres / speed_mps, abs(rises) / rates)
    speeds = _quickest(metres.tolist(), fastest.tolist(), aircraft)
    turns = (WGS84.fwd(*start, bearing, share * length) for share in shares[kept][1:-1].tolist())
    places = [*(Position(round(lon, DECIMALS), round(lat, DECIMALS)) for lon, lat, _ in turns), end]
    return tuple(zip(places, (metres / speeds).tolist(), strict=True))


def _quickest(metres: list[float], fastest: list[float], aircraft: Aircraft) -> list[float]:
    """A speed for each leg. A change of speed costs a stop, so neighbours may share the slower one."""
    if min(fastest) >= max(fastest) * 0.999 or math.isinf(aircraft.acceleration_mps2):
        return fastest
    best: list[tuple[float, list[float]]] = [(0, [])]  # for the first so many legs: seconds, and speeds
    for last in range(len(metres)):
        length, speed, ways = 0.0, math.inf, []
        for first in range(last, -1, -1):
            length, speed = length + metres[first], min(speed, fastest[first])
            ways.append((best[first][0] + length / speed + aircraft.lag_s(length, speed), first, speed))
        seconds, first, speed = min(ways)
        best.append((seconds, best[first][1] + [speed] * (last + 1 - first)))
    return best[-1][1]
