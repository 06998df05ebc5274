"""From a batch's items to what the services take, and from their refusal back to the item at fault."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from django.db.models import Count, Q
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace import Flight
from auction.api.access import FLIGHTS, spend
from auction.api.errors import at
from auction.api.schemas import bidding as schemas
from auction.core.errors import Refusal
from auction.market.flights import claim
from auction.market.models import Auction
from auction.market.planning import wishes as planning
from auction.market.selectors import access
from auction.market.services import bidding
from auction.market.services.acceptance import require_bidding
from auction.market.services.bidding import Offer


def unknown_hub() -> Refusal:
    return Refusal("unknown_hub", _("Choose one of your hubs in this auction."), field="hub")


def planned(user: User, auction: Auction, wish: schemas.Wish) -> list[Offer]:
    hub = access.hubs(user, auction).filter(pk=wish.hub).first()
    if hub is None:
        raise unknown_hub()
    places = {
        "hub": hub,
        "destination": wish.destination.shape(),
        "via": tuple(point.shape() for point in wish.via),
    }
    return planning.plan(user, auction, planning.Wish(**vars(wish) | places))


def offers_of(user: User, auction: Auction, missions: Sequence[schemas.Alternatives]) -> list[list[Offer]]:
    require_bidding(auction)
    wishes = sum(mission.wish is not None for mission in missions)
    if wishes > schemas.MOST_WISHES:
        message = _("Send at most %(most)s wishes at once.") % {"most": schemas.MOST_WISHES}
        raise Refusal("too_many_wishes", message, field="missions")
    spend(FLIGHTS, user, wishes * planning.MOST_OFFERS + sum(len(mission.bids or ()) for mission in missions))
    return [_offers(user, auction, mission, f"missions[{index}]") for index, mission in enumerate(missions)]


def _offers(user: User, auction: Auction, mission: schemas.Alternatives, place: str) -> list[Offer]:
    if mission.wish:
        with at(f"{place}.wish"):
            return planned(user, auction, mission.wish)
    offers = []
    for index, bid in enumerate(mission.bids or ()):
        with at(f"{place}.bids[{index}].flight"):
            offers.append(Offer(bid.flight.shape(auction), bid.value))
    return offers


def flights_by_place(
    missions: Sequence[schemas.Alternatives], offers: Sequence[Sequence[Offer]]
) -> dict[str, Flight]:
    return {
        f"missions[{index}].bids[{number}].flight": offer.flight
        for index, mission in enumerate(missions)
        if mission.bids
        for number, offer in enumerate(offers[index])
    }


@contextmanager
def blaming_flights(user: User, auction: Auction, flights: Mapping[str, Flight]) -> Iterator[None]:
    """The search runs only after a refusal, so that a good batch has its geometry done once."""
    try:
        yield
    except Refusal as refusal:
        if refusal.status == Refusal.status and refusal.field is None:
            for place, flight in flights.items():
                with at(place):
                    claim(user, auction, flight)
        raise


@contextmanager
def blaming_items(
    user: User, auction_id: int, kind: str, ids: Sequence[int], amounts: Sequence[int] = ()
) -> Iterator[None]:
    """For a list of "missions" or "bids". `amounts` are their new values, or how many bids each gains."""
    try:
        yield
    except Refusal as refusal:
        found = _values_and_counts(user, access.auction(user, auction_id), kind, ids)
        for index, pk in enumerate(ids):
            value, live = found.get(pk, (0, 0))
            amount = amounts[index] if amounts else 0
            faults = {
                "not_found": ("", pk not in found),
                "voided": ("", not live),
                "not_higher": (".value", amount <= value),
                "bid_count": ("", live + amount > bidding.MOST_BIDS_A_MISSION),
            }
            part, at_fault = faults.get(refusal.code, ("", False))
            if at_fault:
                refusal.field = f"{kind}[{index}]{part}"
                break
        raise


def _values_and_counts(
    user: User, auction: Auction, kind: str, ids: Sequence[int]
) -> dict[int, tuple[int, int]]:
    if kind == "bids":
        bids = access.bids(user, auction).filter(pk__in=ids).values_list("pk", "value", "void_reason")
        return {pk: (value, 0 if voided else 1) for pk, value, voided in bids}
    missions = access.missions(user, auction).filter(pk__in=ids)
    counted = missions.annotate(live=Count("bids", filter=Q(bids__void_reason="")))
    return {pk: (value, live) for pk, value, live in counted.values_list("pk", "value", "live")}
