"""A search of departures, layers and detours for the flights whose dearest cell costs least."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .aircraft import Aircraft
from .errors import N_, AirspaceError
from .flying import fly
from .shapes import Position, Trajectory
from .sky import Route, Sky
from .squares import Mask
from .terrain import Terrain

# The work is bounded by counts, not by a clock, so the same question always gets the same answer.
MAX_STARTS = 2_000
DETOUR_SQUARES = 1_500_000  # squares looked at by all the searches for detours together
MAX_DETOUR_SEARCHES = 150
STARTS_EXPLORED = 12
REPAIRS = 4
MAX_STRETCH = 3
SOLD = np.iinfo(np.int64).max


class _Start(NamedTuple):
    departure: datetime
    layer: int
    value: int


class _Way(NamedTuple):
    start: _Start
    flight: Trajectory
    cells: frozenset[int]
    bound: int

    @property
    def surplus(self) -> int:
        return self.start.value - self.bound


def cheaper_ways(
    sky: Sky,
    origin: Position,
    destination: Position,
    company: str,
    *,
    departures: Sequence[datetime],
    layers: Sequence[int],
    prices: Mapping[int, int],
    value_at: Callable[[datetime], int],
    speed_mps: float = 15,
    on_site_seconds: float = 0,
    round_trip: bool = True,
    count: int = 4,
    aircraft: Aircraft | None = None,
    terrain: Terrain | None = None,
) -> list[tuple[Trajectory, int]]:
    """Flights over different cells, each with its bound: the largest price of a cell that it claims.

    Those that leave most of their value come first, and none has a bound over its value. If nothing
    can be flown at any price, the reason is raised.
    """
    if len(departures) * len(layers) > MAX_STARTS:
        sentence = N_("There are more than %(limit)s departures and layers to search. Narrow the window.")
        raise AirspaceError("too_many_departures", sentence, limit=f"{MAX_STARTS:,}")
    flown = partial(
        fly,
        speed_mps=speed_mps,
        on_site_seconds=on_site_seconds,
        round_trip=round_trip,
        aircraft=aircraft,
        terrain=terrain,
    )
    search = _Search(sky, origin, destination, company, prices, flown, speed_mps, round_trip)
    starts = [_Start(time, layer, value_at(time)) for time, layer in product(departures, layers)]

    direct = [way for start in starts for way in search.usual_ways(start, count=1)]
    if search.refusal and not direct:
        raise search.refusal
    ways = list(direct)
    # No detour gets a flight out of the cells at its two ends, so those say which starts have promise.
    direct.sort(key=lambda way: search.unavoidable(way) - way.start.value)
    for way in direct[: max(STARTS_EXPLORED, count)]:
        usual = [way, *search.usual_ways(way.start, count=4)]
        ways += usual + list(search.detours(min(usual, key=lambda way: way.bound)))
    return [(way.flight, way.bound) for way in _best(ways, count)]


def _best(ways: list[_Way], count: int) -> list[_Way]:
    different: dict[frozenset[int], _Way] = {}
    for way in sorted(ways, key=lambda way: (-way.surplus, way.flight.points[-1].seconds)):
        if way.surplus >= 0:
            different.setdefault(way.cells, way)
    # Among equals, another departure or layer is a better second chance than another route.
    seen: Counter[_Start] = Counter()
    ranks = {}
    for way in different.values():
        ranks[way.cells] = (-way.surplus, seen[way.start])
        seen[way.start] += 1
    return sorted(different.values(), key=lambda way: ranks[way.cells])[:count]


@dataclass
class _Search:
    sky: Sky
    origin: Position
    destination: Position
    company: str
    prices: Mapping[int, int]
    flown: Callable[..., Trajectory]
    speed_mps: float
    round_trip: bool
    refusal: AirspaceError | None = None

    def __post_init__(self) -> None:
        grid = self.grid = self.sky.grid
        self.searches_left = min(MAX_DETOUR_SEARCHES, DETOUR_SQUARES // (grid.rows * grid.columns))
        # A sold cell is one more dear cell to go round, so claims are traced in a sky where none is sold.
        self.unsold = Sky(grid, self.sky.zones, self.sky.pads) if self.sky.sold else self.sky
        self.costs = {**self.prices, **dict.fromkeys(self.sky.sold, SOLD), grid.size: 0}
        priced = sorted(self.costs)
        self.priced_cells = np.array(priced, np.int64)
        self.their_costs = np.array([self.costs[cell] for cell in priced], np.int64)
        self.ends: Mask = np.zeros((grid.rows, grid.columns), bool)
        reach = (grid.buffer_m + 0.1) / grid.cell_m + 0.5
        for position in (self.origin, self.destination):
            x, y = grid.to_plane(*position)
            rows, columns = np.ogrid[: grid.rows, : grid.columns]
            self.ends |= (abs(rows + 0.5 - y) <= reach) & (abs(columns + 0.5 - x) <= reach)

    def usual_ways(self, start: _Start, count: int) -> list[_Way]:
        try:
            flight = self._fly((self.origin, self.destination), start)
            routes = self._routes(start, flight, count)
            if len(routes[0]) > 2:
                # Going round takes longer, and more zones may come into force meanwhile.
                routes = self._routes(start, self._fly(routes[-1], start), count)
        except AirspaceError as refusal:
            self.refusal = self.refusal or refusal
            return []
        return [way for route in routes if (way := self._price(route, start))]

    def unavoidable(self, way: _Way) -> int:
        at_ends = (cell for cell in way.cells if self.ends.flat[cell % self.ends.size])
        return max((self.costs.get(cell, 0) for cell in at_ends), default=0)

    def detours(self, best: _Way) -> Iterator[_Way]:
        """Bisect on the dearest cell allowed, trying first for a way that adds nothing to its ends' cost."""
        low, high = self.unavoidable(best), min(best.bound - 1, best.start.value)
        # A longer flight comes home in a later slot, so even the cost at the ends may change.
        limit = min(low, high)
        for _ in range(5):
            if not 0 <= limit <= high:
                return
            found = list(self._ways_under(limit, best))
            yield from found
            high = min([high, *(way.bound - 1 for way in found)])
            if high >= limit:
                low = limit + 1
            if low > high:
                return
            limit = (low + high + 1) // 2

    def _ways_under(self, limit: int, way: _Way) -> Iterator[_Way]:
        """Go round the squares that look too dear; where the timing proves otherwise, learn and try again."""
        start, longest = way.start, MAX_STRETCH * self._cruise_m(way.flight) + 8 * self.grid.cell_m
        avoid = self._expected_costs(way) > limit
        for _ in range(REPAIRS):
            if self.searches_left <= 0:
                return
            self.searches_left -= 1
            found = None
            with suppress(AirspaceError):
                found = self._price(self._routes(start, way.flight, 1, avoid & ~self.ends)[0], start)
            if found is None or self._cruise_m(found.flight) > longest:
                return
            yield (way := found)
            dear = [cell % avoid.size for cell in way.cells if self.costs.get(cell, 0) > limit]
            if self.ends.flat[dear].all():
                return
            avoid.flat[dear] = True

    def _expected_costs(self, way: _Way) -> NDArray[np.int64]:
        """Each square's cost at the times when a flight as long as this one would pass over it."""
        grid, start = self.grid, way.start
        departs = (start.departure - grid.starts).total_seconds()
        home = way.flight.points[0][:2]
        leaves = next((before for before, after in pairwise(way.flight.points) if after[:2] != home), None)
        out = (leaves.seconds if leaves else 0) + grid.distances_from(self.origin) / self.speed_mps
        passes = [out, way.flight.points[-1].seconds - out] if self.round_trip else [out]
        squares = np.arange(self.ends.size).reshape(self.ends.shape) + grid.cell_id(0, start.layer, 0, 0)
        costs = np.zeros(self.ends.shape, np.int64)
        for seconds in passes:
            slots = np.clip((departs + seconds) // grid.slot_seconds, 0, grid.slots - 1).astype(np.int64)
            cells = squares + slots * len(grid.slot_cells(0))
            at = np.searchsorted(self.priced_cells, cells)
            costs = np.maximum(costs, np.where(self.priced_cells[at] == cells, self.their_costs[at], 0))
        return costs

    def _routes(self, start: _Start, like: Trajectory, count: int, avoid: Mask | None = None) -> list[Route]:
        during = (like.departure, like.arrival)
        ends = (self.origin, self.destination)
        return self.sky.routes(
            *ends, self.company, count=count, layer=start.layer, during=during, avoid=avoid
        )

    def _fly(self, route: Route, start: _Start) -> Trajectory:
        return self.flown(route, start.departure, height_m=self.grid.cruise_height(start.layer))

    def _price(self, route: Route, start: _Start) -> _Way | None:
        flight = self._fly(route, start)
        try:
            cells = self.unsold.claim(flight, self.company).cells
        except AirspaceError as refusal:
            self.refusal = self.refusal or refusal
            return None
        return _Way(start, flight, cells, max((self.costs.get(cell, 0) for cell in cells), default=0))

    def _cruise_m(self, flight: Trajectory) -> float:
        places = [Position(point.lon, point.lat) for point in flight.points]
        return sum(self.grid.distance_m(a, b) for a, b in pairwise(places))
