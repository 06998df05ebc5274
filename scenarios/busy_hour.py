"""A real busy hour: Model 2's missions as wishes, with climbs, time on site and a departure window."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from random import Random
from typing import Any

from auction.airspace import Position, Sky, Trajectory, reserved_pads
from auction.core.errors import Refusal
from auction.market.models import Auction, Hub
from auction.market.planning import wishes
from auction.market.presets import CITY
from auction.mechanism import Bid, Book
from scenarios import generator, sendai

NAME = "city"
SCENARIOS = (NAME, *generator.TABLE_1)
DEMAND = generator.TABLE_1["model2-1h-150m"]
WINDOW = timedelta(minutes=10)
MEDIAN_VALUE = 500
VALUE_SPREAD = 0.4  # of the logarithm: nine values in ten are from ¥260 to ¥970
DELAY_COST = 5  # yen a minute


@dataclass(frozen=True)
class Mission:
    hub: sendai.Hub
    name: str
    destination: Position
    after_start: timedelta
    value: int

    def wish(self, hub: Hub, auction: Auction, window: timedelta = WINDOW) -> wishes.Wish:
        departure = auction.starts_at + self.after_start % (auction.ends_at - auction.starts_at)
        return wishes.Wish(hub, self.destination, departure, self.value, departure + window, DELAY_COST)


def missions(seed: int) -> list[Mission]:
    """In order of arrival. Hubs, destinations and times are those of the generated scenario with this seed."""
    rng = Random(f"values {seed}")
    return [
        Mission(
            trip.hub,
            trip.name,
            trip.destination,
            trip.departure - generator.DEFAULT_START,
            round(MEDIAN_VALUE * rng.lognormvariate(0, VALUE_SPREAD)),
        )
        for trip in generator.trips(DEMAND, seed)
    ]


def settings(starts: datetime, rules: Mapping[str, Any] = CITY) -> dict[str, Any]:
    return {**sendai.EDGES, **rules, "starts_at": starts, "ends_at": starts + timedelta(hours=DEMAND.hours)}


@dataclass(frozen=True)
class Planned:
    sky: Sky
    book: Book
    flights: dict[str, Trajectory]  # by bid


def plan(demand: list[Mission], rules: Mapping[str, Any] = CITY, window: timedelta = WINDOW) -> Planned:
    """The bids that the service would make of these wishes, with no database. One with no way is left out."""
    auction = Auction(**settings(generator.DEFAULT_START, rules))
    hubs = [(hub.operator, hub.position) for hub in generator.open_hubs(DEMAND)]
    sky = Sky(
        auction.grid, sendai.zones(), reserved_pads(auction.grid, hubs) if auction.pad_movements else {}
    )
    terrain = sendai.ground().terrain if auction.terrain else None
    bids, flights = [], {}
    for mission in demand:
        operator, (lon, lat) = mission.hub.operator, mission.hub.position
        wish = mission.wish(Hub(lon=lon, lat=lat), auction, window)
        with suppress(Refusal):
            found = wishes.flights(auction, sky, operator, wish, terrain=terrain)
            for number, (claim, flight) in enumerate(found.items(), 1):
                bid_id = f"{mission.name}-{number}"
                bids.append(Bid(bid_id, operator, mission.name, wish.value_at(flight.departure), *claim))
                flights[bid_id] = flight
    book = Book(tuple(bids), cells_total=sky.cells_on_sale, pad_movements=auction.pad_movements)
    return Planned(sky, book, flights)
