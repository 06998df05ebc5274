"""The cells that a flight claims, gathered into blocks that overlap wherever it passes from one to the next."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from auction.airspace.grid import TOLERANCE_M, Grid
from auction.airspace.shapes import Flight, Trajectory, Volume
from auction.airspace.terrain import Floats, Shapes, points_at, steps_cut_at_whole_numbers

Cells = NDArray[np.int64]  # rows of a first column, row, layer and slot, then one past the last of each
_LAYER = 2
_PARTS_A_LAYER = 32


class Blocks(NamedTuple):
    cells: Cells
    # The flight in parts, each of which lies with its buffers in one block.
    block_of_part: NDArray[np.int64]
    parts: Shapes  # on the grid's plane
    heights: Floats  # the least and the greatest of each part


def blocks_of(flight: Flight, grid: Grid) -> Blocks:
    if isinstance(flight, Trajectory):
        found = [_trajectory_parts(flight, grid)]
    else:
        found = [_volume_parts(volume, grid) for volume in flight.volumes]
    parts, heights, cells = map(np.concatenate, zip(*found, strict=True))
    origin = np.tile(cells[:, :4].min(axis=0), 2)
    needs, need_of_part = np.unique(cells - origin, axis=0, return_inverse=True)
    claimed = np.zeros(needs[:, 4:].max(axis=0), bool)
    for need in needs.tolist():
        claimed[*map(slice, need[:4], need[4:])] = True
    blocks, block_of_need = np.empty((0, 8), np.int64), np.empty(len(needs), int)
    for index in np.argsort(-np.prod(needs[:, 4:] - needs[:, :4], axis=1), kind="stable"):
        need = _grown(needs[index].tolist(), claimed, _LAYER)  # height first, as the ground will take some
        holds = ((blocks[:, :4] <= need[:4]) & (blocks[:, 4:] >= need[4:])).all(axis=1)
        block_of_need[index] = holds.argmax() if holds.any() else len(blocks)
        if not holds.any():
            blocks = np.vstack([blocks, _grown(need, claimed, 3, 0, 1)])
    return Blocks(blocks + origin, block_of_need[need_of_part.ravel()], parts, heights)


def _grown(block: list[int], claimed: NDArray[np.bool_], *axes: int) -> list[int]:
    for axis in axes:
        across = [
            slice(None) if other == axis else slice(block[other], block[other + 4]) for other in range(4)
        ]
        whole = np.ravel(claimed[*across].all(axis=tuple({0, 1, 2, 3} - {axis}))).tolist()
        while block[axis] and whole[block[axis] - 1]:
            block[axis] -= 1
        while block[axis + 4] < len(whole) and whole[block[axis + 4]]:
            block[axis + 4] += 1
    return block


def _trajectory_parts(flight: Trajectory, grid: Grid) -> tuple[Shapes, Floats, Cells]:
    """Short stretches, within each of which the buffered aircraft stays in the same cells."""
    lons, lats, heights, seconds = np.array(flight.points).T
    times = (seconds + (flight.departure - grid.starts).total_seconds()).round(6)
    path = np.column_stack(
        [*grid.to_plane(lons, lats), heights.clip(0) / grid.layer_m, times / grid.slot_seconds]
    )
    changes = np.abs(np.diff(path, axis=0))
    sloping = changes[:, _LAYER] * changes[:, :2].any(axis=1)
    counts = np.maximum(sloping * _PARTS_A_LAYER, changes.max(axis=1)).astype(int) + 1
    legs = [leg + np.arange(number) / number for leg, number in enumerate(counts)]
    path = points_at(path, np.concatenate([*legs, [len(legs)]]))

    across = (grid.buffer_m + TOLERANCE_M) / grid.cell_m
    reach = np.array([across, across, grid.buffer_m / grid.layer_m, grid.buffer_seconds / grid.slot_seconds])
    steps = steps_cut_at_whole_numbers(np.hstack([path - reach, path + reach]))
    path = points_at(path, steps[np.diff(steps, prepend=-1) > 1e-7])
    ends = np.stack([path[:-1], path[1:]], axis=1)
    slots = math.ceil(round((times[-1] + grid.buffer_seconds) / grid.slot_seconds, 9))
    last = np.array([grid.columns, grid.rows, grid.layers, slots]) - 1
    first_cells, last_cells = (
        np.floor(ends.mean(axis=1) + side).clip(0, last).astype(np.int64) for side in (-reach, reach)
    )
    heights = np.sort(ends[:, :, _LAYER]) * grid.layer_m
    return np.asarray(shapely.multipoints(ends[:, :, :2])), heights, np.hstack([first_cells, last_cells + 1])


def _volume_parts(volume: Volume, grid: Grid) -> tuple[Shapes, Floats, Cells]:
    """What of the outline lies near each claimed square, and near each edge and corner between them."""
    squares = np.pad(grid.squares_touching(volume.outline, grid.buffer_m), (0, 1))
    rows, columns = (np.repeat(axis, 4) for axis in np.nonzero(squares))
    up, across = np.tile([[0, 0, 1, 1], [0, 1, 0, 1]], len(rows) // 4)
    claimed = (
        squares[rows + up, columns] & squares[rows, columns + across] & squares[rows + up, columns + across]
    )
    reach = (grid.buffer_m + TOLERANCE_M) / grid.cell_m
    near = shapely.box(columns + across - reach, rows + up - reach, columns + 1 + reach, rows + 1 + reach)
    parts = shapely.intersection(near, grid.project(volume.outline))
    kept = claimed & ~shapely.is_empty(parts)

    assert volume.ceiling_m is not None
    layers = grid.layers_between(volume.floor_m, max(volume.ceiling_m, TOLERANCE_M), grid.buffer_m)
    slots = grid.slots_between(volume.starts, volume.ends, grid.buffer_seconds)
    cells = np.empty((len(rows), 8), np.int64)
    cells[:, [0, 1, 4, 5]] = np.column_stack([columns, rows, columns + across + 1, rows + up + 1])
    cells[:, [2, 3, 6, 7]] = layers.start, slots.start, layers.stop, slots.stop
    return parts[kept], np.tile([volume.floor_m, volume.ceiling_m], (kept.sum(), 1)), cells[kept]
