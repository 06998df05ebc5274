"""GPX routes and track segments. Loose waypoints are markers, not a path."""

from xml.etree.ElementTree import Element

from auction.airspace.formats import values
from auction.airspace.formats.heights import Reference
from auction.airspace.formats.model import RouteFile
from auction.airspace.formats.readers.drawings import Drawing, points_of


def read_gpx(root: Element) -> RouteFile:
    drawing = Drawing()
    for path in root:
        name = values.label(path.findtext("name"))
        for marks in (path.findall("rtept"), *(part.findall("trkpt") for part in path.findall("trkseg"))):
            vertices = [(mark.attrib["lon"], mark.attrib["lat"], mark.findtext("ele")) for mark in marks]
            times = [mark.findtext("time") for mark in marks]
            drawing.add_line(name, points_of(vertices, Reference.UNSPECIFIED), {}, times)
    return drawing.finish("gpx")
