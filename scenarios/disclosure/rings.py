"""The most that a spoiler can make of the rules for a flight. Nobody can bid on a rival's pad, but every flight
from it has to cross the ring of squares around it."""

from contextlib import suppress
from datetime import timedelta
from functools import lru_cache
from itertools import product

import numpy as np
import shapely

from auction.airspace import AirspaceError, Claim, Grid, Sky, Volume, VolumeFlight
from auction.airspace.flyable import check_flyable, check_quotable
from auction.airspace.pads import footprint
from auction.airspace.squares import Square
from scenarios.disclosure.district import District
from scenarios.sendai import Hub

THREAD_DEGREES = 1e-7  # a centimetre
INSET = 0.1  # of a square, so that the buffer stays inside it
MINUTES = 24
SLOTS_TRIED = 12  # for a start that is in the spoiler's turn on a shared pad


def squares_around(sky: Sky, hub: Hub) -> list[Square]:
    """Those beside the hub's pad that are for sale."""
    grid, steps = sky.grid, list(product((-1, 0, 1), repeat=2))
    beside = {
        (row + up, column + right) for row, column in footprint(grid, hub.position) for up, right in steps
    }
    inside = [(row, column) for row, column in beside if 0 <= row < grid.rows and 0 <= column < grid.columns]
    return sorted(square for square in inside if square not in sky.pads and not sky.under_zones[square])


@lru_cache(maxsize=32)
def ring(district: District, company: str, target: Hub) -> Claim | None:
    """A quotable flight that runs a thread from the company's nearest hub, then fills the ring at every height."""
    sky, grid = district.sky, district.sky.grid
    if not (squares := squares_around(sky, target)):
        return None
    boxes = shapely.union_all([shapely.box(column, row, column + 1, row + 1) for row, column in squares])
    piece = max(shapely.get_parts(boxes.buffer(-INSET, join_style="mitre")), key=lambda part: part.area)
    outline = shapely.transform(piece, lambda points: np.column_stack(grid.from_plane(*points.T)))
    end = next(
        grid.centre_of(*each) for each in squares if outline.contains(shapely.Point(grid.centre_of(*each)))
    )
    heights = grid.cruise_height(grid.cruise_layers[0]), grid.cruise_height(grid.cruise_layers[-1])
    slot, margin = timedelta(seconds=grid.slot_seconds), timedelta(seconds=grid.buffer_seconds + 1)
    homes = sorted(district.hubs[company], key=lambda home: Grid.distance_m(home.position, target.position))
    for home, number in product(homes, range(SLOTS_TRIED)):
        with suppress(AirspaceError):
            route = sky.routes(home.position, end, company, count=1, layer=grid.cruise_layers[0])[0]
            thread = shapely.LineString(route).buffer(THREAD_DEGREES, quad_segs=1)
            starts = grid.starts + number * slot + margin
            flight = VolumeFlight(
                (
                    Volume(thread, heights[0], heights[0] + 1, starts, starts + slot - 2 * margin),
                    Volume(outline, *heights, starts, starts + timedelta(minutes=MINUTES)),
                )
            )
            claim = sky.claim(flight, company)
            check_flyable(grid, flight)
            check_quotable(grid, flight)
            return claim
    return None
