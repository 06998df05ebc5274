"""An Excel workbook's missions, as Excel shows them."""

import io
import re
import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from itertools import islice
from typing import Any

import openpyxl
from defusedxml.ElementTree import iterparse
from openpyxl.utils import range_boundaries
from openpyxl.workbook import Workbook

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, source, tables
from auction.airspace.formats.unused import Unused
from auction.airspace.formats.values import label
from auction.market.sheets.cells import UNCALCULATED, Formatted, Row, Struck, is_filled
from auction.market.sheets.columns import is_header

_MAX_WORKBOOK_TAGS = 1_500_000
_MAX_SHEETS = 50
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[[^]]*\]|[_*].|([^0#?.,])')


def read_rows(data: bytes, unused: list[Unused]) -> Iterator[Row]:
    """Every row of the one sheet that has a header, if any. The other sheets are added to `unused`."""
    has_formulas = _inspect(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = _open(data, results=True)
            if (title := _mission_sheet(book)) is None:
                return
            formulas = _rows(_open(data, results=False), title) if has_formulas else None
        reason = N_("Other sheets, hidden or without the headings")
        unused.extend(Unused("other_sheet", reason, label(name)) for name in book.sheetnames if name != title)
        layout, cell_count = _Layout(book[title]), 0
        for number, row in enumerate(_rows(book, title), 1):
            written = next(formulas) if formulas else row
            shown = layout.row(number, list(map(_shown, row[: limits.MAX_TABLE_COLUMNS], written)))
            cell_count += max(len(row), len(shown.cells))
            if number > limits.MAX_TABLE_LINES or cell_count > limits.MAX_TABLE_CELLS:
                raise tables.table_too_large()
            yield shown
    except AirspaceError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged workbook
        raise AirspaceError(
            "bad_workbook", N_("The file is not a readable Excel workbook. Save it as .xlsx or CSV.")
        ) from error


class _Layout:
    """What is hidden and merged. openpyxl tells only by building every cell of a merged range, however large."""

    def __init__(self, sheet: Any) -> None:
        self._hidden_rows: set[int] = set()
        self._hidden_columns: set[int] = set()
        self._merges = defaultdict(list)  # by first row
        self._open: dict[int, tuple[int, int, object]] = {}  # by first column: last row, end, value
        number = 0
        with sheet._get_source() as xml:
            for _, element in iterparse(xml):
                tag = element.tag.rpartition("}")[2]
                hidden = element.get("hidden") in ("1", "true") or "0" in map(element.get, ("ht", "width"))
                if tag == "row":
                    number = int(float(element.get("r", number + 1)))
                    if hidden:
                        self._hidden_rows.add(number)
                elif tag == "col" and hidden:
                    first, end = int(element.attrib["min"]) - 1, int(element.attrib["max"])
                    self._hidden_columns.update(range(max(first, 0), min(end, limits.MAX_TABLE_COLUMNS)))
                elif tag == "mergeCell":
                    left, top, right, bottom = range_boundaries(element.attrib["ref"])
                    if left and right and bottom and left <= limits.MAX_TABLE_COLUMNS:
                        self._merges[top].append((left - 1, bottom, min(right, limits.MAX_TABLE_COLUMNS)))
                element.clear()

    def row(self, number: int, cells: list[object]) -> Row:
        """Rows must come in order. A merged cell counts in each of its rows, under its first column."""
        self._open = {first: merge for first, merge in self._open.items() if merge[0] >= number}
        from_above = frozenset(self._open)
        for first, bottom, end in self._merges.pop(number, ()):
            self._open[first] = (bottom, end, cells[first] if first < len(cells) else None)
        for first, (_, end, value) in self._open.items():
            cells += [None] * (end - len(cells))
            cells[first:end] = [value] + [None] * (end - first - 1)
        return Row(number, cells, number in self._hidden_rows, self._hidden_columns, from_above)


def _shown(cell: Any, written: Any) -> object:
    value = cell.value
    # A formula whose result is empty text keeps the type "str".
    if value is None and cell.data_type == "n" and written.data_type == "f":
        return UNCALCULATED
    if not is_filled(value):
        return value
    try:
        struck, code = cell.font.strike, cell.number_format
    except IndexError:  # some writers name styles that they leave out
        return value
    if struck:
        return Struck(value)
    if type(value) in (int, float) and abs(value) < 1e15 and (form := _number_format(code)):
        before, decimals, after = form
        rounded = Decimal(f"{value:.9f}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)
        return Formatted(value, f"{before}{rounded.normalize():f}{after}", after)
    return value


@lru_cache(maxsize=256)
def _number_format(code: str) -> tuple[str, int, str] | None:
    """The text before a number, its decimals, and the text after it. None where it shows as it is."""
    section = code[:255].partition(";")[0]
    masked = _LITERAL.sub(lambda literal: " " * len(literal[0]), section)
    digits = re.search(r"[0#?][0#?,]*(?:\.([0#?]*))?(,*)", masked)
    # A trailing comma shows thousands, and then the number itself is what is meant.
    if not digits or digits[0].endswith(",") or "E+" in section:
        return None
    before, after = (
        _LITERAL.sub(lambda literal: "".join(literal.groups("")), text).strip()
        for text in (section[: digits.start()], section[digits.end() :])
    )
    return before, min(len(digits[1] or ""), 9), after


def _inspect(data: bytes) -> bool:
    """Hold the workbook to the limits before openpyxl builds anything, and tell whether it has formulas."""
    parts = source.unpack(data, lambda name: True).values()
    if sum(part.count(b"<") for part in parts) > _MAX_WORKBOOK_TAGS:
        raise AirspaceError(
            "workbook_too_large",
            N_("The workbook holds too much. Copy the missions to a new one, or save as CSV."),
        )
    return any(tag in part for part in parts for tag in (b"<f>", b"<f ", b":f>"))


def _open(data: bytes, *, results: bool) -> Workbook:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results, keep_links=False)


def _rows(book: Workbook, title: str) -> Iterator[Sequence[Any]]:
    sheet: Any = book[title]
    sheet.reset_dimensions()  # writers often state them wrongly
    return iter(sheet.iter_rows())


def _mission_sheet(book: Workbook) -> str | None:
    if len(book.worksheets) > _MAX_SHEETS:
        raise AirspaceError(
            "too_many_sheets", N_("The workbook has more than %(limit)s sheets."), limit=_MAX_SHEETS
        )
    titles = [
        sheet.title
        for sheet in book.worksheets
        if sheet.sheet_state == "visible"
        and any(
            is_header([cell.value for cell in row[: limits.MAX_TABLE_COLUMNS]])
            for row in islice(_rows(book, sheet.title), tables.HEADER_SEARCH_ROWS)
        )
    ]
    if len(titles) > 1:
        raise AirspaceError(
            "several_sheets",
            N_("Both “%(first)s” and “%(second)s” hold missions. Keep one sheet, or hide the others."),
            first=titles[0],
            second=titles[1],
        )
    return next(iter(titles), None)
