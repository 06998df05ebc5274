"""Litchi missions, plain tables of waypoints, and our own CSV of won flights."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, tables, values
from auction.airspace.formats.heights import NO_HEIGHT, Height, Reference, Unit
from auction.airspace.formats.model import Area, Kind, Line, Point, RouteFile, Stop
from auction.airspace.formats.readers.drawings import Drawing, points_of, ring

_MODES = {0.0: Reference.TAKEOFF, 1.0: Reference.GROUND}
_STAY = 0  # the action whose parameter is a wait in milliseconds
_ACTIONS = range(1, 16)


class Row(NamedTuple):
    number: int
    cells: dict[str, str]

    def get(self, key: str) -> float | None:
        return self.require(key) if key in self.cells else None

    def require(self, key: str) -> float:
        text = self.cells.get(key, "")
        # A comma is a decimal one, but a wait of "1.500" or "1,500" may have its thousands grouped.
        if not (key.startswith("actionparam") and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)):
            with suppress(AirspaceError):
                return values.number(text.replace(",", "."))
        raise AirspaceError(
            "not_a_number",
            N_("Row %(row)s has “%(text)s” under %(column)s, where a plain number belongs."),
            row=self.number,
            text=values.label(text)[:40],
            column=key,
        )


def is_header(row: Sequence[str]) -> bool:
    return {"latitude", "longitude"} <= set(map(_key, row))


def read_table(text: str, delimiter: str) -> RouteFile:
    numbered = enumerate(tables.read_rows(text, delimiter), 1)
    header = next(([_key(cell) for cell in cells] for _, cells in numbered if is_header(cells)), [])
    if len(set(filter(None, header))) < len(list(filter(None, header))):
        raise AirspaceError("repeated_column", N_("Two columns have the same heading."))
    rows = []
    for number, cells in numbered:
        if any(cells[len(header) :]):
            raise AirspaceError("bad_row", N_("Row %(row)s has more cells than the header."), row=number)
        row = Row(number, {key: cell for key, cell in zip(header, cells, strict=False) if cell})
        if row.cells and _key(row.cells.get("latitude", "")) != "latitude":  # nor the header again
            rows.append(row)
    if {"flight", "height_agl_m"} <= set(header):
        return _won_flights(rows)
    return _litchi(rows)


def _key(heading: str) -> str:
    return "".join(heading.lower().split())


def _litchi(rows: list[Row]) -> RouteFile:
    if len(rows) > limits.MAX_STOPS:
        raise limits.too_many_stops()
    points, stops = [], []
    speed = None
    for row in rows:
        place = values.position(row.require("longitude"), row.require("latitude"))
        point = Point(place, _height(row))
        curve_m = row.get("curvesize(m)") or (row.get("curvesize(ft)") or 0) * Unit.FEET.metres
        waits = (row.get(f"actionparam{n}") for n in _ACTIONS if row.get(f"actiontype{n}") == _STAY)
        hold_s = sum(max(wait or 0, 0) for wait in waits) / 1000
        points.append(point)
        # A rounded corner stays within half its curve size of the legs.
        stops.append(Stop(*point, speed_mps=speed, hold_s=hold_s, stray_m=abs(curve_m) / 2))
        speed = row.get("speed(m/s)") or None  # 0 is the cruising speed, which the file does not hold
    return RouteFile("litchi-csv", Kind.ROUTE, (Line(points=tuple(points), stops=tuple(stops)),))


def _height(row: Row) -> Height:
    mode = row.get("altitudemode")
    reference = Reference.UNSPECIFIED if mode is None else _MODES.get(mode, Reference.UNSPECIFIED)
    for key, unit in (("altitude(m)", Unit.METRES), ("altitude(ft)", Unit.FEET), ("altitude", None)):
        if (value := row.get(key)) is not None:
            return Height(value, reference, unit)
    return NO_HEIGHT


def _won_flights(rows: list[Row]) -> RouteFile:
    drawing = Drawing()
    paths = defaultdict(list)
    for row in rows:
        if outline := row.cells.get("outline"):
            corners = outline.removeprefix("POLYGON").strip("() ").split(",")
            area = Area(values.label(row.cells.get("name")), (ring([corner.split() for corner in corners]),))
            drawing.add_area(area, row.cells)
        else:
            paths[row.cells["flight"]].append(row)
    for path in paths.values():
        vertices = [[row.require(key) for key in ("longitude", "latitude", "height_agl_m")] for row in path]
        properties = {**path[0].cells, "seconds": [row.require("seconds") for row in path]}
        name = values.label(path[0].cells.get("name"))
        drawing.add_line(name, points_of(vertices, Reference.GROUND), properties)
    return drawing.finish("flights-csv")
