"""What a losing mission can do about it: pay more, or leave later."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta

from auction.accounts.models import User
from auction.airspace import Flight, Position
from auction.airspace.alternatives import spread
from auction.core.errors import Refusal
from auction.market.errors import as_refusals
from auction.market.flights import claim, require_quotable
from auction.market.models import Auction, Bid, Mission
from auction.market.planning.wishes import less_delay
from auction.market.selectors import access
from auction.market.services import quoting
from auction.market.services.bidding import MAX_BIDS_PER_MISSION, Offer

ROUTES_CARRIED_OVER = 2
MAX_LATER_DEPARTURES = 10


@dataclass(frozen=True)
class WinningValue:
    mission: Mission
    value: int | None  # None if no value would win, or if `unquoted`
    bill: int | None
    proven: bool
    unquoted: Refusal | None = None  # why no quote is given for the flight by which it might still win


def values_to_win(actor: User, auction: Auction, missions: Sequence[Mission]) -> list[WinningValue]:
    """For each mission taken alone, the least value at which one of its alternatives wins.

    A flight that cannot be quoted is passed over, unless there is no other to price.
    """
    if not missions:
        return []
    each = max(1, quoting.MAX_PATHS // len(missions))
    hubs = [hub.position for hub in access.hubs(actor, auction)]
    asked, passed_over, best = [], [], {}
    for mission in missions:
        flyable = _flyable(actor, auction, mission)
        refusals = {bid: why for bid in flyable if (why := _why_unquotable(auction, hubs, bid.flight))}
        quotable = [bid for bid in flyable if bid not in refusals]
        asked += [(mission, bid) for bid in quotable[:each]]
        passed_over += [(mission, bid) for bid in refusals]
        unquoted = next(iter(refusals.values()), None)
        best[mission.pk] = WinningValue(mission, None, None, proven=True, unquoted=unquoted)
    asked = asked or passed_over[:1]  # refused, with the reason
    paths = [(bid.flight, mission.pk) for mission, bid in asked]
    try:
        quotes = quoting.quote(actor, auction.pk, paths) if paths else []
    except Refusal as refusal:
        refusal.item = ()  # the caller knows nothing of these paths
        raise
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
    steps = range(1, max(1, within // slot) + 1)
    # The city preset's slots are so short that the first ten would cover only five minutes.
    for step in spread(steps, MAX_LATER_DEPARTURES) if auction.pad_columns else steps[:MAX_LATER_DEPARTURES]:
        for bid in models:
            offer = Offer(
                bid.flight.delayed(step * slot), less_delay(bid.value, mission.delay_cost, step * slot)
            )
            if offer.value > auction.flight_fee and _can_fly(actor, auction, offer.flight):
                offers.append(offer)
    return offers[: MAX_BIDS_PER_MISSION - len(bids)]


def _flyable(actor: User, auction: Auction, mission: Mission) -> list[Bid]:
    live = mission.bids.filter(void_reason="").order_by("-value", "pk")
    return [bid for bid in live if _can_fly(actor, auction, bid.flight)]


def _can_fly(actor: User, auction: Auction, flight: Flight) -> bool:
    with suppress(Refusal):
        claim(actor, auction, flight)
        return True
    return False


def _why_unquotable(auction: Auction, hubs: Sequence[Position], flight: Flight) -> Refusal | None:
    try:
        with as_refusals():
            require_quotable(auction, hubs, flight)
    except Refusal as refusal:
        return refusal
    return None
