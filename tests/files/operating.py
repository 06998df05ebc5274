"""An operator's files, and the requests that carry them."""

import csv
import io
from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile

from auction.airspace import Position
from auction.market.models.sheet_imports import SheetImport
from auction.market.sheets import steps
from auction.market.sheets import tasks as sheet_tasks
from tests.cast import NORTH, WEST_HUB
from tests.formats.files import item, plan

NORTH_EAST = Position(140.8950, 38.2770)
HEADINGS = ["Name", "Hub", "Latitude", "Longitude", "Place", "Departure", "Value (yen)"]
RETURN_TO_LAUNCH = item(20, frame=2)


def clock(cast, minute=5):
    auction = cast.auction
    return f"{(auction.starts_at + timedelta(minutes=minute)).astimezone(auction.zone):%H:%M}"


def survey(height=60, home=WEST_HUB, elevation=40, ending=RETURN_TO_LAUNCH):
    """A plan as QGroundControl saves one: heights above the take-off point, and a return to launch."""
    stops = (item(22, home, height), item(16, NORTH, height), item(16, NORTH_EAST, height))
    return plan(*stops, ending, plannedHomePosition=[home.lat, home.lon, elevation])


def send_route(cast, step, data, user=None, **fields):
    fields["file"] = SimpleUploadedFile("route", data)
    client = cast.client(user or cast.operator)
    return client.post(cast.path(f"route/{step}"), fields, headers={"Accept": "application/json"})


def row(cast, name="Parcel", to=NORTH, minute=5, value=1000, hub="Westgate depot"):
    destination = ["", "", to] if isinstance(to, str) else [to.lat, to.lon, ""]
    return [name, hub, *destination, clock(cast, minute), value]


def as_csv(rows, headings=HEADINGS, encoding="utf-8", **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows([headings, *rows])
    return out.getvalue().encode(encoding)


def send_sheet(cast, data, user=None):
    client = cast.client(user or cast.operator)
    return client.post(cast.path("sheets/"), {"file": SimpleUploadedFile("sheet", data)})


def work(sheet):
    while steps.advance(sheet.pk):
        pass
    sheet_tasks.import_sheet(sheet.pk)  # as a repeated task would
    sheet.refresh_from_db()
    return sheet


def checked(cast, data):
    assert send_sheet(cast, data).status_code == 302
    return work(SheetImport.objects.first())


def act(cast, sheet, action, user=None, **fields):
    client = cast.client(user or cast.operator)
    return client.post(cast.path(f"sheets/{sheet.pk}/{action}"), fields, follow=True)


def bid_sheet(cast, data):
    sheet = checked(cast, data)
    act(cast, sheet, "confirm", doubts_checked="on")
    return work(sheet)


def page_of(cast, sheet, query=""):
    return cast.client(cast.operator).get(cast.path(f"sheets/{sheet.pk}/{query}")).text


def states(sheet):
    return list(sheet.rows.values_list("state", flat=True))
