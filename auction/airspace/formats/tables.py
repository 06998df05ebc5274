"""CSV as spreadsheets save it, and CSV that is safe to open in one."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import islice

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits

HEADER_SEARCH_ROWS = 50
_NEUTRALISED = re.compile(r"'\s*[=+\-@＝＋－＠]")


def find_delimiter(text: str, is_header: Callable[[Sequence[str]], bool]) -> str | None:
    """The delimiter under which one of the first rows is a header."""
    for delimiter in ",;\t|":
        rows = csv.reader(io.StringIO(text[:100_000], newline=""), delimiter=delimiter, skipinitialspace=True)
        if any(is_header(row[: limits.MAX_TABLE_COLUMNS]) for row in islice(rows, HEADER_SEARCH_ROWS)):
            return delimiter
    return None


def read_rows(text: str, delimiter: str) -> Iterator[list[str]]:
    """Every row, empty ones too, so that counting them gives a spreadsheet's row numbers."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    odd_quotes = text.count('"') % 2
    if text.count(delimiter) > limits.MAX_TABLE_CELLS:
        raise table_too_large()
    number = 0
    try:
        for number, row in enumerate(reader, 1):
            if number > limits.MAX_TABLE_LINES or any(islice(row, limits.MAX_TABLE_COLUMNS, None)):
                raise table_too_large()
            # A quote left open swallows the rows after it into one cell.
            cells = row[: limits.MAX_TABLE_COLUMNS]
            if odd_quotes and any("\n" in cell and delimiter in cell for cell in cells):
                raise csv.Error
            yield [(cell[1:] if _NEUTRALISED.match(cell) else cell).strip() for cell in cells]
    except csv.Error:
        raise AirspaceError(
            "bad_csv",
            N_("A quotation mark is left open, or a cell is too long, near row %(row)s."),
            row=number,
        ) from None


def table_too_large() -> AirspaceError:
    return AirspaceError(
        "table_too_large",
        N_("The table has over %(rows)s rows, %(columns)s columns or %(cells)s cells, even if empty."),
        rows=limits.MAX_TABLE_LINES,
        columns=limits.MAX_TABLE_COLUMNS,
        cells=limits.MAX_TABLE_CELLS,
    )


def write_csv(rows: Iterable[Iterable[object]]) -> bytes:
    """UTF-8 with the mark that Japanese Excel needs. Text never runs as a formula; numbers stay numbers.

    A datetime is written as its wall-clock time, so convert it to the reader's zone first.
    """
    out = io.StringIO()
    csv.writer(out).writerows([_safe_cell(cell) for cell in row] for row in rows)
    return out.getvalue().encode("utf-8-sig", errors="replace")


def _safe_cell(cell: object) -> object:
    if cell is None or isinstance(cell, int | float):
        return cell
    if isinstance(cell, datetime):
        return cell.strftime("%Y-%m-%d %H:%M:%S")
    text = str(cell).replace("\0", "")
    # Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    text = re.sub(r"([;\t\r\n])(?=[ \"]*[=+\-@])", r"\1'", text)
    starts_formula = unicodedata.normalize("NFKC", text).lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if starts_formula or text.startswith(("\t", "\r")) else text
