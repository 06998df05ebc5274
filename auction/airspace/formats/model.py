"""What a file holds, before the operator's answers make a flight of it. Plain values that can be pickled."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from auction.airspace.aircraft import Autopilot
from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import values
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.unused import Unused
from auction.airspace.shapes import Position

Ring = tuple[Position, ...]
_WHOLE_AREA = N_(
    "The file holds no path, so the bid covers the whole area, from the ground up, for the whole time."
)


class Kind(StrEnum):
    ROUTE = "route"
    INCOMPLETE_ROUTE = "incomplete_route"
    AREA = "area"
    VOLUMES = "volumes"
    ZONES = "zones"


class Ending(StrEnum):
    LAND = "land"  # at the last point
    RETURN = "return"  # the autopilot's return to launch: up, straight home, down
    RETRACE = "retrace"  # back along the same line


class Refusal(NamedTuple):
    """Why something that could be read, and can be shown, cannot be bid."""

    code: str
    template: str
    blanks: dict[str, object]
    others: tuple["Refusal", ...] = ()

    @classmethod
    def of(cls, error: AirspaceError) -> "Refusal":
        first, *others = (cls(fault.code, fault.template, fault.blanks) for fault in error.faults)
        return first._replace(others=tuple(others))

    def error(self) -> AirspaceError:
        return together(AirspaceError(one.code, one.template, **one.blanks) for one in (self, *self.others))


class Point(NamedTuple):
    position: Position
    height: Height


@dataclass(frozen=True)
class Stop:
    """A move, and the wait after it. A position or height of None stays as it was."""

    position: Position | None
    height: Height | None
    speed_mps: float | None = None
    climb_mps: float | None = None
    descent_mps: float | None = None
    leg_s: float | None = None  # where the file times the move itself
    hold_s: float = 0
    circle_m: float = 0  # distance flown in circles here
    stray_m: float = 0  # how far curves and circles may leave the legs on either side
    only_up: bool = False  # an aircraft that is already higher stays there
    bow_m: float = 0  # how far a curve may leave this leg alone
    below_m: float = 0  # how far the aircraft, or a load on its line, may be under and over the leg
    above_m: float = 0
    slack_m: float = 0  # distance and time that it may take besides
    slack_s: float = 0
    places: bool = False  # it goes down until its load touches, waits there, and comes back up
    hold_asked: bool = False  # the file does not say how long the load takes to release
    winch_m: float = 0  # line paid out or wound in from here on
    winch_mps: float | None = None


@dataclass(frozen=True)
class Area:
    """An outline with its limits as written. It is checked only when used: it may be a mere annotation."""

    name: str
    rings: tuple[Ring, ...]  # the outline, then its holes; for a circle, just the centre
    radius_m: float | None = None
    floor: Height | None = None
    ceiling: Height | None = None
    drawn_top: Height | None = None  # the top of an extruded KML polygon
    periods: tuple[tuple[str | None, str | None], ...] = ((None, None),)
    restricts: bool = True
    feature: str = ""  # what to call it in a refusal if it has no name: "#3" for the file's third

    @property
    def has_top(self) -> bool:
        top = self.ceiling or self.drawn_top
        return bool(top and top.unit and top.reference != Reference.UNSPECIFIED)

    @property
    def is_timed(self) -> bool:
        try:
            return all(values.moment(starts) < values.moment(ends) for starts, ends in self.periods)
        except AirspaceError:
            return False


@dataclass(frozen=True)
class Line:
    """One flight that a file offers: a path, or else a set of volumes."""

    name: str = ""
    points: tuple[Point, ...] = ()  # as listed, for a preview
    stops: tuple[Stop, ...] = ()  # as flown
    volumes: tuple[Area, ...] = ()
    home: Position | None = None
    home_elevation_m: float | None = None
    starts_at_first_point: bool = False
    departure: datetime | None = None  # a suggestion only: a recorded track lies in the past
    ending: Ending | None = None
    return_height_m: float | None = None
    refusal: Refusal | None = None
    is_area: bool = False  # its volumes are outlines, whose limits may be missing
    notes: tuple[str, ...] = ()  # marked with N_: what the operator should know of the bid
    variants: tuple[tuple[Autopilot, "Line"], ...] = ()  # as an autopilot flies it that differs


@dataclass(frozen=True)
class RouteFile:
    format: str
    kind: Kind
    lines: tuple[Line, ...] = ()
    areas: tuple[Area, ...] = ()
    refusal: Refusal | None = None
    unused: tuple[Unused, ...] = field(default=(), compare=False)
    faults: tuple[AirspaceError, ...] = ()  # of the features that could not be read

    @property
    def flights(self) -> tuple[Line, ...]:
        """What can be bid: the lines, or else each area. Areas that all have their times are one flight."""
        if self.kind != Kind.AREA:
            return self.lines
        declared = all(area.is_timed for area in self.areas)
        groups = [self.areas] if declared else [(area,) for area in self.areas]
        return tuple(
            Line(some[0].name, volumes=some, is_area=True, notes=(_WHOLE_AREA,)) for some in groups if some
        )

    @property
    def unused_by_flights(self) -> tuple[Unused, ...]:
        beside = self.areas if self.lines else ()
        names = (area.name or area.feature or f"#{number}" for number, area in enumerate(beside, 1))
        return (*self.unused, *(Unused("areas", N_("Areas beside the route"), name) for name in names))

    @property
    def points(self) -> list[Point]:
        return [point for line in self.lines for point in line.points]

    @property
    def outlines(self) -> list[Area]:
        return [*self.areas, *(volume for line in self.lines for volume in line.volumes)]

    @property
    def positions(self) -> list[Position]:
        vertices = [vertex for area in self.outlines for ring in area.rings for vertex in ring]
        return [point.position for point in self.points] + vertices

    @property
    def altitude_reference(self) -> str:
        heights = [point.height for point in self.points] or [
            limit for area in self.outlines for limit in (area.floor, area.ceiling) if limit
        ]
        names = sorted({height.reference.value for height in heights}) or [Reference.NONE.value]
        return names[0] if len(names) == 1 else "mixed:" + "+".join(names)
