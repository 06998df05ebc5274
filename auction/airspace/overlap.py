"""Where two auctions' grids share airspace, so that none of it is sold twice."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from functools import cache

import numpy as np
import shapely

from .grid import TOLERANCE_M, Grid
from .squares import boxes


def grids_overlap(a: Grid, b: Grid) -> bool:
    """Whether they share airspace at any time. All grids start at the ground; abutting is not sharing."""
    if a.ends <= b.starts or b.ends <= a.starts:
        return False
    margin = TOLERANCE_M / a.cell_m
    inside = shapely.box(margin, margin, a.columns - margin, a.rows - margin)
    return inside.intersects(a.project(b.outline()))


def cells_sold_elsewhere(grid: Grid, other_grid: Grid, other_cells: Iterable[int]) -> frozenset[int]:
    """The cells of `grid` that share airspace with any of these cells of another grid."""
    if not grids_overlap(grid, other_grid):
        return frozenset()

    @cache
    def floors(slot: int, layer: int) -> list[int]:
        length = timedelta(seconds=other_grid.slot_seconds)
        starts, floor_m = other_grid.starts + slot * length, layer * other_grid.layer_m
        return [
            grid.cell_id(own_slot, own_layer, 0, 0)
            for own_slot in grid.slots_between(starts, starts + length)
            for own_layer in grid.layers_between(floor_m, floor_m + other_grid.layer_m)
        ]

    floors_over: defaultdict[tuple[int, int], set[int]] = defaultdict(set)
    for slot, layer, row, column in map(other_grid.locate, other_cells):
        floors_over[row, column].update(floors(slot, layer))
    if not floors_over:
        return frozenset()

    rows, columns = np.array(list(floors_over)).T
    theirs = shapely.transform(
        boxes(rows, columns, 0), lambda xy: np.column_stack(grid.to_plane(*other_grid.from_plane(*xy.T)))
    )
    rows, columns = np.divmod(np.arange(grid.rows * grid.columns), grid.columns)
    ours = shapely.STRtree(boxes(rows, columns, -TOLERANCE_M / grid.cell_m))
    sold_floors = list(floors_over.values())
    pairs = ours.query(theirs, predicate="intersects").T.tolist()
    return frozenset(floor + square for index, square in pairs for floor in sold_floors[index])
