"""KML lines, tracks and polygons."""

import math
import re
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, values
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Kind, Refusal, RouteFile
from auction.airspace.formats.readers.drawings import EMPTY, Drawing, face, points_of
from auction.airspace.formats.readers.properties import Properties
from auction.airspace.formats.readers.solids import Face

_REFERENCES = {
    "relativeToGround": Reference.GROUND,
    "relativeToSeaFloor": Reference.GROUND,
    "absolute": Reference.SEA,
}
_ABOUT = ("description", "Snippet", "address", "TimeStamp", "TimeSpan")
_PICTURE = ("picture", N_("Pictures, models and tours"))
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
        properties = _properties(mark)
        with drawing.feature(name := properties.name(), properties):
            _add_shapes(drawing, name, mark, properties)
    for element in root.iter():
        if element.tag in ("GroundOverlay", "ScreenOverlay", "PhotoOverlay", "Tour"):
            drawing.leave_out(_PICTURE, values.label(element.findtext("name")) or element.tag)
        elif element.tag in ("Document", "Folder"):
            drawing.leave_out_fields(f"{element.tag}.{child.tag}" for child in element if child.tag in _ABOUT)
    route = drawing.finish("kml")
    if root.find(".//NetworkLink") is not None:
        return replace(route, kind=Kind.INCOMPLETE_ROUTE, refusal=_LINKED)
    return route


def _add_shapes(drawing: Drawing, name: str, mark: Element, properties: Properties) -> None:
    shapes = [
        shape for shape in mark.iter() if shape.tag in ("Point", "LineString", "Track", "Polygon", "Model")
    ]
    shapes += mark.findall("LinearRing") + mark.findall(".//MultiGeometry/LinearRing")
    if not shapes:
        drawing.leave_out(EMPTY)
    faces = []
    for shape in shapes:
        written = shape.findtext("coordinates", "")
        if shape.tag == "LineString":
            drawing.add_line(name, points_of(coordinates(written), _reference(shape)), properties)
        elif shape.tag == "Track":
            points = points_of([(at.text or "").split() for at in shape.findall("coord")], _reference(shape))
            drawing.add_line(name, points, properties, [when.text for when in shape.findall("when")])
        elif shape.tag == "Point":
            drawing.add_point(name, "".join(written.split()).split(","), properties)
        elif shape.tag == "Polygon":
            faces.append(_face(name, shape))
        elif shape.tag == "LinearRing":
            faces.append(face(name, [coordinates(written)], Reference.UNSPECIFIED))
        else:
            drawing.leave_out(_PICTURE)
    drawing.add_faces(faces, properties)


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


def _face(name: str, polygon: Element) -> Face:
    outer = coordinates(polygon.findtext("outerBoundaryIs/LinearRing/coordinates", ""))
    holes = [
        coordinates(hole.text or "") for hole in polygon.findall("innerBoundaryIs/LinearRing/coordinates")
    ]
    reference = _reference(polygon)
    area, heights = face(
        name, [outer, *holes], Reference.UNSPECIFIED if reference == Reference.NONE else reference
    )
    top = max((height.value for height in heights), default=0)
    extruded = polygon.findtext("extrude", "").strip() in ("1", "true") and top > 0
    return replace(
        area, drawn_top=Height(top, reference) if extruded and reference != Reference.NONE else None
    ), heights


def _properties(mark: Element) -> Properties:
    found: dict[str, Any] = {
        child.tag: "".join(child.itertext()).strip() for child in mark if child.tag in ("name", *_ABOUT)
    }
    found |= {
        "TimeSpan": None,
        "starts": mark.findtext("TimeSpan/begin"),
        "ends": mark.findtext("TimeSpan/end"),
    }
    data = {data.get("name", ""): data.findtext("value", "") for data in mark.iter("Data")}
    data |= {data.get("name", ""): data.text or "" for data in mark.iter("SimpleData")}
    found |= {name: text.strip() for name, text in data.items() if name != "name" or not found.get(name)}
    return Properties(found | {"seconds": found.get("seconds", "").split()})
