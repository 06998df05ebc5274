"""Room for curves that an aircraft works out itself through its waypoints."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from auction.airspace.errors import N_
from auction.airspace.formats.geometry import GEOD
from auction.airspace.formats.model import Stop
from auction.airspace.shapes import Position

CURVED = N_(
    "The aircraft works out this route's curves itself, so the bid covers a corridor wide enough for them. "
    "Straight legs would need less airspace."
)
# A cubic leaves its chord by at most 4/27 of its two end tangents. DJI does not publish its curve: allow twice that.
_BOW = 2 * 4 / 27
_LONGEST_TANGENTS = 4  # together, in lengths of the leg


class _Leg(NamedTuple):
    stop: int
    bearing: float
    metres: float
    rise_m: float


def enclosed(stops: Sequence[Stop], curved: Collection[int], start: Position | None = None) -> list[Stop]:
    """The stops, with room on the way to each of those whose index is in `curved`."""
    legs = _legs(stops, start)
    # What a tangent can reach sideways at each corner. A smooth curve feels a corner one leg further on too.
    sharp = [0.0, *(_sideways_m(*pair) for pair in pairwise(legs)), 0.0]
    reach = [
        here + (before + after) / 4
        for before, here, after in zip([0, *sharp], sharp, [*sharp[1:], 0], strict=False)
    ]
    result = list(stops)
    for at, leg in enumerate(legs):
        if leg.stop in curved:
            near = legs[max(at - 1, 0) : at + 2]
            bow_m = _BOW * min(reach[at] + reach[at + 1], _LONGEST_TANGENTS * leg.metres)
            if any(
                other.metres > 2 * leg.metres for other in near
            ):  # it may overshoot even in a straight line
                bow_m = max(bow_m, leg.metres / 27)
            sway_m = _BOW * sum(abs(other.rise_m) for other in near)
            stop = stops[leg.stop]
            result[leg.stop] = replace(
                stop, bow_m=bow_m, below_m=stop.below_m + sway_m, above_m=sway_m, slack_m=2 * bow_m
            )
    return result


def _legs(stops: Sequence[Stop], place: Position | None) -> list[_Leg]:
    legs, height = [], None
    for index, stop in enumerate(stops):
        if place and (stop.position or stop.height):
            bearing, _, metres = GEOD.inv(*place, *(stop.position or place))
            rise_m = 0.0
            if height and stop.height and height.reference == stop.height.reference:
                rise_m = stop.height.value - height.value
            if metres or rise_m:
                legs.append(_Leg(index, bearing, metres, rise_m))
        place, height = stop.position or place, stop.height or height
    return legs


def _sideways_m(before: _Leg, after: _Leg) -> float:
    turn = abs((after.bearing - before.bearing + 180) % 360 - 180)
    return max(before.metres, after.metres) * math.sin(math.radians(min(turn, 90)))
