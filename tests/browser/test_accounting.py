from playwright.sync_api import expect

from auction.market.bookings.services import hand_back
from tests.bookings.helpers import book
from tests.browsing import PHONE, assert_accessible
from tests.cast import NORTH
from tests.oversight.conftest import declare_zone


def test_the_desk_the_admins_page_the_report_and_the_invoice_agree(live, visit):
    unwanted = live.bid(live.operator, 900)
    live.bid(live.operator, 300, NORTH, minute=20)
    live.bid(live.rival, 700)
    live.settle()
    desk, control = visit(live.operator, live.path(), **PHONE), visit(live.admin, live.path())
    expect(desk.locator("#bill-amount")).to_have_text("¥700")
    book(live, live.operator, minute=40)
    hand_back(live.operator, live.auction_id, unwanted.pk)
    declare_zone(live, NORTH)

    report = visit(live.regulator, live.path("oversight/report/"))
    for page in (desk, control, report):
        expect(page.locator("[data-tally]")).to_have_text(["2", "1", "1", "1", "1", "700", "0", "175", "525"])
    expect(desk.locator("#won-count, #bill-amount")).to_have_text(["1", "¥525"])
    expect(control.locator("#won-count, #total-value, #revenue")).to_have_text(["1", "¥1,200", "¥525"])
    lines = (
        "() => Object.values(window.map_city?._layers ?? {}).filter((layer) => layer.mission).length === 1"
    )
    report.wait_for_function(lines)

    desk.get_by_role("link", name="Invoices").click()
    desk.get_by_label("Month").select_option(f"{live.auction.starts_at.astimezone(live.auction.zone):%Y-%m}")
    desk.get_by_role("button", name="Show").click()
    expect(desk.locator("#to-pay")).to_have_text("¥525")
    assert_accessible(desk)
    report.goto("/statistics/?first=2000-01-01&last=2200-01-01")
    expect(report.locator("#revenue")).to_have_text("¥525")
    assert_accessible(report)
