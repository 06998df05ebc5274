"""Elevation models from GeoTIFF files."""

import math
import warnings
from typing import Any

import numpy as np
import pyproj

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.terrain import Terrain

MAX_BYTES = 24_000_000  # with its form, it must fit in one request
MAX_PIXELS = 25_000_000
FINEST_M = 4  # finer pixels are averaged, as they would only slow every bid
LOWEST_M, HIGHEST_M = -500, 9000  # beyond these a value marks a hole, whether or not the file says so
_METRES_IN = {
    **dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    **dict.fromkeys(("us survey foot", "us-ft", "ftus"), 1200 / 3937),
}


def read_terrain(data: bytes) -> Terrain:
    import rasterio  # slow to load, and most processes never need it

    if len(data) > MAX_BYTES:
        raise _too_large()
    try:
        with (
            warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
            rasterio.Env(GTIFF_REPORT_COMPD_CS=True),
            rasterio.MemoryFile(data or b" ") as memory,
            # No other driver: some of them follow a file's references to other files and addresses.
            memory.open(driver="GTiff") as image,
        ):
            return _terrain(image)
    except (rasterio.errors.RasterioError, pyproj.exceptions.ProjError, np.linalg.LinAlgError):
        raise AirspaceError(
            "not_geotiff", N_("The file is not a GeoTIFF, or is damaged. Export it again as a GeoTIFF.")
        ) from None


def _terrain(image: Any) -> Terrain:
    from rasterio.enums import Resampling

    if image.width * image.height > MAX_PIXELS or any(math.prod(b) > MAX_PIXELS for b in image.block_shapes):
        raise _too_large()
    if not image.crs or image.transform.is_identity:
        raise AirspaceError(
            "not_located", N_("The file does not say where on Earth it lies. Export it with its CRS.")
        )
    if image.count > 2 or image.dtypes[0].startswith(("uint8", "complex")):
        raise AirspaceError(
            "not_heights", N_("The file is a picture. Choose one with a single band of ground heights.")
        )
    crs = pyproj.CRS(image.crs.to_wkt())
    unit = next((axis.unit_name for axis in crs.axis_info if axis.direction == "up"), image.units[0] or "")
    if unit.lower() not in _METRES_IN:
        raise AirspaceError(
            "not_heights", N_("The file's values are in “%(unit)s”, not metres or feet."), unit=unit[:40]
        )

    def read(rows: int, columns: int) -> Terrain:
        values = image.read(1, out_shape=(rows, columns), masked=True, resampling=Resampling.average)
        with np.errstate(over="ignore", invalid="ignore"):
            heights = values.astype(np.float32).filled(np.nan) * image.scales[0] + image.offsets[0]
            heights *= _METRES_IN[unit.lower()]
        heights[(heights < LOWEST_M) | (heights > HIGHEST_M)] = np.nan
        if np.isnan(heights).all():
            raise AirspaceError("not_heights", N_("The file holds no ground heights."))
        matrix = np.reshape(image.transform[:6], (2, 3)) * [image.width / columns, image.height / rows, 1]
        return Terrain(heights, crs, matrix)

    terrain = read(image.height, image.width)
    if not (terrain.outline.is_valid and terrain.pixel_m > 0.01):
        raise AirspaceError(
            "not_located", N_("The file does not say where on Earth it lies. Export it with its CRS.")
        )
    step = math.ceil(FINEST_M / terrain.pixel_m)
    return terrain if step == 1 else read(math.ceil(image.height / step), math.ceil(image.width / step))


def _too_large() -> AirspaceError:
    return AirspaceError(
        "file_too_large",
        N_("An elevation model may have %(size)s MB and %(pixels)s million pixels. Clip it to the city."),
        size=MAX_BYTES // 10**6,
        pixels=MAX_PIXELS // 10**6,
    )
