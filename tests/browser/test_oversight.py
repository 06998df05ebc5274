"""The regulator at work, in a real browser."""

from playwright.sync_api import expect

from auction.market.services import raising
from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import IN_A_ZONE, MIDDLE, NORTH, SOUTH, eventually

WEST, EAST = "Westwind Couriers", "Eastlight Freight"


def account(page, company):
    return page.locator("#companies tr", has_text=company).locator("td")


def flights(page):
    return page.locator("#flight-list tbody button")


def has_held_squares(page):
    return page.evaluate(
        "Object.values(map_city._layers).some((layer) => layer.options.className === 'held')"
    )


def test_a_regulator_follows_the_auction_and_has_a_payment_explained(live, visit):
    page = visit(live.regulator, live.path())
    expect(page.locator("#flights-none")).to_be_visible()
    middle = live.bid(live.operator, 500, name="West to the middle")
    live.bid(live.rival, 700, name="East to the middle")
    live.bid(live.rival, 200, SOUTH, minute=20, name="South")
    expect(account(page, EAST)).to_have_text(["2", "¥900", "¥500"])
    expect(flights(page)).to_have_text(["East to the middle", "South"])

    page.mouse.click(*map_point(page, MIDDLE))
    expect(page.locator("#holders")).to_contain_text("East to the middle · ¥700")
    raising.raise_missions(live.operator, live.auction_id, {middle.pk: 900})
    expect(page.locator("#holders")).to_contain_text("West to the middle · ¥900")
    expect(account(page, WEST)).to_have_text(["1", "¥900", "¥700"])

    page.get_by_role("tab", name="Flights").click()
    page.get_by_label("Area", exact=True).select_option("250")
    expect(flights(page)).to_have_text(["West to the middle"])
    page.get_by_label("Area", exact=True).select_option("")
    page.locator("[name=company]").select_option(label=EAST)
    expect(flights(page)).to_have_text(["South"])
    page.get_by_label("Show", exact=True).select_option("lost")
    expect(flights(page)).to_have_text(["East to the middle"])
    page.get_by_label("Show", exact=True).select_option("flying")
    expect(flights(page)).to_have_count(0)
    eventually(lambda: not has_held_squares(page))
    page.get_by_role("slider").fill("5")
    page.get_by_role("button", name="Play").press("Enter")
    expect(flights(page)).to_have_text(["South"])
    page.get_by_role("button", name="Play").press("Enter")
    page.get_by_role("slider").fill("7")
    eventually(lambda: has_held_squares(page))
    assert_accessible(page)

    live.settle()
    expect(page.locator("#auction-state")).to_have_text("Settled")
    account(page, WEST).get_by_role("link").click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Why {WEST} pays ¥700")
    expect(page.locator("#changes")).to_contain_text("East to the middle")
    assert_accessible(page)


def test_the_past_and_the_report_open_on_a_phone(live, visit):
    middle = live.bid(live.operator, 500, name="West to the middle")
    live.bid(live.rival, 700, name="East to the middle")
    raising.raise_missions(live.operator, live.auction_id, {middle.pk: 900})
    live.bid(live.operator, 300, NORTH, minute=20)
    live.settle()
    page = visit(live.regulator, live.path("oversight/revisions/"), **PHONE)
    page.get_by_role("spinbutton").fill("3")
    page.keyboard.press("Enter")
    expect(flights(page)).to_have_text(["East to the middle"])
    expect(account(page, EAST)).to_have_text(["1", "¥700", "¥500"])
    page.get_by_role("tab", name="Who holds a cell").click()
    page.get_by_label("Place", exact=True).fill(f"{MIDDLE.lat}, {MIDDLE.lon}")
    page.keyboard.press("Enter")
    expect(page.locator("#holders")).to_contain_text(EAST)
    assert_accessible(page)
    page.get_by_label("Place", exact=True).fill(f"{IN_A_ZONE.lat}, {IN_A_ZONE.lon}")
    page.keyboard.press("Enter")
    expect(page.locator("#holders .help")).to_contain_text("closed to flights throughout")

    page.get_by_role("link", name="Report").click()
    expect(page.locator("#revision-note")).to_contain_text("after change 3 of 5")
    page.get_by_role("link", name="Show the newest").click()
    expect(page.locator("#revision-note")).to_contain_text("final result")
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Payments (CSV)").click()
    assert f"5,{WEST},2,2," in download.value.path().read_text("utf-8-sig")
    page.get_by_role("link", name="Event log").click()
    expect(page.locator("#events")).to_contain_text("Value ¥1,200, payments ¥700")
    assert_accessible(page)


def test_a_regulator_reads_the_zones_and_is_offered_no_change(live, visit):
    page = visit(live.regulator, "/auctions/")
    page.get_by_role("link", name="No-fly zones").click()
    zone = page.locator("[data-zone]").first
    expect(zone).to_contain_text("until lifted")
    zone.get_by_role("button", name="Show").click()
    expect(page.locator(".leaflet-tooltip", has_text=zone.get_attribute("data-name"))).to_be_visible()
    expect(page.locator("[data-lift], main form, [role=tab]")).to_have_count(0)
    assert_accessible(page)
    page.get_by_role("link", name="Morning").click()
    expect(page.locator("#companies")).to_be_visible()
