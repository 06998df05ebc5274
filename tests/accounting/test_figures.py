"""Every page, file and route gives the same count of flights and money."""

import re
from datetime import UTC, datetime, timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from auction.market.accounting import tasks
from auction.market.accounting.invoices import invoices
from tests.accounting.conftest import ALL, OWN, RIVALS
from tests.api.program import Program, refusal
from tests.bookings.helpers import at, book
from tests.oversight.conftest import opened
from tests.oversight.test_pages import EAST, WEST, table, text

EVER = {"first": "2000-01-01", "last": "2200-01-01"}
OWN_ROW, TOTAL_ROW = "3 2 1 1 3 ¥800 ¥50 −¥162 ¥688", "Total 4 2 1 1 4 ¥850 ¥50 −¥162 ¥738"


def marked(response):
    found = re.findall(r'data-tally="(\w+)">([\d,]+)<', response.text)
    return {name: int(figure.replace(",", "")) for name, figure in found}


def picked(figures):
    return {name: int(figures[name]) for name in OWN}


def test_figures_agree_after_a_revocation_a_booking_and_a_hand_back(day):
    operator, admin, regulator = map(day.client, (day.operator, day.admin, day.regulator))
    own, authority = Program(day, day.operator), Program(day, day.regulator)

    # The feeds that the desk and the admin's page draw.
    assert picked(operator.get(day.path("feed")).json()["account"]["tally"]) == OWN
    account = admin.get(day.path("feed")).json()["account"]
    assert [picked(each["tally"]) for each in (account, *account["companies"])] == [ALL, RIVALS, OWN]

    statement = operator.get(day.path("statement/"))
    assert marked(statement) == {name: OWN[name] for name in list(OWN)[:5]}
    assert "¥800 Fees for booked flights ¥50 Less credit for revoked flights −¥162 To pay ¥688" in text(
        statement
    )
    assert "3 flights to fly" in text(operator.get(day.path("schedule/")))

    report = opened(regulator, day.path("oversight/report/"))
    assert marked(report) == ALL
    assert f"{WEST} {OWN_ROW} {TOTAL_ROW}" in text(report)
    assert "the city's revenue is ¥738" in text(report)
    payments = table(opened(regulator, day.path("oversight/payments.csv")))
    assert [int(row["to_pay_yen"]) for row in payments] == [RIVALS["to_pay"], OWN["to_pay"]]
    assert "Revenue ¥738" in text(opened(regulator, day.path("oversight/figures/")))
    flights = table(opened(regulator, day.path("oversight/flights.csv"), revision=day.auction.revision))
    assert sorted(row["name"] for row in flights if row["standing"] == "winning") == [
        *("Blood", "Late order", "Middle", "South")
    ]

    assert picked(own.read("status")["account"]["tally"]) == OWN
    assert sum(award["operational_intent"] is not None for award in own.read("awards")["items"]) == 3

    [invoice] = own.read("/invoices", month=day.month)["items"]
    assert [picked(each) for each in (invoice["total"], invoice["lines"][0]["tally"])] == [OWN, OWN]
    assert (invoice["total"]["flight_fees"], invoice["total"]["priority"], invoice["final"]) == (
        150,
        1,
        False,
    )
    assert f"Total {OWN_ROW}" in text(operator.get("/invoices/", {"month": day.month}))
    [row] = table(operator.get("/invoices.csv", {"month": day.month}))
    assert (picked(row), row["auction_name"]) == (OWN, "'=Noon")
    assert TOTAL_ROW in text(regulator.get("/invoices/", {"month": day.month}))

    assert picked(authority.read("/statistics", **EVER)["total"]["tally"]) == ALL
    assert picked(*table(regulator.get("/statistics.csv", EVER))) == ALL
    page = text(regulator.get("/statistics/", EVER))
    assert TOTAL_ROW in page
    assert f"of all flights. {EAST} 25.0% 1 of 4 {WEST} 75.0% 3 of 4" in page
    assert f"of those bid for. {EAST} 50.0% 1 of 2 {WEST} 100.0% 3 of 3" in page


def test_stored_totals_spare_the_missions_and_never_go_stale(day):
    def read():
        with CaptureQueriesContext(connection) as queries:
            total = Program(day, day.admin).read("/statistics", **EVER)["total"]
        return total, any(
            "market_mission" in query["sql"] or "market_bid" in query["sql"] for query in queries
        )

    counted, _ = read()
    held = day.auction.missions.filter(standing="winning").values_list("winning_bid__cells", flat=True)
    assert counted["cells_held"] == len({cell for cells in held for cell in cells})
    tasks.count_totals()
    assert read() == (counted, False)
    book(day, day.rival, minute=25)
    later, _ = read()
    assert later["tally"]["to_pay"] == ALL["to_pay"] + 50
    tasks.count_totals()
    assert read() == (later, False)


def test_an_auction_is_invoiced_in_the_local_month_of_its_flights(cast):
    midnight = datetime(2031, 3, 31, 15, tzinfo=UTC)  # 1 April in Sendai
    for hours, fee in ((-2, 11), (-1, 200), (0, 3000)):
        starts = midnight + timedelta(hours=hours)
        cast.open(starts_at=starts, ends_at=starts + timedelta(hours=1), flight_fee=fee)
        cast.bid(cast.operator, 5000)
        cast.settle()

    def month(number):
        [invoice] = invoices(cast.operator, midnight.date().replace(month=number, day=1))
        return [line.tally.to_pay for line in invoice.lines], invoice.total.to_pay, invoice.final

    assert [month(3), month(4), month(5)] == [([11, 200], 211, False), ([3000], 3000, False), ([], 0, False)]
    with at(midnight + timedelta(days=1)):
        assert (month(3)[2], month(4)[2]) == (True, False)
    periods = Program(cast, cast.admin).read("/statistics", first="2031-03-31", last="2031-04-01")["periods"]
    assert [(each["name"], each["auctions"]) for each in periods] == [("2031-03-31", 2), ("2031-04-01", 1)]


def test_bad_dates_are_refused_by_name(cast):
    client, program = cast.client(cast.regulator), Program(cast, cast.regulator)
    backwards = {"first": "2031-04-02", "last": "2031-04-01"}
    assert refusal(program.get("/statistics", **backwards)) == (422, "invalid", "last")
    assert "The last day is before the first" in client.get("/statistics/", backwards).text
    assert "from 2000 to 2200" in client.get("/statistics/", {"first": "0001-01-01"}).text
    for month in ("2031-13", "9999-12", "April"):
        assert client.get("/invoices/", {"month": month}).status_code == 422
        assert refusal(program.get("/invoices", month=month))[0] == 422


def test_every_event_opens_as_a_page_of_words(day):
    client = day.client(day.regulator)
    events = day.auction.events.all()
    pages = {each.action: text(client.get(day.path(f"oversight/log/{each.number}/"))) for each in events}
    assert not [action for action, page in pages.items() if re.search(r"[{}\[\]]|\w_\w|\dT\d", page)]
    assert f"{WEST} ¥800" in pages["auction.settled"]
    assert re.search(r"North \(#\d+\) \d+ Fire ¥162", pages["flights.revoked"])
    assert "Blood for a patient in ward 4" in pages["flight.booked"]
    assert "up to 75 m" in pages["flight.moved"]
