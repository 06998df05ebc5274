"""A flight seen from the side, unrolled along its way."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
import shapely

from .grid import Grid
from .shapes import Flight, Trajectory, VolumeFlight
from .terrain import Floats, points_at

_POINTS = 400


class SideView(NamedTuple):
    """One value for each point of the way. Heights are above the ground."""

    metres: Floats
    lons: Floats
    lats: Floats
    low_m: Floats
    high_m: Floats


def side_view(flight: Flight, grid: Grid) -> SideView:
    if isinstance(flight, Trajectory):
        lons, lats, heights, _ = np.array(flight.points).T
        way = np.column_stack([*grid.to_plane(lons, lats), heights, heights])
    else:
        way = _through_volumes(flight, grid)
    metres = np.append(0, np.hypot(*np.diff(way[:, :2], axis=0).T).cumsum()) * grid.cell_m
    steps = np.arange(len(way), dtype=float)
    steps = np.union1d(steps, np.interp(np.linspace(0, metres[-1], _POINTS), metres, steps))
    metres, xs, ys, low_m, high_m = points_at(np.column_stack([metres, way]), steps).T
    lons, lats = grid.from_plane(xs, ys)
    return SideView(metres, lons, lats, low_m, high_m)


def _through_volumes(flight: VolumeFlight, grid: Grid) -> Floats:
    """Volumes that share their times are crossed lengthwise, from the end that is nearer to those before."""
    volumes = sorted(flight.volumes, key=lambda volume: (volume.starts, volume.ends))
    groups = [list(some) for _, some in groupby(volumes, lambda volume: (volume.starts, volume.ends))]
    projected = [np.array([grid.project(volume.outline) for volume in group]) for group in groups]
    axes = [_axis(outlines) for outlines in projected]
    way: list[Floats] = []
    for index, (group, outlines, axis) in enumerate(zip(groups, projected, axes, strict=True)):
        if index:
            backwards = np.hypot(*(axis - way[-1][-1, :2]).T).argmin()
        else:
            backwards = np.hypot(*(axis - axes[min(1, len(axes) - 1)].mean(axis=0)).T).argmax()
        places = np.linspace(axis[backwards], axis[1 - backwards], 2 if len(group) == 1 else 40)
        apart = shapely.distance(shapely.points(places[:, None]), outlines)
        nearest = apart <= apart.min(axis=1, keepdims=True)
        floors = np.where(nearest, [volume.floor_m for volume in group], np.inf).min(axis=1)
        tops = np.where(nearest, [volume.ceiling_m or 0 for volume in group], 0).max(axis=1)
        way.append(np.column_stack([places, floors, tops]))
    return np.vstack(way)


def _axis(outlines: np.ndarray) -> Floats:
    """The middles of the short sides of the smallest rectangle around them."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(shapely.geometrycollections(outlines)))
    middles = (corners[:-1] + corners[1:]) / 2
    return max(middles[::2], middles[1::2], key=lambda ends: float(np.hypot(*(ends[1] - ends[0]))))
