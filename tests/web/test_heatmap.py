import io
import math

import numpy as np
import pytest
from PIL import Image
from shapely import Point

from auction.airspace import Volume
from auction.market.models import NoFlyZone
from auction.market.presets import CITY
from auction.web.live import tiles
from tests.cast import EAST_HUB, IN_A_ZONE, MIDDLE, NORTH

ZOOM = 15


def cell_price(cast, user, position, slot=0):
    return cast.client(user).get(cast.path(f"heat/{slot}/0/cell"), position._asdict()).json()["price"]


def tile_pixel(cast, user, position, slot=0):
    """The colour drawn over a position, found by the standard slippy-map formula."""
    x = (position.lon + 180) / 360 * 2**ZOOM
    y = (1 - math.asinh(math.tan(math.radians(position.lat))) / math.pi) / 2 * 2**ZOOM
    response = cast.client(user).get(cast.path(f"heat/{slot}/0/{ZOOM}/{int(x)}/{int(y)}.png"))
    assert "no-store" in response["Cache-Control"]
    return (
        Image.open(io.BytesIO(response.content))
        .convert("RGBA")
        .getpixel((int(x % 1 * 512), int(y % 1 * 512)))
    )


def test_tiles_colour_the_priced_cell_in_its_slot_as_the_legend_says(cast):
    cast.bid(cast.rival, 57)
    cast.catch_up(heat_slots=[0, 5])
    [step] = cast.client(cast.operator).get(cast.path("heat/0/0/legend")).json()["scale"]

    assert cell_price(cast, cast.operator, MIDDLE) == step["from"] == 57
    assert "#" + bytes(tile_pixel(cast, cast.operator, MIDDLE)[:3]).hex() == step["colour"]
    assert (
        tile_pixel(cast, cast.operator, NORTH)[3] == tile_pixel(cast, cast.operator, MIDDLE, slot=5)[3] == 0
    )


@pytest.mark.parametrize(
    "prices", [range(91, 100), range(991, 1000), range(200, 2000, 10), [*range(1, 99), 10**8]]
)
def test_every_shade_is_used_however_close_or_far_apart_the_prices_are(prices):
    scale = tiles.scale(np.array([0, *prices]))
    assert list(scale.values()) == [0, 1, 2, 3, 4]
    cells_by_shade = np.histogram(prices, [*scale, math.inf])[0]
    assert sum(cells_by_shade) == len(prices) and max(cells_by_shade) <= len(prices) / 4


def test_pointing_says_what_keeps_a_cell_off_sale(cast):
    NoFlyZone.objects.create(name="Crane", volume=Volume(Point(NORTH).buffer(1e-4), ceiling_m=50).to_dict())
    cast.open(**CITY)
    client = cast.client(cast.operator)
    said = [
        client.get(cast.path(f"heat/0/{layer}/cell"), place._asdict()).json()["restriction"]
        for place, layer in [(IN_A_ZONE, 4), (NORTH, 1), (NORTH, 2), (EAST_HUB, 4), (MIDDLE, 1)]
    ]
    assert said == ["zone", "zone", "other_zone", "pad", None]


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
        return shown["scale"], shown["version"]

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
