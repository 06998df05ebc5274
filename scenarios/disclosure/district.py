"""Twenty minutes of one part of Sendai on the city preset: small enough to auction hundreds of times."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache, cached_property
from random import Random

import numpy as np

from auction.airspace import Claim, Grid, Position, Sky, reserved_pads
from auction.core.errors import Refusal
from auction.market import models
from auction.market.planning import wishes
from scenarios import busy_hour, generator, sendai
from scenarios.sendai import Hub

MINUTES = 20
HUBS_EACH = 2
MISSIONS = 150
AFTERTHOUGHTS = 10


@dataclass(frozen=True)
class Need:
    """A mission that a company really wants to fly, and what each way of flying it is worth."""

    company: str
    name: str
    ways: tuple[tuple[Claim, int], ...]

    @property
    def value(self) -> int:
        return max(value for _claim, value in self.ways)


@dataclass(frozen=True, eq=False)
class District:
    seed: int
    sky: Sky
    hubs: dict[str, list[Hub]]
    needs: list[Need]  # in order of arrival
    afterthoughts: list[Need]  # that come up after settlement

    @cached_property
    def service_areas(self) -> dict[str, frozenset[int]]:
        grid, areas = self.sky.grid, {}
        for company, hubs in self.hubs.items():
            squares = np.any([grid.squares_within(hub.position, hub.radius_m) for hub in hubs], axis=0)
            areas[company] = frozenset(grid.cells_over(squares, range(grid.layers), range(grid.slots)))
        return areas


@cache
def auction() -> models.Auction:
    starts = generator.DEFAULT_START
    return models.Auction(**busy_hour.settings(starts) | {"ends_at": starts + timedelta(minutes=MINUTES)})


def draw(seed: int, companies: Iterable[str]) -> District:
    """Model 2's hubs nearest to a random one, dealt out among the companies, with a busy hour's values."""
    rng, names, grid = Random(seed), list(companies), auction().grid
    hubs = generator.open_hubs(busy_hour.DEMAND)
    centre = rng.choice(hubs).position
    near = sorted(hubs, key=lambda hub: Grid.distance_m(hub.position, centre))[: HUBS_EACH * len(names)]
    rng.shuffle(near)
    near = [replace(hub, operator=names[place % len(names)]) for place, hub in enumerate(near)]
    sky = Sky(grid, sendai.zones(), reserved_pads(grid, [(hub.operator, hub.position) for hub in near]))
    needs: list[Need] = []
    while len(needs) < MISSIONS + AFTERTHOUGHTS:
        (hub,) = rng.choices(near, [hub.daily_missions for hub in near])
        destination = grid.centre_of(
            *rng.choice(np.argwhere(grid.squares_within(hub.position, hub.radius_m)))
        )
        value = round(busy_hour.MEDIAN_VALUE * rng.lognormvariate(0, busy_hour.VALUE_SPREAD))
        after = timedelta(minutes=rng.uniform(0, MINUTES))
        if ways := planned(sky, hub, destination, after, value):
            needs.append(Need(hub.operator, f"m{len(needs)}", ways))
    dealt = {name: [hub for hub in near if hub.operator == name] for name in names}
    return District(seed, sky, dealt, needs[:MISSIONS], needs[MISSIONS:])


def planned(
    sky: Sky,
    hub: Hub,
    destination: Position,
    after: timedelta,
    value: int,
    window: timedelta = busy_hour.WINDOW,
) -> tuple[tuple[Claim, int], ...]:
    """The bids that the service would make of a wish, if it has any way."""
    lon, lat = hub.position
    mission = busy_hour.Mission(hub, "", destination, after, value)
    wish = mission.wish(models.Hub(lon=lon, lat=lat), auction(), window)
    with suppress(Refusal):
        found = wishes.flights(auction(), sky, hub.operator, wish, terrain=sendai.ground().terrain)
        return tuple((claim, wish.value_at(flight.departure)) for claim, flight in found.items())
    return ()
