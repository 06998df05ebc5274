"""The cells that a flight won, as prisms with level floors and tops.

Layers follow the ground, so a prism that keeps within them gives up as much height as the ground under it
varies. On a slope, each block of cells gives a few wide prisms, and a staircase of narrow ones along the
flight whose steps are low enough to leave it its buffer.
"""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import shapely

from auction.airspace.checks import MAX_POINTS
from auction.airspace.formats.contours import Plots, divided, greatest, joined
from auction.airspace.formats.heights import Ground
from auction.airspace.formats.writers.blocks import blocks_of
from auction.airspace.grid import DECIMALS, TOLERANCE_M, Grid
from auction.airspace.shapes import Flight
from auction.airspace.terrain import Floats, Shapes

STEP_M = 1  # the lowest step, for a flight at the very edge of its layers
_STAIRS_M = 10  # to either side, where the buffer is less
_GAP_M = 0.025  # outlasts rounding, so that neighbours do not touch
_TICK = timedelta(microseconds=1)
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


class Prism(NamedTuple):
    corners: list[list[float]]  # longitude and latitude, anticlockwise
    floor_m: float  # above sea level
    top_m: float
    starts: datetime
    ends: datetime


def room_won(flight: Flight, grid: Grid, ground: Ground) -> Iterator[Prism]:
    room = _Room(flight, grid, ground)
    prisms = room.prisms()
    prisms = prisms.only(np.argsort(room.cells[prisms.owners, 3], kind="stable"))
    # An edge that is straight in degrees leaves the shortest line by under a centimetre in 500 m.
    outlines = shapely.segmentize(shapely.simplify(prisms.outlines, 2e-8), 0.005)
    outlines = shapely.transform(outlines, lambda places: places.round(DECIMALS))
    # Rounding can twist or flatten a sliver, which lies within its neighbour's overlap.
    solid = shapely.is_valid(outlines)
    outlines = shapely.orient_polygons(np.where(solid, outlines, shapely.convex_hull(outlines)))
    prisms = prisms._replace(outlines=outlines).only(shapely.area(outlines) > 0)
    slot = timedelta(seconds=grid.slot_seconds)
    for outline, block, floor_m, top_m, _ in zip(*prisms, strict=True):
        starts, ends = (grid.starts + slot * edge for edge in room.cells[block, [3, 7]].tolist())
        corners = shapely.get_coordinates(outline).tolist()
        yield Prism(corners, float(floor_m), float(top_m), starts, ends - _TICK)


class _Room:
    def __init__(self, flight: Flight, grid: Grid, ground: Ground) -> None:
        self.grid, self.ground = grid, ground
        self.cells, self.block_of_part, parts, heights = blocks_of(flight, grid)
        self.low_m, self.high_m = heights.T
        gap = _GAP_M / grid.cell_m
        self.outlines = self._on_earth(
            shapely.box(*(self.cells[:, :2] + gap).T, *(self.cells[:, 4:6] - gap).T)
        )

        # Holding a flight that grazes a layer's edge takes up to a step of the next, so others leave that free.
        guard_m = max(STEP_M - grid.buffer_m if ground.terrain else 0, _GAP_M)
        self.floor_m = np.where(self.cells[:, 2], self.cells[:, 2] * grid.layer_m + guard_m, -np.inf)
        self.top_m = self.cells[:, 6] * grid.layer_m - guard_m
        clear_m = np.minimum(
            self.low_m - self.floor_m[self.block_of_part], self.top_m[self.block_of_part] - self.high_m
        )
        self.step_m = np.clip(clear_m - grid.buffer_m, STEP_M, max(grid.layer_m / 4, STEP_M))

        width = (np.maximum(clear_m.clip(STEP_M, _STAIRS_M), grid.buffer_m) + TOLERANCE_M) / grid.cell_m
        points, part = shapely.get_coordinates(parts, return_index=True)
        corners = (points[:, None] + width[part, None, None] * _SQUARE).reshape(-1, 2)
        self.parts = self._on_earth(shapely.convex_hull(shapely.linestrings(corners, indices=part.repeat(4))))
        self.tree = shapely.STRtree(self.parts)

    def prisms(self) -> Plots:
        ground = self.ground
        whole = divided(self.outlines, np.arange(len(self.cells)), ground)
        steep = (whole.highest_m - whole.lowest_m > self._step_m(whole)) & (ground.terrain is not None)
        level = self._limited(whole.only(~steep), holding=True)
        if not steep.any():
            return level
        blocks, outlines = np.flatnonzero(steep), self.outlines[steep]
        half_m = (self.cells[:, 6] - self.cells[:, 2]) * self.grid.layer_m / 2
        wide = divided(outlines, blocks, ground, lambda plots: half_m[plots.owners], 3 * len(blocks))
        found = joined(level, self._limited(wide, holding=False))

        hulls = [shapely.geometrycollections(self.parts[self.block_of_part == block]) for block in blocks]
        outlines = shapely.intersection(shapely.convex_hull(hulls), outlines)
        # F3548 allows an intent 10,000 vertices, and a cut adds four.
        spare = MAX_POINTS - shapely.get_num_coordinates([*found.outlines, *outlines]).sum()
        stairs = divided(outlines, blocks, ground, self._step_m, int(spare) // 4)
        return joined(found, self._limited(stairs, holding=True))

    def _step_m(self, plots: Plots) -> Floats:
        return -self._greatest_over(plots, -self.step_m)[0]

    def _limited(self, plots: Plots, *, holding: bool) -> Plots:
        """Those of any use, each with a prism's floor and top in place of its ground."""
        _, blocks, lowest_m, highest_m, known = plots
        floor_m = np.maximum(highest_m + self.floor_m[blocks], lowest_m)  # nobody flies under the first layer
        top_m = lowest_m + self.top_m[blocks]
        useful = top_m > np.maximum(floor_m, highest_m) + STEP_M
        if holding:
            depth_m, high_m = self._greatest_over(plots, -self.low_m, self.high_m)
            buffer_m = np.where(known, 0, self.grid.buffer_m)
            floor_m = np.minimum(floor_m, lowest_m + (-depth_m - buffer_m).clip(0))
            top_m = np.maximum(top_m, highest_m + high_m + buffer_m)
            useful |= np.isfinite(high_m)
        return plots._replace(lowest_m=floor_m, highest_m=top_m).only(useful)

    def _greatest_over(self, plots: Plots, *values: Floats) -> list[Floats]:
        """Of each value, among the parts of the flight that a plot must hold."""
        pairs = self.tree.query(plots.outlines, predicate="intersects")
        plot, part = pairs[:, plots.owners[pairs[0]] == self.block_of_part[pairs[1]]]
        return [greatest(some[part], plot, len(plots.owners)) for some in values]

    def _on_earth(self, outlines: Shapes) -> Shapes:
        outlines = shapely.segmentize(outlines, 500 / self.grid.cell_m)
        return shapely.transform(outlines, lambda xy: np.column_stack(self.grid.from_plane(*xy.T)))
