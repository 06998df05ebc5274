"""EUROCAE ED-269 and ED-318 geographical zones."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import values
from auction.airspace.formats.heights import Height, Reference, Unit
from auction.airspace.formats.model import Area, Kind, RouteFile
from auction.airspace.formats.readers import geojson

_REFERENCES = {"AGL": Reference.GROUND, "AMSL": Reference.SEA, "WGS84": Reference.ELLIPSOID}
_UNITS = {"M": Unit.METRES, "FT": Unit.FEET}


def ed269_zones(document: Any) -> list[dict[str, Any]]:
    """The zones, if this is ED-269: there a zone's geometry is a list of volumes."""
    if isinstance(document, dict):
        document = document.get("UASZoneList") or document.get("features") or [document]
    is_ed269 = isinstance(document, list) and any(
        isinstance(zone, dict) and isinstance(zone.get("geometry"), list) for zone in document
    )
    return document if is_ed269 else []


def read_ed269(zones: list[dict[str, Any]]) -> RouteFile:
    return RouteFile("ed-269", Kind.ZONES, areas=tuple(area for zone in zones for area in _ed269_areas(zone)))


def _ed269_areas(zone: dict[str, Any]) -> Iterator[Area]:
    name, periods = _name(zone), _periods(zone.get("applicability"))
    for volume in zone["geometry"]:
        unit = _UNITS.get(str(volume.get("uomDimensions")).upper())
        shape, radius = volume["horizontalProjection"], None
        if shape["type"] == "Circle":
            # With no unit, metres give the larger circle.
            radius = values.number(shape["radius"]) * (unit or Unit.METRES).metres
            shape = {"type": "Point", "coordinates": shape["center"]}
        for part in geojson.parts(shape):
            yield replace(
                _area(name, part, radius),
                floor=_height(volume.get("lowerLimit"), volume.get("lowerVerticalReference"), unit),
                ceiling=_height(volume.get("upperLimit"), volume.get("upperVerticalReference"), unit),
                periods=periods,
                restricts=zone.get("restriction") != "NO_RESTRICTION",
            )


def is_ed318(document: dict[str, Any]) -> bool:
    return any(
        "layer" in part
        for feature in geojson.features(document)
        for part in geojson.parts(feature["geometry"])
    )


def read_ed318(document: dict[str, Any]) -> RouteFile:
    areas = []
    for feature in geojson.features(document):
        zone = feature.get("properties") or {}
        name, periods = _name(zone), _periods(zone.get("limitedApplicability"))
        for part in geojson.parts(feature["geometry"]):
            layer = part.get("layer") or {}
            unit = _UNITS.get(str(layer.get("uom", "m")).upper())  # the standard's own default
            areas.append(
                replace(
                    _area(name, part, (part.get("extent") or {}).get("radius")),
                    floor=_height(layer.get("lower"), layer.get("lowerReference"), unit),
                    ceiling=_height(layer.get("upper"), layer.get("upperReference"), unit),
                    periods=periods,
                    restricts=zone.get("type") != "NO_RESTRICTION",
                )
            )
    return RouteFile("ed-318", Kind.ZONES, areas=tuple(areas))


def not_an_area(name: str) -> AirspaceError:
    return AirspaceError(
        "not_an_area", N_("“%(name)s” is not an area. Draw it as a polygon, or remove it."), name=name
    )


def _area(name: str, part: dict[str, Any], radius_m: object) -> Area:
    if area := geojson.area_of(name, part, radius_m):
        return area
    raise not_an_area(name)


def _name(zone: dict[str, Any]) -> str:
    name = zone.get("name")
    if name and isinstance(name, list):  # one for each language
        name = name[0]["text"]
    return values.label(name) or values.label(zone.get("identifier"))


def _height(value: object, reference: object, unit: Unit | None) -> Height | None:
    if (number := values.optional_number(value)) is None:
        return None
    return Height(number, _REFERENCES.get(str(reference).upper(), Reference.UNSPECIFIED), unit)


def _periods(periods: Any) -> tuple[tuple[str | None, str | None], ...]:
    """Each period from its start to its end: that encloses any daily schedule within it."""
    periods = [periods] if isinstance(periods, dict) else periods
    if not periods or any(period.get("permanent") == "YES" for period in periods):
        return ((None, None),)
    return tuple(
        (values.label(period.get("startDateTime")) or None, values.label(period.get("endDateTime")) or None)
        for period in periods
    )
