"""The benchmark scenarios of Leet and Morris, built from a seed."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from random import Random
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from auction.airspace import AirspaceError, Claim, Grid, Position, Route, Sky, Trajectory, fly, reserved_pads
from auction.airspace.errors import N_
from auction.mechanism import Bid, Book, Cap

from . import sendai
from .sendai import Hub

DEFAULT_START = datetime(2030, 4, 1, 9, tzinfo=ZoneInfo(sendai.TIME_ZONE))
SLOT_SECONDS = 180
CEILING_M = 150
SPEED_MPS = 15
FULL_VALUE = 100
CAP_PERCENT = 5
DRAWS = 200  # destinations tried for one mission before its hub is called unusable


class Printed(NamedTuple):
    """A row of the paper's Table 1, with its mean times to find the winners without and with the cap."""

    missions: int
    bids: int
    cells: int
    seconds: float
    capped_seconds: float


@dataclass(frozen=True)
class Spec:
    name: str
    model: int
    cell_m: int
    hours: int
    departures: int = 1  # the wished time, then one slot later each
    pad_movements: int | None = None  # reserves hubs' squares, for this many movements a slot
    paper: Printed | None = None


def _row(model: int, cell_m: int, hours: int, printed: Printed) -> Spec:
    return Spec(f"model{model}-{hours}h-{cell_m}m", model, cell_m, hours, paper=printed)


TABLE_1 = {
    spec.name: spec
    for spec in (
        _row(1, 150, 1, Printed(2239, 7873, 29046, 19.3, 44.32)),
        _row(1, 150, 2, Printed(4478, 15603, 58596, 97.0, 17.89)),
        _row(1, 60, 1, Printed(2239, 8501, 79486, 109.04, 32.69)),
        _row(2, 150, 1, Printed(2110, 6619, 22854, 3.09, 4.05)),
        _row(2, 150, 2, Printed(4220, 13228, 46696, 9.54, 11.9)),
        _row(2, 150, 4, Printed(8440, 26421, 93126, 36.0, 39.27)),
        _row(2, 60, 1, Printed(2110, 7743, 55426, 6.77, 13.17)),
        # As printed: the bids and cells repeat the fifth row's.
        _row(2, 60, 2, Printed(4220, 13228, 46696, 23.6, 44.5)),
    )
}


class Alternative(NamedTuple):
    trajectory: Trajectory
    claim: Claim
    value: int


@dataclass(frozen=True)
class Mission:
    hub: Hub
    name: str
    destination: Position
    alternatives: list[Alternative]

    @property
    def operator(self) -> str:
        return self.hub.operator


@dataclass(frozen=True)
class Scenario:
    spec: Spec
    sky: Sky
    hubs: list[Hub]
    missions: list[Mission]  # in order of arrival
    shut_out: int = 0  # further missions that rivals' reserved pads leave no way to fly

    def book(self, capped: bool = False) -> Book:
        bids = tuple(
            Bid(f"{mission.name}-{number}", mission.operator, mission.name, value, claim.cells, claim.pads)
            for mission in self.missions
            for number, (_, claim, value) in enumerate(mission.alternatives, 1)
        )
        book = Book(bids, cells_total=self.sky.cells_on_sale, pad_movements=self.spec.pad_movements)
        return with_cap(book) if capped else book


def with_cap(book: Book) -> Book:
    return replace(book, caps=(Cap.from_dict({"kind": "cell_share", "percent": CAP_PERCENT}),))


class Trip(NamedTuple):
    hub: Hub
    name: str
    destination: Position
    departure: datetime


def build(spec: Spec, seed: int, starts: datetime = DEFAULT_START) -> Scenario:
    """A seed fixes the demand: specs that differ only in departures or pads get the same missions."""
    hubs = open_hubs(spec)
    demand = supply = _Planner(_sky(spec, starts))
    if spec.pad_movements is not None:
        grid = demand.sky.grid
        pads = reserved_pads(grid, ((hub.operator, hub.position) for hub in hubs))
        supply = _Planner(Sky(grid, demand.sky.zones, pads))
    wanted, missions = demand.trips(hubs, spec.hours, Random(seed)), []
    for hub, name, destination, wished in wanted:
        departures = [wished + timedelta(seconds=delay * SLOT_SECONDS) for delay in range(spec.departures)]
        if alternatives := supply.alternatives(hub, destination, departures):
            missions.append(Mission(hub, name, destination, alternatives))
    return Scenario(spec, supply.sky, hubs, missions, shut_out=len(wanted) - len(missions))


