"""A morning of three auctions, from the first order to the invoice."""

from playwright.sync_api import expect

from auction.market.models import Mission
from tests.bookings.helpers import BLOOD, clear
from tests.browsing import PHONE, assert_accessible
from tests.cast import MIDDLE, NORTH, eventually
from tests.control.helpers import close
from tests.days.conftest import DAY, on_the_day, open_hour
from tests.files.operating import as_csv

THE_DAY = f"/day/?day={DAY}"


def press(page, name):
    page.get_by_role("button", name=name).click()


def order(page, to, clock, name, on_site=30):
    """From the day's page to the form on the desk that serves the time."""
    page.goto("/")
    page.get_by_label("Where to?").fill(f"{to.lat}, {to.lon}")
    page.get_by_label("Date").fill(str(DAY))
    page.get_by_label("Leave at").fill(clock)
    press(page, "Continue")
    page.get_by_text("Name, speed, one way").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_label("Time on site").fill(str(on_site))


def bid(page, value):
    page.get_by_label("worth to you").fill(str(value))
    for step in "See routes and prices", "Bid on this mission", "Place binding bid":
        press(page, step)
    expect(page.locator("#toasts")).to_contain_text("Your bid is placed")


def flight(page, name):
    return page.locator("#flights li", has_text=name)


def test_a_morning_of_three_auctions_ends_on_the_right_invoice(live, visit):
    eight, nine, ten = (open_hour(live, clock) for clock in ("08:00", "09:00", "10:00"))  # the fee is ¥100
    west, east = visit(live.operator, "/"), visit(live.rival, "/", **PHONE)

    # Both want the same place across the hour. What East bids for it at 09:00 is sold by then.
    order(west, MIDDLE, "08:57", "Across", on_site=240)
    bid(west, 900)
    order(east, MIDDLE, "08:57", "Also across", on_site=240)
    bid(east, 600)
    live.auction_id = nine.pk
    too_soon = live.bid(live.rival, 2000, MIDDLE, minute=0)
    live.bid(live.rival, 300, MIDDLE, minute=40)

    errands = ("Bread", NORTH, "09:20", 500), ("Soup", MIDDLE, "09:40", 800), ("Post", NORTH, "10:30", 400)
    rows = [[name, "Westgate depot", to.lat, to.lon, "", clock, yen] for name, to, clock, yen in errands]
    west.goto(THE_DAY)
    west.get_by_role("link", name="Upload a spreadsheet").click()
    west.get_by_label("Excel or CSV").set_input_files(
        {"name": "day", "mimeType": "text/csv", "buffer": as_csv(rows)}
    )
    press(west, "Check the sheet")
    press(west, "Place binding bids (3)")
    west.get_by_role("link", name="See what is winning").click()
    expect(flight(west, "Post")).to_contain_text("Winning")

    close(live, NORTH, starts=on_the_day("10:00"))
    expect(flight(west, "Post")).to_contain_text("Losing")
    admin = visit(live.admin, "/zones/")
    admin.locator("[data-name=Fire]").get_by_role("button", name="Lift").click()
    admin.locator("dialog").get_by_role("textbox").fill("The fire is out")
    press(admin, "Lift the zone")
    expect(flight(west, "Post")).to_contain_text("Winning")

    live.auction_id = eight.pk
    live.settle()
    eventually(lambda: Mission.objects.get(pk=too_soon.pk).loss_reason == "sold")

    # A late order, typed at the wrong desk, and then moved.
    order(west, NORTH, "10:10", "Late order")
    west.get_by_label("Leave at").fill("08:20")
    press(west, "See routes and prices")
    press(west, "Book this flight")
    expect(west.locator("#toasts")).to_contain_text("“Late order” is yours to fly, leaving at 08:20")
    west.goto(THE_DAY)
    flight(west, "Late order").get_by_role("link", name="Move or hand back").click()
    west.locator(".missions .focused").get_by_role("button", name="Move").click()
    west.locator("dialog").get_by_label("Leave at").fill("08:35")
    press(west, "Move the flight")
    expect(west.locator("#toasts")).to_contain_text("leaving at 08:35")

    for auction in nine, ten:
        live.auction_id = auction.pk
        live.settle()
    clear(live, live.rival)
    order(east, MIDDLE, "09:40", "Blood", on_site=240)
    east.get_by_label("Priority: this flight").check()
    east.get_by_label("Why does it need priority?").fill(BLOOD)
    press(east, "Book this flight")
    expect(east.locator("#toasts")).to_contain_text("“Blood” is yours to fly")

    west.goto(THE_DAY)
    expect(west.locator("#flights .what > a")).to_have_text(["Late order", "Across", "Bread", "Soup", "Post"])
    expect(west.locator("#flights .badge")).to_have_text(["Booked", "Won", "Won", "Revoked", "Won"])
    expect(flight(west, "Across")).to_contain_text("08:57–09:0")
    east.goto(THE_DAY)
    assert_accessible(east)

    # 08:00  Across pays the ¥600 that East bid, fee included. The late order is ¥100, and its move is free.
    # 09:00  Soup pays East's ¥300 and Bread the fee: ¥400. Soup's credit is its fee, and of the other ¥200
    #        its share by value less fee, 700 of 1,100: 100 + 127 = ¥227.
    # 10:00  Post pays the fee.
    # 600 + 100 + 400 - 227 + 100 = ¥973. East won nothing, and its priority flight is free.
    for page, due in (west, "¥973"), (east, "¥0"):
        page.goto(f"/invoices/?month={DAY:%Y-%m}")
        expect(page.locator("#to-pay")).to_have_text(due)
