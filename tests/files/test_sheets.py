import io
from datetime import timedelta

import pytest
from django.conf import settings
from django.utils import timezone
from openpyxl import Workbook, load_workbook

from auction.accounts.models import User
from auction.airspace import Position
from auction.market.models import Airspace, Auction, Hub, Mission
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.services import bidding, lifecycle
from auction.market.sheets import services as sheet_services
from auction.market.sheets import steps
from auction.market.sheets import tasks as sheet_tasks
from tests.cast import IN_A_ZONE, MIDDLE, NORTH
from tests.files.operating import (
    HEADINGS,
    act,
    as_csv,
    bid_sheet,
    checked,
    page_of,
    row,
    send_sheet,
    states,
    work,
)
from tests.reference import field_sample


def numbered(cast, count):
    return as_csv([row(cast, f"Parcel {number}") for number in range(count)])


def renamed(template, extension):
    if extension == "csv":
        headings, example = template.splitlines()
        return headings + b"\nParcel," + example.partition(b",")[2]
    book, out = load_workbook(io.BytesIO(template)), io.BytesIO()
    book.active["A2"] = "Parcel"
    book.save(out)
    return out.getvalue()


@pytest.fixture
def half_bid(cast, monkeypatch):
    """Four rows, of which a worker has bid two."""
    monkeypatch.setattr(steps, "ROWS_PER_STEP", 2)
    monkeypatch.setattr(sheet_tasks, "SHORT_SHEET_ROWS", 0)
    sheet = checked(cast, numbered(cast, 4))
    act(cast, sheet, "confirm")
    steps.advance(sheet.pk)
    assert Mission.objects.count() == 2
    return sheet


@pytest.mark.parametrize("extension", ["csv", "xlsx"])
@pytest.mark.parametrize("language", ["en", "ja"])
def test_the_templates_example_is_skipped_until_it_is_renamed(cast, language, extension):
    Hub.objects.filter(company=cast.operator.company).update(name="=1+1")
    cast.open(buffer_seconds=20, buffer_m=30)
    User.objects.update(language=language)
    client = cast.client(cast.operator)
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = language
    template = client.get(cast.path(f"sheets/template.{extension}")).content
    sheet = bid_sheet(cast, template)
    assert sheet.columns["hub"][1] == {"en": "Hub", "ja": "拠点"}[language]
    assert states(sheet) == ["problem"] and not Mission.objects.exists()
    preview = client.post(cast.path("sheets/"), {"file": io.BytesIO(template)}, follow=True).text
    assert {"en": "example, so it is skipped", "ja": "記入例のため"}[language] in preview

    assert states(bid_sheet(cast, renamed(template, extension))) == ["bid"]
    assert Mission.objects.get().company == cast.operator.company


@pytest.mark.parametrize("name", ["Example: replace this row", "記入例：この行を書き換えてください"])
def test_an_example_of_either_language_is_skipped_and_the_rest_is_bid(cast, name):
    sheet = bid_sheet(cast, as_csv([row(cast, name), row(cast, "Example Street")]))
    assert states(sheet) == ["problem", "bid"]
    assert sheet.rows.first().problems[0]["column"] == "A"


def test_an_unconfirmed_sheet_waits_through_a_pause_but_not_past_the_close(cast):
    sheet = checked(cast, numbered(cast, 1))
    client = cast.client(cast.operator)
    lifecycle.pause_auction(cast.admin, cast.auction_id, reason="Wind")
    assert "Waiting for you" in client.get(cast.path("sheets/")).text

    lifecycle.close_auction(cast.admin, cast.auction_id)

    listing, page = client.get(cast.path("sheets/")).text, page_of(cast, sheet)
    assert "Waiting for you" not in listing and "Not confirmed in time" in listing
    assert "Ready to bid" not in page and "Not confirmed in time" in page
    assert "Not bid" in page_of(cast, sheet, "report.csv")


def test_nothing_is_bid_until_the_sheet_is_confirmed(cast):
    sheet = checked(cast, numbered(cast, 3))
    assert (sheet.state, states(sheet), Mission.objects.count()) == ("checked", ["ready"] * 3, 0)
    act(cast, sheet, "withdraw")
    assert not SheetRow.objects.exists() and not Mission.objects.exists()


def test_every_problem_has_its_row_and_column(cast):
    rows = [
        row(cast),
        row(cast, value="lots"),
        row(cast, hub="Eastgate depot", to="Atlantis"),
        row(cast, to=IN_A_ZONE),
        row(cast, to="Sendai Station"),
        row(cast, minute=59),
        row(cast, minute=90),
        row(cast, value=10**9),
        row(cast, to=Position(139.7, 35.7)),
    ]
    sheet = checked(cast, as_csv(rows, [*HEADINGS, "<b>Colour"]))
    found = [(each.number, problem["column"]) for each in sheet.rows.all() for problem in each.problems]
    assert found == [
        (3, "G"),
        (4, "B"),
        (4, "E"),
        (5, "C"),
        (6, "E"),
        (7, "F"),
        (8, "F"),
        (9, "G"),
        (10, "C"),
    ]
    page = page_of(cast, sheet)
    assert "no-fly zone" in page and "You have no hub called" in page and "&lt;b&gt;Colour" in page


