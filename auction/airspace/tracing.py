"""From a flight's geometry to the cells that it touches, buffers included."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from datetime import UTC, timedelta
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray

from .checks import MAX_FLIGHT_CELLS, check_time, check_trajectory, check_volume_flight, too_many_cells
from .errors import N_, AirspaceError
from .grid import TOLERANCE_M, Grid
from .shapes import Flight, Trajectory, VolumeFlight
from .squares import crossings, steps_reached

# A flight that goes over the same ground again and again is slow to trace though its cells are few.
MAX_WORK = 15 * MAX_FLIGHT_CELLS
MAX_REMEMBERED_POINTS = 100

Span = tuple[float, float]  # seconds after the grid starts


@dataclass
class Trace:
    """The cells touched, and when the flight is in those of them that are watched."""

    cells: set[int] = field(default_factory=set)
    stays: defaultdict[int, list[Span]] = field(default_factory=lambda: defaultdict(list))
    work: int = 0

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK or len(self.cells) > MAX_FLIGHT_CELLS:
            raise too_many_cells()

    def visits(self) -> Iterator[int]:
        """Each watched cell, once for every time that the flight comes into it."""
        for cell, stays in sorted(self.stays.items()):
            left = -math.inf
            for enters, leaves in sorted(stays):
                if enters > left + 1e-6:
                    yield cell
                left = max(left, leaves)


def trace(grid: Grid, flight: Flight, watched: Collection[int]) -> Trace:
    """`watched` holds ground squares, each as its cell in slot 0."""
    if isinstance(flight, Trajectory):
        check_trajectory(flight)
        return _trace_trajectory(grid, flight, watched)
    check_volume_flight(flight)
    return _trace_volumes(grid, flight, watched)


def cells_touched(grid: Grid, flight: Flight) -> list[int]:
    """Like `trace`, but a short trajectory is traced once for all departures that are whole slots apart."""
    if isinstance(flight, Trajectory) and len(flight.points) <= MAX_REMEMBERED_POINTS:
        check_time(flight.departure)
        slot = timedelta(seconds=grid.slot_seconds)
        delay = max(0, (flight.departure - grid.starts - timedelta(seconds=grid.buffer_seconds)) // slot)
        earliest = _remembered(
            grid, Trajectory(flight.departure.astimezone(UTC) - delay * slot, flight.points)
        )
        shift = delay * len(grid.slot_cells(0))
        if int(earliest.max()) + shift < grid.size:  # or else it lands too late, which `trace` explains
            return (earliest + shift).tolist()
    return list(trace(grid, flight, ()).cells)


@lru_cache(maxsize=512)
def _remembered(grid: Grid, flight: Trajectory) -> NDArray[np.int32]:
    return np.fromiter(trace(grid, flight, ()).cells, np.int32)


def _trace_trajectory(grid: Grid, flight: Trajectory, watched: Collection[int]) -> Trace:
    offset = (flight.departure - grid.starts).total_seconds()
    lons, lats, heights, seconds = zip(*flight.points, strict=True)
    xs, ys = (axis.tolist() for axis in grid.to_plane(np.array(lons), np.array(lats)))
    times = [round(offset + second, 6) for second in seconds]
    _check_inside(grid, xs, ys, grid.buffer_m + TOLERANCE_M)
    _check_window(grid, times[0], times[-1])
    if max(heights) >= grid.ceiling_m:
        raise _above_ceiling(grid)
    if min(heights) < -TOLERANCE_M:
        sentence = N_("The flight goes below the ground. Give heights in metres above the ground.")
        raise AirspaceError("below_ground", sentence)

    reach, vertical_reach = (grid.buffer_m + TOLERANCE_M) / grid.cell_m, grid.buffer_m / grid.layer_m
    slot_reach = grid.buffer_seconds / grid.slot_seconds
    # The moment of arrival is not part of the flight, so landing as a slot ends does not take the next.
    last_slot = math.ceil(round((times[-1] + grid.buffer_seconds) / grid.slot_seconds, 9)) - 1
    zs = [max(height, 0) / grid.layer_m for height in heights]
    watched_rows = {square // grid.columns for square in watched}
    found = Trace()
    for (x0, y0, z0, t0), (x1, y1, z1, t1) in pairwise(zip(xs, ys, zs, times, strict=True)):
        for slot, *in_slot in crossings(t0 / grid.slot_seconds, t1 / grid.slot_seconds, slot_reach):
            slot = min(max(slot, 0), last_slot)
            for layer, *in_layer in crossings(z0, z1, vertical_reach, *in_slot):
                if not 0 <= layer < grid.layers:
                    continue
                floor = grid.cell_id(slot, layer, 0, 0)
                for row, enter, leave in crossings(y0, y1, reach, *in_layer):
                    first = floor + row * grid.columns
                    columns = steps_reached(x0 + (x1 - x0) * enter, x0 + (x1 - x0) * leave, reach)
                    found.cells.update(range(first + columns.start, first + columns.stop))
                    found.spend(len(columns))
                    if layer or row not in watched_rows:
                        continue
                    for column, *stay in crossings(x0, x1, reach, enter, leave):
                        if row * grid.columns + column in watched:
                            enters, leaves = (t0 + (t1 - t0) * fraction for fraction in stay)
                            found.stays[first + column].append((enters, leaves))
    return found


def _trace_volumes(grid: Grid, flight: VolumeFlight, watched: Collection[int]) -> Trace:
    _check_window(
        grid, *((time - grid.starts).total_seconds() for time in (flight.departure, flight.arrival))
    )
    found = Trace()
    for volume in flight.volumes:
        assert volume.starts and volume.ends and volume.ceiling_m is not None
        if volume.ceiling_m > grid.ceiling_m:
            raise _above_ceiling(grid)
        # An edge that is straight in longitude and latitude bows on the grid, so corners are not enough.
        corners = np.column_stack(grid.to_plane(*shapely.get_coordinates(volume.outline).T))
        xs, ys = np.vstack([corners, shapely.get_coordinates(grid.project(volume.outline))]).T
        _check_inside(grid, xs.tolist(), ys.tolist(), grid.buffer_m - TOLERANCE_M)
        across = 1 + 2 * grid.buffer_m / grid.cell_m
        found.spend(int((np.ptp(xs) + across) * (np.ptp(ys) + across)))
        squares = grid.squares_touching(volume.outline, grid.buffer_m)
        layers = grid.layers_between(volume.floor_m, max(volume.ceiling_m, TOLERANCE_M), grid.buffer_m)
        slots = grid.slots_between(volume.starts, volume.ends, grid.buffer_seconds)
        count = int(squares.sum()) * len(layers) * len(slots)
        if not count:
            raise AirspaceError("bad_volume", N_("A volume of the flight is empty. Enlarge it or remove it."))
        if count > MAX_FLIGHT_CELLS:
            raise too_many_cells()
        cells = grid.cells_over(squares, layers, slots)
        found.cells.update(cells)
        found.spend(count)
        stay = ((volume.starts - grid.starts).total_seconds(), (volume.ends - grid.starts).total_seconds())
        cells_a_slot = len(grid.slot_cells(0))
        for cell in cells:
            if cell % cells_a_slot in watched:
                found.stays[cell].append(stay)
    return found


def _check_inside(grid: Grid, xs: list[float], ys: list[float], margin_m: float) -> None:
    margin = margin_m / grid.cell_m
    if all(margin <= x < grid.columns - margin for x in xs) and all(
        margin <= y < grid.rows - margin for y in ys
    ):
        return
    if grid.buffer_m:
        sentence = N_("The flight leaves the auction's area. Keep it at least %(metres)s m inside the edge.")
        raise AirspaceError("outside_grid", sentence, metres=f"{grid.buffer_m:g}")
    raise AirspaceError("outside_grid", N_("The flight leaves the auction's area. Keep it inside the edge."))


def _check_window(grid: Grid, departs: float, arrives: float) -> None:
    early = round(grid.buffer_seconds - departs, 6)
    late = round(arrives + grid.buffer_seconds - grid.slots * grid.slot_seconds, 6)
    if early > 0:
        sentence = N_("The flight starts too early for this auction. Leave at least %(minutes)s min later.")
        raise AirspaceError("outside_window", sentence, minutes=math.ceil(early / 60))
    if late > 0:
        sentence = N_("The flight ends too late for this auction. Leave at least %(minutes)s min earlier.")
        raise AirspaceError("outside_window", sentence, minutes=math.ceil(late / 60))


def _above_ceiling(grid: Grid) -> AirspaceError:
    sentence = N_("The flight goes too high. Keep it below %(metres)s m above the ground.")
    return AirspaceError("above_ceiling", sentence, metres=f"{grid.ceiling_m:g}")
