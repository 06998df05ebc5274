"""The heatmap as Web Mercator tiles."""

import io
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from auction.airspace import Grid

TILE_PIXELS = 512  # fewer, larger tiles: a request costs more than its pixels
DEEPEST_ZOOM = 20
# One hue from light to dark, so that it reads with any colour vision and apart from the routes.
COLOURS = ("#e2d4f0", "#c3a5e0", "#9f70c9", "#7740a8", "#45156f")
OPACITY = 190
_PALETTE = bytes(4) + b"".join(bytes.fromhex(colour[1:]) + bytes([OPACITY]) for colour in COLOURS)


def scale(prices: NDArray[np.int64]) -> dict[int, int]:
    """The least price of each shade, with its place in `COLOURS`. Each takes about as many of the priced cells."""
    priced = prices[prices > 0]
    if not priced.size:
        return {}
    quantiles = np.quantile(priced, np.arange(len(COLOURS)) / len(COLOURS), method="higher").tolist()
    # Round figures where they tell the shades apart, and exact ones where prices lie too close for that.
    starts = sorted({price - price % 10 ** max(len(str(price)) - 2, 0) for price in quantiles})
    if len(starts) < len(set(quantiles)):
        starts = sorted(set(quantiles))
    return {start: (2 * index + 1) * len(COLOURS) // (2 * len(starts)) for index, start in enumerate(starts)}


def render(grid: Grid, prices: NDArray[np.int64], z: int, x: int, y: int) -> bytes:
    shades = np.zeros(prices.shape, np.uint8)
    for start, colour in scale(prices).items():
        shades[prices >= start] = colour + 1
    image = Image.fromarray(np.append(shades.ravel(), np.uint8(0))[_squares_under(grid, z, x, y)])
    image.putpalette(_PALETTE, "RGBA")
    encoded = io.BytesIO()
    image.save(encoded, "PNG", compress_level=1)
    return encoded.getvalue()


@lru_cache(maxsize=96)
def _squares_under(grid: Grid, z: int, x: int, y: int) -> NDArray[np.int32]:
    """For each pixel, the flat index of its square; -1 outside the grid."""
    steps = (np.arange(TILE_PIXELS) + 0.5) / TILE_PIXELS
    lons = (x + steps) / 2**z * 360 - 180
    lats = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * (y + steps) / 2**z))))
    rows, columns = grid.squares_at(lons[None, :], lats[:, None])
    inside = (rows >= 0) & (rows < grid.rows) & (columns >= 0) & (columns < grid.columns)
    return np.where(inside, rows * grid.columns + columns, -1).astype(np.int32)