def test_hubs_that_share_a_name_are_never_guessed(cast):
    twin = Hub.objects.create(
        company=cast.operator.company, name="Westgate depot", lon=MIDDLE.lon, lat=MIDDLE.lat, radius_m=500
    )
    cast.auction.hubs.add(twin)
    sheet = bid_sheet(cast, as_csv([row(cast), row(cast, hub=f"westgate depot #{twin.pk}")]))
    assert states(sheet) == ["problem", "bid"] and Mission.objects.get().hub == twin


def test_a_value_that_looks_mistyped_must_be_ticked_off(cast):
    sheet = checked(cast, as_csv([row(cast, str(value), value=value) for value in (900, 1000, 1100, 11000)]))
    assert "¥11,000 is far above" in page_of(cast, sheet)
    assert "may be mistakes. Check them" in act(cast, sheet, "confirm").text
    assert work(sheet).state == "checked"
    act(cast, sheet, "confirm", doubts_checked="on")
    assert states(work(sheet)) == ["bid"] * 4


def test_identical_rows_are_two_missions_and_saving_again_adds_none(cast):
    precise = Position(NORTH.lon + 1.23456e-7, NORTH.lat)
    rows = [row(cast, "007", precise), row(cast, "007", precise), row(cast, "薬", MIDDLE)]
    bid_sheet(cast, as_csv(rows))
    again = [row(cast, "薬", MIDDLE, value="1,000円"), row(cast, 7), row(cast, 7, hub="WESTGATE DEPOT")]
    book, saved = Workbook(), io.BytesIO()
    for cells in (["Our week"], [], HEADINGS, *again):
        book.active.append(cells)
    book.save(saved)
    japanese = ["名前", "拠点", "緯度", "経度", "目的地", "出発時刻", "入札額"]
    for data in (as_csv(rows), saved.getvalue(), as_csv(again, japanese, "cp932", delimiter=";")):
        assert states(bid_sheet(cast, data)) == ["repeat"] * 3
    assert Mission.objects.count() == 3


def test_a_mended_sheet_bids_only_its_mended_rows(cast):
    bid_sheet(cast, as_csv([row(cast, value="oops"), row(cast, value=1200), row(cast, "Far", IN_A_ZONE)]))
    mended = bid_sheet(cast, as_csv([row(cast, value=900), row(cast, value=1200), row(cast, "Far")]))
    assert states(mended) == ["bid", "repeat", "bid"]
    assert sorted(Mission.objects.values_list("value", flat=True)) == [900, 1000, 1200]


def test_a_new_value_on_a_row_that_was_bid_is_not_a_second_mission(cast):
    first, second = (checked(cast, as_csv([row(cast, value=value)])) for value in (1000, 1500))
    for sheet in (first, second):
        act(cast, sheet, "confirm")
        work(sheet)
    assert Mission.objects.get().value == 1000
    assert "stands at ¥1,000" in page_of(cast, second)


def test_a_row_that_was_bid_and_then_moved_or_renamed_is_queried(cast):
    bid_sheet(cast, as_csv([row(cast, "Moved"), row(cast, "Hourly"), row(cast, "Café", MIDDLE)]))
    rows = [row(cast, "Moved", minute=20), row(cast, "Hourly"), row(cast, "Hourly", minute=40)]
    sheet = checked(cast, as_csv([*rows, row(cast, "Caf?", MIDDLE)]))
    assert [bool(each.warning) for each in sheet.rows.all()] == [True, False, False, True]


def test_a_short_sheet_needs_no_worker(cast):
    send_sheet(cast, numbered(cast, 2))
    assert "Rows bid: 2 of 2" in act(cast, SheetImport.objects.get(), "confirm").text


def test_a_worker_that_dies_after_placing_bids_neither_loses_nor_repeats_them(cast, half_bid, monkeypatch):
    def place_and_die(*arguments):
        place(*arguments)
        raise SystemExit

    place = bidding.place_missions
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(bidding, "place_missions", place_and_die)
        steps.advance(half_bid.pk)
    assert states(half_bid).count("ready") == 2
    lifecycle.close_auction(cast.admin, cast.auction_id)
    assert (states(work(half_bid)), half_bid.stop_reason, Mission.objects.count()) == (["bid"] * 4, "", 4)


def test_a_close_meanwhile_is_reported_row_by_row(cast, half_bid):
    lifecycle.close_auction(cast.admin, cast.auction_id)
    assert states(work(half_bid)) == ["bid", "bid", "not_bid", "not_bid"]
    page = page_of(cast, half_bid)
    assert "Rows bid: 2 of 4" in page and "Bidding has closed" in page
    assert "5,Parcel 3,1000,Not bid,,Bidding has closed" in page_of(cast, half_bid, "report.csv")


