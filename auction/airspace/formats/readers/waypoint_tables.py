"""Litchi missions, plain tables of waypoints, and our own CSV of won flights."""

import re
from collections import defaultdict
from collections.abc import Sequence

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import tables, values
from auction.airspace.formats.heights import NO_HEIGHT, Height, Reference, Unit
from auction.airspace.formats.model import Area, Kind, Line, Point, RouteFile, Stop
from auction.airspace.formats.readers.drawings import Drawing, points_of, ring

Row = dict[str, str]
_MODES = {0.0: Reference.TAKEOFF, 1.0: Reference.GROUND}
_STAY = 0  # the action whose parameter is a wait in milliseconds
_ACTIONS = range(1, 16)


def is_header(row: Sequence[str]) -> bool:
    return {"latitude", "longitude"} <= set(map(_key, row))


def read_table(text: str, delimiter: str) -> RouteFile:
    header: list[str] = []
    rows = []
    for number, cells in enumerate(tables.read_rows(text, delimiter), 1):
        if is_header(cells):
            header = list(map(_key, cells))
            if len(set(filter(None, header))) < len(list(filter(None, header))):
                raise AirspaceError("repeated_column", N_("Row %(row)s names a column twice."), row=number)
        elif header and any(cells):
            if any(cells[len(header) :]):
                raise AirspaceError("bad_row", N_("Row %(row)s has more cells than the header."), row=number)
            rows.append(dict(zip(header, cells + [""] * len(header), strict=False)))
    if {"flight", "height_agl_m"} <= set(header):
        return _won_flights(rows)
    return _litchi(rows)


def _key(heading: str) -> str:
    return "".join(heading.lower().split())


def _litchi(rows: list[Row]) -> RouteFile:
    points, stops = [], []
    speed = None
    for row in rows:
        place = values.position(*(row[key].replace(",", ".") for key in ("longitude", "latitude")))
        point = Point(place, _height(row))
        curve_m = _number(row, "curvesize(m)") or (_number(row, "curvesize(ft)") or 0) * Unit.FEET.metres
        waits = (_number(row, f"actionparam{n}") for n in _ACTIONS if _number(row, f"actiontype{n}") == _STAY)
        hold_s = sum(max(wait or 0, 0) for wait in waits) / 1000
        points.append(point)
        # A rounded corner stays within half its curve size of the legs.
        stops.append(Stop(*point, speed_mps=speed, hold_s=hold_s, stray_m=abs(curve_m) / 2))
        speed = _number(row, "speed(m/s)") or None  # 0 is the cruising speed, which the file does not hold
    return RouteFile("litchi-csv", Kind.ROUTE, (Line(points=tuple(points), stops=tuple(stops)),))


def _height(row: Row) -> Height:
    mode = _number(row, "altitudemode")
    reference = Reference.UNSPECIFIED if mode is None else _MODES.get(mode, Reference.UNSPECIFIED)
    for key, unit in (("altitude(m)", Unit.METRES), ("altitude(ft)", Unit.FEET), ("altitude", None)):
        if (value := _number(row, key)) is not None:
            return Height(value, reference, unit)
    return NO_HEIGHT


def _number(row: Row, key: str) -> float | None:
    text = row.get(key, "")
    # "1,500" is a wait with its thousands grouped, or a decimal comma: refuse it rather than choose.
    grouped = re.fullmatch(r"[1-9]\d{0,2},\d{3}", text) and key.startswith("actionparam")
    return values.optional_number(text if grouped else text.replace(",", "."))


def _won_flights(rows: list[Row]) -> RouteFile:
    drawing = Drawing()
    paths = defaultdict(list)
    for row in rows:
        if row.get("outline"):
            vertices = [
                vertex.split() for vertex in row["outline"].removeprefix("POLYGON").strip("() ").split(",")
            ]
            drawing.add_area(Area(values.label(row["name"]), (ring(vertices),)), row)
        else:
            paths[row["flight"]].append(row)
    for path in paths.values():
        vertices = [
            [row[key].replace(",", ".") for key in ("longitude", "latitude", "height_agl_m")] for row in path
        ]
        properties = {**path[0], "seconds": [_number(row, "seconds") for row in path]}
        drawing.add_line(values.label(path[0]["name"]), points_of(vertices, Reference.GROUND), properties)
    return drawing.finish("flights-csv")
