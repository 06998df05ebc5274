"""Lines and areas from general map formats, with the few properties that give them heights and times."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import limits, source, values
from auction.airspace.formats.heights import NO_HEIGHT, Height, Reference
from auction.airspace.formats.model import Area, Ending, Kind, Line, Point, Ring, RouteFile, Stop
from auction.airspace.formats.readers import solids, zone_fields
from auction.airspace.formats.readers.properties import Properties
from auction.airspace.formats.unused import Unused

Coordinates = Sequence[Sequence[Any]]
Fields = Properties | Mapping[str, Any]
MARKER = ("marker", N_("Markers, which have no radius"))
EMPTY = ("empty_feature", N_("Features with nothing drawn"))
_TIMES = ("times", N_("Times along a line that are incomplete or out of order"))
_FIELD = ("field", N_("Fields"))
_CORNER_HEIGHTS = ("corner_heights", N_("Heights of corners, which do not limit an area"))


@dataclass
class Drawing:
    """Collects what a file draws. Properties are looked at, never kept."""

    lines: list[Line] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    volumes: dict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    unused: list[Unused] = field(default_factory=list)
    faults: list[AirspaceError] = field(default_factory=list)
    point_count: int = 0
    feature_count: int = 0
    _label: str = ""

    @contextmanager
    def feature(self, name: str, properties: Properties) -> Iterator[None]:
        """A fault spoils only its own feature, so that all can be named at once."""
        self.feature_count += 1
        self._label = name or f"#{self.feature_count}"
        before = len(self.areas)
        try:
            with source.as_laid_out():
                yield
        except AirspaceError as error:
            if error.code == "too_many_points":
                raise
            del self.areas[before:]
            self.faults.append(fault_of(self._label, error))
            if len(self.faults) > limits.MAX_ZONES:
                raise together(self.faults) from None
        else:
            self.leave_out_fields(properties.unused())

    def leave_out(self, why: tuple[str, str], name: str = "") -> None:
        """The feature being read, unless something else is named."""
        self.unused.append(Unused(*why, name or self._label))

    def leave_out_fields(self, names: Iterable[str]) -> None:
        self.unused += (Unused(*_FIELD, values.label(name)) for name in names)

    def add_line(
        self, name: str, points: Sequence[Point], written: Fields, times: Sequence[Any] = ()
    ) -> None:
        properties = _properties(written)
        if not points:
            self.leave_out(EMPTY, name)
            return
        self._count(len(points))
        departure, seconds = _timing(properties, times, len(points))
        legs = _leg_seconds(points, seconds)
        if any(times) and legs[-1] is None:
            self.leave_out(_TIMES, name)
        closed = len(points) > 1 and points[0].position == points[-1].position
        self.lines.append(
            Line(
                name=name,
                points=tuple(points),
                stops=tuple(Stop(*point, leg_s=leg) for point, leg in zip(points, legs, strict=True)),
                starts_at_first_point=True,
                departure=departure,
                ending=Ending.LAND if closed or _is_won_flight(properties) else None,
            )
        )

    def add_area(self, area: Area, written: Fields, standard: Properties | None = None) -> None:
        properties = _properties(written)
        self._count(sum(map(len, area.rings)))
        area = zone_fields.limited(replace(area, feature=self._label), properties, standard)
        if _is_won_flight(properties):
            self.volumes[values.label(properties.take("flight"))].append(area)
        else:
            self.areas.append(area)

    def add_faces(self, faces: Sequence[solids.Face], properties: Properties) -> None:
        """All the polygons of one feature."""
        areas = solids.outlines(faces)
        for area in areas:
            self.add_area(area, properties)
        has_heights = any(height.value for _, heights in faces for height in heights)
        if has_heights and not any(area.drawn_top for area in areas):
            self.leave_out(_CORNER_HEIGHTS)

    def add_point(self, name: str, vertex: Sequence[Any], properties: Properties) -> None:
        if (radius_m := properties.once(zone_fields.radius_m)) is None:
            self.leave_out(MARKER)
        else:
            self.add_area(Area(name, (ring([vertex]),), radius_m), properties)

    def finish(self, format_name: str, kind: Kind = Kind.AREA) -> RouteFile:
        declared = [Line(name=areas[0].name, volumes=tuple(areas)) for areas in self.volumes.values()]
        return RouteFile(
            format_name,
            Kind.ROUTE if self.lines else Kind.VOLUMES if declared else kind,
            (*self.lines, *declared),
            tuple(self.areas),
            unused=tuple(dict.fromkeys(self.unused)),
            faults=tuple(self.faults),
        )

    def _count(self, points: int) -> None:
        self.point_count += points
        limits.check_points(self.point_count)


def fault_of(feature: str, error: AirspaceError) -> AirspaceError:
    """The same refusal, with the feature that it is about."""
    if "name" in error.blanks:
        return error
    blanks = error.blanks | {"name": feature, "fault": error.with_traceback(None)}
    return AirspaceError(error.code, N_("“%(name)s”: %(fault)s"), **blanks)


def face(name: str, rings: Sequence[Coordinates], reference: Reference) -> solids.Face:
    points = points_of(rings[0], reference)
    outline = tuple(point.position for point in points)
    return Area(name, (outline, *map(ring, rings[1:]))), [point.height for point in points]


def ring(coordinates: Coordinates) -> Ring:
    limits.check_points(len(coordinates))
    return tuple(values.position(*_vertex(vertex)[:2]) for vertex in coordinates)


def points_of(coordinates: Coordinates, reference: Reference) -> list[Point]:
    limits.check_points(len(coordinates))
    heights = [values.optional_number(vertex[2]) if len(vertex) > 2 else None for vertex in coordinates]
    # Drawing tools fill in zeros when they have no heights.
    stated = reference != Reference.NONE and any(heights)
    return [
        Point(place, Height(height, reference) if stated and height is not None else NO_HEIGHT)
        for place, height in zip(ring(coordinates), heights, strict=True)
    ]


def _vertex(vertex: object) -> Sequence[Any]:
    if not isinstance(vertex, list | tuple):
        raise TypeError
    return vertex


def _properties(written: Fields) -> Properties:
    return written if isinstance(written, Properties) else Properties(written)


def _is_won_flight(properties: Properties) -> bool:
    names = ("flight", "departure", "arrival")
    if None in map(properties.peek, names):
        return False
    for name in names:
        properties.take(name)
    return True


def _timing(properties: Properties, times: Sequence[Any], count: int) -> tuple[datetime | None, list[float]]:
    try:
        if _is_won_flight(properties) and len(seconds := properties.take("seconds") or ()) == count:
            return values.moment(properties.take("departure")), [values.number(s) for s in seconds]
        moments = [values.moment(time) for time in times] if len(times) == count else []
    except AirspaceError:
        return None, []  # the operator is asked for a speed instead
    return next(iter(moments), None), [(time - moments[0]).total_seconds() for time in moments]


def _leg_seconds(points: Sequence[Point], seconds: list[float]) -> Sequence[float | None]:
    legs = [later - earlier for earlier, later in pairwise(seconds)]
    usable = len(seconds) == len(points) and all(
        leg > 0 or (leg == 0 and start.position == end.position)
        for leg, (start, end) in zip(legs, pairwise(points), strict=True)
    )
    return [None, *legs] if usable else [None] * len(points)
