import re
from datetime import timedelta

from playwright.sync_api import expect

from auction.airspace import Position
from auction.market.services import bidding, raising
from auction.market.services.bidding import NewMission, Offer
from tests.browsing import PHONE, assert_accessible, map_point
from tests.cast import MIDDLE, NORTH


def badge(page, name):
    return page.locator(".missions li", has_text=name).locator(".badge")


def wait_until_live(page):
    expect(page.locator("#connection")).to_contain_text("the best possible result")


def confirm(page, label):
    page.get_by_role("dialog").get_by_role("button", name=label, exact=True).click()
    expect(page.get_by_role("dialog")).to_have_count(0)


def test_on_a_phone_a_tap_and_a_value_win_a_flight(live, visit):
    page = visit(live.operator, live.path(), **PHONE)
    wait_until_live(page)
    expect(page.get_by_text("No missions yet")).to_be_visible()
    expect(page.get_by_role("link", name="OpenStreetMap contributors")).to_be_visible()
    assert_accessible(page)

    page.touchscreen.tap(*map_point(page, MIDDLE))
    page.get_by_label("worth to you").fill("１，２００円")
    page.get_by_role("button", name="See routes and prices").click()
    expect(page.get_by_text("this mission wins right now")).to_be_visible()
    assert_accessible(page)
    page.get_by_role("button", name="Bid on this mission").click()
    expect(page.get_by_role("dialog")).to_contain_text("binding")
    assert_accessible(page)
    confirm(page, "Place binding bid")

    expect(page.locator(".missions .badge")).to_have_text("Winning")
    assert live.auction.missions.get().value == 1200
    for tab in ("Timeline", "Bill", "Missions"):
        page.get_by_role("tab", name=tab).click()
        expect(page.get_by_role("tabpanel")).not_to_be_empty()
        assert_accessible(page)


def test_by_keyboard_in_los_angeles_times_stay_on_the_auctions_clock(live, visit):
    departure = live.auction.starts_at + timedelta(minutes=12)
    in_tokyo = f"{departure.astimezone(live.auction.zone):%H:%M}"
    live.bid(live.operator, 100, NORTH, name="Usual")
    page = visit(live.operator, live.path(), timezone_id="America/Los_Angeles", locale="en-US")
    wait_until_live(page)

    page.get_by_role("tab", name="Missions").press("ArrowRight")
    page.keyboard.press("Tab")
    page.keyboard.type("Toshogu Station")
    page.get_by_label("Leave at").fill(in_tokyo)
    page.get_by_label("worth to you").fill("1100")
    page.keyboard.press("Enter")
    expect(page.locator("#option-rows tr").first).to_contain_text(in_tokyo)
    page.get_by_role("button", name="Bid on this mission").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Check for an extra digit")
    page.keyboard.press("Escape")
    page.get_by_label("worth to you").fill("110")
    expect(page.locator("#option-rows tr").first).to_contain_text("¥110")
    page.get_by_role("button", name="Bid on this mission").press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text(f"{in_tokyo} JST")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")

    expect(page.get_by_role("button", name="Toshogu Station")).to_be_focused()
    expect(page.locator("#heat-time")).to_contain_text(f"{in_tokyo}–")
    assert live.auction.missions.last().first_bid.departure == departure


def test_losers_say_why_and_are_mended_singly_or_together(live, visit):
    live.bid(live.rival, 300)
    live.bid(live.rival, 300, minute=15)
    live.bid(live.operator, 100, name="Blood samples")
    live.bid(live.operator, 100, minute=15, name="Bento")
    live.bid(live.operator, 200, NORTH, minute=39, name="Letters")
    live.bid(live.operator, 100, minute=39, name="Spare parts")
    page = visit(live.operator, live.path())
    expect(page.locator(".missions li", has_text="Bento")).to_contain_text("Outbid")
    expect(page.locator(".missions li", has_text="Spare parts")).to_contain_text("one of your own flights")

    page.locator(".missions li", has_text="Spare parts").get_by_role(
        "button", name="Add later departures"
    ).click()
    expect(page.get_by_role("dialog")).to_contain_text("New alternatives: 3")
    confirm(page, "Add and bid")
    expect(badge(page, "Spare parts")).to_have_text("Winning")

    page.get_by_label("Show", exact=True).select_option("losing")
    expect(page.locator(".missions li")).to_have_count(2)
    page.get_by_label("Select all").check()
    page.locator("#bulk").get_by_role("button", name="Raise to win").click()
    expect(page.get_by_label("New value of Bento")).to_have_value("301")
    assert_accessible(page)
    confirm(page, "Raise")

    expect(page.locator("#won-count")).to_have_text("4 / 4")
    expect(page.locator("#bill-amount")).to_have_text("¥600")
    expect(page.get_by_text("No mission matches")).to_be_visible()


