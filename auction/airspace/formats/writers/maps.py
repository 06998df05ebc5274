"""Won flights as GeoJSON and KML."""

from collections.abc import Iterable, Mapping, Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import shapely
from shapely.geometry import mapping

from auction.airspace.formats import values
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, json_bytes, limits_of, summary
from auction.airspace.shapes import Trajectory, Volume


def write_geojson(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    features = []
    for number, won in enumerate(flights, 1):
        about = summary(number, won, settings)
        if isinstance(won.flight, Trajectory):
            lons, lats, heights, seconds = zip(*won.flight.points, strict=True)
            # A third coordinate would mean height above the ellipsoid, which is known only as a range.
            line = {"type": "LineString", "coordinates": list(zip(lons, lats, strict=True))}
            features.append(_feature(line, {**about, "heights_agl_m": heights, "seconds": seconds}))
        else:
            features += [
                _feature(
                    mapping(shapely.orient_polygons(volume.outline)), about | limits_of(volume, settings)
                )
                for volume in won.flight.volumes
            ]
    return json_bytes({"type": "FeatureCollection", "features": features})


def _feature(geometry: object, properties: Mapping[str, object]) -> dict[str, object]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def write_kml(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    for number, won in enumerate(flights, 1):
        about = summary(number, won, settings)
        if isinstance(won.flight, Trajectory):
            mark = _placemark(document, about, about["departure"], about["arrival"])
            _data(mark[-1], "seconds", " ".join(str(point.seconds) for point in won.flight.points))
            line = SubElement(mark, "LineString")
            SubElement(line, "altitudeMode").text = "relativeToGround"
            _coordinates(line, (point[:3] for point in won.flight.points))
        else:
            for volume in won.flight.volumes:
                limits = limits_of(volume, settings)
                _prisms(_placemark(document, about | limits, limits["starts"], limits["ends"]), volume)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def _placemark(document: Element, properties: Mapping[str, object], begin: object, end: object) -> Element:
    mark = SubElement(document, "Placemark")
    SubElement(mark, "name").text = _text(properties["name"])
    span = SubElement(mark, "TimeSpan")
    SubElement(span, "begin").text = str(begin)
    SubElement(span, "end").text = str(end)
    extended = SubElement(mark, "ExtendedData")
    for key, value in properties.items():
        _data(extended, values.label(key), _text(value))
    return mark


def _text(value: object) -> str:
    # Map viewers show these as HTML, even when the XML escapes them.
    return values.label(value).replace("<", "＜").replace(">", "＞")


def _data(extended: Element, name: str, text: str) -> None:
    SubElement(SubElement(extended, "Data", name=name), "value").text = text


def _prisms(mark: Element, volume: Volume) -> None:
    group = SubElement(mark, "MultiGeometry")
    for part in shapely.get_parts(shapely.orient_polygons(volume.outline)):
        polygon = SubElement(group, "Polygon")
        SubElement(polygon, "extrude").text = "1"
        SubElement(polygon, "altitudeMode").text = "relativeToGround"
        for ring in (part.exterior, *part.interiors):
            side = "innerBoundaryIs" if polygon.find("outerBoundaryIs") is not None else "outerBoundaryIs"
            vertices = ((lon, lat, volume.ceiling_m) for lon, lat, *_ in ring.coords)
            _coordinates(SubElement(SubElement(polygon, side), "LinearRing"), vertices)


def _coordinates(shape: Element, vertices: Iterable[Iterable[object]]) -> None:
    SubElement(shape, "coordinates").text = " ".join(",".join(map(str, vertex)) for vertex in vertices)
