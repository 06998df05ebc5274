"""From what an operator says about a mission to the flights that could serve it. Nothing here is stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import zip_longest

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace import AirspaceError, Claim, Position, Route, Trajectory, cheaper_ways, fly
from auction.airspace.sky import ORIGIN_REFUSALS
from auction.core.errors import Refusal
from auction.market.checks import check_value
from auction.market.errors import as_refusals, sentence
from auction.market.flights import claim
from auction.market.models import Auction, Hub
from auction.market.selectors import heat
from auction.market.services.bidding import Offer
from auction.market.skies import sky_of

MAX_OFFERS = 12
MAX_DEPARTURES = 6
MAX_DEPARTURES_SEARCHED = 40
# "Find a cheaper way" looks this far past a single departure; the operator sees each time before bidding.
SEARCH_AHEAD = timedelta(minutes=15)


@dataclass(frozen=True)
class Wish:
    hub: Hub
    destination: Position
    departure: datetime
    value: int
    latest_departure: datetime | None = None
    delay_cost: int = 0  # yen a minute
    speed_mps: float = 15
    on_site_seconds: float = 30
    round_trip: bool = True
    via: tuple[Position, ...] = ()  # turning points drawn by hand, in place of the planner's

    def value_at(self, departure: datetime) -> int:
        return less_delay(self.value, self.delay_cost, departure - self.departure)


def less_delay(value: int, delay_cost: int, delay: timedelta) -> int:
    return value - math.ceil(delay_cost * max(0, delay.total_seconds()) / 60)


def plan(actor: User, auction: Auction, wish: Wish) -> list[Offer]:
    """The XOR group: up to 12 different flights, with every departure served before any gets a second route."""
    _check(auction, wish)
    problems: list[Refusal] = []
    by_departure = [
        _flights_at(actor, auction, wish, departure, problems)
        for departure in _departures(auction, wish, wish.latest_departure or wish.departure, MAX_DEPARTURES)
    ]
    different: dict[Claim, Trajectory] = {}
    for found in (found for turn in zip_longest(*by_departure) for found in turn if found):
        different.setdefault(*found)
        if len(different) == MAX_OFFERS:
            break
    if not different:
        raise problems[0]
    flights = sorted(different.values(), key=lambda flight: flight.departure)
    return [Offer(flight, wish.value_at(flight.departure)) for flight in flights]


def plan_cheaper(actor: User, auction: Auction, wish: Wish) -> list[Offer]:
    """The most promising few flights by the operator's heatmap; none whose bound is over its value."""
    _check(auction, wish)
    grid, latest = auction.grid, min(wish.latest_departure or wish.departure + SEARCH_AHEAD, auction.ends_at)
    slots = grid.slots_between(wish.departure, latest + timedelta(hours=2))
    with as_refusals():
        ways = cheaper_ways(
            sky_of(auction),
            wish.hub.position,
            wish.destination,
            str(actor.company_id),
            departures=_departures(auction, wish, latest, MAX_DEPARTURES_SEARCHED),
            layers=range(grid.layers),
            prices=heat.prices(actor, auction, slots),
            value_at=wish.value_at,
            speed_mps=wish.speed_mps,
            on_site_seconds=wish.on_site_seconds,
            round_trip=wish.round_trip,
        )
    return [Offer(flight, wish.value_at(flight.departure)) for flight, _bound in ways]


def _check(auction: Auction, wish: Wish) -> None:
    check_value(wish.value)
    if not auction.starts_at <= wish.departure < auction.ends_at:
        first, last = (
            f"{moment.astimezone(auction.zone):%H:%M}" for moment in (auction.starts_at, auction.ends_at)
        )
        message = _("This auction is for departures from %(first)s to %(last)s. Choose a time between them.")
        raise Refusal("outside_window", message % {"first": first, "last": last}, field="departure")
    if wish.latest_departure and wish.latest_departure < wish.departure:
        raise Refusal(
            "invalid", _("The latest departure cannot be before the first."), field="latest_departure"
        )


def _departures(auction: Auction, wish: Wish, latest: datetime, most: int) -> list[datetime]:
    """Whole slots apart, spread over the operator's window, while the flight is still worth something."""
    slot = timedelta(seconds=auction.slot_seconds)
    first = max(wish.departure, auction.starts_at + timedelta(seconds=auction.buffer_seconds))
    last = min(latest, auction.ends_at - timedelta(seconds=1))
    times = [first + step * slot for step in range(max(0, (last - first) // slot) + 1)]
    times = [time for time in times if wish.value_at(time) >= 1]
    if not times:
        raise Refusal(
            "bad_value", _("With that cost of delay the flight is worth nothing."), field="delay_cost"
        )
    if len(times) <= most:
        return times
    return [times[round(index * (len(times) - 1) / (most - 1))] for index in range(most)]


def _flights_at(
    actor: User, auction: Auction, wish: Wish, departure: datetime, problems: list[Refusal]
) -> Iterator[tuple[Claim, Trajectory]]:
    by_layer = []
    for layer in range(auction.layers):
        try:
            routes = _routes(actor, auction, wish, departure, layer)
            by_layer.append([_fly(auction, wish, route, departure, layer) for route in routes])
        except AirspaceError as error:
            field = "hub" if error.template in ORIGIN_REFUSALS.values() else "destination"
            problems.append(Refusal(error.code, sentence(error), field=field))
    for flight in (flight for turn in zip_longest(*by_layer) for flight in turn if flight):
        try:
            yield claim(actor, auction, flight), flight
        except Refusal as problem:
            problems.append(problem)


def _routes(actor: User, auction: Auction, wish: Wish, departure: datetime, layer: int) -> list[Route]:
    if wish.via:
        return [(wish.hub.position, *wish.via, wish.destination)]
    ends = (wish.hub.position, wish.destination)
    direct = _fly(auction, wish, ends, departure, layer).arrival - departure
    # Routes are longer than the direct line, so go round zones that come into force a little later too.
    during = (departure, departure + 1.5 * direct)
    return sky_of(auction).routes(*ends, str(actor.company_id), layer=layer, during=during)


def _fly(auction: Auction, wish: Wish, route: Route, departure: datetime, layer: int) -> Trajectory:
    return fly(
        route,
        departure,
        height_m=auction.grid.cruise_height(layer),
        speed_mps=wish.speed_mps,
        on_site_seconds=wish.on_site_seconds,
        round_trip=wish.round_trip,
    )