def test_a_pause_only_delays_the_rest(cast, half_bid):
    Auction.objects.update(state="paused")
    assert work(half_bid).state == "bidding"
    assert (
        page_of(cast, half_bid, "progress") == '{"state": "bidding", "done": 2, "total": 4, "paused": true}'
    )
    Auction.objects.update(state="open")
    assert states(work(half_bid)) == ["bid"] * 4


def test_stopping_keeps_what_was_bid(cast, half_bid):
    act(cast, half_bid, "withdraw")
    assert states(work(half_bid)).count("not_bid") == 2 and Mission.objects.count() == 2


def test_a_user_who_was_removed_bids_no_more(cast, half_bid):
    User.objects.filter(pk=cast.operator.pk).update(is_active=False)
    assert states(work(half_bid)).count("not_bid") == 2


def test_one_sheet_is_bid_at_a_time(cast, half_bid):
    other = checked(cast, as_csv([row(cast, "Other", MIDDLE)]))
    assert "Another of your sheets" in act(cast, other, "confirm").text


def test_the_exposure_limit_stops_at_the_first_row_that_does_not_fit(cast):
    Auction.objects.update(exposure_limit=3500)
    sheet = checked(cast, numbered(cast, 5))
    assert "¥1,500 over your limit" in page_of(cast, sheet)
    act(cast, sheet, "confirm")
    assert states(work(sheet)) == ["bid"] * 3 + ["not_bid"] * 2
    assert "over the limit of ¥3,500" in page_of(cast, sheet)


def test_a_zone_declared_after_the_preview_refuses_only_its_rows(cast):
    sheet = checked(cast, as_csv([row(cast), row(cast, to=MIDDLE)]))
    grid = cast.auction.grid
    outline = grid.cell_volume(grid.cell_id(0, 0, *grid.square_at(NORTH))).to_dict() | {"ends": None}
    Auction.objects.update(airspace=Airspace.objects.create(zones=[{"name": "Fire", "volume": outline}]))
    act(cast, sheet, "confirm")
    assert states(work(sheet)) == ["problem", "bid"] and "Fire" in page_of(cast, sheet)


def test_an_unreadable_file_names_the_cause_and_stores_nothing(cast):
    reply = send_sheet(cast, as_csv([["a", "b", "c"]], ["Name", "Place", "Departure"]))
    assert reply.status_code == 422 and "needs a column headed" in reply.text
    assert not SheetImport.objects.exists()


def test_a_sheet_is_its_companys_alone(cast):
    sheet = checked(cast, numbered(cast, 1))
    for user, status in ((cast.rival, 404), (cast.outsider, 404), (cast.admin, 403), (cast.regulator, 403)):
        for rest in ("", "progress", "report.csv"):
            assert cast.client(user).get(cast.path(f"sheets/{sheet.pk}/{rest}")).status_code == status
        assert [act(cast, sheet, action, user).status_code for action in ("confirm", "withdraw")] == [
            status
        ] * 2
    rivals_page = cast.client(cast.rival).get(cast.path("sheets/")).text
    assert "Recent uploads" not in rivals_page and "Westgate" not in rivals_page
    assert work(sheet).state == "checked"


def test_old_sheets_are_forgotten_and_their_bids_stay(cast):
    done = bid_sheet(cast, numbered(cast, 1))
    for _upload in range(sheet_services.MAX_UNCONFIRMED + 1):
        send_sheet(cast, numbered(cast, 2))
    assert SheetImport.objects.count() == sheet_services.MAX_UNCONFIRMED + 1
    SheetImport.objects.filter(pk=done.pk).update(expires_at=timezone.now() - timedelta(seconds=1))
    assert cast.client(cast.operator).get(cast.path(f"sheets/{done.pk}/")).status_code == 404
    sheet_tasks.forget_old_sheets()
    assert not SheetRow.objects.filter(sheet=done).exists() and Mission.objects.count() == 1


def test_the_preview_lists_what_was_left_out(cast):
    sheet = checked(cast, b"April\n" + as_csv([row(cast)]))
    assert "Rows above the headings: 1" in page_of(cast, sheet)


def test_a_row_s_names_are_checked_even_if_a_cell_cannot_be_read(cast):
    sheet = checked(cast, as_csv([row(cast, to="Atlantis", value="lots", hub="Nowhere")]))
    assert [problem["column"] for problem in sheet.rows.get().problems] == ["B", "E", "G"]


def test_places_are_found_and_street_addresses_are_said_not_to_be_read(cast):
    places = [line.split(",")[2] for line in field_sample("sheet-addresses.csv").decode().splitlines()[1:]]
    sheet = checked(cast, as_csv([row(cast, to=place) for place in places]))
    unknown = [found.problems[0]["message"] for found in sheet.rows.all() if not found.wish]
    assert [message.partition(".")[0] for message in unknown] == ["Street addresses are not read"] * 2
