"""One spreadsheet for a day."""

from unittest.mock import patch

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from auction.market.bookings import services as booking
from auction.market.models import Mission
from auction.market.models.sheet_imports import SheetImport
from auction.market.services import lifecycle
from auction.market.sheets import services, steps
from tests.bookings.helpers import at, book
from tests.cast import NORTH
from tests.days.conftest import DAY, on_the_day
from tests.files.operating import as_csv, states, work


def upload(cast, *clocks):
    rows = [[f"At {clock}", "Westgate depot", NORTH.lat, NORTH.lon, "", clock, 700] for clock in clocks]
    file = SimpleUploadedFile("day", as_csv(rows))
    cast.client(cast.operator).post(f"/day/sheets/?day={DAY}", {"file": file})
    return work(SheetImport.objects.first())


def page_of(cast, sheet, rest=""):
    return cast.client(cast.operator).get(f"/day/sheets/{sheet.pk}/{rest}").text


def confirm(cast, sheet):
    cast.client(cast.operator).post(f"/day/sheets/{sheet.pk}/confirm", {"doubts_checked": "on"})
    return work(sheet)


def sent():
    missions = Mission.objects.filter(name__startswith="At ").order_by("name")
    return list(missions.values_list("name", "auction__name", "booking__fee"))


def test_each_row_is_bid_or_booked_where_it_is_served_and_only_once(morning):
    clocks = "08:57", "09:20", "10:05", "11:30", "13:00", "2100-01-01 09:00"
    sheet = upload(morning, *clocks)
    assert states(sheet) == ["ready", "ready", "ready", "later", "problem", "problem"]
    preview = page_of(morning, sheet, "?show=ready")
    for words in "A booking, for ¥100", "A bid in “From 10:00”", "binding bids (2) and bookings (1)":
        assert words in preview
    assert f"opens at {DAY} 09:00 JST" in page_of(morning, sheet, "?show=later")
    assert f"is not on {DAY}" in page_of(morning, sheet, "report.csv")
    assert sent() == []

    twin = upload(morning, *clocks)
    assert states(confirm(morning, sheet))[:4] == ["booked", "bid", "bid", "later"]
    assert "Rows bid or booked: 3 of 6" in page_of(morning, sheet)
    assert states(confirm(morning, twin))[:3] == ["repeat"] * 3
    morning.auction_id = morning.hours[1].pk
    morning.settle()
    with at(on_the_day("09:00")):
        rows = [[f"At {c}", "Westgate depot", NORTH.lat, NORTH.lon, "", c, 700] for c in clocks[:2]]
        assert states(services.upload_for_day(morning.operator, DAY, as_csv(rows))) == ["repeat"] * 2
    assert sent() == [
        ("At 08:57", "From 08:00", 100),
        ("At 09:20", "From 09:00", None),
        ("At 10:05", "From 10:00", None),
    ]


def test_what_changed_since_the_preview_stops_only_its_own_rows_and_no_bid_becomes_a_booking(morning):
    sheet = upload(morning, "08:30", "09:20", "10:05", "08:45")
    lifecycle.close_auction(morning.admin, morning.hours[1].pk)
    morning.auction_id = morning.hours[1].pk
    morning.catch_up()
    morning.auction_id = morning.hours[0].pk
    book(morning, morning.operator, NORTH, minute=30)
    assert states(confirm(morning, sheet)) == ["not_bid", "not_bid", "bid", "booked"]
    assert "That airspace is taken" in page_of(morning, sheet)
    assert "Upload the sheet again to book it" in page_of(morning, sheet)
    assert [name for name, *_ in sent()] == ["At 08:45", "At 10:05"]


def test_a_worker_that_dies_after_booking_a_row_does_not_book_it_again(morning):
    sheet, really_book = upload(morning, "08:30"), booking.book

    def book_and_die(*given, **named):
        really_book(*given, **named)
        raise SystemExit

    services.confirm(morning.operator, None, sheet.pk)
    with patch.object(booking, "book", book_and_die), pytest.raises(SystemExit):
        steps.advance(sheet.pk)
    assert states(work(sheet)) == ["booked"]
    assert len(sent()) == 1


def test_a_days_sheet_is_its_companys_alone(morning):
    sheet, rival = upload(morning, "09:20"), morning.client(morning.rival)
    assert rival.get(f"/day/sheets/{sheet.pk}/").status_code == 404
    assert rival.post(f"/day/sheets/{sheet.pk}/confirm").status_code == 404
    assert f"/{sheet.pk}/" not in rival.get("/day/sheets/", {"day": DAY}).text
