"""A route file as plain JSON values, as `manage.py read_route` prints it."""

from collections.abc import Sequence
from typing import Any

from auction.airspace.formats.heights import Reference
from auction.airspace.formats.model import Kind, Point, Refusal, RouteFile
from auction.airspace.formats.unused import grouped
from auction.airspace.shapes import Position


def describe(route: RouteFile) -> dict[str, Any]:
    outlines = route.outlines
    corners = [area.rings[0][0] for area in outlines if area.rings[0] and route.kind != Kind.AREA]
    home = next((line.home for line in route.lines if line.home), None)
    only_line = route.lines[0].refusal if len(route.lines) == 1 else None
    return {
        "format": route.format,
        "kind": route.kind.value,
        "altitude_reference": route.altitude_reference,
        "waypoints": len(route.points),
        **_ends([point.position for point in route.points] or corners),
        "home": home and _rounded(home),
        "polygons": sum(area.radius_m is None for area in outlines),
        "circles": sum(area.radius_m is not None for area in outlines),
        "volumes": len(outlines) if route.kind in (Kind.VOLUMES, Kind.ZONES) else 0,
        "refusal": _reason(route.refusal or only_line),
        "unused": grouped(route.unused),
        "lines": [
            {
                "name": line.name,
                "waypoints": len(line.points),
                **_ends([point.position for point in line.points]),
                "refusal": _reason(line.refusal),
            }
            for line in route.lines
        ],
        "points": [_point(point) for point in route.points],
    }


def _point(point: Point) -> list[float]:
    """The height, where there is one, is in metres if the file states a unit."""
    value, reference, unit = point.height
    height = [] if reference == Reference.NONE else [round(value * (unit.metres if unit else 1), 3)]
    return _rounded(point.position) + height


def _ends(places: Sequence[Position]) -> dict[str, list[float] | None]:
    return {
        "first": _rounded(places[0]) if places else None,
        "last": _rounded(places[-1]) if places else None,
    }


def _rounded(place: Position) -> list[float]:
    return [round(place.lon, 7), round(place.lat, 7)]


def _reason(refusal: Refusal | None) -> str | None:
    return str(refusal.error()) if refusal else None
