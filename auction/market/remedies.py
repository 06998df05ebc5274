"""What a losing mission can do about it: pay more, or leave later."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import timedelta

from auction.accounts.errors import Refusal
from auction.accounts.models import User
from auction.airspace import Flight, Trajectory, VolumeFlight
from auction.market.flights import claim
from auction.market.models import Auction, Bid, Mission
from auction.market.planning import less_delay
from auction.market.services import quoting
from auction.market.services.bidding import MOST_BIDS_A_MISSION, Offer

ROUTES_CARRIED_OVER = 2
MOST_LATER_DEPARTURES = 10


@dataclass(frozen=True)
class WinningValue:
    mission: Mission
    value: int | None  # None if no value would win
    bill: int | None
    proven: bool


def values_to_win(actor: User, auction: Auction, missions: Sequence[Mission]) -> list[WinningValue]:
    """For each mission taken alone, the least value at which one of its alternatives wins."""
    each = max(1, quoting.MOST_PATHS // len(missions))
    asked = [(mission, bid) for mission in missions for bid in _flyable(actor, auction, mission)[:each]]
    quotes = (
        quoting.quote(actor, auction.pk, [(bid.flight, mission.pk) for mission, bid in asked])
        if asked
        else []
    )
    best = {mission.pk: WinningValue(mission, None, None, proven=True) for mission in missions}
    for (mission, bid), quote in zip(asked, quotes, strict=True):
        if quote.price is not None:
            value = mission.value + max(1, quote.price - bid.value)
            if value < (best[mission.pk].value or value + 1):
                best[mission.pk] = WinningValue(mission, value, quote.bill, quote.proven)
    return list(best.values())


def later_departures(actor: User, auction: Auction, mission: Mission, within: timedelta) -> list[Offer]:
    """The mission's last flights again, whole slots later, each worth less by its cost of delay."""
    bids = _flyable(actor, auction, mission)
    last = max((bid.departure for bid in bids), default=None)
    models = [bid for bid in bids if bid.departure == last][:ROUTES_CARRIED_OVER]
    slot = timedelta(seconds=auction.slot_seconds)
    offers = []
    for step in range(1, min(max(1, within // slot), MOST_LATER_DEPARTURES) + 1):
        for bid in models:
            offer = Offer(
                _delayed(bid.flight, step * slot), less_delay(bid.value, mission.delay_cost, step * slot)
            )
            if offer.value >= 1 and _can_fly(actor, auction, offer.flight):
                offers.append(offer)
    return offers[: MOST_BIDS_A_MISSION - len(bids)]


def _flyable(actor: User, auction: Auction, mission: Mission) -> list[Bid]:
    live = mission.bids.filter(void_reason="").order_by("-value", "pk")
    return [bid for bid in live if _can_fly(actor, auction, bid.flight)]


def _can_fly(actor: User, auction: Auction, flight: Flight) -> bool:
    with suppress(Refusal):
        claim(actor, auction, flight)
        return True
    return False


def _delayed(flight: Flight, delay: timedelta) -> Flight:
    if isinstance(flight, Trajectory):
        return replace(flight, departure=flight.departure + delay)
    return VolumeFlight(
        tuple(
            replace(
                volume,
                starts=volume.starts and volume.starts + delay,
                ends=volume.ends and volume.ends + delay,
            )
            for volume in flight.volumes
        )
    )
