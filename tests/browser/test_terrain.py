"""Hills on the route page, and another city's map."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.test_files import choose, press
from tests.browsing import PHONE, assert_accessible
from tests.control.test_city import MAIN_STATION, PLACES
from tests.files.operating import RETURN_TO_LAUNCH, clock
from tests.formats.files import item, plan
from tests.formats.hills import CASTLE, PARK, slope_file


@pytest.fixture
def tile_server():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            tile = io.BytesIO()
            Image.new("RGB", (256, 256), "#dde8d8").save(tile, "PNG")
            self.send_response(200)
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_flight_into_a_hillside_is_shown_and_a_higher_one_is_taken(live, visit):
    live.open(terrain=True, layers=5, layer_m=30)
    page = visit(live.operator, live.path("route/"), **PHONE)
    for height in (60, 120):
        stops = (item(22, PARK, height), item(16, CASTLE, height), RETURN_TO_LAUNCH)
        choose(page, plan(*stops, plannedHomePosition=[*PARK[::-1], 0]), "castle.plan")
        expect(page.locator("#heights")).to_contain_text("above the take-off point")
        page.get_by_label("When does the flight take off?").fill(clock(live))
        page.get_by_label("How fast does it fly").fill("10")
        page.get_by_label("What return height").fill("30")
        expect(page.get_by_role("img", name="Side view")).to_be_visible()
        expect(page.locator("#side-view .hit")).to_have_count(int(height == 60))
        expect(page.locator("#problem")).to_contain_text("meets the ground at" if height == 60 else "")
    expect(page.locator("#side-caption")).to_contain_text("国土地理院")
    expect(page.get_by_role("button", name="Bid on this flight")).to_be_visible()
    assert_accessible(page)


def test_an_admin_gives_another_city_its_ground_tiles_and_places(live, visit, tile_server):
    def file(data):
        return {"name": "file", "mimeType": "application/octet-stream", "buffer": data}

    page = visit(live.admin, "/city/", also=tile_server)
    page.get_by_text("Elevation models").click()
    page.get_by_label("GeoTIFF").set_input_files(file(slope_file("EPSG:2056", at=MAIN_STATION)))
    page.get_by_label("Name", exact=True).fill("Zürich")
    page.get_by_label("Geoid offset").fill("47.3")
    press(page, "Import the model")
    expect(page.locator("#blank-map")).to_be_visible()

    page.get_by_text("Map tiles", exact=True).click()
    page.get_by_label("Tile address").fill(tile_server + "/{z}/{x}/{y}.png")
    page.locator("#tiles-tile_credit").fill("<b>Stadt</b> Zürich")
    press(page, "Save the address")
    expect(page.locator(".leaflet-tile-loaded").first).to_be_visible()
    expect(page.locator(".leaflet-control-attribution")).to_have_text("Leaflet | <b>Stadt</b> Zürich")
    expect(page.locator("#blank-map")).to_be_hidden()

    page.get_by_text("Places", exact=True).click()
    page.get_by_label("List of places").set_input_files(file(PLACES.encode()))
    press(page, "Import the places")
    expect(page.locator(".place-label").first).to_have_text("Zürich HB")
    assert_accessible(page)
