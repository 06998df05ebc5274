"""GPX routes and track segments. Loose waypoints are markers, not a path."""

from xml.etree.ElementTree import Element

from auction.airspace.formats import values
from auction.airspace.formats.heights import Reference
from auction.airspace.formats.model import RouteFile
from auction.airspace.formats.readers.drawings import MARKER, Drawing, points_of
from auction.airspace.formats.readers.properties import Properties


def read_gpx(root: Element) -> RouteFile:
    drawing = Drawing()
    for path in root:
        if path.tag in ("wpt", "rte", "trk"):
            with drawing.feature(name := values.label(path.findtext("name")), Properties({})):
                _add_path(drawing, name, path)
    return drawing.finish("gpx")


def _add_path(drawing: Drawing, name: str, path: Element) -> None:
    if path.tag == "wpt":
        drawing.leave_out(MARKER)
        return
    segments = [part.findall("trkpt") for part in path.findall("trkseg")] or [path.findall("rtept")]
    for marks in segments:
        vertices = [(mark.attrib["lon"], mark.attrib["lat"], mark.findtext("ele")) for mark in marks]
        times = [mark.findtext("time") for mark in marks]
        drawing.add_line(name, points_of(vertices, Reference.UNSPECIFIED), {}, times)
        drawing.leave_out_fields(
            {child.tag: None for mark in marks for child in mark if child.tag not in ("ele", "time")}
        )
