"""One auction from its first bid to its payments, in browsers, against the real launcher."""

import re

import pytest
from playwright.sync_api import expect

from auction.airspace import Position
from tests.browsing import map_point
from tests.production.test_launcher import running_demo

pytestmark = pytest.mark.stack

CONTESTED = Position(140.8885, 38.2745)  # between a hub of A's and one of B's
QUIET = Position(140.9270, 38.2720)
HUBS_OF_A = ("140.890806", "140.927062")


def sign_in(page, demo, name):
    page.goto("/auctions/1/")
    page.locator("[name=username]").fill(name)
    page.locator("[name=password]").fill(re.search(rf"^  {name} +(\S+)", demo.said(), re.MULTILINE)[1])
    page.keyboard.press("Enter")
    expect(page.locator("#connection")).to_contain_text("the best possible result")
    page.evaluate("window.neverReloaded = true")
    return page


def eavesdrop(page):
    """Everything that a browser is sent, but for static files, gathered as it arrives."""
    heard = []

    def relay(route):
        response = route.fetch(max_redirects=0)
        heard.append(response.body().decode(errors="replace"))
        route.fulfill(response=response)

    page.route(re.compile(r"/auctions/|/notices/|/places"), relay)
    page.on("websocket", lambda socket: socket.on("framereceived", lambda frame: heard.append(frame)))
    return heard


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def bid(page, name, to, value):
    page.get_by_role("tab", name="New mission").click()
    page.get_by_label("Where to?").fill(f"{to.lat}, {to.lon}")
    page.get_by_label("worth to you").fill(str(value))
    page.locator("#more-options").evaluate("details => details.open = true")
    page.get_by_label("Name", exact=True).fill(name)
    press(page, "See routes and prices")
    press(page, "Bid on this mission")
    press(page, "Place binding bid")
    return page.locator(".missions li", has_text=name).locator(".badge")


def tile_addresses(page):
    return page.locator(".heat-tiles img").evaluate_all("tiles => tiles.map((tile) => tile.src).sort()")


def test_an_auction_from_first_bid_to_payments(tmp_path, new_page):
    with running_demo(tmp_path, flags=["--scenario", "model2-1h-150m"]) as demo:
        a, b = sign_in(new_page(demo.url), demo, "operator-a"), new_page(demo.url)
        heard_by_b = eavesdrop(b)
        sign_in(b, demo, "operator-b")

        expect(bid(a, "Secret errand", QUIET, 983)).to_have_text("Winning")
        plasma = bid(a, "Plasma", CONTESTED, 4861)
        expect(plasma).to_have_text("Winning")
        a.mouse.move(*map_point(a, CONTESTED))
        expect(a.locator(".cell-price")).to_contain_text("at least ¥4,860")
        tiles_before = tile_addresses(a)

        pizza = bid(b, "Pizza", CONTESTED, 5200)
        expect(pizza).to_have_text("Winning")
        expect(plasma).to_have_text("Losing")
        expect(a.locator(".cell-price")).to_contain_text("at least ¥5,200")
        assert tile_addresses(a) not in ([], tiles_before)

        press(a, "Raise to win")
        expect(a.get_by_label("New value of Plasma")).to_have_value("5201")
        press(a, "Raise")
        expect(plasma).to_have_text("Winning")
        expect(pizza).to_have_text("Losing")

        admin = sign_in(new_page(demo.url), demo, "admin")
        admin.get_by_role("tab", name="Caps").click()
        press(admin, "Add a cap")
        admin.get_by_label("Limit on").select_option("missions")
        admin.get_by_label("At most", exact=True).fill("1")
        press(admin, "Apply")
        admin.get_by_role("dialog").get_by_label("Reason").fill("One flight each")
        press(admin, "Apply and announce")
        expect(pizza).to_have_text("Winning")
        expect(plasma).to_have_text("Losing")
        expect(b.locator("#announcements")).to_contain_text("One flight each")

        admin.get_by_role("tab", name="Run").click()
        press(admin, "Close now")
        press(admin, "Close bidding")
        expect(pizza).to_have_text("Won")

        # Without B, A would use its one flight for Plasma and not the errand: 5,201 - 983. A costs B nothing.
        regulator = sign_in(new_page(demo.url), demo, "regulator")
        for company, figures in (
            ("Operator A", ["1", "¥983", "¥0"]),
            ("Operator B", ["1", "¥5,200", "¥4,218"]),
        ):
            expect(regulator.locator("#companies tr", has_text=company).locator("td")).to_have_text(figures)
        expect(b.locator("#bill-amount")).to_have_text("¥4,218")
        assert a.evaluate("window.neverReloaded") and b.evaluate("window.neverReloaded")
        heard_by_b.append(
            b.request.get(b.url).text()
        )  # the page itself came by a redirect, which is not routed
        b.unroute_all(behavior="ignoreErrors")

    heard = "\n".join(heard_by_b)
    assert "Pizza" in heard and '"type":"account"' in heard and "<h1>" in heard
    for private in ("Operator A", "operator-a", "Plasma", "Secret errand", str(QUIET.lon) + ",", *HUBS_OF_A):
        assert private not in heard
    # What B has to pay is A's value, by the rules. It may come as a price, and as nothing else.
    fields = set(re.findall(r'"(\w+)": ?(?:983|4861|5201|6183|6184)\b', heard))
    assert fields <= {"amount", "bill", "price"}
