"""Where two auctions' grids share airspace, so that none of it is sold twice."""

from collections.abc import Callable, Iterable
from datetime import timedelta
from functools import cache, lru_cache
from itertools import chain
from operator import attrgetter

import numpy as np
import shapely
from numpy.typing import NDArray

from .grid import TOLERANCE_M, Grid
from .squares import boxes


def grids_overlap(a: Grid, b: Grid) -> bool:
    """Whether they share airspace at any time. All grids start at the ground; abutting is not sharing."""
    return a.starts < b.ends and b.starts < a.ends and regions_overlap(a, b)


def regions_overlap(a: Grid, b: Grid) -> bool:
    margin = TOLERANCE_M / a.cell_m
    inside = shapely.box(margin, margin, a.columns - margin, a.rows - margin)
    return inside.intersects(a.project(b.outline()))


def cells_sold_elsewhere(grid: Grid, other_grid: Grid, other_cells: Iterable[int]) -> frozenset[int]:
    """The cells of `grid` that share airspace with any of these cells of another grid."""
    if not grids_overlap(grid, other_grid):
        return frozenset()
    return frozenset(chain.from_iterable(map(cell_mapper(grid, other_grid), other_cells)))


@lru_cache(maxsize=16)
def cell_mapper(grid: Grid, other_grid: Grid) -> Callable[[int], list[int]]:
    """From one cell of the other grid to the cells of `grid` that share its airspace."""
    squares, other_squares = _squares_under(grid, other_grid), other_grid.rows * other_grid.columns

    @cache
    def floors(other_floor: int) -> list[int]:
        slot, layer = divmod(other_floor, other_grid.layers)
        length = timedelta(seconds=other_grid.slot_seconds)
        starts, floor_m = other_grid.starts + slot * length, layer * other_grid.layer_m
        return [
            grid.cell_id(own_slot, own_layer, 0, 0)
            for own_slot in grid.slots_between(starts, starts + length)
            for own_layer in grid.layers_between(floor_m, floor_m + other_grid.layer_m)
        ]

    def mapped(cell: int) -> list[int]:
        other_floor, square = divmod(cell, other_squares)
        return [floor + own for floor in floors(other_floor) for own in squares(square)]

    return mapped


def _squares_under(grid: Grid, other_grid: Grid) -> Callable[[int], list[int]]:
    plan = attrgetter("centre", "columns", "rows", "cell_m")
    if plan(grid) == plan(other_grid):
        return lambda square: [square]
    theirs = shapely.transform(
        _all_boxes(other_grid, 0),
        lambda xy: np.column_stack(grid.to_plane(*other_grid.from_plane(*xy.T))),
    )
    ours = shapely.STRtree(_all_boxes(grid, -TOLERANCE_M / grid.cell_m))
    under: list[list[int]] = [[] for _ in theirs]
    for square, own in ours.query(theirs, predicate="intersects").T.tolist():
        under[square].append(own)
    return under.__getitem__


def _all_boxes(grid: Grid, margin: float) -> NDArray[np.object_]:
    rows, columns = np.divmod(np.arange(grid.rows * grid.columns), grid.columns)
    return boxes(rows, columns, margin)
