"""GeoJSON lines and areas."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import values
from auction.airspace.formats.heights import Reference
from auction.airspace.formats.model import Area, RouteFile
from auction.airspace.formats.readers.drawings import Drawing, points_of, ring

_SIMPLE = ("Point", "LineString", "Polygon")
TYPES = (
    "FeatureCollection",
    "Feature",
    "GeometryCollection",
    *_SIMPLE,
    *("Multi" + kind for kind in _SIMPLE),
)
# WGS84, and the Japanese datums JGD2000 and JGD2011, which a map cannot tell from it.
_DEGREES = re.compile(r"CRS84h?$|\b(4326|4979|4612|6668)$")


def read_geojson(document: dict[str, Any]) -> RouteFile:
    drawing = Drawing()
    for feature in features(document):
        properties = feature.get("properties") or {}
        name = values.label(next(filter(None, map(properties.get, ("name", "Name", "NAME", "名称"))), ""))
        times = _times_by_line(properties.get("coordTimes"))
        for part in parts(feature["geometry"]):
            if part["type"] == "LineString":
                _add_line(drawing, name, part["coordinates"], properties, next(times, ()))
            elif area := area_of(name, part, properties.get("radius_m", properties.get("radius"))):
                drawing.add_area(area, properties)
    return drawing.finish("geojson")


def features(document: dict[str, Any]) -> list[dict[str, Any]]:
    if document.get("crs"):
        system = values.label(document["crs"]["properties"]["name"])
        if not _DEGREES.search(system):
            raise AirspaceError(
                "unknown_crs",
                N_("The file uses the coordinate system %(name)s. Export it in WGS84."),
                name=system,
            )
    if document["type"] == "FeatureCollection":
        return list(document["features"])
    return [document if document["type"] == "Feature" else {"geometry": document}]


def parts(geometry: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    """Single points, lines and polygons; each inherits the other members of what holds it."""
    if geometry is None:
        return
    kind = geometry["type"]
    if kind == "GeometryCollection":
        inherited = {key: geometry[key] for key in ("layer",) if key in geometry}
        for member in geometry["geometries"]:
            yield from parts(inherited | member)
    elif kind in _SIMPLE:
        yield geometry
    elif kind.removeprefix("Multi") in _SIMPLE:
        inherited = {key: geometry[key] for key in ("layer", "extent") if key in geometry}
        for coordinates in geometry["coordinates"]:
            yield inherited | {"type": kind.removeprefix("Multi"), "coordinates": coordinates}
    else:
        raise ValueError("unknown geometry")


def area_of(name: str, part: dict[str, Any], radius_m: object) -> Area | None:
    if part["type"] == "Polygon":
        return Area(name, (ring(part["coordinates"][0]), *map(ring, part["coordinates"][1:])))
    if part["type"] == "Point" and radius_m is not None:
        return Area(name, (ring([part["coordinates"]]),), values.number(radius_m))
    return None


def _times_by_line(times: Any) -> Iterator[Sequence[Any]]:
    """A feature of several lines has a list of times for each."""
    if not times or not isinstance(times, list):
        return iter(())
    return iter(times if all(isinstance(each, list) for each in times) else [times])


def _add_line(
    drawing: Drawing, name: str, coordinates: list[Any], properties: dict[str, Any], times: Sequence[Any]
) -> None:
    # The standard measures a third coordinate from the ellipsoid, but few writers do, so we ask.
    reference = Reference.UNSPECIFIED
    if heights := properties.get("heights_agl_m"):
        coordinates = [(*vertex[:2], height) for vertex, height in zip(coordinates, heights, strict=True)]
        reference = Reference.GROUND
    drawing.add_line(name, points_of(coordinates, reference), properties, times)
