"""From what an operator says about a mission to the flights that could serve it. Nothing here is stored."""

import math
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace import AirspaceError, Claim, Grid, Position, Sky, Trajectory, cheaper_ways, fly
from auction.airspace.aircraft import UNDESCRIBED, Aircraft, Delivery
from auction.airspace.alternatives import MAX_ALTERNATIVES, Planner, spread
from auction.airspace.pads import turn_slots
from auction.airspace.sky import DESTINATION_REFUSALS, ORIGIN_REFUSALS
from auction.airspace.terrain import Terrain
from auction.core.errors import Refusal
from auction.market.aircraft import aircraft_of
from auction.market.checks import check_value
from auction.market.errors import as_refusals, sentence
from auction.market.models import Auction, Hub
from auction.market.selectors import heat
from auction.market.services.bidding import Offer
from auction.market.skies import sky_of
from auction.market.terrain import ground_of

MAX_OFFERS = MAX_ALTERNATIVES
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


def plan(actor: User, auction: Auction, wish: Wish, sky: Sky | None = None) -> list[Offer]:
    """The XOR group: up to 12 different flights."""
    _check(auction, wish)
    aircraft, terrain = aircraft_of(actor.company_id), ground_of(auction).terrain
    found = flights(auction, sky or sky_of(auction), str(actor.company_id), wish, aircraft, terrain)
    return [Offer(flight, wish.value_at(flight.departure)) for flight in found.values()]


def flights(
    auction: Auction,
    sky: Sky,
    company: str,
    wish: Wish,
    aircraft: Aircraft = UNDESCRIBED,
    terrain: Terrain | None = None,
) -> dict[Claim, Trajectory]:
    departures = _departures(auction, wish, wish.latest_departure or wish.departure)
    refusals = []
    # Where no flight is home in its turn on a shared pad, one that stays on site a turn or two longer may be.
    for turns in range(3 if wish.round_trip else 1):
        stay = wish.on_site_seconds + turns * turn_slots(sky.grid) * auction.slot_seconds
        flown = partial(fly, **_pace(sky.grid, replace(wish, on_site_seconds=stay), aircraft, terrain))
        try:
            planner = Planner(sky, wish.hub.position, wish.destination, company, departures, flown, wish.via)
            return planner.alternatives()
        except AirspaceError as error:
            refusals.append(error)
            if error.code != "out_of_turn":
                break
    first = refusals[0]
    raise Refusal(first.code, sentence(first), field=_field_at_fault(first)) from first


def _field_at_fault(error: AirspaceError) -> str | None:
    if error.template in ORIGIN_REFUSALS.values():
        return "hub"
    if error.template in DESTINATION_REFUSALS.values():
        return "destination"
    return {"no_route": "destination", "out_of_turn": "latest_departure"}.get(error.code)


def _pace(grid: Grid, wish: Wish, aircraft: Aircraft, terrain: Terrain | None) -> dict[str, Any]:
    highest_m = grid.layer_m + grid.buffer_m  # from any higher, the line would hang through cells not claimed
    if wish.round_trip and aircraft.delivery == Delivery.WINCH and aircraft.winch_height_m >= highest_m:
        message = _(
            "Your winch's line would hang through a layer that the flight does not hold. "
            "If your aircraft can hover under %(metres)s m, describe it so. Otherwise bid a route file."
        )
        raise Refusal("winch_too_high", message % {"metres": f"{highest_m:g}"})
    return {
        "speed_mps": wish.speed_mps,
        "on_site_seconds": wish.on_site_seconds,
        "round_trip": wish.round_trip,
        "aircraft": aircraft,
        "terrain": terrain,
    }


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
            departures=spread(_departures(auction, wish, latest), MAX_DEPARTURES_SEARCHED),
            layers=grid.cruise_layers,
            prices=heat.prices(actor, auction, slots),
            value_at=lambda departure: wish.value_at(departure) - auction.flight_fee,
            **_pace(grid, wish, aircraft_of(actor.company_id), ground_of(auction).terrain),
        )
    return [Offer(flight, wish.value_at(flight.departure)) for flight, _bound in ways]


def _check(auction: Auction, wish: Wish) -> None:
    check_value(wish.value, auction.flight_fee)
    check_times(auction, wish.departure, wish.latest_departure)


def check_times(auction: Auction, departure: datetime, latest_departure: datetime | None) -> None:
    if not auction.starts_at <= departure < auction.ends_at:
        first, last = (
            f"{moment.astimezone(auction.zone):%H:%M}" for moment in (auction.starts_at, auction.ends_at)
        )
        message = _("This auction is for departures from %(first)s to %(last)s. Choose a time between them.")
        raise Refusal("outside_window", message % {"first": first, "last": last}, field="departure")
    if latest_departure and latest_departure < departure:
        raise Refusal(
            "invalid", _("The latest departure cannot be before the first."), field="latest_departure"
        )


def _departures(auction: Auction, wish: Wish, latest: datetime) -> list[datetime]:
    """Whole slots apart, over the operator's window, while the flight is still worth more than the fee."""
    slot = timedelta(seconds=auction.slot_seconds)
    first = max(wish.departure, auction.starts_at + timedelta(seconds=auction.buffer_seconds))
    last = min(latest, auction.ends_at - timedelta(seconds=1))
    times = [first + step * slot for step in range(max(0, (last - first) // slot) + 1)]
    times = [time for time in times if wish.value_at(time) > auction.flight_fee]
    if not times:
        raise Refusal(
            "bad_value", _("With that cost of delay the flight is worth nothing."), field="delay_cost"
        )
    return times
