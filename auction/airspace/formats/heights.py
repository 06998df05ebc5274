"""Heights as files state them, and what they can mean above an auction's ground."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from auction.airspace.shapes import Flight, Position, Trajectory
from auction.airspace.terrain import Floats, Terrain


class Reference(StrEnum):
    TAKEOFF = "relative_to_takeoff"
    GROUND = "agl"
    SEA = "amsl"
    ELLIPSOID = "wgs84_ellipsoid"
    UNSPECIFIED = "unspecified"  # a number, but measured from what?
    NONE = "none"  # not even a number


LEVEL = {Reference.TAKEOFF, Reference.SEA, Reference.ELLIPSOID}  # these do not follow the ground


class Unit(StrEnum):
    METRES = "m"
    FEET = "ft"

    @property
    def metres(self) -> float:
        return 0.3048 if self is Unit.FEET else 1.0


class Height(NamedTuple):
    value: float
    reference: Reference
    unit: Unit | None = Unit.METRES


NO_HEIGHT = Height(0, Reference.NONE, None)
ON_GROUND = Height(0, Reference.GROUND)


@dataclass(frozen=True)
class Ground:
    """An auction's ground above sea level, and sea level above the ellipsoid.

    It lies between `lowest_m` and `highest_m` wherever `terrain` does not say better.
    """

    lowest_m: float
    highest_m: float
    geoid_offset_m: float
    terrain: Terrain | None = None

    def __post_init__(self) -> None:
        if not self.lowest_m <= self.highest_m:
            raise ValueError("The lowest ground is above the highest.")

    @property
    def relief_m(self) -> float:
        return self.highest_m - self.lowest_m

    def at(self, position: Position) -> "Ground":
        """The ground at one place. It has no relief if the height there is known."""
        return self._spanning(self.terrain.heights(*position)) if self.terrain else self

    def under(self, outline: shapely.Geometry) -> "Ground":
        return self._spanning(self.terrain.survey(np.array([outline])).heights) if self.terrain else self

    def is_known_under(self, outline: shapely.Geometry) -> bool:
        if self.terrain is None:
            return False
        return not np.isnan(self.terrain.survey(np.array([outline])).heights).any()

    def along(self, start: Position, end: Position) -> tuple[Floats, Floats, Floats]:
        """Shares of the way from 0 to 1, and the lowest and highest that the ground can be at each."""
        unknown = np.array([0.0, 1.0]), np.full(2, np.nan)
        shares, heights = self.terrain.profile(start, end) if self.terrain else unknown
        holes = np.isnan(heights)
        near = np.convolve(holes, [1, 1, 1])[1:-1] > 0  # a hole starts somewhere between two points
        lowest = np.where(near, np.fmin(heights, self.lowest_m), heights)
        return shares, lowest, np.where(near, np.fmax(heights, self.highest_m), heights)

    def bounds(self, heights: Floats) -> tuple[Floats, Floats]:
        """The lowest and highest that the ground can be, for some of the terrain's heights."""
        holes = np.isnan(heights)
        return np.where(holes, self.lowest_m, heights), np.where(holes, self.highest_m, heights)

    def _spanning(self, heights: Floats) -> "Ground":
        lowest, highest = self.bounds(heights)
        return Ground(float(lowest.min()), float(highest.max()), self.geoid_offset_m)

    def sea_height(self, height: Height) -> float:
        """Above sea level, for a height that is measured from that or from the ellipsoid."""
        assert height.unit
        return self.above_ground(height.value * height.unit.metres, height.reference)[1] + self.lowest_m

    def above_sea(self, low_m: float, high_m: float) -> tuple[float, float]:
        """From heights above the ground. If they are as far apart as the relief, it is what parted them."""
        if high_m - low_m >= self.relief_m - 0.001:
            return low_m + self.highest_m, high_m + self.lowest_m
        return low_m + self.lowest_m, high_m + self.highest_m

    def above_ground(self, metres: float, reference: Reference) -> tuple[float, float]:
        """The least and greatest height above the ground that a height can be, anywhere in the area."""
        if reference == Reference.GROUND:
            return metres, metres
        above_sea = metres - {Reference.SEA: 0, Reference.ELLIPSOID: self.geoid_offset_m}[reference]
        return above_sea - self.highest_m, above_sea - self.lowest_m


def range_above_sea(flight: Flight, ground: Ground) -> tuple[float, float]:
    """The least and the greatest height above sea level that a flight can have."""
    lows, highs = [], []
    if isinstance(flight, Trajectory):
        for start, end in pairwise(flight.points):
            shares, lowest, highest = ground.along(Position(*start[:2]), Position(*end[:2]))
            heights = start.height_m + (end.height_m - start.height_m) * shares
            lows.append(float((lowest + heights).min()))
            highs.append(float((highest + heights).max()))
    else:
        for volume in flight.volumes:
            under = ground.under(volume.outline)
            lows.append(under.lowest_m + volume.floor_m)
            highs.append(under.highest_m + (volume.ceiling_m or 0))
    return min(lows), max(highs)
