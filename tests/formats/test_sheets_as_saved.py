"""Sheets as offices keep them: what is read, and what is listed as left out."""

import io
from datetime import timedelta

import openpyxl
import pytest
from openpyxl.styles import Font

from auction.airspace.formats.unused import grouped
from tests.formats.files import HOME, NINE, refusal
from tests.formats.test_sheets import SHORT, as_csv, problems, read
from tests.reference import field_sample

ROW = ["A", "B", "9:00", 500]


def workbook(rows, *, merged=(), hidden=(), formats=None, struck=()):
    book = openpyxl.Workbook()
    sheet = book.active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merged_cells.add(cells)  # keeps what the covered cells hold, as LibreOffice does
    for line in hidden:
        (sheet.row_dimensions if isinstance(line, int) else sheet.column_dimensions)[line].hidden = True
    for cell, code in (formats or {}).items():
        sheet[cell].number_format = code
    for cell in struck:
        sheet[cell].font = Font(strike=True)
    book.create_sheet("Notes")
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def left_out(sheet):
    return {group["code"]: group["names"] for group in grouped(sheet.unused)}


def test_degrees_minutes_and_seconds_in_any_spelling():
    sheet = read(field_sample("sheet-dms.csv"))
    assert [row.destination for row in sheet.rows] == [pytest.approx((140.918, 38.276), abs=2e-4)] * 8


def test_a_comma_in_a_latitude_is_a_decimal_one():
    sheet = read(field_sample("sheet-decimal-comma.csv"), NINE.replace(day=13))
    assert [row.destination for row in sheet.rows] == [
        (140.918, 38.276),
        (140.92, 38.266),
        (140.8991, 38.2555),
    ]


def test_coordinates_as_spreadsheets_hold_them():
    duration = [timedelta(hours=38, minutes=15, seconds=36), timedelta(hours=140, minutes=52, seconds=48)]
    rest = ["Hub", "Departure", "Value"]
    for headings, cells in (
        (["Lat", "Lng"], duration),
        (["緯度（度分秒）", "経度（度分秒）"], [381536, 1405248]),
        (["緯度・経度"], ["38.26, 140.88"]),
    ):
        assert read(workbook([rest + headings, ["A", "9:00", 5, *cells]])).rows[0].destination == HOME
    doubtful = as_csv([[*rest, "Lat (DMS)", "Lon"], ["A", "9:00", 5, "38.1536", "38.26N"]])
    assert problems(read(doubtful)) == [(2, "D", "not_a_number"), (2, "E", "not_a_number")]


@pytest.mark.parametrize(
    "headings",
    [
        ["【拠点】", "目的地（必須）", "※出発時刻", "入札額【円】", "速度〔km/h〕"],
        ["[HUB]", "Place *", "Departure (JST)", "Value (¥) (required)", "Speed km/h"],
        ["ｈｕｂ", "place_name", "departureTime", "value_yen", "speed_kph"],
    ],
)
def test_headings_in_any_case_width_and_brackets(headings):
    (row,) = read(as_csv([headings, [*ROW, 54]])).rows
    assert (row.hub, row.destination, row.value, row.speed_mps) == ("A", "B", 500, 15)


def test_every_fault_of_the_headings_is_named_at_once():
    error = refusal(read, as_csv([["Hub", "From", "Value ($)", "Speed [mph]", "Place"], ROW]))
    assert [(fault.code, *fault.blanks.values()) for fault in error.faults] == [
        ("repeated_column", "A Hub", "B From"),
        ("unknown_unit", "C Value ($)"),
        ("unknown_unit", "D Speed [mph]"),
        ("missing_column", "Departure", "出発時刻"),
    ]


def test_a_filtered_row_is_left_out_and_listed():
    sheet = read(field_sample("sheet-filtered-rows.xlsx"))
    assert ([row.row for row in sheet.rows], left_out(sheet)) == ([2, 4], {"hidden_row": ["3"]})
    assert "Clear the filter" in str(refusal(read, workbook([SHORT, ROW], hidden=[2])))


def test_a_merged_cell_counts_in_each_of_its_rows():
    rows = read(field_sample("sheet-merged-trip.xlsx")).rows
    assert [(row.one_way, row.latest_departure) for row in rows] == [
        (True, NINE.replace(hour=10, minute=45))
    ] * 2


def test_a_mission_two_rows_tall_is_one_mission():
    rows = [[*SHORT, "Memo"], [*ROW, "ring"], [None, None, None, 9000, "twice"], [], ROW]
    sheet = read(workbook(rows, merged=[f"{column}2:{column}3" for column in "ABCD"]))
    assert [(row.row, row.value) for row in sheet.rows] == [(2, 500), (5, 500)]
    assert left_out(sheet)["merged_row"] == ["3"]


def test_a_hidden_column_is_not_read():
    rows = [[*SHORT, "Value", "Trip"], [*ROW, 700, "one-way"]]
    sheet = read(workbook(rows, hidden="DF"))
    assert (sheet.rows[0].value, sheet.rows[0].one_way) == (700, None)
    assert left_out(sheet)["hidden_column"] == ["D Value", "F Trip"]
    assert "“A Hub” is hidden" in str(refusal(read, workbook(rows, hidden="AD")))


def test_a_number_means_what_its_format_shows():
    rows = [
        [*SHORT, "Speed", "Time on site"],
        [*ROW[:3], 1200.5, 54, 30],
        [*ROW[:3], 2],
        [*ROW, "36 km/h", "2分"],
    ]
    formats = {
        "D2": '"¥"#,##0_);[Red]\\("¥"#,##0\\)',
        "E2": '0" km/h"',
        "F2": '0"秒"',
        "D3": '0"千円"',
        "D4": "[$¥-411]#,##0.00",
    }
    sheet = read(workbook(rows, formats=formats))
    assert [(row.value, row.speed_mps, row.time_on_site_s) for row in sheet.rows] == [
        (1201, 15, 30),
        (500, 10, 120),
    ]
    assert problems(sheet) == [(3, "D", "not_yen")]


def test_a_row_that_is_struck_through_is_not_bid():
    sheet = read(workbook([SHORT, ROW, ROW], struck=["B2"]))
    assert ([row.row for row in sheet.rows], problems(sheet)) == ([3], [(2, "B", "struck_through")])


def test_all_that_is_not_a_mission_is_listed():
    header = ["Hub", None, "Place", "Lat", "Lon", "Departure", "Value"]
    row = ["A", "urgent", "Clinic", 38.26, 140.88, "9:00", 5]
    assert left_out(read(workbook([["April"], [], header, row, header], merged=["A1:XFD1"]))) == {
        "other_sheet": ["Notes"],
        "title_row": ["1"],
        "repeated_header": ["5"],
        "no_heading": ["B"],
        "label": ["C4"],
    }
