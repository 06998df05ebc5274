"""A mission's alternatives: a few different flights, spread over departures, layers and routes."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import product
from typing import TypeVar

from .errors import AirspaceError
from .pads import turn_slots
from .shapes import Position, Trajectory
from .sky import Claim, Route, Sky

MAX_ALTERNATIVES = 12
MAX_DEPARTURES = 6  # without pad columns
ROUTES = 4

Time = TypeVar("Time", datetime, int)


def spread(times: Sequence[Time], most: int) -> Sequence[Time]:
    if len(times) <= most:
        return times
    return [times[round(index * (len(times) - 1) / (most - 1))] for index in range(most)]


@dataclass
class Planner:
    """Plans one mission. `flown` times a route, as `fly` does; `via` replaces the planner's routes."""

    sky: Sky
    origin: Position
    destination: Position
    company: str
    departures: Sequence[datetime]
    flown: Callable[..., Trajectory]
    via: Sequence[Position] = ()
    _timed: dict[tuple[Route, int], Trajectory] = field(default_factory=dict, init=False)
    _tried: set[Trajectory] = field(default_factory=set, init=False)
    _found: dict[Claim, Trajectory] = field(default_factory=dict, init=False)
    _refusals: list[AirspaceError] = field(default_factory=list, init=False)

    def alternatives(self) -> dict[Claim, Trajectory]:
        """Flights over different cells, earliest first. If there is none, the first reason is raised."""
        chosen = spread(self.departures, MAX_ALTERNATIVES if self.sky.grid.pad_columns else MAX_DEPARTURES)
        # Every departure chosen is served before any gets a second flight.
        by_departure = [self._flights_at(departure, number) for number, departure in enumerate(chosen)]
        while by_departure and len(self._found) < MAX_ALTERNATIVES:
            flights = by_departure.pop(0)
            if found := next(flights, None):
                self._found.setdefault(*found)
                by_departure.append(flights)
        if not self._found:
            raise self._refusals[0]
        return dict(sorted(self._found.items(), key=lambda found: found[1].departure))

    def _flights_at(self, departure: datetime, number: int) -> Iterator[tuple[Claim, Trajectory]]:
        layers, ranks = self.sky.grid.cruise_layers, list(range(ROUTES))
        if self.sky.grid.pad_columns:
            # A climb takes no auctioned cells, so every layer is as good. Each departure starts with
            # another layer and route; 3 shares no factor with the preset's 4 layers.
            layers, ranks = _rotated(layers, number), _rotated(ranks, number % 3)
        routes: dict[int, list[Route]] = {}
        for rank, layer in product(ranks, layers):
            if layer not in routes:
                routes[layer] = self._routes(departure, layer)
            if rank < len(routes[layer]):
                flight = self._fly(routes[layer][rank], departure, layer)
                if found := self._claimed(flight):
                    yield found

    def _routes(self, departure: datetime, layer: int) -> list[Route]:
        if self.via:
            return [(self.origin, *self.via, self.destination)]
        ends = (self.origin, self.destination)
        direct = self._fly(ends, departure, layer).arrival - departure
        # Routes are longer than the direct line, so go round zones that come into force a little later too.
        during = (departure, departure + 1.5 * direct)
        try:
            return self.sky.routes(*ends, self.company, count=ROUTES, layer=layer, during=during)
        except AirspaceError as refusal:
            self._refusals.append(refusal)
            return []

    def _fly(self, route: Route, departure: datetime, layer: int) -> Trajectory:
        if (route, layer) not in self._timed:
            self._timed[route, layer] = self.flown(
                route, departure, height_m=self.sky.grid.cruise_height(layer)
            )
        return Trajectory(departure, self._timed[route, layer].points)

    def _claimed(self, flight: Trajectory) -> tuple[Claim, Trajectory] | None:
        """Out of turn on a shared pad, the flight moves to the nearest departure that is in turn."""
        for departure in self._nearest(flight.departure):
            moved = Trajectory(departure, flight.points)
            if moved in self._tried:
                continue
            self._tried.add(moved)
            try:
                return self.sky.claim(moved, self.company), moved
            except AirspaceError as refusal:
                self._refusals.append(refusal)
                if refusal.code != "out_of_turn":
                    break
        return None

    def _nearest(self, departure: datetime) -> Iterator[datetime]:
        yield departure
        others = sorted(self.departures, key=lambda other: abs(other - departure))
        yield from others[1 : 2 * turn_slots(self.sky.grid) + 1]


def _rotated(items: list[int], steps: int) -> list[int]:
    steps %= len(items)
    return items[steps:] + items[:steps]
