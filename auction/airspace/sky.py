"""What of a grid is for sale, what a flight claims of it, and which ways lead through it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence, Set
from copy import copy
from datetime import datetime
from functools import cached_property, lru_cache
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .airways import Airways, Line
from .checks import check_position, check_time, check_volume
from .errors import N_, AirspaceError
from .grid import ROUTE_MARGIN_M, Grid
from .low_flying import check_cruise_height
from .pads import Owners, in_turn, turn_slots
from .shapes import Flight, Position, Zone
from .squares import Mask, Point, Square, steps_reached
from .tracing import cells_touched, trace

Route = tuple[Position, ...]


class Claim(NamedTuple):
    cells: frozenset[int]
    pads: tuple[int, ...] = ()  # the company's own pad cells, once for each movement


class _Closure(NamedTuple):
    name: str
    squares: Mask
    layers: range
    slots: range


class Sky:
    """A grid less its no-fly zones, reserved pads and cells already sold. Threads may share one."""

    def __init__(
        self,
        grid: Grid,
        zones: Sequence[Zone] = (),
        pads: Mapping[Square, Owners] = MappingProxyType({}),
        sold: Collection[int] = (),
    ) -> None:
        self.grid = grid
        self.zones = tuple(zones)
        self.pads = dict(pads)
        self.sold = frozenset(sold)
        self._closures = [closure for zone in self.zones if (closure := self._close(zone))]
        self._pad_squares: dict[str, set[int]] = defaultdict(set)
        for (row, column), owners in self.pads.items():
            for company in in_turn(owners):
                self._pad_squares[company].add(grid.cell_id(0, 0, row, column))
        self._guarded = lru_cache(maxsize=32)(self._guarded_squares)
        self._airways = lru_cache(maxsize=32)(self._build_airways)

    def unsold(self) -> "Sky":
        """The same with no cell sold, for a caller that knows what is held now. It shares this one's routes."""
        sky = copy(self)
        sky.sold = frozenset()
        vars(sky).pop("cells_on_sale", None)
        return sky

    def _close(self, zone: Zone) -> _Closure | None:
        volume = zone.volume
        check_volume(volume)
        layers = self.grid.layers_between(volume.floor_m, volume.ceiling_m)
        slots = self.grid.slots_between(volume.starts, volume.ends)
        if not layers or not slots:
            return None
        squares = self.grid.squares_touching(volume.outline)
        return _Closure(zone.name, squares, layers, slots) if squares.any() else None

    def _closures_in(self, layers: range, slots: range) -> tuple[int, ...]:
        return tuple(
            index
            for index, closure in enumerate(self._closures)
            if _overlap(closure.layers, layers) and _overlap(closure.slots, slots)
        )

    def _blocked(self, closures: Iterable[int], pads: Iterable[Square]) -> Mask:
        blocked = np.zeros((self.grid.rows, self.grid.columns), bool)
        for index in closures:
            blocked |= self._closures[index].squares
        for square in pads:
            blocked[square] = True
        return blocked

    def zone_over(self, cell: int) -> str | None:
        slot, layer, row, column = self.grid.locate(cell)
        for name, squares, layers, slots in self._closures:
            if squares[row, column] and layer in layers and slot in slots:
                return name
        return None

    def pad_owner(self, cell: int) -> str | None:
        """The company for which a cell is reserved: on a shared pad, the one whose turn it is."""
        slot, layer, row, column = self.grid.locate(cell)
        owners = self.pads.get((row, column))
        if owners is None or (layer and not self.grid.pad_columns):
            return None
        turns = in_turn(owners)
        return turns[slot // turn_slots(self.grid) % len(turns)]

    @cached_property
    def under_zones(self) -> Mask:
        """The squares that some zone covers, whatever its heights and times."""
        covered = np.zeros((self.grid.rows, self.grid.columns), bool)
        for zone in self.zones:
            covered |= self.grid.squares_touching(zone.volume.outline)
        return covered

    @cached_property
    def cells_on_sale(self) -> int:
        grid = self.grid
        floors = Counter(
            (self._closures_in(range(layer, layer + 1), range(slot, slot + 1)), grid.pad_columns or not layer)
            for slot in range(grid.slots)
            for layer in range(grid.layers)
        )
        withheld = sum(
            count * int(self._blocked(closures, self.pads if with_pads else ()).sum())
            for (closures, with_pads), count in floors.items()
        )
        sold = sum(
            0 <= cell < grid.size and self.zone_over(cell) is None and self.pad_owner(cell) is None
            for cell in self.sold
        )
        return grid.size - withheld - sold

    def claim(self, flight: Flight, company: str) -> Claim:
        """The cells that a flight needs, or an AirspaceError that says why it cannot have them."""
        grid, own = self.grid, self._pad_squares.get(company, ())
        if grid.pad_columns:
            cells = set(cells_touched(grid, flight))
            # The ground cell counts the flights in its column. The cells above are listed for zones' sake.
            squares, a_slot = grid.rows * grid.columns, len(grid.slot_cells(0))
            above = {cell for cell in cells if cell % squares in own}
            pads = sorted(above.union(cell - cell % a_slot + cell % squares for cell in above))
        else:
            found = trace(grid, flight, own)
            cells, pads = found.cells, list(found.visits())
        check_cruise_height(grid, flight)
        self.check_open(cells.union(pads), company)
        return Claim(frozenset(cells.difference(pads)), tuple(pads))

    def _guarded_squares(self, company: str) -> bytes:
        """Most cells lie over squares where nothing is ever in the company's way, and need no further look."""
        pads = [square for square, owners in self.pads.items() if in_turn(owners) != (company,)]
        return self._blocked(range(len(self._closures)), pads).tobytes()

    def check_open(self, cells: Set[int], company: str) -> None:
        guarded = self._guarded(company)
        squares = len(guarded)
        doubtful = sorted(cell for cell in cells if guarded[cell % squares])
        for cell in doubtful:
            if (zone := self.zone_over(cell)) is not None:
                sentence = N_("The flight enters or passes too near the no-fly zone “%(zone)s”. Go round it.")
                raise AirspaceError("no_fly_zone", sentence, zone=zone)
        if reserved := {cell % squares for cell in doubtful if self.pad_owner(cell) not in (None, company)}:
            raise self._pad_refusal(shared=reserved.issubset(self._pad_squares.get(company, ())))
        if not self.sold.isdisjoint(cells):
            sentence = N_("An earlier auction sold part of this airspace. Choose another time or route.")
            raise AirspaceError("already_sold", sentence)

    def _pad_refusal(self, shared: bool) -> AirspaceError:
        if not shared:
            return AirspaceError("reserved_pad", N_("The flight crosses a reserved launch pad. Go round it."))
        sentence = N_(
            "Your company shares a launch pad in turns of %(minutes)s min, and the flight is there out of turn. "
            "Choose another time, or allow a later departure."
        )
        minutes = turn_slots(self.grid) * self.grid.slot_seconds / 60
        return AirspaceError("out_of_turn", sentence, minutes=f"{minutes:.3g}")

    def nearest_open(self, position: Position) -> Position:
        """The position if no zone ever closes the ground there, or else the nearest open square's centre."""
        check_position(position)
        grid = self.grid
        airways = self._airways(self._closures_in(self._layers_near(0, 0), range(grid.slots)), None)
        point = grid.to_plane(*position)
        if grid.square_at(position) and airways.is_clear(point, point):
            return position
        if not airways.free.any():
            raise AirspaceError("no_route", N_("No part of the area is open. Remove a zone or enlarge it."))
        open_squares = np.argwhere(airways.free)
        return grid.centre_of(*open_squares[grid.distances_from(position)[airways.free].argmin()].tolist())

    def routes(
        self,
        origin: Position,
        destination: Position,
        company: str,
        *,
        count: int = 4,
        layer: int = 0,
        during: tuple[datetime, datetime] | None = None,
        avoid: Mask | None = None,
    ) -> list[Route]:
        """One to `count` routes over different squares, shortest first, for the layer's cruise height.

        They go round rivals' pads, the squares in `avoid`, and zones in force `during` (or at any time).
        """
        grid = self.grid
        height_m = grid.cruise_height(layer)
        slots = range(grid.slots)
        if during:
            for moment in during:
                check_time(moment)
            slots = grid.slots_between(*during, buffer=grid.buffer_seconds + 1e-3)
        climb = self._closures_in(self._layers_near(0, height_m), slots)
        start = self._end_point(origin, company, climb, ORIGIN_REFUSALS)
        end = self._end_point(destination, company, climb, DESTINATION_REFUSALS)

        cruise = self._layers_near(height_m, height_m)
        obstacles = (self._closures_in(cruise, slots), company if grid.pad_columns or 0 in cruise else None)
        airways = self._airways(*obstacles) if avoid is None else self._build_airways(*obstacles, avoid)
        lines = airways.alternatives(start, end, max(count, 1))
        if not lines:
            sentence = N_("No open way leads to the destination. Choose another place, layer or time.")
            raise AirspaceError("no_route", sentence)
        return [(origin, *self._turns(line), destination) for line in lines]

    def _turns(self, line: Line) -> Route:
        return tuple(self.grid.position_of(point) for point in line[1:-1])

    @property
    def _reach(self) -> float:
        return (self.grid.buffer_m + ROUTE_MARGIN_M) / self.grid.cell_m

    def _layers_near(self, low_m: float, high_m: float) -> range:
        return self.grid.layers_between(low_m, high_m + 1e-3, self.grid.buffer_m)

    def _build_airways(
        self, closures: tuple[int, ...], company: str | None, avoid: Mask | None = None
    ) -> Airways:
        """With no company, pads are not in the way."""
        rivals = [square for square in self.pads if company is not None and self._is_rivals(square, company)]
        blocked = self._blocked(closures, rivals)
        return Airways(blocked if avoid is None else blocked | avoid, self._reach)

    def _is_rivals(self, square: Square, company: str) -> bool:
        return company not in in_turn(self.pads.get(square, company))

    def _end_point(
        self, position: Position, company: str, closures: tuple[int, ...], refusals: Mapping[str, str]
    ) -> Point:
        check_position(position)
        x, y = self.grid.to_plane(*position)
        reach = self._reach
        if not (reach <= x < self.grid.columns - reach and reach <= y < self.grid.rows - reach):
            raise AirspaceError("outside_grid", refusals["outside_grid"])
        squares = [
            (row, column) for row in steps_reached(y, y, reach) for column in steps_reached(x, x, reach)
        ]
        for closure in (self._closures[index] for index in closures):
            if any(closure.squares[square] for square in squares):
                raise AirspaceError("no_fly_zone", refusals["no_fly_zone"], zone=closure.name)
        if any(self._is_rivals(square, company) for square in squares):
            raise AirspaceError("reserved_pad", refusals["reserved_pad"])
        return x, y


def _overlap(a: range, b: range) -> bool:
    return max(a.start, b.start) < min(a.stop, b.stop)


ORIGIN_REFUSALS = {
    "outside_grid": N_("The hub is outside the auction's area, or too near its edge. Choose another hub."),
    "no_fly_zone": N_("The hub is in or too near the no-fly zone “%(zone)s”. Choose another hub or time."),
    "reserved_pad": N_("The hub is on or too near a reserved launch pad. Choose another hub."),
}
DESTINATION_REFUSALS = {
    "outside_grid": N_(
        "The destination is outside the auction's area, or too near its edge. Move it inside."
    ),
    "no_fly_zone": N_("The destination is in or too near the no-fly zone “%(zone)s”. Move it further away."),
    "reserved_pad": N_("The destination is on or too near a reserved launch pad. Move it further away."),
}
