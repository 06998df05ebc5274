"""Heights as files state them, and what they can mean above an auction's ground."""

from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple


class Reference(StrEnum):
    TAKEOFF = "relative_to_takeoff"
    GROUND = "agl"
    SEA = "amsl"
    ELLIPSOID = "wgs84_ellipsoid"
    UNSPECIFIED = "unspecified"  # a number, but measured from what?
    NONE = "none"  # not even a number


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
    """The lowest and highest ground of an auction above sea level, and sea level above the ellipsoid."""

    lowest_m: float
    highest_m: float
    geoid_offset_m: float

    def __post_init__(self) -> None:
        if not self.lowest_m <= self.highest_m:
            raise ValueError("The lowest ground is above the highest.")

    @property
    def relief_m(self) -> float:
        return self.highest_m - self.lowest_m

    def above_ground(self, metres: float, reference: Reference) -> tuple[float, float]:
        """The least and greatest height above the ground that a height can be, anywhere in the area."""
        if reference == Reference.GROUND:
            return metres, metres
        above_sea = metres - {Reference.SEA: 0, Reference.ELLIPSOID: self.geoid_offset_m}[reference]
        return above_sea - self.highest_m, above_sea - self.lowest_m
