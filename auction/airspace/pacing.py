"""The time that a real aircraft needs to speed up, brake and touch down, added to a flight at steady speeds."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .aircraft import SLOW_LANDING_M, Aircraft
from .grid import WGS84
from .shapes import Waypoint

_STRAIGHT_DEGREES = 10
_SAME_SPEED = 0.02


class Run(NamedTuple):
    """A move from rest to rest: straight up or down, or along one line at one speed."""

    first: int  # indexes of its points
    last: int
    metres: float  # over the ground, unless it is vertical
    seconds: float
    vertical: bool

    @property
    def speed_mps(self) -> float:
        return self.metres / self.seconds if self.seconds else math.inf


def runs(points: Sequence[Waypoint]) -> list[Run]:
    """An aircraft stops wherever it waits, turns or changes speed."""
    lons, lats, _, _ = np.array(points).T
    bearings, _, lengths = WGS84.inv(lons[:-1], lats[:-1], lons[1:], lats[1:])
    found: list[Run] = []
    for index, (start, end) in enumerate(pairwise(points)):
        metres = float(lengths[index]) or abs(end.height_m - start.height_m)
        if not metres:
            continue
        leg = Run(index, index + 1, metres, end.seconds - start.seconds, not lengths[index])
        if found and (run := found[-1]).last == index and not (run.vertical or leg.vertical):
            turn = abs((bearings[index] - bearings[index - 1] + 180) % 360 - 180)
            steady_s = metres / run.speed_mps  # times are rounded to the millisecond
            if turn <= _STRAIGHT_DEGREES and abs(leg.seconds - steady_s) <= _SAME_SPEED * steady_s + 0.002:
                leg = Run(found.pop().first, leg.last, run.metres + metres, run.seconds + leg.seconds, False)
        found.append(leg)
    return found


def with_slow_landings(points: Sequence[Waypoint], aircraft: Aircraft) -> Iterator[tuple[int, Waypoint]]:
    """Each point, with the index of the one that it comes from."""
    yield 0, points[0]
    delay_s = 0.0
    for index, (start, end) in enumerate(pairwise(points)):
        seconds = end.seconds - start.seconds
        if start[:2] == end[:2] and end.height_m <= 0 < start.height_m:
            slow_m = min(start.height_m, SLOW_LANDING_M)
            usual_s = seconds * slow_m / start.height_m
            if (extra_s := slow_m / aircraft.landing_mps - usual_s) > 0.01:
                if start.height_m > slow_m:
                    yield index, start._replace(height_m=slow_m, seconds=end.seconds - usual_s + delay_s)
                delay_s += extra_s
        yield index + 1, end._replace(seconds=end.seconds + delay_s)


def with_stops(
    points: Sequence[Waypoint], aircraft: Aircraft, hold_s: float = 0
) -> Iterator[tuple[int, Waypoint]]:
    """Likewise. A run waits half its lag at each end, so that it is on time wherever it is at full speed.

    `hold_s` is a further wait after each run that does not touch the ground.
    """
    waits: dict[int, float] = defaultdict(float)
    for run in runs(points) if math.isfinite(aircraft.acceleration_mps2) else ():
        if run.seconds and (lag_s := aircraft.lag_s(run.metres, run.speed_mps, vertical=run.vertical)):
            aloft = min(points[run.first].height_m, points[run.last].height_m) > 0
            waits[run.first] += lag_s / 2
            waits[run.last] += lag_s / 2 + hold_s * aloft
    delay_s = 0.0
    for index, point in enumerate(points):
        yield index, point._replace(seconds=point.seconds + delay_s)
        if index in waits:
            delay_s += waits[index]
            yield index, point._replace(seconds=point.seconds + delay_s)
