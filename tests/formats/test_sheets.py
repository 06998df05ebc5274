import csv
import io
from dataclasses import replace
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import openpyxl
import pytest

from auction.market.sheets import MAX_ROWS, MissionRow, read_sheet, template_csv, template_xlsx
from tests.formats.files import HOME, NINE, TOKYO, refusal, zipped

HALF_PAST_TWO = NINE.replace(hour=14, minute=30)
ENGLISH = ["NAME", "hub", "Latitude", "Longitude", "Place", "Departure", "Value", "Speed (km/h)", "Trip"]
JAPANESE = [
    "名前",
    "拠点",
    "緯度",
    "経度",
    "目的地",
    "出発時刻",
    "入札額（円）",
    "速度（ｋｍ/ｈ）",
    "往復・片道",
]
ROWS = [
    ["薬, 至急", "北", 38.26, 140.88, None, "14:30", 1200, 54, "one-way"],
    [7, "北", None, None, "仙台駅", "2027/4/1 9:00", "1,500円", None, "往復"],
]
MISSIONS = [
    MissionRow(
        row=2,
        name="薬, 至急",
        hub="北",
        destination=HOME,
        departure=HALF_PAST_TWO,
        value=1200,
        speed_mps=15,
        one_way=True,
    ),
    MissionRow(row=3, name="7", hub="北", destination="仙台駅", departure=NINE, value=1500, one_way=False),
]
SHORT = ["Hub", "Place", "Departure", "Value"]


def read(data, starts=NINE, hours=8):
    return read_sheet(data, starts.tzinfo, starts, starts + timedelta(hours=hours))


