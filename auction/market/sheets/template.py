"""The sheet to download and fill in."""

import io
from collections.abc import Sequence
from datetime import datetime, tzinfo

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from auction.airspace.formats.tables import write_csv
from auction.airspace.formats.values import label
from auction.airspace.shapes import Position
from auction.market.sheets.columns import COLUMNS
from auction.market.sheets.missions import MissionRow

_TRIPS = {"en": {True: "one-way", False: "return"}, "ja": {True: "片道", False: "往復"}}
_SHEET_TITLES = {"en": "Missions", "ja": "ミッション"}


def template_csv(language: str, examples: Sequence[MissionRow], time_zone: tzinfo) -> bytes:
    """`language` is "en" or "ja"."""
    return write_csv(_rows(language, examples, time_zone))


def template_xlsx(language: str, examples: Sequence[MissionRow], time_zone: tzinfo) -> bytes:
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = _SHEET_TITLES[language]
    sheet.freeze_panes = "A2"
    for row in _rows(language, examples, time_zone):
        sheet.append(row)
    for cell in (cell for row in sheet.iter_rows() for cell in row):
        if isinstance(cell.value, str):
            cell.data_type = "s"  # a hub named "=1+1" is no formula
        elif isinstance(cell.value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm"
    for number, heading in enumerate(sheet[1], 1):
        heading.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(number)].width = max(18, len(str(heading.value).encode()))
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def _rows(language: str, examples: Sequence[MissionRow], time_zone: tzinfo) -> list[list[object]]:
    shown = [column for column in COLUMNS if column.headings]
    filled = [_cells(example, language, time_zone) for example in examples]
    headings: list[object] = [column.headings[language] for column in shown]
    return [headings, *([cells.get(column.key) for column in shown] for cells in filled)]


def _cells(mission: MissionRow, language: str, time_zone: tzinfo) -> dict[str, object]:
    def wall_clock(time: datetime | None) -> datetime | None:
        return time and time.astimezone(time_zone).replace(tzinfo=None)

    to = mission.destination
    return {
        "name": label(mission.name),
        "hub": label(mission.hub),
        **({"latitude": to.lat, "longitude": to.lon} if isinstance(to, Position) else {"place": label(to)}),
        "departure": wall_clock(mission.departure),
        "latest_departure": wall_clock(mission.latest_departure),
        "value": mission.value,
        "less_per_minute": mission.less_per_minute,
        "speed": mission.speed_mps,
        "time_on_site": mission.time_on_site_s and mission.time_on_site_s / 60,
        "trip": None if mission.one_way is None else _TRIPS[language][mission.one_way],
    }
