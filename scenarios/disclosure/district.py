"""A few minutes of one part of Sendai: small enough to auction thousands of times, as crowded as the whole."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, cached_property
from random import Random

import numpy as np

from auction.airspace import AirspaceError, Grid, Sky, fly
from scenarios import generator, sendai
from scenarios.sendai import Hub

SLOTS = 3
HUBS_EACH = 3
MISSIONS = 80
TYPICAL_VALUE = 100
VALUE_SPREAD = 0.5  # of the logarithm


@dataclass(frozen=True)
class Need:
    """A mission that a company really wants to fly, and what each way of flying it is worth."""

    company: str
    name: str
    ways: tuple[tuple[frozenset[int], int], ...]

    @property
    def value(self) -> int:
        return max(value for _cells, value in self.ways)


@dataclass(frozen=True)
class District:
    seed: int
    hubs: dict[str, list[Hub]]
    needs: list[Need]  # in order of arrival

    @cached_property
    def service_areas(self) -> dict[str, frozenset[int]]:
        grid, areas = sky().grid, {}
        for company, hubs in self.hubs.items():
            squares = np.any([grid.squares_within(hub.position, hub.radius_m) for hub in hubs], axis=0)
            areas[company] = frozenset(grid.cells_over(squares, range(1), range(SLOTS)))
        return areas


@cache
def sky() -> Sky:
    grid = Grid.covering(
        *sendai.REGION,
        cell_m=150,
        layers=1,
        layer_m=generator.CEILING_M,
        starts=generator.DEFAULT_START,
        slots=SLOTS,
        slot_seconds=generator.SLOT_SECONDS,
    )
    return Sky(grid, sendai.zones())


def draw(seed: int, companies: Iterable[str]) -> District:
    """Model 2's hubs nearest to a random one, dealt out among the companies, with private values."""
    rng, names = Random(seed), list(companies)
    hubs = [replace(hub, position=sky().nearest_open(hub.position)) for hub in sendai.hubs(2)]
    centre = rng.choice(hubs).position
    near = sorted(hubs, key=lambda hub: Grid.distance_m(hub.position, centre))[: HUBS_EACH * len(names)]
    rng.shuffle(near)
    dealt = {name: near[place :: len(names)] for place, name in enumerate(names)}
    owner = {hub: name for name, own in dealt.items() for hub in own}
    needs = []
    for number, hub in enumerate(rng.choices(near, [hub.daily_missions for hub in near], k=MISSIONS)):
        # The paper's values follow from a route's length, so a spoiler would need no prices to know them.
        scale = rng.lognormvariate(0, VALUE_SPREAD) * TYPICAL_VALUE / generator.FULL_VALUE
        alternatives = generator.random_mission(sky(), hub, rng).alternatives
        ways = tuple((way.claim.cells, max(1, round(way.value * scale))) for way in alternatives)
        needs.append(Need(owner[hub], f"m{number}", ways))
    return District(seed, dealt, needs)


@cache
def hub_cell(hub: Hub, slot: int) -> int:
    square = sky().grid.square_at(hub.position)
    assert square is not None
    return sky().grid.cell_id(slot, 0, *square)


@cache
def trip(origin: Hub, target: Hub, slot: int) -> frozenset[int] | None:
    """The cells of a one-way flight that lands at another hub late in a slot, if there is such a flight."""
    grid = sky().grid
    try:
        route = sky().routes(origin.position, target.position, origin.operator, count=1)[0]
        flight = fly(route, grid.starts, height_m=grid.cruise_height(0), round_trip=False, climb_mps=None)
        wait = timedelta(seconds=(slot + 1) * grid.slot_seconds - 1 - flight.points[-1].seconds)
        return sky().claim(replace(flight, departure=grid.starts + wait), origin.operator).cells
    except AirspaceError:
        return None
