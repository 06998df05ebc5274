import re

from playwright.sync_api import expect

from auction.airspace import Position
from auction.market.models import Auction
from auction.market.models.revocations import Revocation
from auction.market.services import bidding
from auction.market.services.bidding import NewMission, Offer
from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import MIDDLE, NORTH
from tests.control.helpers import CROSSED_RING, square, zone_file
from tests.reference import field_sample


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def confirm(page, button, reason=None):
    dialog = page.get_by_role("dialog")
    if reason:
        dialog.get_by_label("Reason").fill(reason)
    press(dialog, button)
    expect(dialog).to_be_hidden()


def click_map(page, *positions):
    for position in positions:
        page.mouse.click(*map_point(page, position))


def test_the_rules_are_one_choice_away_and_their_separation_is_spelt_out(live, visit):
    page = visit(live.admin, "/auctions/new/")
    expect(page.get_by_role("radio", name="City")).to_be_checked()
    expect(page.locator("#separation")).to_contain_text("at least 20 m apart")
    expect(page.get_by_label("Height layers")).to_be_hidden()
    page.get_by_text("Cells and safety margins").click()
    page.get_by_label("Buffer (m)").fill("25")
    expect(page.get_by_role("radio", name="Your own")).to_be_checked()
    expect(page.locator("#separation")).to_contain_text("at least 50 m apart")

    page.get_by_role("radio", name="The paper's").check()
    expect(page.locator("#separation")).to_contain_text("may come very close")
    page.get_by_label("Name", exact=True).fill("As in the paper")
    press(page, "Save the draft")
    expect(page.get_by_role("button", name="Open for bids")).to_be_visible()
    saved = Auction.objects.get(name="As in the paper")
    assert (saved.layers, saved.slot_seconds, saved.pad_columns, saved.final_search_seconds) == (
        1,
        180,
        False,
        None,
    )


def test_an_admin_draws_a_region_then_opens_and_repeats_the_auction(live, visit):
    page = visit(live.admin, "/auctions/new/")
    page.get_by_label("Name", exact=True).fill("Evening <b>")
    expect(page.locator("#region-size")).to_contain_text("10.0 km wide")
    assert_accessible(page)
    for edge, degrees in {"West": "-9.2", "East": "-9.1"}.items():
        page.get_by_label(f"{edge} edge").fill(degrees)
    press(page, "Draw on the map")
    expect(page.get_by_text("The built-in map covers Sendai only")).to_be_visible()
    click_map(page, Position(-9.18, 38.25), Position(-9.14, 38.27))
    press(page, "Save the draft")

    expect(page.get_by_role("heading", name="Evening <b>")).to_be_visible()
    expect(page.get_by_role("button", name="Open for bids")).to_be_visible()
    assert abs(Auction.objects.get(state="draft").west + 9.18) < 0.001
    page.get_by_role("tab", name="Caps").click()
    press(page, "Add a cap")
    page.locator("form.cap [name=kind]").select_option("cell_share")
    page.get_by_label("At most (% of").fill("5")
    press(page, "Apply")
    expect(page.get_by_text("The caps are applied.")).to_be_visible()
    page.get_by_role("tab", name="Run").click()
    press(page, "Open for bids")
    confirm(page, "Open")
    expect(page.locator("#auction-state")).to_have_text("Open")
    press(page, "Repeat")
    confirm(page, "Repeat")
    expect(page.get_by_text("Every 60 minutes, with 45 minutes of bidding.")).to_be_visible()
    assert_accessible(page)
    press(page, "Stop repeating")
    expect(page.get_by_text("Stopped")).to_be_visible()


def test_a_departure_time_has_room_for_its_am_or_pm(live, visit):
    field = visit(live.admin, "/auctions/new/", locale="en-US").get_by_label("First departure")
    given = field.bounding_box()["width"]
    field.evaluate("input => input.style.cssText = 'width: max-content; max-width: none'")
    assert given >= field.bounding_box()["width"]


def test_the_result_follows_a_cap_a_void_and_the_close(live, visit):
    for value, minute in ((100, 0), (200, 15), (400, 30)):
        live.bid(live.operator, value, minute=minute, name=f"Parcel {value}")
    live.bid(live.rival, 60)
    page = visit(live.admin, live.path())
    total = page.locator("#total-value")
    expect(total).to_have_text("¥700")

    page.get_by_role("tab", name="Caps").click()
    press(page, "Add a cap")
    page.get_by_label("Limit on").select_option("area_cells")
    click_map(page, *square(MIDDLE, 0.003).exterior.coords[:4])
    page.get_by_label("At most", exact=True).fill("0")
    press(page, "Preview")
    expect(page.locator("#preview")).to_contain_text("This helps nobody")
    expect(page.get_by_role("img", name="Total value against")).to_be_visible()
    assert_accessible(page)
    page.get_by_label("Limit on").select_option("missions")
    expect(page.locator("#preview")).to_be_hidden()
    page.get_by_label("No company above").fill("70%")
    press(page, "Find the cap")
    press(page, "Use this cap")
    expect(page.get_by_label("At most", exact=True)).to_have_value("2")
    press(page, "Apply")
    expect(page.get_by_text("Every bidder will read this.")).to_be_visible()
    confirm(page, "Apply and announce", "Room for all")
    expect(total).to_have_text("¥660")

    page.get_by_role("tab", name="Bids").click()
    page.get_by_label("Find a mission").fill("west 400")
    press(page, "Bids")
    page.get_by_role("dialog").get_by_role("checkbox").check()
    assert_accessible(page)
    confirm(page, "Void the ticked bids", "No licence")
    expect(total).to_have_text("¥300")

    page.get_by_role("tab", name="Health").click()
    expect(page.get_by_role("cell", name="The best possible")).to_be_visible()
    page.get_by_role("tab", name="Run").click()
    for action, state in (("Pause", "Paused"), ("Resume", "Open")):
        press(page, action)
        confirm(page, action, "Checking a fault")
        expect(page.locator("#auction-state")).to_have_text(state)
    expect(page.get_by_text("Bidding has resumed")).to_be_visible()
    press(page, "Close now")
    confirm(page, "Close bidding")
    expect(page.locator("#auction-state")).to_have_text("Settled")
    expect(page.get_by_text("Bidding has resumed")).to_be_hidden()
    assert_accessible(page)


