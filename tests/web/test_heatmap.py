import io
import math

import pytest
from PIL import Image

from tests.cast import EAST_HUB, MIDDLE, NORTH

ZOOM = 15


def cell_price(cast, user, position, slot=0):
    return cast.client(user).get(cast.path(f"heat/{slot}/0/cell"), position._asdict()).json()["price"]


def tile_pixel(cast, user, position, slot=0):
    """The colour drawn over a position, found by the standard slippy-map formula."""
    x = (position.lon + 180) / 360 * 2**ZOOM
    y = (1 - math.asinh(math.tan(math.radians(position.lat))) / math.pi) / 2 * 2**ZOOM
    response = cast.client(user).get(cast.path(f"heat/{slot}/0/{ZOOM}/{int(x)}/{int(y)}.png"), {"band": 20})
    assert "no-store" in response["Cache-Control"]
    return (
        Image.open(io.BytesIO(response.content))
        .convert("RGBA")
        .getpixel((int(x % 1 * 512), int(y % 1 * 512)))
    )


def test_tiles_colour_the_priced_cell_in_its_slot_as_the_legend_says(cast):
    cast.bid(cast.rival, 57)
    cast.catch_up(heat_slots=[0, 5])
    colours = cast.client(cast.operator).get(cast.path("heat/0/0/legend")).json()["colours"]

    assert cell_price(cast, cast.operator, MIDDLE) == 57
    assert "#" + bytes(tile_pixel(cast, cast.operator, MIDDLE)[:3]).hex() == colours[2]
    assert (
        tile_pixel(cast, cast.operator, NORTH)[3] == tile_pixel(cast, cast.operator, MIDDLE, slot=5)[3] == 0
    )


def test_an_operator_sees_no_price_outside_its_service_area(cast):
    cast.bid(cast.rival, 57)
    cast.catch_up(heat_slots=[0])

    assert (cell_price(cast, cast.regulator, EAST_HUB), cell_price(cast, cast.operator, EAST_HUB)) == (
        57,
        None,
    )
    assert tile_pixel(cast, cast.regulator, EAST_HUB)[3] > 0
    assert tile_pixel(cast, cast.operator, EAST_HUB)[3] == 0


def test_the_legend_says_nothing_of_prices_outside_the_service_area(cast):
    def legend():
        cast.catch_up(heat_slots=[0])
        shown = cast.client(cast.operator).get(cast.path("heat/0/0/legend")).json()
        return shown["band"], shown["version"]

    before = legend()
    cast.bid(cast.rival, 90_000, to=EAST_HUB._replace(lon=140.915))
    assert legend() == before


def test_operators_get_prices_rounded_down_to_the_step(cast):
    cast.open(heat_step=25)
    cast.bid(cast.rival, 74)
    cast.catch_up(heat_slots=[0])
    assert (cell_price(cast, cast.operator, MIDDLE), cell_price(cast, cast.regulator, MIDDLE)) == (50, 74)


@pytest.mark.parametrize("path", ["20/0/legend", "0/1/legend", "0/0/3/8/0.png", "0/0/99/0/0.png"])
def test_what_is_off_the_grid_is_not_found(cast, path):
    assert cast.client(cast.operator).get(cast.path(f"heat/{path}")).status_code == 404