def trips(spec: Spec, seed: int) -> list[Trip]:
    """A scenario's demand, in order of arrival, before any flight is planned."""
    return _Planner(_sky(spec, DEFAULT_START)).trips(open_hubs(spec), spec.hours, Random(seed))


def open_hubs(spec: Spec) -> list[Hub]:
    """The study's hubs, each moved out of any square that a zone closes."""
    sky = _sky(spec, DEFAULT_START)
    return [replace(hub, position=sky.nearest_open(hub.position)) for hub in sendai.hubs(spec.model)]


def _sky(spec: Spec, starts: datetime) -> Sky:
    grid = Grid.covering(
        *sendai.REGION,
        cell_m=spec.cell_m,
        layers=1,
        layer_m=CEILING_M,
        starts=starts,
        slots=spec.hours * 3600 // SLOT_SECONDS,
        slot_seconds=SLOT_SECONDS,
    )
    return Sky(grid, sendai.zones())


def random_mission(sky: Sky, hub: Hub, rng: Random) -> Mission:
    """One more mission by the paper's recipe, in any sky. Pads are taken to be reserved by `hub.operator`."""
    planner = _Planner(sky)
    for _ in range(DRAWS):
        destination, departure = planner.draw(hub, rng)
        if alternatives := planner.alternatives(hub, destination, [departure]):
            return Mission(hub, f"{hub.operator}-{rng.getrandbits(32):08X}", destination, alternatives)
    raise _unusable(hub)


class _Planner:
    """Remembers routes, as a hub serves the same few squares all day."""

    def __init__(self, sky: Sky) -> None:
        self.sky = sky
        self.served = cache(self._served)
        self.flights = cache(self._flights)

    def trips(self, hubs: Sequence[Hub], hours: int, rng: Random) -> list[Trip]:
        arrivals = [hub for hub in hubs for _ in range(hub.hourly_missions * hours)]
        rng.shuffle(arrivals)
        return [
            Trip(hub, f"{hub.operator}-{number:05}", *self.draw(hub, rng))
            for number, hub in enumerate(arrivals, 1)
        ]

    def draw(self, hub: Hub, rng: Random) -> tuple[Position, datetime]:
        """A destination that the hub can reach, and a time from which every route there fits the window."""
        grid, served = self.sky.grid, self.served(hub)
        for _ in range(DRAWS if served else 0):
            destination = grid.centre_of(*rng.choice(served))
            if not (flights := self.flights(hub, destination)):
                continue
            earliest = int(np.ceil(grid.buffer_seconds))
            busy = max(flight.points[-1].seconds for flight in flights) + grid.buffer_seconds
            latest = int(np.floor(grid.slots * grid.slot_seconds - busy))
            if earliest <= latest:
                return destination, grid.starts + timedelta(seconds=rng.randint(earliest, latest))
        raise _unusable(hub)

    def alternatives(self, hub: Hub, destination: Position, times: Sequence[datetime]) -> list[Alternative]:
        found: dict[Claim, Alternative] = {}
        for departure in times:
            for flight in self.flights(hub, destination):
                timed = Trajectory(departure, flight.points)
                # A later departure may run past the window, or into cells already sold.
                with suppress(AirspaceError):
                    claim = self.sky.claim(timed, hub.operator)
                    # Pad cells count too, so reserving pads does not make a flight worth more.
                    value = max(FULL_VALUE - len(claim.cells) - len(set(claim.pads)), 1)
                    found.setdefault(claim, Alternative(timed, claim, value))
        return list(found.values())

    def _served(self, hub: Hub) -> list[list[int]]:
        served = self.sky.grid.squares_within(hub.position, hub.radius_m)
        if home := self.sky.grid.square_at(hub.position):
            served[home] = False
        return np.argwhere(served).tolist()

    def _flights(self, hub: Hub, destination: Position) -> list[Trajectory]:
        grid = self.sky.grid
        layer = grid.cruise_layers[0]
        routes: list[Route] = []
        with suppress(AirspaceError):
            routes = self.sky.routes(hub.position, destination, hub.operator, layer=layer)
        # The paper gives no time to climbing, landing or unloading.
        height_m = grid.cruise_height(layer)
        return [
            fly(route, grid.starts, height_m=height_m, speed_mps=SPEED_MPS, climb_mps=None)
            for route in routes
        ]


def _unusable(hub: Hub) -> AirspaceError:
    sentence = N_("No flight from the hub “%(hub)s” fits this auction. Choose another hub.")
    return AirspaceError("no_route", sentence, hub=hub.name)
