"""Litchi missions, plain tables of waypoints, and our own CSV of won flights."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, spelling, tables, values
from auction.airspace.formats.faults import Faults
from auction.airspace.formats.heights import NO_HEIGHT, Height, Reference, Unit
from auction.airspace.formats.model import Area, Kind, Line, Point, RouteFile, Stop
from auction.airspace.formats.readers.dji import UNTIMED_ACTIONS
from auction.airspace.formats.readers.drawings import Drawing, points_of, ring
from auction.airspace.formats.unused import Unused

_MODES = {0.0: Reference.TAKEOFF, 1.0: Reference.GROUND}
_NO_ACTION, _STAY = -1, 0  # the parameter of a stay is a wait in milliseconds
_ACTIONS = range(1, 16)
_SPELLINGS = {
    "lat": "latitude",
    "緯度": "latitude",
    **dict.fromkeys(("lon", "lng", "long", "経度"), "longitude"),
    **dict.fromkeys(("alt", "高度"), "altitude"),
    **dict.fromkeys(("altm", "高度m"), "altitudem"),
    "altft": "altitudeft",
    "速度ms": "speedms",
}
_READ = re.compile(r"latitude|longitude|altitude(m|ft|mode)?|curvesize(m|ft)|speedms|action(type|param)\d+")
_TITLES = ("title_rows", N_("Rows above the headings"))
_COLUMNS = ("columns", N_("Columns that do not affect the path"))


class Row(NamedTuple):
    number: int
    cells: dict[str, str]  # by key
    headings: dict[str, str]  # each key as the file spells it
    clashes: set[str]  # keys under which the row has two different cells

    @property
    def properties(self) -> dict[str, str]:
        return {self.headings[key]: cell for key, cell in self.cells.items()}

    def get(self, key: str) -> float | None:
        return self.require(key) if key in self.cells else None

    def require(self, key: str) -> float:
        text, column = self.cells.get(key, ""), self.headings.get(key, key)
        if key in self.clashes:
            sentence = N_("Two columns are headed %(column)s, and they differ in row %(row)s.")
            raise AirspaceError("repeated_column", sentence, column=column, row=self.number)
        # A comma is a decimal one, but a wait of "1.500" or "1,500" may have its thousands grouped.
        if not (key.startswith("actionparam") and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)):
            with suppress(AirspaceError):
                if key in ("latitude", "longitude"):
                    return values.degrees(text.replace(",", "."), "lat" if key == "latitude" else "lon")
                unit = next((unit for unit in ("m/s", "ft", "m") if key.endswith(unit.replace("/", ""))), "")
                return values.number(text.replace(",", ".").removesuffix(unit))
        raise AirspaceError(
            "not_a_number",
            N_("Row %(row)s has “%(text)s” under %(column)s, where a plain number belongs."),
            row=self.number,
            text=values.label(text)[:40],
            column=column,
        )


def is_header(row: Sequence[str]) -> bool:
    return {"latitude", "longitude"} <= set(map(_key, row))


def read_table(text: str, delimiter: str) -> RouteFile:
    numbered = enumerate(tables.read_rows(text, delimiter), 1)
    unused: list[Unused] = []
    spelt: Sequence[str] = ()
    for number, spelt in numbered:
        if is_header(spelt):
            break
        unused += [Unused(*_TITLES, str(number))] * any(spelt)
    header = [_key(heading) for heading in spelt]
    headings = dict(zip(header, map(values.label, spelt), strict=True))
    rows, faults = [], Faults()
    for number, cells in numbered:
        with faults:
            if any(cells[len(header) :]):
                raise AirspaceError("bad_row", N_("Row %(row)s has more cells than the header."), row=number)
            filled = [(key, cell) for key, cell in zip(header, cells, strict=False) if cell]
            by_key = dict(filled)
            if by_key and _key(by_key.get("latitude", "")) != "latitude":  # nor the header again
                rows.append(
                    Row(number, by_key, headings, {key for key, cell in filled if by_key[key] != cell})
                )
    if {"flight", "heightaglm"} <= set(header):
        faults.check()
        return _won_flights(rows)
    line = _litchi(rows, faults)
    passed_over = {key for row in rows for key in row.cells if key in row.clashes or not _READ.fullmatch(key)}
    unused += [Unused(*_COLUMNS, headings[key] or "–") for key in headings if key in passed_over]
    unused += [
        Unused(*UNTIMED_ACTIONS, headings[key])
        for key in headings
        if key.startswith("actiontype") and any(row.get(key) not in (None, _NO_ACTION, _STAY) for row in rows)
    ]
    return RouteFile("litchi-csv", Kind.ROUTE, (line,), unused=tuple(unused))


def _key(heading: str) -> str:
    key = spelling.key(heading)
    return _SPELLINGS.get(key, key)


def _litchi(rows: list[Row], faults: Faults) -> Line:
    if len(rows) > limits.MAX_STOPS:
        raise limits.too_many_stops()
    for row in rows:
        for key in row.headings:
            with faults:
                if key in ("latitude", "longitude"):
                    row.require(key)
                elif _READ.fullmatch(key) and not key.startswith("actionparam"):
                    row.get(key)
    points, stops = [], []
    speed = None
    for row in rows:
        with faults:
            point = Point(values.position(row.require("longitude"), row.require("latitude")), _height(row))
            curve_m = row.get("curvesizem") or (row.get("curvesizeft") or 0) * Unit.FEET.metres
            waits = (row.get(f"actionparam{n}") for n in _ACTIONS if row.get(f"actiontype{n}") == _STAY)
            hold_s = sum(max(wait or 0, 0) for wait in waits) / 1000
            points.append(point)
            # A rounded corner stays within half its curve size of the legs.
            stops.append(Stop(*point, speed_mps=speed, hold_s=hold_s, stray_m=abs(curve_m) / 2))
            speed = row.get("speedms") or None  # 0 is the cruising speed, which the file does not hold
    faults.check()
    return Line(points=tuple(points), stops=tuple(stops))


def _height(row: Row) -> Height:
    mode = row.get("altitudemode")
    reference = Reference.UNSPECIFIED if mode is None else _MODES.get(mode, Reference.UNSPECIFIED)
    for key, unit in (("altitudem", Unit.METRES), ("altitudeft", Unit.FEET), ("altitude", None)):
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
            drawing.add_area(area, row.properties)
        else:
            paths[row.cells["flight"]].append(row)
    for path in paths.values():
        vertices = [[row.require(key) for key in ("longitude", "latitude", "heightaglm")] for row in path]
        properties = {**path[0].properties, "seconds": [row.require("seconds") for row in path]}
        name = values.label(path[0].cells.get("name"))
        drawing.add_line(name, points_of(vertices, Reference.GROUND), properties)
    return drawing.finish("flights-csv")
