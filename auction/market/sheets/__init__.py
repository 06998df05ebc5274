"""Missions in bulk, from a spreadsheet. No Django: names of hubs and places are left to the caller.

    sheet = read_sheet(data, time_zone, starts, ends)
    sheet.rows, sheet.problems, sheet.ignored_headings, sheet.unused

A file that cannot be read at all raises `AirspaceError`.
"""

from auction.market.sheets.missions import MissionRow, Problem, Sheet, read_sheet
from auction.market.sheets.table import MAX_ROWS
from auction.market.sheets.template import template_csv, template_xlsx

__all__ = ["MAX_ROWS", "MissionRow", "Problem", "Sheet", "read_sheet", "template_csv", "template_xlsx"]
