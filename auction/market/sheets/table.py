"""A file's header and its rows of missions, apart from all else that it holds."""

from collections.abc import Iterator

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import decoding, source, tables
from auction.airspace.formats.unused import Unused
from auction.market.sheets import workbooks
from auction.market.sheets.cells import Row, is_filled
from auction.market.sheets.columns import Header, is_header

MAX_ROWS = 10_000
_OLD_OFFICE_FILE = b"\xd0\xcf\x11\xe0"


def read_table(data: bytes) -> tuple[Header, list[Row], list[Unused]]:
    unused: list[Unused] = []
    filled = (row for row in _rows(data, unused) if any(map(is_filled, row.cells)))
    header = _header(filled, unused)
    missions = []
    for row in filled:
        if left_out := _why_left_out(row, header):
            unused.append(Unused(*left_out, str(row.number)))
        else:
            missions.append(row)
        if len(missions) > MAX_ROWS:
            raise AirspaceError(
                "too_many_rows", N_("The sheet has more than %(limit)s missions. Split it."), limit=MAX_ROWS
            )
    if not missions:
        raise AirspaceError(
            "no_rows",
            N_("Every mission is in a hidden row. Clear the filter, or unhide the rows.")
            if any(part.code == "hidden_row" for part in unused)
            else N_("The sheet has headings but no missions."),
        )
    unused += _unread_columns(header, missions)
    return header, [_without_hidden_cells(row) for row in missions], unused


def _rows(data: bytes, unused: list[Unused]) -> Iterator[Row]:
    source.check_size(data)
    if data.startswith(_OLD_OFFICE_FILE):
        raise AirspaceError(
            "old_workbook",
            N_("This is an .xls file or has a password. Save it as .xlsx or CSV, without one."),
        )
    if source.is_archive(data):
        yield from workbooks.read_rows(data, unused)
    elif delimiter := tables.find_delimiter(text := decoding.decode(data), is_header):
        yield from (Row(*numbered) for numbered in enumerate(tables.read_rows(text, delimiter), 1))


def _header(rows: Iterator[Row], unused: list[Unused]) -> Header:
    for row in rows:
        if is_header(row.cells):
            return Header(row.cells, row.hidden_columns)
        unused.append(Unused("title_row", N_("Rows above the headings"), str(row.number)))
    raise AirspaceError(
        "no_header",
        N_("No row of headings such as Hub, Departure and Value was found. Start from the template."),
    )


def _why_left_out(row: Row, header: Header) -> tuple[str, str] | None:
    if row.hidden:
        return "hidden_row", N_("Rows that are hidden or filtered out")
    if header.is_repeated_by(row.cells):
        return "repeated_header", N_("Rows that repeat the headings")
    if row.from_above:
        # A mission that is two rows tall must not be bid twice.
        own = {place.index for place in header.places.values()}.difference(row.from_above)
        if not any(is_filled(cell) for index, cell in enumerate(row.cells) if index in own):
            return "merged_row", N_("Rows merged into the mission above")
    return None


def _unread_columns(header: Header, rows: list[Row]) -> Iterator[Unused]:
    for index in sorted({index for row in rows for index, cell in enumerate(row.cells) if is_filled(cell)}):
        if index in rows[0].hidden_columns:
            yield Unused("hidden_column", N_("Hidden columns"), header.name_of(index))
        elif index < header.width and not header.headings[index]:
            yield Unused("no_heading", N_("Columns without a heading"), header.name_of(index))


def _without_hidden_cells(row: Row) -> Row:
    return row._replace(
        cells=[None if index in row.hidden_columns else cell for index, cell in enumerate(row.cells)]
    )
