"""Outlines cut along the ground's contours, into plots over which it varies little."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from auction.airspace.formats.heights import Ground
from auction.airspace.terrain import Floats, Shapes, Terrain

_MAX_ROUNDS = 16
_OVERLAP_M = 0.03  # so that rounding opens no crack between two halves

Indices = NDArray[np.intp]


class Plots(NamedTuple):
    outlines: Shapes
    owners: Indices  # that of the outline which each was cut from
    lowest_m: Floats
    highest_m: Floats
    known: NDArray[np.bool_]  # whether the terrain has a height for all of it

    def only(self, which: NDArray[np.bool_] | Indices) -> "Plots":
        return Plots._make(column[which] for column in self)


def joined(*some: Plots) -> Plots:
    return Plots._make(map(np.concatenate, zip(*some, strict=True)))


def divided(
    outlines: Shapes,
    owners: Indices,
    ground: Ground,
    allowed_m: Callable[[Plots], Floats | float] = lambda plots: np.inf,
    max_cuts: int = 0,
) -> Plots:
    """Plots are cut in two while their relief is more than is allowed them, the worst first."""
    terrain, done = ground.terrain, []
    for round_number in range(_MAX_ROUNDS + 1):
        count = len(outlines)
        if terrain is None:
            ranges = (np.full(count, metres, float) for metres in (ground.lowest_m, ground.highest_m))
            return Plots._make([outlines, owners, *ranges, np.zeros(count, bool)])
        of, pixels, heights = terrain.survey(outlines)
        lows, highs = ground.bounds(heights)
        holes = np.bincount(of, np.isnan(heights), count) / np.bincount(of, minlength=count)
        plots = Plots(outlines, owners, -greatest(-lows, of, count), greatest(highs, of, count), holes == 0)
        excess_m = plots.highest_m - plots.lowest_m - allowed_m(plots)
        # The edge of a hole is followed only to within a pixel.
        small = shapely.area(outlines) * 1e10 < terrain.pixel_m**2
        worth = np.flatnonzero((excess_m > 0) & (holes < 1) & (plots.known | ~small))
        cut = worth[np.argsort(-excess_m[worth])[: max(max_cuts, 0) * (round_number < _MAX_ROUNDS)]]
        max_cuts -= len(cut)
        done.append(plots.only(np.setdiff1d(np.arange(count), cut)))
        if not len(cut):
            break
        sides = _sides(terrain, of, pixels, highs, count)[:, cut]
        parts, half = shapely.get_parts(shapely.intersection(outlines[cut], sides).ravel(), return_index=True)
        solid = shapely.area(parts) > 0
        outlines, owners = parts[solid], np.tile(owners[cut], 2)[half[solid]]
    return joined(*done)


def greatest(values: Floats, groups: Indices, count: int) -> Floats:
    found = np.full(count, -np.inf)
    np.maximum.at(found, groups, values)
    return found


def _sides(terrain: Terrain, of: Indices, pixels: Floats, heights: Floats, count: int) -> Shapes:
    """Two rectangles for each plot, which meet on the level line through its middle."""
    sizes = np.bincount(of, minlength=count)

    def mean(values: Floats) -> Floats:
        return np.bincount(of, values, count) / sizes

    middle = np.column_stack([mean(axis) for axis in pixels.T])
    x, y, z = *(pixels - middle[of]).T, heights - mean(heights)[of]
    xx, xy, yy, xz, yz, zz = map(mean, (x * x, x * y, y * y, x * z, y * z, z * z))
    # The plane that fits the ground best. A ridge or a hollow fits none, and is cut across its length.
    east, south = yy * xz - xy * yz, xx * yz - xy * xz
    fits = east * xz + south * yz > 0.3 * zz * (xx * yy - xy**2)
    angle = np.where(fits, np.arctan2(south, east), np.arctan2(2 * xy, xx - yy) / 2)
    uphill = np.column_stack([np.cos(angle), np.sin(angle)])[:, None]
    reach = np.sqrt(greatest(x * x + y * y, of, count))[:, None, None] * 1.1 + 0.1
    along = uphill[..., ::-1] * [1, -1] * reach * [[-1], [1], [1], [-1]]
    across = uphill * (reach * [[0], [0], [1], [1]] - _OVERLAP_M / terrain.pixel_m)
    corners = np.stack([middle[:, None] + along + across, middle[:, None] + along - across])
    return np.asarray(shapely.polygons(terrain.places(corners.reshape(-1, 2)).reshape(corners.shape)))
