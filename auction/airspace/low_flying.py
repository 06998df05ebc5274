"""The lowest cruise height: a flight may be under it only round the places where it takes off and lands."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import shapely

from .errors import N_, AirspaceError
from .grid import TOLERANCE_M, Grid
from .shapes import Flight, Trajectory

# Room to climb or descend on a slope of one in five.
RUN_PER_METRE = 5
MIN_RADIUS_M = 100


def check_cruise_height(grid: Grid, flight: Flight) -> None:
    """Each joined stretch that is flown under the lowest cruise height must fit in a small circle."""
    lowest_m = grid.lowest_cruise_m - TOLERANCE_M
    if lowest_m <= 0:
        return
    if isinstance(flight, Trajectory):
        low = list(_low_legs(grid, flight, lowest_m))
    else:
        low = [grid.project(part.outline) for part in flight.volumes if (part.ceiling_m or 0) < lowest_m]
    if not low:
        return
    stretches = shapely.get_parts(shapely.union_all(shapely.buffer(low, 1 / grid.cell_m, quad_segs=1)))
    radius_m = max(MIN_RADIUS_M, RUN_PER_METRE * grid.lowest_cruise_m)
    if (shapely.minimum_bounding_radius(stretches) * grid.cell_m > radius_m + 2).any():
        sentence = N_(
            "The flight cruises too low. Keep it at least %(metres)s m above the ground, "
            "except to take off and land."
        )
        raise AirspaceError("too_low", sentence, metres=f"{grid.lowest_cruise_m:g}")


def _low_legs(grid: Grid, flight: Trajectory, lowest_m: float) -> Iterator[shapely.Geometry]:
    """The ground that each leg covers while it is under the height. A vertical one covers none."""
    for leg in pairwise(flight.points):
        low, high = sorted(leg, key=lambda point: point.height_m)
        if low.height_m < lowest_m and low[:2] != high[:2]:
            start, end = np.array(grid.to_plane(*low[:2])), np.array(grid.to_plane(*high[:2]))
            share = (lowest_m - low.height_m) / (max(high.height_m, lowest_m) - low.height_m)
            yield shapely.LineString([start, start + share * (end - start)])
