"""The cells of a CSV file or an Excel workbook, as one table."""

import io
import warnings
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.workbook import Workbook

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, source, tables
from auction.market.sheets.columns import is_header

UNCALCULATED = object()  # a formula saved without its result
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"
_MAX_WORKBOOK_TAGS = 1_500_000
_MAX_SHEETS = 50


def read_cells(data: bytes) -> Iterator[Sequence[object]]:
    """Every row from the first, of a table that has a header."""
    source.check_size(data)
    if data.startswith(_OLD_OFFICE_FILE):
        raise AirspaceError(
            "old_workbook",
            N_("This is an .xls file or has a password. Save it as .xlsx or CSV, without one."),
        )
    if source.is_archive(data):
        return _workbook_rows(data)
    text = source.decode(data)
    if not (delimiter := tables.find_delimiter(text, is_header)):
        raise _no_header()
    return tables.read_rows(text, delimiter)


def _workbook_rows(data: bytes) -> Iterator[Sequence[object]]:
    has_formulas = _inspect(data)
    cell_count = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = _open(data, results=True)
            title = _mission_sheet(book)
        formulas = _rows(_open(data, results=False), title) if has_formulas else None
        for number, row in enumerate(_rows(book, title), 1):
            cell_count += len(row)
            if number > limits.MAX_TABLE_LINES or cell_count > limits.MAX_TABLE_CELLS:
                raise tables.table_too_large()
            written = next(formulas) if formulas else row
            yield [
                # A formula whose result is empty text keeps the type "str".
                UNCALCULATED
                if cell.value is None and cell.data_type == "n" and other.data_type == "f"
                else cell.value
                for cell, other in zip(row[: limits.MAX_TABLE_COLUMNS], written, strict=False)
            ]
    except AirspaceError:
        raise
    except Exception as error:  # openpyxl has no error type of its own for a damaged workbook
        raise AirspaceError(
            "bad_workbook", N_("The file is not a readable Excel workbook. Save it as .xlsx or CSV.")
        ) from error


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


def _mission_sheet(book: Workbook) -> str:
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
    if not titles:
        raise _no_header()
    if len(titles) > 1:
        raise AirspaceError(
            "several_sheets",
            N_("Both “%(first)s” and “%(second)s” hold missions. Keep one sheet, or hide the others."),
            first=titles[0],
            second=titles[1],
        )
    return titles[0]


def _no_header() -> AirspaceError:
    return AirspaceError(
        "no_header",
        N_("No row of headings such as Hub, Departure and Value was found. Start from the template."),
    )
