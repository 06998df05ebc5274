"""Route files, spreadsheets and downloads, as an operator meets them."""

from playwright.sync_api import expect

from auction.airspace.formats import read_route
from auction.market.models import Mission
from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import IN_A_ZONE, NORTH, WEST_HUB
from tests.files.operating import HEADINGS, NORTH_EAST, as_csv, clock, row, survey
from tests.formats import files


def choose(page, data, name):
    expect(page.locator("#file")).to_be_enabled()
    page.set_input_files("#file", {"name": name, "mimeType": "application/octet-stream", "buffer": data})


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_a_plan_is_previewed_questioned_priced_and_bid(live, visit):
    live.bid(live.rival, 700, NORTH, minute=5)
    page = visit(live.operator, live.path())
    expect(page.get_by_role("tab", name="Missions")).to_have_attribute("aria-selected", "true")
    page.get_by_role("tab", name="New mission").click()
    page.get_by_role("link", name="Bid a route file").click()
    choose(page, b"not a route", "notes.txt")
    expect(page.locator("#problem")).to_contain_text("This is not a QGroundControl")

    choose(page, survey(height=120), "<b>Roof survey.plan")
    press(page, "Continue")
    expect(page.get_by_label("When does the flight take off?")).to_be_focused()
    page.get_by_label("When does the flight take off?").fill(clock(live))
    page.get_by_label("How fast does it fly").fill("10")
    page.get_by_label("What return height").fill("30")
    expect(page.locator("#field-problem")).to_contain_text("the ceiling is 150 m")
    page.get_by_label("Lowest ground").fill("30")
    page.get_by_label("Highest ground").fill("55")
    press(page, "Continue")
    expect(page.locator("#facts")).to_contain_text("up to 131 m")
    press(page, "See the price")
    expect(page.locator("#quote")).to_contain_text("wins from ¥701, and your whole bill would become ¥700")
    page.get_by_label("What is the flight worth").fill("90,000")
    assert_accessible(page)

    press(page, "Bid on this flight")
    page.get_by_label("The value is right").check()
    assert Mission.objects.count() == 1
    press(page, "Place binding bid")
    expect(page.locator("#placed")).to_contain_text("Your bid of ¥90,000 on “<b>Roof survey” is placed.")
    page.get_by_role("link", name="See what is winning").click()
    expect(page.locator("#won-count")).to_contain_text("1")


def test_on_a_phone_a_line_is_chosen_and_the_take_off_is_tapped(live, visit):
    page = visit(live.operator, live.path("route/"), **PHONE)
    choose(page, files.geojson("MultiLineString", [[[139.7, 35.6], [139.8, 35.7]]] * 2), "tokyo.json")
    expect(page.locator("#notice")).to_contain_text("outside the auction's area")
    page.get_by_label("Which one is this bid for?").select_option("1")
    expect(page.get_by_label("How high does it fly?")).to_have_value("")
    expect(page.get_by_label("What are the heights measured from?")).to_be_visible()

    rows = [f"{lat},{lon},60,1,10" for lon, lat in (WEST_HUB, NORTH, NORTH_EAST)]
    choose(
        page, "\n".join(["latitude,longitude,altitude(m),altitudemode,speed(m/s)", *rows]).encode(), "a.csv"
    )
    page.get_by_label("Where does the flight take off?").select_option("elsewhere")
    expect(page.get_by_label("Take-off point", exact=True)).to_be_visible()
    page.evaluate("scrollTo(0, 0)")
    page.touchscreen.tap(*map_point(page, NORTH_EAST))
    page.get_by_label("When does the flight take off?").fill(clock(live))
    page.get_by_label("after the last point").select_option("retrace")
    page.get_by_label("How fast does it fly").fill("10")
    expect(page.locator("#facts")).to_contain_text("up to 60 m")
    press(page, "See the price")
    expect(page.locator("#quote")).to_contain_text("only for flights from your own hubs")
    assert_accessible(page)


def test_a_sheet_is_checked_and_bid_by_workers_and_its_flights_are_downloaded(live, visit):
    page = visit(live.operator, live.path("sheets/"), **PHONE)
    assert_accessible(page)
    rows = [row(live, f"Parcel {number}", minute=number % 50) for number in range(120)]
    rows += [row(live, to=IN_A_ZONE), row(live, hub="Nowhere"), row(live, value=10_000)]
    choose(page, as_csv(rows, [*HEADINGS, "Colour"], "utf-16", delimiter="\t"), "week.txt")
    press(page, "Check the sheet")
    expect(page.locator("#ready")).to_have_text("121")
    expect(page.locator("#rows")).to_contain_text("no-fly zone")
    assert_accessible(page)
    assert not Mission.objects.exists()

    page.get_by_label("I have checked them").check()
    press(page, "Place binding bids")
    expect(page.get_by_role("heading", name="Rows bid: 121 of 123")).to_be_visible()
    assert Mission.objects.count() == 121

    live.settle()
    page.get_by_role("link", name="See what is winning").click()
    page.get_by_role("link", name="Download flights").click()
    assert_accessible(page)
    with page.expect_download() as download:
        page.get_by_role("link", name=".plan").first.click()
    won = Mission.objects.filter(standing="winning").count()
    assert len(read_route(download.value.path().read_bytes()).lines) == won > 1


def test_an_aircraft_is_described_and_a_delivery_file_says_what_it_claims(live, visit):
    page = visit(live.operator, "/aircraft/", **PHONE)
    page.get_by_label("Autopilot").select_option("ArduPilot")
    expect(page.get_by_label("Winch speed")).to_be_hidden()
    page.get_by_label("How it delivers").select_option("winch")
    page.get_by_label("Cruise").fill("12")
    page.get_by_label("Return height").fill("30")
    press(page, "Save")
    expect(page.get_by_label("Descent")).to_have_value("1.5")
    expect(page.get_by_label("Winch speed")).to_be_visible()
    assert_accessible(page)

    page.goto(live.path("route/"))
    winch = files.item(42600, params=(1, 1, 20)), files.item(211), files.item(42600, params=(1, 1, -20))
    stops = files.item(22, WEST_HUB, 60), files.item(16, NORTH, 60), *winch, files.item(20)
    choose(page, files.plan(*stops, plannedHomePosition=[WEST_HUB.lat, WEST_HUB.lon, 40]), "delivery.plan")
    expect(page.locator("[data-unused]")).to_contain_text("#4 DO_GRIPPER")
    expect(page.get_by_label("How fast does it fly")).to_have_value("12")
    page.get_by_label("When does the flight take off?").fill(clock(live))
    expect(page.locator("#notes")).to_contain_text("while the winch runs")
    expect(page.locator("#flight")).to_be_visible()
    assert_accessible(page)