def as_csv(rows, encoding="utf-8", delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(rows)
    return out.getvalue().encode(encoding)


def as_xlsx(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def problems(sheet):
    return [(problem.row, problem.column, problem.error.code) for problem in sheet.problems]


def test_rows_become_typed_missions():
    sheet = read(as_csv([ENGLISH, *ROWS]))
    assert (sheet.rows, sheet.problems, sheet.ignored_headings) == (MISSIONS, [], [])


def test_the_missions_are_the_same_however_the_rows_are_saved():
    saved = [
        as_csv([JAPANESE, *ROWS], "cp932"),
        as_csv([JAPANESE, *ROWS], "utf-8-sig", ";"),
        as_csv([ENGLISH, *ROWS], "utf-16", "\t"),
        as_csv([["April flights"], [], ENGLISH, [None] * 9, *ROWS[::-1], []]),
        as_csv([row[::-1] for row in (ENGLISH, *ROWS)]),
        as_xlsx([["Notes"]], [["4月"], JAPANESE, *ROWS]),
    ]
    missions = {frozenset(replace(row, row=0) for row in read(data).rows) for data in saved}
    assert missions == {frozenset(replace(row, row=0) for row in read(as_csv([ENGLISH, *ROWS])).rows)}


def test_western_accents_are_not_mistaken_for_kanji():
    assert read(as_csv([SHORT, ["Müller’s", "Zürich", "9:00", "¥5"]], "cp1252")).rows[0].hub == "Müller’s"


def test_usual_spellings_of_a_time_agree():
    spellings = [
        *("14:30", "１４：３０", "2:30 PM", "午後2時30分", "14時半", "2027-04-01 14:30:00", "2027/4/1 14:30"),
        *(
            "2027年4月1日(木) 14:30",
            "令和9年4月1日 14時30分",
            "4月1日 14:30",
            "4/1/2027 2:30 pm",
            "01.04.2027 14:30",
        ),
        *(
            "1 Apr 2027 14:30",
            "Thursday, April 1st, 2027 14:30",
            "2027-04-01T05:30:00Z",
            "2027-04-01T14:30+09:00",
        ),
        *(
            time(14, 30),
            datetime.combine(NINE.date(), time(14, 29, 59, 999_000)),
            46478.6041666667,
            0.6041666667,
        ),
    ]
    sheet = read(as_xlsx([SHORT, *(["A", "B", spelling, 1] for spelling in spellings)]))
    assert problems(sheet) == []
    assert [row.departure for row in sheet.rows] == [HALF_PAST_TWO] * len(spellings)


def test_a_bare_time_takes_its_day_from_the_window():
    data = as_csv([SHORT, ["A", "B", "1:00", 1], ["A", "B", "25:00", 1]])
    assert [row.departure for row in read(data, hours=20).rows] == [NINE + timedelta(hours=16)] * 2
    assert problems(read(data, hours=48))[0] == (2, "C", "ambiguous_time")


def test_a_time_that_the_clocks_repeat_or_skip_is_a_problem():
    data = as_csv([SHORT, ["A", "B", "2:30", 1]])
    autumn, spring = (
        datetime(2027, month, day, tzinfo=ZoneInfo("Europe/Berlin")) for month, day in ((10, 31), (3, 28))
    )
    assert problems(read(data, autumn)) == [(2, "C", "ambiguous_time")]
    assert problems(read(data, spring)) == [(2, "C", "not_a_time")]


def test_every_problem_is_listed_by_row_and_column():
    bad = [
        ["", "", 140.88, 38.26, "", "8:00", "12.5", 900, "maybe"],
        ["", "北", 38.26, None, "", "2027-04-01", 0, "fast", "", "stray"],
    ]
    sheet = read(as_csv([["Title"], ENGLISH, *bad, ROWS[0]]))
    assert [row.row for row in sheet.rows] == [5]
    assert problems(sheet) == [
        *((3, "B", "required"), (3, "C", "swapped_position"), (3, "F", "time_outside_auction")),
        *((3, "G", "fraction_of_yen"), (3, "H", "bad_speed"), (3, "I", "not_a_trip")),
        *((4, "D", "required"), (4, "F", "not_a_time"), (4, "G", "value_too_low"), (4, "H", "not_a_number")),
        (4, "J", "cell_without_heading"),
    ]


def test_an_unquoted_thousands_comma_never_becomes_a_small_bid():
    sheet = read("Hub,Place,Departure,Value,減額\nA,B,9:00,1,200,".encode())
    assert problems(sheet) == [(2, "D", "split_amount")]


def test_a_formula_without_a_result_is_not_taken_for_a_blank():
    assert problems(read(as_xlsx([[*SHORT, "Speed"], ["A", "B", "9:00", 5, "=5*2"]]))) == [
        (2, "E", "no_result")
    ]


def test_yes_and_no_follow_their_heading_and_unknown_headings_are_reported():
    for heading, one_way in (("One-way", True), ("Return?", False)):
        sheet = read(as_csv([[*SHORT, heading, "Sped"], ["A", "38.26, 140.88", "9:00", 5, "yes", 3]]))
        assert (sheet.rows[0].one_way, sheet.rows[0].destination, sheet.ignored_headings) == (
            one_way,
            HOME,
            ["Sped"],
        )


REFUSED = {
    "no_header": lambda: b"a,b,c\n1,2,3",
    "no_rows": lambda: as_csv([SHORT]),
    "missing_column": lambda: as_csv([SHORT[:3]]),
    "repeated_column": lambda: as_csv([[*SHORT, "金額"]]),
    "unknown_unit": lambda: as_csv([[*SHORT[:3], "Value (千円)"]]),
    "too_many_rows": lambda: as_csv([SHORT, *[["A", "B", "9:00", 1]] * (MAX_ROWS + 1)]),
    "several_sheets": lambda: as_xlsx([SHORT], [SHORT]),
    "bad_workbook": lambda: zipped({"notes.txt": "hello"}),
    "old_workbook": lambda: b"\xd0\xcf\x11\xe0" + bytes(20),
    "bad_csv": lambda: b'Hub,Place,Departure,Value,Name\nA,B,9:00,1,"open\nA,B,9:00,2,swallowed\n',
}


@pytest.mark.parametrize("code", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_whole(code):
    assert refusal(read, REFUSED[code]()).code == code


@pytest.mark.parametrize("language", ["en", "ja"])
@pytest.mark.parametrize("template", [template_csv, template_xlsx])
def test_the_template_reads_back_as_its_examples(template, language):
    latest = NINE.replace(hour=15).astimezone(UTC)
    full = replace(MISSIONS[0], hub="=1+1", latest_departure=latest, less_per_minute=20, time_on_site_s=90)
    sheet = read(template(language, [full, MISSIONS[1]], TOKYO))
    assert (sheet.rows, sheet.ignored_headings) == ([full, MISSIONS[1]], [])
