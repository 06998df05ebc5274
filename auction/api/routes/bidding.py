"""Missions, bids and their prices."""

from typing import Any

from ninja import Query
from pydantic import Field

from auction.accounts.models.keys import Scope
from auction.airspace import Flight
from auction.api import batches
from auction.api.access import FLIGHTS, Routes, spend
from auction.api.calls import Call
from auction.api.errors import at
from auction.api.idempotency import bid_once
from auction.api.paging import Paging
from auction.api.routes.auctions import AUCTION
from auction.api.schemas import bidding as schemas
from auction.api.schemas.geometry import flight_json
from auction.core.errors import Refusal
from auction.market.checks import checked_text
from auction.market.flights import starts_near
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


@routes.read(f"{AUCTION}/missions", schemas.MissionPage)
def list_missions(request: Call, auction_id: int, query: Query[MissionFilter]) -> Any:
    """List missions

    An operator gets its company's. One that changed after the newest result is `pending`.
    """
    auction = access.auction(request.user, auction_id)
    page = query.of(listings.missions(request.user, auction, query.standing))
    return page | {"items": _missions_json(auction, page["items"])}


@routes.add("POST", f"{AUCTION}/missions", Scope.BID, schemas.Receipt, status=201)
def place_missions(request: Call, auction_id: int, body: schemas.NewMissions) -> Any:
    """Bid on new missions

    All are accepted or none. A bid is binding: it can be raised, but never lowered or withdrawn.
    """
    user = request.user

    def place() -> None:
        auction = access.auction(user, auction_id)
        offers = batches.offers_of(user, auction, body.missions)
        known_hubs = {None, *access.hub_reach(user, auction)}
        missions = []
        for index, sent in enumerate(body.missions):
            hub_id = sent.hub or (sent.wish and sent.wish.hub) or None
            with at(f"missions[{index}]"):
                name = checked_text(sent.name, field="name", longest=100)
                if hub_id not in known_hubs:
                    raise batches.unknown_hub()
            missions.append(
                bidding.NewMission(name, offers[index], hub_id, sent.wish.delay_cost if sent.wish else 0)
            )
        with batches.blaming_flights(user, auction, batches.flights_by_place(body.missions, offers)):
            bidding.place_missions(user, auction_id, missions)

    return bid_once(request, place, status=201)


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
def add_bids(request: Call, auction_id: int, body: schemas.Additions) -> Any:
    """Add alternatives to missions

    All are accepted or none.
    """
    user = request.user

    def add() -> None:
        auction = access.auction(user, auction_id)
        offers = batches.offers_of(user, auction, body.missions)
        ids = [mission.id for mission in body.missions]
        with (
            batches.blaming_flights(user, auction, batches.flights_by_place(body.missions, offers)),
            batches.blaming_items(user, auction_id, "missions", ids, [len(each) for each in offers]),
        ):
            bidding.add_bids(user, auction_id, dict(zip(ids, offers, strict=True)))

    return bid_once(request, add, status=201)


@routes.add("POST", f"{AUCTION}/raises", Scope.BID, schemas.Receipt)
def raise_values(request: Call, auction_id: int, body: schemas.Raises) -> Any:
    """Raise missions or bids

    All are accepted or none.
    """
    kind, service = ("bids", raising.raise_bids) if body.bids else ("missions", raising.raise_missions)
    values = {item.id: item.value for item in getattr(body, kind)}

    def raise_all() -> None:
        spend(FLIGHTS, request.user, len(values))
        with batches.blaming_items(request.user, auction_id, kind, list(values), list(values.values())):
            service(request.user, auction_id, values)

    return bid_once(request, raise_all)


@routes.add("POST", f"{AUCTION}/plans", Scope.QUOTE, schemas.Plan)
def plan_flights(request: Call, auction_id: int, body: schemas.Wish) -> Any:
    """Plan the flights for a wish

    Nothing is bid and no quota is used. The flights can be quoted or bid as they come.
    """
    auction = access.auction(request.user, auction_id)
    require_bidding(auction)
    spend(FLIGHTS, request.user, wishes.MOST_OFFERS)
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
    flights: dict[str, Flight] = {}
    for index, path in enumerate(body.paths):
        if path.mission:
            with at(f"paths[{index}].mission"):
                access.one(access.missions(user, auction), path.mission)
        with at(place := f"paths[{index}].flight"):
            flights[place] = path.flight.shape(auction)
    asked = [(flight, path.mission) for flight, path in zip(flights.values(), body.paths, strict=True)]
    with batches.blaming_flights(user, auction, flights):
        try:
            return {"quotes": quoting.quote(user, auction_id, asked)}
        except Refusal as refusal:
            if refusal.code == "not_from_hub":
                hubs = [hub.position for hub in access.hubs(user, auction)]
                refusal.field = next(
                    place
                    for place, flight in flights.items()
                    if not any(starts_near(auction, flight, hub) for hub in hubs)
                )
            raise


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
