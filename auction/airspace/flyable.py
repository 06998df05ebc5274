"""What counts as one flight, and how large a flight one quote may price.

A quote adds up the winning bids that a flight would displace. Without these rules, one "flight" over
every rival's hub would be told the whole auction's value.
"""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from .errors import N_, AirspaceError
from .formats.limits import MAX_SPEED_MPS
from .grid import WGS84, Grid
from .shapes import Flight, Trajectory, VolumeFlight
from .tracing import trace

GRACE_SECONDS = 1  # files often round their times to the second
GAP_M = 50
BLOCK_M = 150
BLOCK_SECONDS = 180
MIN_QUOTE_BLOCKS = 150  # so that a small region still has room for a survey


def check_flyable(grid: Grid, flight: Flight) -> None:
    """Refuse what no single aircraft could fly. The flight must be one that the grid can trace."""
    if isinstance(flight, Trajectory):
        _check_speed(flight)
    else:
        _check_joined(grid, flight)


def _check_speed(flight: Trajectory) -> None:
    """Over the ground only: the paper's flights climb in no time."""
    lons, lats, _heights, seconds = zip(*flight.points, strict=True)
    legs = zip(WGS84.line_lengths(lons, lats), pairwise(seconds), strict=True)
    late = 0.0  # carried from leg to leg, so that many short jumps cannot each have the grace
    for number, (metres, (leaves, arrives)) in enumerate(legs, 2):
        late = max(0, late + metres / MAX_SPEED_MPS - (arrives - leaves))
        if late > GRACE_SECONDS:
            sentence = N_(
                "The flight would need more than %(limit)s m/s to reach point %(point)s. Give it more time."
            )
            raise AirspaceError("too_fast", sentence, limit=MAX_SPEED_MPS, point=number)


def _check_joined(grid: Grid, flight: VolumeFlight) -> None:
    """The volumes in force make one piece at every moment, which meets the piece before it."""
    outlines = [grid.project(volume.outline) for volume in flight.volumes]
    widened = shapely.buffer(outlines, GAP_M / 2 / grid.cell_m, quad_segs=2)
    for index in np.flatnonzero(shapely.get_num_geometries(widened) > 1):
        raise _scattered(int(index))
    meets: list[set[int]] = [set() for _ in outlines]
    for one, other in shapely.STRtree(widened).query(widened, predicate="intersects").T.tolist():
        meets[one].add(other)
    spans = [(volume.starts, volume.ends) for volume in flight.volumes]
    timed = [(starts.timestamp(), ends.timestamp()) for starts, ends in spans if starts and ends]
    before: set[int] = set()
    for moment in sorted({edge for span in timed for edge in span}):
        now = {index for index, (starts, ends) in enumerate(timed) if starts <= moment < ends}
        if not now:
            continue  # waiting on the ground
        if apart := _cut_off(now, meets):
            raise _scattered(min(apart))
        if before and all(meets[index].isdisjoint(before) for index in now):
            raise _scattered(min(now))
        before = now


def _cut_off(volumes: set[int], meets: list[set[int]]) -> set[int]:
    """Those that no chain of the others joins to the first."""
    reached = [min(volumes)]
    rest = volumes.difference(reached)
    while reached and rest:
        found = rest & meets[reached.pop()]
        rest -= found
        reached += found
    return rest


def _scattered(index: int) -> AirspaceError:
    sentence = N_(
        "Volume %(number)s is in pieces or apart from the rest of the flight at its time. "
        "Join the volumes to within %(metres)s m, or bid for them as separate missions."
    )
    return AirspaceError("scattered_volumes", sentence, number=index + 1, metres=GAP_M)


def check_quotable(grid: Grid, flight: Flight) -> None:
    """Refuse to price more airspace than it takes to cross the region, wait and come back."""
    size, limit = blocks_in(grid, flight), most_quote_blocks(grid)
    if size > limit:
        sentence = N_(
            "This flight covers too much airspace for a quote: %(percent)s%% of the limit. "
            "Ask about a smaller or shorter one, or bid what this one is worth."
        )
        raise AirspaceError("too_large_to_quote", sentence, percent=f"{math.ceil(100 * size / limit):,}")


def blocks_in(grid: Grid, flight: Flight) -> int:
    """A flight's size in ground and time, which small cells, layers and buffers do not swell."""
    blocks = _blocks(grid)
    places = map(blocks.locate, trace(blocks, flight, ()).cells)
    return len({(slot, row, column) for slot, _layer, row, column in places})


def most_quote_blocks(grid: Grid) -> int:
    blocks = _blocks(grid)
    return max(MIN_QUOTE_BLOCKS, 2 * (blocks.columns + blocks.rows) + blocks.slots)


def _blocks(grid: Grid) -> Grid:
    metres, seconds = max(grid.cell_m, BLOCK_M), max(grid.slot_seconds, BLOCK_SECONDS)
    return replace(
        grid,
        columns=math.ceil(grid.columns * grid.cell_m / metres),
        rows=math.ceil(grid.rows * grid.cell_m / metres),
        cell_m=metres,
        slots=math.ceil(grid.slots * grid.slot_seconds / seconds),
        slot_seconds=seconds,
        buffer_m=0,
        buffer_seconds=0,
    )
