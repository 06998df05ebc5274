"""After settlement: booking, moving, handing back and priority flights."""

from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.utils.translation import gettext as _
from ninja import Query

from auction.accounts.models.keys import Scope
from auction.airspace import Flight
from auction.api import batches, idempotency
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.paging import Paging
from auction.api.routes.auctions import AUCTION, InAuction, award_json
from auction.api.routes.bidding import MISSION
from auction.api.schemas import bookings as schemas
from auction.api.schemas.auctions import Award
from auction.core.errors import Refusal
from auction.market.bookings import priority, selectors, services
from auction.market.locking import write_transaction
from auction.market.models import Auction, Mission
from auction.market.models.bookings import Booking, Clearance
from auction.market.planning.wishes import Wish
from auction.market.selectors import access, awards, listings

routes = Routes("Bookings")
AWARD = f"{AUCTION}/awards/{{int:mission_id}}"


def _wanted(request: Call, auction: Auction, body: schemas.NewBooking | schemas.Move) -> Wish | Flight:
    if body.wish:
        return batches.wish_of(request.user, auction, body.wish)
    assert body.flight
    return body.flight.shape(auction)


def _award(request: Call, auction: Auction, mission: Mission, *, status: int = 200) -> HttpResponse:
    award = Award(**award_json(mission, awards.export_settings(auction)))
    return idempotency.reply(request, award, status=status)


@routes.add("POST", f"{AUCTION}/bookings", Scope.BID, Award, status=201)
@idempotency.replayed
def book_flight(request: Call, auction_id: int, body: schemas.NewBooking) -> Any:
    """Book free airspace in a settled auction

    It costs the auction's flight fee. With no free way the answer is 409 `airspace_taken`.
    A priority flight is free, and displaces other flights if it must.
    """
    user = request.user
    auction = access.auction(user, auction_id)
    if body.reason and not body.priority:
        raise Refusal("invalid", _("A reason is only for a priority flight."), field="reason")
    ways = services.ways_for(user, auction, _wanted(request, auction, body), urgent=body.priority)
    hub_id, reason = (
        body.hub or (body.wish.hub if body.wish else None),
        body.reason if body.priority else None,
    )
    with write_transaction():
        mission = services.book(user, ways, name=body.name, hub_id=hub_id, priority_reason=reason)
        return _award(request, auction, mission, status=201)


@routes.add("POST", f"{MISSION}/book", Scope.BID, Award, status=201)
@idempotency.replayed
def book_mission(request: Call, auction_id: int, mission_id: int) -> Any:
    """Book a lost or revoked mission

    It takes the way that it was offered, or else the earliest free of its bids. The award is a new mission.
    """
    auction = access.auction(request.user, auction_id)
    ways = services.ways_again(request.user, auction, mission_id)
    with write_transaction():
        return _award(request, auction, services.book_again(request.user, ways, mission_id), status=201)


@routes.add("POST", f"{AWARD}/move", Scope.BID, Award)
@idempotency.replayed
def move_flight(request: Call, auction_id: int, mission_id: int, body: schemas.Move) -> Any:
    """Move a flight within its auction

    The new way is booked and the old handed back, both or neither, with no second fee.
    """
    user = request.user
    auction = access.auction(user, auction_id)
    if body.departure:
        ways = services.ways_at(user, auction, mission_id, body.departure, body.latest_departure)
    else:
        ways = services.ways_for(user, auction, _wanted(request, auction, body))
    with write_transaction():
        mission = services.move(user, ways, mission_id, hub_id=body.wish.hub if body.wish else None)
        return _award(request, auction, mission)


@routes.add("POST", f"{AWARD}/hand-back", Scope.BID, Award)
@idempotency.replayed
def hand_back_flight(request: Call, auction_id: int, mission_id: int) -> Any:
    """Hand a flight back

    Until its departure. Its airspace is free at once, and its bill or fee stands.
    """
    auction = access.auction(request.user, auction_id)
    with write_transaction():
        return _award(request, auction, services.hand_back(request.user, auction_id, mission_id))


@routes.add("PUT", "/companies/{int:company_id}/priority", Scope.ADMIN, schemas.Clearance)
def set_clearance(request: Call, company_id: int, body: schemas.NewClearance) -> Any:
    """Clear a company for priority flights, or withdraw that"""

    def store() -> schemas.Clearance:
        stored = priority.set_clearance(request.user, company_id, cleared=body.cleared, reason=body.reason)
        return _clearance(stored)

    return idempotency.once(request, store)


def _clearance(stored: Clearance) -> schemas.Clearance:
    return schemas.Clearance(**vars(stored), company=stored.company_id)


@routes.read("/clearances", schemas.ClearancePage)
def list_clearances(request: Call, query: Query[Paging]) -> Any:
    """List every clearance for priority flights given or withdrawn, for admins and regulators"""
    return query.of(selectors.clearances(request.user), _clearance)


def _auctions(request: Call, query: InAuction) -> QuerySet[Auction]:
    chosen = query.chosen(request)
    return Auction.objects.filter(pk=chosen.pk) if chosen else Auction.objects.all()


@routes.read("/priority-flights", schemas.PriorityFlightPage)
def list_priority_flights(request: Call, query: Query[InAuction]) -> Any:
    """List every priority flight with its reason, for admins and regulators"""

    def show(booking: Booking) -> dict[str, Any]:
        mission = booking.mission
        assert mission.winning_bid
        ids = {"auction": mission.auction_id, "mission": mission.pk, "company": mission.company_id}
        flight = {
            "name": mission.name,
            "standing": mission.standing,
            "departure": mission.winning_bid.departure,
        }
        return vars(booking) | ids | flight

    return query.of(selectors.priority_flights(request.user, _auctions(request, query)), show)


@routes.read("/handing-back", schemas.ConductPage)
def list_handing_back(request: Call, query: Query[InAuction]) -> Any:
    """Each company's bookings, moves and rate of handing back, for admins and regulators"""
    found = {each.id: each for each in selectors.conduct(request.user, _auctions(request, query))}
    return query.of(listings.companies(request.user, None), lambda company: found[company.pk])
