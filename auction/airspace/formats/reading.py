"""Tell a file's format by its content, and read it."""

from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import decoding, limits, source, tables, values
from auction.airspace.formats.model import Kind, RouteFile
from auction.airspace.formats.readers import (
    dji,
    f3548,
    geojson,
    geozones,
    gpx,
    ground_stations,
    kml,
    waypoint_tables,
)
from auction.airspace.formats.unused import Unused


def read_route(data: bytes) -> RouteFile:
    """What the file holds. Something that can be shown but not flown is refused later, by `questions`."""
    route = read_features(data)
    if route.faults:
        raise together(route.faults)
    if not route.positions and route.kind != Kind.INCOMPLETE_ROUTE:
        raise nothing_found()
    return route


def read_features(data: bytes) -> RouteFile:
    """All that can be read of a file, even if that is nothing, with the faults of the rest."""
    source.check_size(data)
    with source.as_laid_out():
        route = _read_archive(data) if source.is_archive(data) else _read_text(data)
    limits.check_points(len(route.positions))
    return route


def _read_archive(data: bytes) -> RouteFile:
    members = source.unpack(data, lambda name: name.endswith((".wpml", ".kml", ".plan", ".f3548.json")))
    # DJI's template.kml repeats the waylines, so it is read only when they are missing.
    names = [name for name in members if name.lower().endswith(".wpml")] or list(members)
    if not names:
        raise _unknown_format()
    others = tuple(
        Unused("other_file", N_("Other files in the archive"), values.label(name))
        for name in source.member_names(data)
        if name not in names and not name.endswith("template.kml")
    )
    if len(names) == 1:
        route = _read_text(members[names[0]])
        return replace(route, unused=route.unused + others)
    routes, count = [], 0
    for name in names:
        route = _read_text(members[name])
        stem = values.label(PurePosixPath(name).stem)
        routes.append(
            replace(route, lines=tuple(replace(line, name=line.name or stem) for line in route.lines))
        )
        count += len(route.positions) + sum(
            limits.MAX_STOPS if line.refusal else len(line.stops) for line in route.lines
        )
        if count > 3 * limits.MAX_POINTS:  # jumps let small members unroll into many stops
            raise limits.too_many_stops()
    return RouteFile(
        format=routes[0].format,
        kind=min((route.kind for route in routes), key=list(Kind).index),
        lines=tuple(line for route in routes for line in route.lines),
        areas=tuple(area for route in routes for area in route.areas),
        refusal=next((route.refusal for route in routes if route.refusal), None),
        unused=tuple(part for route in routes for part in route.unused) + others,
        faults=tuple(fault for route in routes for fault in route.faults),
    )


def _read_text(data: bytes) -> RouteFile:
    text = decoding.decode(data).lstrip()
    if text.startswith("QGC WPL"):
        return ground_stations.read_waypoint_list(text)
    if text.startswith("<"):
        return _read_xml(text)
    if text.startswith(("{", "[")):
        return _read_json(source.parse_json(text))
    if delimiter := tables.find_delimiter(text, waypoint_tables.is_header):
        return waypoint_tables.read_table(text, delimiter)
    raise _unknown_format()


def _read_xml(text: str) -> RouteFile:
    root = source.parse_xml(text)
    if root.tag == "gpx":
        return gpx.read_gpx(root)
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise _unknown_format()
    return kml.read_kml(root) if root.find(".//missionConfig") is None else dji.read_wpml(root)


def _read_json(document: Any) -> RouteFile:
    if zones := geozones.ed269_zones(document):
        return geozones.read_ed269(document, zones)
    if isinstance(document, dict):
        if document.get("fileType") == "Plan":
            return ground_stations.read_plan(document)
        document = document.get("flight_declaration_geo_json", document)
        if geojson.type_of(document):
            return geojson.read_geojson(document)
    if lines := tuple(f3548.intents(document)):
        return RouteFile("f3548", Kind.VOLUMES, lines)
    raise _unknown_format()


def _unknown_format() -> AirspaceError:
    return AirspaceError(
        "unknown_format",
        N_(
            "This is not a QGroundControl, Mission Planner, KML, KMZ, DJI, GPX, Litchi, GeoJSON, F3548, "
            "ED-269 or ED-318 file."
        ),
    )


def nothing_found() -> AirspaceError:
    return AirspaceError(
        "nothing_found", N_("The file holds no line and no area. Single markers are not read.")
    )
