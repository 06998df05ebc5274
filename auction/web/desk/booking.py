"""The desk of a settled auction: book, move and hand back."""

from django.http import JsonResponse
from django.views.decorators.http import require_POST

from auction.market.bookings import services
from auction.market.models import Mission
from auction.market.planning import gazetteer
from auction.web.desk.forms import BookingForm, MoveForm
from auction.web.forms import cleaned
from auction.web.viewing import Request, for_operators, viewed_auction


@require_POST
@for_operators
def book(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    form = BookingForm(request.user, auction, request.POST)
    wish, data = form.wish(), form.cleaned_data
    mission = services.book(
        request.user,
        services.ways_for(request.user, auction, wish, urgent=data["priority"]),
        name=data["name"] or gazetteer.describe(data["destination"], wish.destination),
        hub_id=wish.hub.pk,
        priority_reason=data["reason"] if data["priority"] else None,
        key=data["key"],
    )
    return _held(mission)


@require_POST
@for_operators
def book_again(request: Request, auction_id: int, mission_id: int) -> JsonResponse:
    ways = services.ways_again(request.user, viewed_auction(request, auction_id), mission_id)
    return _held(services.book_again(request.user, ways, mission_id))


@require_POST
@for_operators
def move(request: Request, auction_id: int, mission_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    times = cleaned(MoveForm(auction, request.POST))
    ways = services.ways_at(request.user, auction, mission_id, times["departure"], times["latest_departure"])
    return _held(services.move(request.user, ways, mission_id))


@require_POST
@for_operators
def hand_back(request: Request, auction_id: int, mission_id: int) -> JsonResponse:
    return _held(services.hand_back(request.user, auction_id, mission_id))


def _held(mission: Mission) -> JsonResponse:
    assert mission.winning_bid
    return JsonResponse({"id": mission.pk, "name": mission.name, "departure": mission.winning_bid.departure})
