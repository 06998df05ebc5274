"""EUROCAE ED-269 geographical zones."""

from typing import Any

from auction.airspace.formats import values
from auction.airspace.formats.heights import Unit
from auction.airspace.formats.model import Kind, RouteFile
from auction.airspace.formats.readers import geojson, zone_fields
from auction.airspace.formats.readers.drawings import EMPTY, Drawing
from auction.airspace.formats.readers.properties import Properties


def ed269_zones(document: Any) -> list[dict[str, Any]]:
    """The zones, if this is ED-269: there a zone's geometry is a list of volumes."""
    if isinstance(document, dict):
        document = document.get("UASZoneList") or document.get("features") or [document]
    is_ed269 = isinstance(document, list) and any(
        isinstance(zone, dict) and isinstance(zone.get("geometry"), list) for zone in document
    )
    return document if is_ed269 else []


def read_ed269(document: Any, zones: list[dict[str, Any]]) -> RouteFile:
    drawing = Drawing()
    for zone in map(Properties, zones):
        with drawing.feature(name := zone.name(), zone):
            if not (volumes := zone.take("geometry") or ()):
                drawing.leave_out(EMPTY)
            for volume in volumes:
                _add_volume(drawing, name, zone, zone.inner("geometry", volume))
    if isinstance(document, dict) and document is not zones[0]:
        drawing.leave_out_fields(member for member, value in document.items() if value is not zones)
    return drawing.finish("ed-269", Kind.ZONES)


def _add_volume(drawing: Drawing, name: str, zone: Properties, volume: Properties) -> None:
    if not (shape := volume.take("horizontalProjection")):
        raise KeyError("horizontalProjection")
    radius_m = None
    if shape["type"] == "Circle":
        # With no unit, metres give the larger circle.
        radius_m = values.number(shape["radius"]) * (zone_fields.unit_of(volume) or Unit.METRES).metres
        shape = {"type": "Point", "coordinates": shape["center"]}
    for part in geojson.parts(shape):
        drawing.add_area(geojson.area_of(name, part, radius_m), zone, volume)
