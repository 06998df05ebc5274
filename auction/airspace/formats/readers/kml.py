"""KML lines, tracks and polygons."""

import math
import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, values
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Area, Kind, Refusal, RouteFile
from auction.airspace.formats.readers.drawings import Drawing, points_of, ring

_REFERENCES = {
    "relativeToGround": Reference.GROUND,
    "relativeToSeaFloor": Reference.GROUND,
    "absolute": Reference.SEA,
}
_LINKED = Refusal(
    "incomplete_route",
    N_("The file links to content elsewhere, and links are never followed. Save the content itself as KML."),
    {},
)


def read_kml(root: Element) -> RouteFile:
    limits.check_points(sum((found.text or "").count(",") for found in root.iter("coordinates")) // 2)
    drawing = Drawing()
    for mark in root.iter("Placemark"):
        if mark.find(".//Placemark") is not None:
            raise ValueError("nested placemarks")
        name, properties = values.label(mark.findtext("name")), _properties(mark)
        for shape in mark.iter():
            if shape.tag == "LineString":
                points = points_of(coordinates(shape.findtext("coordinates", "")), _reference(shape))
                drawing.add_line(name, points, properties)
            elif shape.tag == "Track":
                points = points_of(
                    [(at.text or "").split() for at in shape.findall("coord")], _reference(shape)
                )
                drawing.add_line(name, points, properties, [when.text for when in shape.findall("when")])
            elif shape.tag == "Polygon":
                drawing.add_area(_area(name, shape), properties)
        for outline in mark.findall("LinearRing") + mark.findall("MultiGeometry/LinearRing"):
            drawing.add_area(
                Area(name, (ring(coordinates(outline.findtext("coordinates", ""))),)), properties
            )
    route = drawing.finish("kml")
    if root.find(".//NetworkLink") is not None:
        return replace(route, kind=Kind.INCOMPLETE_ROUTE, refusal=_LINKED)
    return route


def coordinates(text: str) -> list[list[str]]:
    words = text.split(maxsplit=5 * limits.MAX_POINTS)  # "1 , 2 , 3" is five words
    limits.check_points(math.ceil(len(words) / 5))
    tuples = re.sub(" ?, ?", ",", " ".join(words)).split()
    vertices = [vertex.rstrip(",").split(",", 3) for vertex in tuples]
    for vertex in vertices:
        if len(vertex) not in (2, 3):
            raise AirspaceError(
                "bad_coordinates",
                N_("“%(text)s” is not longitude, latitude and height."),
                text=values.label(",".join(vertex))[:40],
            )
    return vertices


def _reference(shape: Element) -> Reference:
    return _REFERENCES.get(shape.findtext("altitudeMode", "").strip(), Reference.NONE)


def _area(name: str, polygon: Element) -> Area:
    outer = coordinates(polygon.findtext("outerBoundaryIs/LinearRing/coordinates", ""))
    holes = [
        coordinates(hole.text or "") for hole in polygon.findall("innerBoundaryIs/LinearRing/coordinates")
    ]
    top = max((point.height.value for point in points_of(outer, _reference(polygon))), default=0)
    extruded = polygon.findtext("extrude", "").strip() in ("1", "true") and top > 0
    return Area(
        name,
        tuple(map(ring, (outer, *holes))),
        drawn_top=Height(top, _reference(polygon)) if extruded else None,
    )


def _properties(mark: Element) -> dict[str, Any]:
    found: dict[str, Any] = {"starts": mark.findtext("TimeSpan/begin"), "ends": mark.findtext("TimeSpan/end")}
    found |= {data.get("name", ""): data.findtext("value", "") for data in mark.iter("Data")}
    found |= {data.get("name", ""): data.text or "" for data in mark.iter("SimpleData")}
    return found | {"seconds": found.get("seconds", "").split()}
