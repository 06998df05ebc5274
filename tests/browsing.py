"""Fixtures for tests in a real browser."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import expect, sync_playwright

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True}
BROWSERS = (
    "chromium-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
)
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]

expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    program = os.environ.get("AUCTION_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        reason = "no Chromium was found, so browser tests do not run; install it or set AUCTION_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


@pytest.fixture
def new_page(browser):
    """Makes pages, each in a browser of its own. A script error or a request to another host fails the test."""
    contexts, faults = [], []

    def make(url, also="data:", **options):
        """`also` is a server of the test's own."""
        context = browser.new_context(base_url=url, **{"viewport": {"width": 1360, "height": 850}, **options})
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        page.on(
            "request",
            lambda sent: sent.url.startswith((url, also, "data:", "blob:")) or faults.append(sent.url),
        )
        return page

    yield make
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def visit(live, new_page):
    """`visit(user, path)` opens a page of the running service, signed in."""

    def open_page(user, path, **options):
        page = new_page(live.url, **options)
        if user:
            session = live.client(user).cookies[settings.SESSION_COOKIE_NAME]
            page.context.add_cookies([{"name": session.key, "value": session.value, "url": live.url}])
        page.goto(path)
        return page

    return open_page


def assert_accessible(page):
    """No serious or critical axe-core finding, and nothing wider than the screen."""
    findings = [
        (violation["id"], [node["html"][:200] for node in violation["nodes"][:3]])
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    assert findings == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def map_point(page, position):
    """Where a position is on the screen, once the map is at rest and no dialog covers it."""
    expect(page.locator("dialog, .leaflet-zoom-anim, .leaflet-pan-anim")).to_have_count(0)
    return page.evaluate(
        """([lon, lat]) => {
            const box = map_city.getContainer().getBoundingClientRect();
            const point = map_city.latLngToContainerPoint([lat, lon]);
            return [box.left + point.x, box.top + point.y];
        }""",
        list(position),
    )
