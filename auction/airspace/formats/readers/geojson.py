"""GeoJSON lines and areas, and the zones of EUROCAE ED-318, which are GeoJSON with a `layer` of heights."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import values
from auction.airspace.formats.heights import Reference
from auction.airspace.formats.model import Area, Kind, RouteFile
from auction.airspace.formats.readers.drawings import EMPTY, Drawing, face, points_of, ring
from auction.airspace.formats.readers.properties import Properties
from auction.airspace.formats.spelling import key

_SIMPLE = ("Point", "LineString", "Polygon")
_TYPES = {
    key(kind): kind
    for kind in (
        "FeatureCollection",
        "Feature",
        "GeometryCollection",
        *_SIMPLE,
        *("Multi" + kind for kind in _SIMPLE),
    )
}
_MEMBERS = {
    *("type", "features", "geometry", "geometries", "coordinates", "properties", "bbox", "crs"),
    *("layer", "extent", "radius"),
}
# WGS84, and the Japanese datums JGD2000 and JGD2011, which a map cannot tell from it.
_DEGREES = re.compile(r"CRS84h?$|\b(4326|4979|4612|6668)$")


def type_of(member: dict[str, Any]) -> str | None:
    """As the standard spells it, if it is one of GeoJSON's."""
    return _TYPES.get(key(str(member.get("type"))))


def read_geojson(document: dict[str, Any]) -> RouteFile:
    drawing, is_ed318 = Drawing(), False
    for feature in features(document):
        written = feature.get("properties") if isinstance(feature, dict) else None
        properties = Properties(written if isinstance(written, dict) else {})
        with drawing.feature(name := properties.name(), properties):
            shapes = list(parts(feature["geometry"]))
            is_ed318 |= any("layer" in part for part in shapes)
            _add_shapes(drawing, name, shapes, properties)
            drawing.leave_out_fields(_foreign(feature, feature["geometry"] or {}))
    drawing.leave_out_fields(_foreign(document))
    return drawing.finish("ed-318", Kind.ZONES) if is_ed318 else drawing.finish("geojson")


def _add_shapes(drawing: Drawing, name: str, shapes: list[dict[str, Any]], properties: Properties) -> None:
    if not shapes:
        drawing.leave_out(EMPTY)
    times, faces = _times_by_line(properties.take("coordTimes")), []
    layers: dict[int, Properties] = {}  # many parts may share one
    for part in shapes:
        radius_m = (part.get("extent") or {}).get("radius", part.get("radius"))
        if "layer" in part:
            if (layer := layers.get(id(part["layer"]))) is None:
                written = {"uom": "m"} | (part["layer"] or {})  # the standard's own default
                layer = layers[id(part["layer"])] = properties.inner("layer", written)
                layer.take("uom")
            drawing.add_area(area_of(name, part, radius_m), properties, layer)
        elif part["type"] == "LineString":
            _add_line(drawing, name, part["coordinates"], properties, next(times, ()))
        elif part["type"] == "Polygon":
            faces.append(face(name, part["coordinates"], Reference.UNSPECIFIED))
        elif radius_m is None:
            drawing.add_point(name, part["coordinates"], properties)
        else:
            drawing.add_area(area_of(name, part, radius_m), properties)
    drawing.add_faces(faces, properties)


def _foreign(*objects: dict[str, Any]) -> list[str]:
    return [member for each in objects for member, value in each.items() if value and member not in _MEMBERS]


def features(document: dict[str, Any]) -> list[Any]:
    if document.get("crs"):
        system = values.label(document["crs"]["properties"]["name"])
        if not _DEGREES.search(system):
            raise AirspaceError(
                "unknown_crs",
                N_("The file uses the coordinate system %(name)s. Export it in WGS84."),
                name=system,
            )
    if type_of(document) == "FeatureCollection":
        return list(document["features"])
    return [document if type_of(document) == "Feature" else {"geometry": document}]


def parts(geometry: dict[str, Any] | None) -> Iterator[dict[str, Any]]:
    """Single points, lines and polygons; each inherits the other members of what holds it."""
    if geometry is None:
        return
    kind = type_of(geometry) or ""
    if kind == "GeometryCollection":
        inherited = {key: geometry[key] for key in ("layer",) if key in geometry}
        for member in geometry["geometries"]:
            yield from parts(inherited | member)
    elif kind in _SIMPLE:
        yield geometry | {"type": kind}
    elif kind.removeprefix("Multi") in _SIMPLE:
        inherited = {key: geometry[key] for key in ("layer", "extent") if key in geometry}
        for coordinates in geometry["coordinates"]:
            yield inherited | {"type": kind.removeprefix("Multi"), "coordinates": coordinates}
    else:
        raise KeyError("type")


def area_of(name: str, part: dict[str, Any], radius_m: object) -> Area:
    if part["type"] == "Polygon":
        return Area(name, (ring(part["coordinates"][0]), *map(ring, part["coordinates"][1:])))
    if part["type"] == "Point" and radius_m is not None:
        return Area(name, (ring([part["coordinates"]]),), values.number(radius_m))
    raise AirspaceError("not_an_area", N_("It is neither a polygon nor a point with a radius."))


def _times_by_line(times: Any) -> Iterator[Sequence[Any]]:
    """A feature of several lines has a list of times for each."""
    if not times or not isinstance(times, list):
        return iter(())
    return iter(times if all(isinstance(each, list) for each in times) else [times])


def _add_line(
    drawing: Drawing, name: str, coordinates: list[Any], properties: Properties, times: Sequence[Any]
) -> None:
    # The standard measures a third coordinate from the ellipsoid, but few writers do, so we ask.
    reference = Reference.UNSPECIFIED
    if heights := properties.take("heights_agl_m"):
        coordinates = [(*vertex[:2], height) for vertex, height in zip(coordinates, heights, strict=True)]
        reference = Reference.GROUND
    drawing.add_line(name, points_of(coordinates, reference), properties, times)
