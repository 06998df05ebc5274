"""Sendai's ground, read by code that shares nothing with the product's, and small elevation models."""

import io
from functools import cache

import numpy as np
import pyproj
import rasterio
from PIL import Image
from scipy.ndimage import map_coordinates

from auction.airspace import Position
from scenarios import sendai

STATION, CASTLE = Position(140.8822, 38.2601), Position(140.856, 38.2525)
PARK = Position(140.8625, 38.2605)  # across the river from the castle
GEOID_M = 41.8
PIXEL_SCALE, TIE_POINT = 33550, 33922


@cache
def _model():
    with Image.open(sendai.DATA_DIR / "terrain.tif") as image:
        return np.array(image, float), image.tag_v2[PIXEL_SCALE][0], *image.tag_v2[TIE_POINT][3:5]


def ground_m(lons, lats):
    heights, pixel, west, north = _model()
    xs = np.radians(np.atleast_1d(lons)) * 6_378_137
    ys = np.arcsinh(np.tan(np.radians(np.atleast_1d(lats)))) * 6_378_137
    return map_coordinates(heights, [(north - ys) / pixel - 0.5, (xs - west) / pixel - 0.5], order=1)


def slope_file(
    crs="EPSG:32654", pixel=30, dtype="float32", scale=1, unit=None, bands=1, side=60, at=STATION, **options
):
    """Ground that is 100 m high in the middle and rises 1 m in 10 towards the east."""
    project = pyproj.Transformer.from_crs("EPSG:4326", pyproj.CRS(crs).to_2d(), always_xy=True)
    east, north = project.transform(*at)
    transform = rasterio.Affine(pixel, 0, east - pixel * side / 2, 0, -pixel, north + pixel * side / 2)
    columns, rows = np.meshgrid(np.arange(side) + 0.5, np.arange(side) + 0.5)
    xs, ys = transform.c + columns * pixel, transform.f - rows * pixel
    lons, _ = project.transform(xs, ys, direction="INVERSE")
    heights = (100 + (lons - at.lon) * 8750) / scale
    out = io.BytesIO()
    with rasterio.open(out, "w", "GTiff", side, side, bands, crs, transform, dtype, **options) as image:
        image.write(np.stack([heights.round(0 if "int" in dtype else 4).astype(dtype)] * bands))
        if unit:
            image.units = [unit]
        elif "int" in dtype:
            image.scales = [scale] * bands
    return out.getvalue()
