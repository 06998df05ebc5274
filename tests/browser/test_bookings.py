from datetime import timedelta

from playwright.sync_api import expect

from tests.bookings.helpers import BLOOD
from tests.browser.test_desk import badge, confirm
from tests.browsing import PHONE, assert_accessible
from tests.cast import MIDDLE


def test_after_settlement_flights_are_moved_booked_displaced_and_handed_back(live, visit):
    auction = live.open(flight_fee=70)
    live.bid(live.operator, 900, name="Parcel")
    live.bid(live.rival, 500, name="Soup")
    live.settle()
    admin = visit(live.admin, "/priority/")
    admin.get_by_label("Company", exact=True).select_option(label="Westwind Couriers")
    admin.get_by_label("Reason").fill("Flies for the city hospital")
    admin.get_by_role("button", name="Clear for priority flights").click()
    expect(admin.get_by_text("can now book priority flights")).to_be_visible()

    west, east = visit(live.operator, live.path(), **PHONE), visit(live.rival, live.path())
    west.get_by_role("button", name="Move").click()
    later = (auction.starts_at + timedelta(minutes=30)).astimezone(auction.zone)
    west.get_by_role("dialog").get_by_label("Leave at").fill(f"{later:%H:%M}")
    assert_accessible(west)
    confirm(west, "Move the flight")
    east.get_by_role("button", name="Book it for ¥70").click()
    expect(badge(east, "Soup")).to_have_text(["Booked", "Lost"])

    west.get_by_role("tab", name="Book a flight").click()
    west.get_by_label("Where to?").fill(f"{MIDDLE.lat}, {MIDDLE.lon}")
    west.get_by_role("button", name="Book this flight (¥70)").click()
    expect(west.get_by_text("That airspace is taken")).to_be_visible()
    west.get_by_label("to save a life").check()
    west.get_by_label("Why does it need priority?").fill(BLOOD)
    assert_accessible(west)
    west.get_by_role("button", name="Book this flight", exact=True).click()
    expect(west.locator(".missions .badge")).to_have_text(["Priority", "Won"])
    expect(badge(east, "Soup")).to_have_text(["Revoked", "Lost"])
    expect(east.get_by_text("A life-saving flight needs this airspace")).to_be_visible()
    expect(east.get_by_role("button", name="Book it for ¥70")).to_be_visible()

    west.locator(".missions li", has_text="Parcel").get_by_role("button", name="Hand back").click()
    confirm(west, "Hand back")
    expect(badge(west, "Parcel")).to_have_text("Handed back")
    regulator = visit(live.regulator, "/priority/", **PHONE)
    expect(regulator.get_by_text(BLOOD)).to_be_visible()
    expect(regulator.get_by_role("row", name="Westwind Couriers")).to_contain_text("50%")
    assert_accessible(regulator)
