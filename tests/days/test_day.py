"""From a date and time to the right place, and the company's day."""

import re
from datetime import datetime
from urllib.parse import parse_qsl, urlsplit

import pytest

from auction.market.bookings.services import hand_back
from auction.market.models import Mission
from tests.api.program import Program
from tests.bookings.helpers import book
from tests.cast import MIDDLE, NORTH, SOUTH
from tests.control.helpers import close
from tests.days.conftest import DAY, on_the_day

SCRIPT = {"Accept": "application/json"}
TYPED = {
    "destination": f"{NORTH.lat}, {NORTH.lon}",
    "day": str(DAY),
    "name": "Soup & <bread>",
    "value": "900",
}
DEFAULTS = {"speed_mps": 15, "on_site_seconds": 30, "trip": "return"}


def test_a_time_leads_to_the_desk_that_serves_it_with_what_was_typed(morning):
    client = morning.client(morning.operator)
    assert client.get("/").url == "/day/"
    for clock, hour in ("08:57", 0), ("09:00", 1), ("10:59", 2):
        there = urlsplit(client.get("/day/order", TYPED | {"departure": clock}).url)
        assert there.path == f"/auctions/{morning.hours[hour].pk}/"
        assert dict(parse_qsl(there.query)) == TYPED | {"departure": clock}


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ({"departure": "11:30"}, f"Bidding for that time opens at {DAY} 09:00 JST."),
        ({"departure": "12:00"}, "No auction that is open to your company covers"),
        ({"departure": "09:30", "destination": "35.68, 139.76"}, "covers that time and place"),
        ({"departure": "09:30", "day": "2001-01-01"}, "has passed"),
        ({"departure": "soon"}, "Enter a valid time"),
    ],
)
def test_a_time_that_leads_nowhere_says_why_and_keeps_the_form(morning, typed, said):
    client = morning.client(morning.operator)
    page = client.get("/day/order", TYPED | typed).text
    assert said in page
    assert f'value="{(TYPED | typed)["destination"]}"' in page
    error = client.get("/day/order", TYPED | typed, headers=SCRIPT).json()["error"]
    assert said in error["message"]
    assert error["field"] == "departure"


def test_a_desk_books_across_the_hour_and_never_takes_another_days_time_for_its_own(morning):
    client, desk = morning.client(morning.operator), f"/auctions/{morning.hours[0].pk}/desk/book"
    fields = TYPED | DEFAULTS | {"departure": "08:57", "on_site_seconds": 240}
    other_day = client.post(desk, fields | {"day": "2100-01-01", "destination": ""}, headers=SCRIPT)
    assert other_day.json()["error"]["code"] == "outside_window"
    flight = Mission.objects.get(pk=client.post(desk, fields, headers=SCRIPT).json()["id"]).winning_bid
    assert flight.departure == on_the_day("08:57")
    assert flight.arrival > on_the_day("09:00")


def test_the_page_and_the_api_show_each_outcome_of_the_companys_own_day(morning):
    user = morning.operator
    morning.bid(user, 500, name="Waiting")
    morning.auction_id = morning.hours[1].pk
    morning.bid(user, 500, MIDDLE, minute=30, name="Lunch")
    morning.settle()
    book(morning, user, MIDDLE, minute=40, name="Late")
    hand_back(user, morning.auction_id, book(morning, user, SOUTH, minute=45, name="Spare").pk)
    book(morning, user, NORTH, minute=55, name="Grounded")
    close(morning, NORTH)

    client = morning.client(user)
    page = client.get("/day/", {"day": DAY}).text
    rows = re.findall(r'mission=\d+">(\w+)</a>\s+<p.*?class="badge (\w+)"', page, re.DOTALL)
    expected = {"Outbid": "lost", "Lunch": "won", "Late": "booked", "Spare": "handed_back"}
    expected |= {"Grounded": "revoked", "Waiting": "pending"}
    assert rows == list(expected.items())
    assert "Secret errand" not in page
    assert re.findall(r'<li class="(\w+)">', page) == ["book", "book", "bid", "opens"]
    assert "Lunch" not in client.get("/day/", {"day": DAY, "show": "lost"}).text
    assert "Lunch" not in client.get("/day/", {"day": "2100-01-01"}).text
    again = {"day": DAY, "again": morning.lost.pk}
    assert f'value="{MIDDLE.lat:.5f}, {MIDDLE.lon:.5f}"' in client.get("/day/", again).text
    assert morning.client(morning.rival).get("/day/", again).status_code == 404

    listed = Program(morning, user).get("/flights", day=str(DAY)).json()["items"]
    assert {flight["name"]: flight["outcome"] for flight in listed} == expected


def test_the_api_says_which_auction_serves_a_time(morning):
    def ask(clock, user=morning.operator):
        return Program(morning, user).get("/serving", departure=on_the_day(clock).isoformat()).json()

    answers = [ask(clock) for clock in ("08:57", "09:00", "11:00")]
    assert [(each["way"], each["auction"]) for each in answers] == [
        ("book", morning.hours[0].pk),
        ("bid", morning.hours[1].pk),
        ("opens", None),
    ]
    assert datetime.fromisoformat(answers[2]["opens_at"]) == on_the_day("09:00")
    assert ask("09:00", morning.outsider)["error"]["code"] == "not_served"