def test_all_of_a_missions_bids_are_voided_at_once_and_a_cancellation_can_be_declined(live, visit):
    offers = [Offer(live.flight(live.operator, minute=minute), 100) for minute in (0, 15, 30)]
    bidding.place_missions(live.operator, live.auction_id, [NewMission("Parcel", offers)])
    page = visit(live.admin, live.path())
    expect(page.locator("#total-value")).to_have_text("¥100")

    press(page, "Cancel auction")
    confirm(page, "No, keep it")
    page.get_by_role("tab", name="Bids").click()
    press(page, "Bids")
    press(page, "Select all")
    confirm(page, "Void the ticked bids", "No licence")

    expect(page.locator("#mission-list .badge")).to_have_text("Voided")
    expect(page.locator("#mission-list")).not_to_contain_text("¥0")


def test_zones_from_a_phone_revoke_a_flight_and_show_where_a_ring_crosses(live, visit):
    live.bid(live.operator, 100, to=NORTH)
    live.settle()
    page = visit(live.admin, live.path(), **PHONE)
    expect(page.locator("#total-value")).to_have_text("¥100")
    assert_accessible(page)
    expect(page.get_by_role("link", name="Emergency zone")).to_be_in_viewport()
    page.get_by_role("link", name="Emergency zone").click()
    page.get_by_label("Name", exact=True).fill("Fire")
    page.locator("#map_city").scroll_into_view_if_needed()
    click_map(page, NORTH)
    press(page, "Preview")
    expect(page.get_by_text("Flights that will be revoked and credited: 1.")).to_be_visible()
    expect(page.locator("#draw .calls")).to_contain_text(re.compile("Westwind Couriers.*Parcel"))
    assert_accessible(page)
    press(page, "Put in force")
    confirm(page, "Put in force", "Smoke")
    fire = page.get_by_role("listitem").filter(has_text="Flights revoked: 1")
    expect(fire).to_contain_text("until lifted")
    expect(page.locator("#calls")).to_contain_text("Westwind Couriers")
    assert Revocation.objects.get().zone.emergency
    expect(visit(live.operator, live.path()).locator("#bill-label")).to_have_text("To pay")
    press(fire, "Lift")
    confirm(page, "Lift the zone", "Fire is out")
    expect(fire).to_contain_text("by admin: Fire is out")

    def choose(ring):
        file = {"name": "zones.geojson", "mimeType": "application/json", "buffer": zone_file(ring)}
        page.get_by_label("Zone file").set_input_files(file)

    page.get_by_role("tab", name="From a file").click()
    choose(CROSSED_RING)
    expect(page.get_by_text("crosses itself at latitude 38.27, longitude 140.9")).to_be_visible()
    expect(page.get_by_text("The fault is here")).to_be_visible()
    choose(list(square(MIDDLE).exterior.coords))
    press(page, "Put in force")
    confirm(page, "Put in force", "Match day")
    expect(page.get_by_role("listitem").filter(has_text="Match day")).to_contain_text("Stadium")


def test_a_faulty_zone_file_names_every_fault_and_the_rest_can_be_added(live, visit):
    page = visit(live.admin, "/zones/", **PHONE)
    page.get_by_role("tab", name="From a file").click()
    content = field_sample("two-bad-zones.geojson").replace(b'"good"', b'"good", "<i>owner": "City"')
    page.get_by_label("Zone file").set_input_files(
        {"name": "zones", "mimeType": "text/plain", "buffer": content}
    )
    expect(page.locator("#upload [data-problem]")).to_contain_text(re.compile("bad one.*bad two"))
    expect(page.locator("[data-unused]")).to_contain_text("Fields: <i>owner")
    assert_accessible(page)
    press(page, "Put only these in force")
    confirm(page, "Put in force", "Works")
    expect(page.get_by_role("listitem").filter(has_text="Works")).to_contain_text("good")


def test_the_cap_chart_has_room_for_large_amounts_and_labels_its_last_level(live, visit):
    for minute in (0, 15, 30):
        live.bid(live.operator, 9_000_000, minute=minute)
    page = visit(live.admin, live.path())
    page.get_by_role("tab", name="Caps").click()
    press(page, "Add a cap")
    page.get_by_label("Limit on").select_option("cell_share")
    page.get_by_label("At most").locator("visible=true").fill("0.01")
    press(page, "Preview")
    expect(page.locator(".plot")).to_contain_text("¥27,000,000")
    expect(page.locator("#preview .loading")).to_have_count(0)
    labels = page.locator(".plot text")
    assert min(labels.evaluate_all("all => all.map((label) => label.getBBox().x)")) >= 0
    last = page.locator(".plot circle").last.get_attribute("cx")
    assert last in labels.evaluate_all("all => all.map((label) => label.getAttribute('x'))")
