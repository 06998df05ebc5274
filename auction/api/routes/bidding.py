"""Missions, bids and their prices."""

from typing import Any

from django.http import HttpResponse
from ninja import Query
from pydantic import Field

from auction.accounts.models.keys import Scope
from auction.accounts.roles import company_of
from auction.api import batches, idempotency
from auction.api.access import FLIGHTS, Routes, spend
from auction.api.calls import Call
from auction.api.paging import Paging
from auction.api.routes.auctions import AUCTION
from auction.api.schemas import bidding as schemas
from auction.api.schemas.aircraft import Aircraft, Described
from auction.api.schemas.geometry import flight_json
from auction.core.errors import about
from auction.market import aircraft
from auction.market.locking import write_transaction
from auction.market.models import Auction, Bid, Mission
from auction.market.planning import remedies, wishes
from auction.market.selectors import access, feed, listings
from auction.market.services import bidding, quoting, raising
from auction.market.services.acceptance import require_bidding

routes = Routes("Bidding")
MISSION = f"{AUCTION}/missions/{{int:mission_id}}"


class MissionFilter(Paging):
    standing: schemas.Standing | None = None


class BidFilter(Paging):
    mission: int | None = Field(None, description="Only this mission's.")


def _missions_json(auction: Auction, missions: list[Mission]) -> list[dict[str, Any]]:
    rows = feed.mission_rows(auction.missions.filter(pk__in=[mission.pk for mission in missions]))
    return [row | {"standing": listings.current_standing(auction, row)} for row in rows]


def _receipt(request: Call, auction: Auction, *, status: int = 200) -> HttpResponse:
    return idempotency.reply(
        request, schemas.Receipt(**listings.receipt(request.user, auction)), status=status
    )


@routes.read(f"{AUCTION}/missions", schemas.MissionPage)
def list_missions(request: Call, auction_id: int, query: Query[MissionFilter]) -> Any:
    """List missions

    An operator gets its company's. One that changed after the newest result is `pending`.
    """
    auction = access.auction(request.user, auction_id)
    page = query.of(listings.missions(request.user, auction, query.standing))
    return page | {"items": _missions_json(auction, page["items"])}


@routes.add("POST", f"{AUCTION}/missions", Scope.BID, schemas.Receipt, status=201)
@idempotency.replayed
def place_missions(request: Call, auction_id: int, body: schemas.NewMissions) -> Any:
    """Bid on new missions

    All are accepted or none. A bid is binding: it can be raised, but never lowered or withdrawn.
    """
    user = request.user
    auction = access.auction(user, auction_id)
    entries = bidding.prepare_missions(user, auction, batches.missions_of(user, auction, body.missions))
    with write_transaction():
        auction = bidding.accept_missions(user, auction, entries)
        return _receipt(request, auction, status=201)


@routes.read(MISSION, schemas.Mission)
def get_mission(request: Call, auction_id: int, mission_id: int) -> Any:
    """One mission"""
    auction = access.auction(request.user, auction_id)
    return _missions_json(auction, [access.one(access.missions(request.user, auction), mission_id)])[0]


@routes.read(f"{AUCTION}/bids", schemas.BidPage)
def list_bids(request: Call, auction_id: int, query: Query[BidFilter]) -> Any:
    """List bids, with their flights and receipts

    An operator gets its company's.
    """
    auction = access.auction(request.user, auction_id)
    bids = access.bids(request.user, auction).defer("cells", "track")
    if query.mission is not None:
        bids = bids.filter(mission=access.one(access.missions(request.user, auction), query.mission))

    def show(bid: Bid) -> dict[str, Any]:
        return vars(bid) | {"mission": bid.mission_id, "flight": flight_json(bid.flight, auction)}

    return query.of(bids, show)


@routes.add("POST", f"{AUCTION}/bids", Scope.BID, schemas.Receipt, status=201)
@idempotency.replayed
def add_bids(request: Call, auction_id: int, body: schemas.Additions) -> Any:
    """Add alternatives to missions

    All are accepted or none.
    """
    user = request.user
    auction = access.auction(user, auction_id)
    ids, offers = [mission.id for mission in body.missions], batches.offers_of(user, auction, body.missions)
    entries = bidding.prepare_bids(user, auction, dict(zip(ids, offers, strict=True)))
    with write_transaction():
        auction = bidding.accept_bids(user, auction, entries)
        return _receipt(request, auction, status=201)


@routes.add("POST", f"{AUCTION}/raises", Scope.BID, schemas.Receipt)
@idempotency.replayed
def raise_values(request: Call, auction_id: int, body: schemas.Raises) -> Any:
    """Raise missions or bids

    All are accepted or none.
    """
    values = {item.id: item.value for item in body.bids or body.missions or ()}
    spend(FLIGHTS, request.user, len(values))
    raise_all = raising.raise_bids if body.bids else raising.raise_missions
    with write_transaction():
        return _receipt(request, raise_all(request.user, auction_id, values))


@routes.add("POST", f"{AUCTION}/plans", Scope.QUOTE, schemas.Plan)
def plan_flights(request: Call, auction_id: int, body: schemas.Wish) -> Any:
    """Plan the flights for a wish

    Nothing is bid and no quota is used. The flights can be quoted or bid as they come.
    """
    auction = access.auction(request.user, auction_id)
    require_bidding(auction)
    spend(FLIGHTS, request.user, wishes.MAX_OFFERS)
    offers = batches.planned(request.user, auction, body)
    return {
        "bids": [{"flight": flight_json(offer.flight, auction), "value": offer.value} for offer in offers]
    }


@routes.add("POST", f"{AUCTION}/quotes", Scope.QUOTE, schemas.Quotes)
def quote_paths(request: Call, auction_id: int, body: schemas.Paths) -> Any:
    """The least bid that would win each path

    Each path uses one of the company's quotes, and must take off from one of its hubs.
    """
    user = request.user
    auction = access.auction(user, auction_id)
    spend(FLIGHTS, user, len(body.paths))
    asked = []
    for index, path in enumerate(body.paths):
        with about("paths", index, "flight"):
            asked.append((path.flight.shape(auction), path.mission))
    return {"quotes": quoting.quote(user, auction_id, asked)}


@routes.add("POST", f"{MISSION}/quote", Scope.QUOTE, schemas.Price)
def quote_mission(request: Call, auction_id: int, mission_id: int) -> Any:
    """The least value to raise a losing mission to, for it to win

    Each of its bids uses one of the company's quotes. One that cannot be quoted is passed over; if no other
    can win, the request is refused with the cause.
    """
    auction = access.auction(request.user, auction_id)
    mission = access.one(access.missions(request.user, auction), mission_id)
    require_bidding(auction)
    [found] = remedies.values_to_win(request.user, auction, [mission])
    if found.unquoted:
        raise found.unquoted
    return {"price": found.value, "bill": found.bill, "proven": found.proven}


def _described(request: Call) -> Described:
    known = aircraft.aircraft_of(company_of(request.user).pk)
    return Described(aircraft=Aircraft(**vars(known)) if known.autopilot else None)


@routes.read("/aircraft", Described)
def get_aircraft(request: Call) -> Any:
    """Your company's aircraft"""
    return _described(request)


@routes.add("PUT", "/aircraft", Scope.BID, Described)
def describe_aircraft(request: Call, body: Aircraft) -> Any:
    """Describe your company's aircraft

    Wishes planned from now on are timed for it. Bids already placed keep their times.
    """

    def describe() -> Described:
        aircraft.describe(request.user, **vars(body))
        return _described(request)

    return idempotency.once(request, describe)
