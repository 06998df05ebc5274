"""Sendai's ground, read by code that shares nothing with the product's."""

from functools import cache

import numpy as np
from PIL import Image
from scipy.ndimage import map_coordinates

from scenarios import sendai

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
