"""Lines and areas from general map formats, with the few properties that give them heights and times."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

from auction.airspace.errors import AirspaceError
from auction.airspace.formats import limits, values
from auction.airspace.formats.heights import NO_HEIGHT, Height, Reference
from auction.airspace.formats.model import Area, Ending, Kind, Line, Point, Ring, RouteFile, Stop
from auction.airspace.formats.unused import Unused

Coordinates = Sequence[Sequence[Any]]
_DATUMS = {"agl": Reference.GROUND, "amsl": Reference.SEA, "wgs84": Reference.ELLIPSOID}


@dataclass
class Drawing:
    """Collects what a file draws. Properties are looked at, never kept."""

    lines: list[Line] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)
    volumes: dict[str, list[Area]] = field(default_factory=lambda: defaultdict(list))
    unused: list[Unused] = field(default_factory=list)
    point_count: int = 0

    def add_line(
        self, name: str, points: Sequence[Point], properties: Mapping[str, Any], times: Sequence[Any] = ()
    ) -> None:
        if not points:
            return
        self._count(len(points))
        departure, seconds = _timing(properties, times, len(points))
        legs = _leg_seconds(points, seconds)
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

    def add_area(self, area: Area, properties: Mapping[str, Any]) -> None:
        self._count(sum(map(len, area.rings)))
        starts, ends = (
            values.label(properties.get(key) or properties.get(other)) or None
            for key, other in (("starts", "start_datetime"), ("ends", "end_datetime"))
        )
        area = replace(
            area,
            floor=_limit(properties.get("floor_m"), properties.get("min_altitude")),
            ceiling=_limit(properties.get("ceiling_m"), properties.get("max_altitude")),
            periods=((starts, ends),),
        )
        if _is_won_flight(properties):
            self.volumes[values.label(properties["flight"])].append(area)
        else:
            self.areas.append(area)

    def finish(self, format_name: str) -> RouteFile:
        declared = [Line(name=areas[0].name, volumes=tuple(areas)) for areas in self.volumes.values()]
        kind = Kind.ROUTE if self.lines else Kind.VOLUMES if declared else Kind.AREA
        return RouteFile(
            format_name, kind, (*self.lines, *declared), tuple(self.areas), unused=tuple(self.unused)
        )

    def _count(self, points: int) -> None:
        self.point_count += points
        limits.check_points(self.point_count)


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


def _is_won_flight(properties: Mapping[str, Any]) -> bool:
    return "flight" in properties and "departure" in properties and "arrival" in properties


def _limit(metres_above_ground: object, declared: object) -> Height | None:
    if (metres := values.optional_number(metres_above_ground)) is not None:
        return Height(metres, Reference.GROUND)
    if isinstance(declared, dict):
        reference = _DATUMS.get(values.label(declared.get("datum")).lower(), Reference.UNSPECIFIED)
        return Height(values.number(declared["meters"]), reference)
    return None


def _timing(
    properties: Mapping[str, Any], times: Sequence[Any], count: int
) -> tuple[datetime | None, list[float]]:
    try:
        if _is_won_flight(properties) and len(properties["seconds"]) == count:
            return values.moment(properties["departure"]), [values.number(s) for s in properties["seconds"]]
        moments = [values.moment(time) for time in times] if len(times) == count else []
    except (AirspaceError, KeyError):
        return None, []  # the operator is asked for a speed instead
    return next(iter(moments), None), [(time - moments[0]).total_seconds() for time in moments]


def _leg_seconds(points: Sequence[Point], seconds: list[float]) -> Sequence[float | None]:
    legs = [later - earlier for earlier, later in pairwise(seconds)]
    usable = len(seconds) == len(points) and all(
        leg > 0 or (leg == 0 and start.position == end.position)
        for leg, (start, end) in zip(legs, pairwise(points), strict=True)
    )
    return [None, *legs] if usable else [None] * len(points)
