"""Rows of cells as missions, with every problem placed by row and column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import TypeVar

from openpyxl.utils import get_column_letter

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.coordinates import Axis
from auction.airspace.formats.unused import Unused
from auction.airspace.shapes import Position
from auction.market.sheets import cells, entries, table
from auction.market.sheets.cells import is_filled
from auction.market.sheets.columns import Header
from auction.market.sheets.times import Window

_FORMULA_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!")
_DESTINATIONS = ("latitude", "longitude", "position", "place")
T = TypeVar("T")


@dataclass(frozen=True, kw_only=True)
class MissionRow:
    """What was left blank is None, for the caller to fill as its form would."""

    row: int = 0  # as the spreadsheet numbers it
    name: str = ""
    hub: str
    destination: Position | str  # text is the name of a place
    departure: datetime
    latest_departure: datetime | None = None
    value: int
    less_per_minute: int | None = None
    speed_mps: float | None = None
    time_on_site_s: float | None = None
    one_way: bool | None = None


@dataclass(frozen=True)
class Problem:
    row: int
    column: str  # the spreadsheet's letter
    heading: str  # as the file writes it
    error: AirspaceError


@dataclass(frozen=True)
class Sheet:
    rows: list[MissionRow]  # those without a problem
    problems: list[Problem]
    ignored_headings: list[str]  # show them: one may be a misspelling
    columns: dict[str, tuple[str, str]]  # each one's letter and heading, to place problems found later
    unused: list[Unused] = field(default_factory=list)  # the other rows, columns and sheets left out
    # The hub and place of each row that has a problem, so that the caller can name their faults too.
    names: dict[int, tuple[str | None, str | None]] = field(default_factory=dict)


def read_sheet(data: bytes, time_zone: tzinfo, starts: datetime, ends: datetime) -> Sheet:
    """`starts` and `ends` are the auction's flying time: they give a bare "14:30" its day."""
    header, rows, unused = table.read_table(data)
    placed = {key: (get_column_letter(at.index + 1), at.heading) for key, at in header.places.items()}
    sheet = Sheet([], [], header.ignored, placed, unused)
    window = Window(time_zone, starts, ends)
    for row in rows:
        reader = _RowReader(row.number, row.cells, header)
        if mission := reader.mission(window):
            sheet.rows.append(mission)
        else:
            sheet.names[row.number] = reader.names
        unused.extend(reader.unused)
        sheet.problems.extend(sorted(reader.problems, key=lambda found: (len(found.column), found.column)))
    return sheet


class _RowReader:
    def __init__(self, number: int, row: Sequence[object], header: Header) -> None:
        self.number, self.row, self.header = number, row, header
        self.problems: list[Problem] = []
        self.unused: list[Unused] = []
        self.names: tuple[str | None, str | None] = (None, None)

    def mission(self, window: Window) -> MissionRow | None:
        self._check_width()
        name = self._read("name", entries.text)
        hub = self._read("hub", entries.text, required=True)
        destination = self._destination()
        self.names = hub, destination if isinstance(destination, str) else None
        departure = self._read("departure", window.read, required=True)
        latest = self._read("latest_departure", window.read)
        value = self._read("value", entries.bid, required=True)
        less = self._read("less_per_minute", entries.yen)
        speed = self._read("speed", lambda cell: entries.speed_mps(cell, self.header.places["speed"].unit))
        stay = self._read(
            "time_on_site", lambda cell: entries.seconds(cell, self.header.places["time_on_site"].unit)
        )
        one_way = self._one_way()
        if departure and latest and latest < departure:
            error = AirspaceError("latest_too_early", N_("The latest departure is before the departure."))
            self._report("latest_departure", error)
        if self.problems or not (hub and destination and departure and value):
            return None
        return MissionRow(
            row=self.number,
            name=name or "",
            hub=hub,
            destination=destination,
            departure=departure,
            latest_departure=latest,
            value=value,
            less_per_minute=less,
            speed_mps=speed,
            time_on_site_s=stay,
            one_way=one_way,
        )

    def _check_width(self) -> None:
        """An unquoted "1,200" in a CSV file would otherwise bid 1 yen, and shift what follows."""
        at = self.header.places["value"].index
        joined = ",".join(map(str, self.row[at : at + 2]))
        if len(self.row) > self.header.cell_count and re.fullmatch(r"\D?\d{1,3},\d{3}\D?", joined):
            sentence = N_("A comma seems to split this amount in two. Write it with digits only.")
            self._report("value", AirspaceError("split_amount", sentence))
            return
        for index in range(self.header.width, len(self.row)):
            if is_filled(self.row[index]):
                error = AirspaceError(
                    "cell_without_heading",
                    N_("This cell has no heading. Give it one, or look for a stray comma."),
                )
                self.problems.append(Problem(self.number, get_column_letter(index + 1), "", error))
                return

    def _destination(self) -> Position | str | None:
        """Coordinates come first; a place beside them is only a label."""
        present = [key for key in _DESTINATIONS if key in self.header.places]
        given = [key for key in present if is_filled(self._cell(key))] or present[-1:]
        for key in given[1:]:
            if key != "longitude":
                cell = f"{get_column_letter(self.header.places[key].index + 1)}{self.number}"
                self.unused.append(Unused("label", N_("Places beside coordinates, which come first"), cell))
        if given[0] in ("position", "place"):
            return self._read(given[0], entries.place if given[0] == "place" else entries.pair, required=True)
        lat, lon = self._degrees("latitude", "lat"), self._degrees("longitude", "lon")
        if lat is None or lon is None:
            return None
        return self._read("latitude", lambda _: entries.position(lat, lon))

    def _degrees(self, key: str, axis: Axis) -> float | None:
        unit = self.header.places[key].unit
        return self._read(key, lambda cell: entries.degrees(cell, axis, unit), required=True)

    def _one_way(self) -> bool | None:
        said = {
            "trip": self._read("trip", entries.is_one_way),
            "one_way": self._read("one_way", lambda cell: entries.is_one_way(cell, yes_means=True)),
            "returns": self._read("returns", lambda cell: entries.is_one_way(cell, yes_means=False)),
        }
        given = {key: answer for key, answer in said.items() if answer is not None}
        if len(set(given.values())) > 1:
            self._report(
                list(given)[-1], AirspaceError("trip_conflict", N_("The row says both one-way and return."))
            )
        return next(iter(given.values()), None)

    def _cell(self, key: str) -> object:
        place = self.header.places.get(key)
        return self.row[place.index] if place and place.index < len(self.row) else None

    def _read(self, key: str, parse: Callable[[object], T], *, required: bool = False) -> T | None:
        cell = self._cell(key)
        try:
            if cell is cells.UNCALCULATED or str(cell).startswith(_FORMULA_ERRORS):
                raise AirspaceError(
                    "no_result",
                    N_("This formula has no result. Mend it, or open the file in Excel and save it."),
                )
            if isinstance(cell, cells.Struck):
                raise AirspaceError(
                    "struck_through", N_("This cell is struck through. Delete it, or remove the line.")
                )
            if is_filled(cell):
                return parse(cell)
            if required:
                raise AirspaceError("required", N_("This cell must be filled in."))
        except AirspaceError as error:
            self._report(key, error)
        return None

    def _report(self, key: str, error: AirspaceError) -> None:
        place = self.header.places[key]
        # Its traceback would keep the whole row alive.
        bare = AirspaceError(error.code, error.template, **error.blanks)
        self.problems.append(Problem(self.number, get_column_letter(place.index + 1), place.heading, bare))