def test_a_draft_is_continued_redrawn_by_hand_and_a_cheaper_way_found(live, visit):
    live.bid(live.rival, 900)
    page = visit(live.operator, live.path())
    wait_until_live(page)
    page.mouse.move(*map_point(page, MIDDLE))
    page.mouse.click(*map_point(page, MIDDLE))
    page.get_by_role("button", name="Save as draft").click()
    expect(page.get_by_label("Where to?")).to_be_empty()
    page.reload()
    page.get_by_role("tab", name="New mission").click()
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="See routes and prices").click()
    expect(page.get_by_label("worth to you")).to_have_attribute("aria-invalid", "true")

    page.get_by_label("worth to you").fill("200")
    page.keyboard.press("Enter")
    expect(page.get_by_text("¥701 short of winning")).to_be_visible()
    page.get_by_role("button", name="Find a cheaper way").click()
    expect(page.get_by_text("Found a way that wins from ¥1")).to_be_visible()

    page.get_by_role("button", name="Edit").first.click()
    page.get_by_role("button", name="Clear the points").click()
    turn = Position(140.8940, 38.2745)
    page.mouse.click(*map_point(page, turn))
    page.get_by_role("button", name="See routes and prices").click()
    expect(page.locator("#option-rows tr")).to_have_count(1)
    page.get_by_role("button", name="Bid on this mission").click()
    confirm(page, "Place binding bid")

    drawn = Position(*live.auction.missions.last().bids.get().track[1])
    assert live.auction.grid.distance_m(drawn, turn) < 30
    page.get_by_role("tab", name="New mission").click()
    expect(page.get_by_role("heading", name="Drafts")).to_be_hidden()


def test_two_thousand_missions_arrive_live_and_can_be_searched_sorted_and_found_on_the_map(live, visit):
    page = visit(live.operator, live.path())
    wait_until_live(page)
    flights = [live.flight(live.operator, minute=minute) for minute in range(0, 55, 3)]
    missions = [NewMission(f"Order {n}", [Offer(flights[n % len(flights)], n)]) for n in range(1, 2001)]
    bidding.place_missions(live.operator, live.auction_id, missions)

    expect(page.locator("#mission-count")).to_have_text("2,000 of 2,000 missions")
    expect(page.locator(".missions li")).to_have_count(50)
    page.get_by_label("Sort").select_option("name")
    expect(page.locator(".missions .name").first).to_have_text("Order 1")
    page.get_by_label("Select the first 200").check()
    expect(page.locator("#bulk-count")).to_have_text("200 selected")
    page.get_by_label("Select the first 200").uncheck()
    page.get_by_label("Search by mission or hub").fill("order １７７７")
    expect(page.locator(".missions li")).to_have_count(1)

    page.mouse.click(*map_point(page, Position(140.894, 38.271)))
    expect(page.get_by_role("tab", name="New mission")).to_have_attribute("aria-selected", "true")
    page.get_by_role("tab", name="Missions").click()
    page.get_by_role("button", name="Order 1777").click()
    expect(page.locator("#heat-slot")).to_have_value(str(1777 % len(flights)))
    page.mouse.move(*map_point(page, Position(140.894, 38.271)))
    expect(page.locator(".leaflet-tooltip", has_text="Order 1777")).to_be_visible()
    expect(page.locator(".cell-price")).to_contain_text("This cell costs at least ¥")


def test_an_idle_socket_stays_up_and_a_dropped_one_ends_on_the_true_state(live, visit):
    live.bid(live.operator, 100)
    page = visit(live.operator, "/auctions/")
    links, network = [], {"up": True}

    def relay(socket):
        if network["up"]:
            links.append((socket, socket.connect_to_server()))
        else:
            socket.close()

    page.route_web_socket("**/ws/**", relay)
    page.goto(live.path())
    expect(badge(page, "Parcel")).to_have_text("Winning")
    wait_until_live(page)
    page.route("**/feed?*", lambda route: route.abort())  # so that only a push can bring the news
    page.wait_for_timeout(10_000)
    rival = live.bid(live.rival, 150)
    expect(badge(page, "Parcel")).to_have_text("Losing")
    assert len(links) == 1

    network["up"] = False
    links[0][0].close()
    expect(page.locator("#connection")).to_contain_text("Reconnecting")
    raising.raise_missions(live.operator, live.auction_id, {rival.pk - 1: 151})
    live.until_cleared()
    expect(badge(page, "Parcel")).to_have_text("Losing")
    network["up"] = True
    page.unroute("**/feed?*")

    expect(badge(page, "Parcel")).to_have_text("Winning")
    wait_until_live(page)
    expect(page.locator("#bill-amount")).to_have_text("¥150")


def test_minutes_and_seconds_are_read_on_the_desk_and_kept_while_drawing(live, visit):
    page = visit(live.operator, live.path())
    wait_until_live(page)
    page.get_by_role("tab", name="New mission").click()
    page.get_by_label("Where to?").fill("北緯38度16分34秒 東経140度55分05秒")
    page.locator("#more-options summary").click()
    typed = "38°16'20\"N 140°54'30\"E"
    page.get_by_label("Turning points").fill(typed)
    page.get_by_role("button", name="Draw on the map").click()
    page.mouse.click(*map_point(page, MIDDLE))
    expect(page.get_by_label("Turning points")).to_have_value(re.compile(rf"^{typed}\n38\.2"))
    page.get_by_label("worth to you").fill("500")
    page.get_by_role("button", name="See routes and prices").click()
    expect(page.get_by_text("this mission wins right now")).to_be_visible()
