"""A new mission: plan it, price it, review it, bid. Planned flights travel to the browser and back signed."""

from dataclasses import asdict
from typing import Any

from django.core import signing
from django.http import JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST

from auction.airspace import Trajectory, flight_from_dict
from auction.core.errors import Refusal, TooMany, Unavailable
from auction.market.flights import track
from auction.market.models import Auction
from auction.market.planning import drafts as draft_services
from auction.market.planning import gazetteer, typos, wishes
from auction.market.planning.wishes import Wish
from auction.market.selectors import access
from auction.market.services import bidding, quoting
from auction.market.services.acceptance import require_bidding
from auction.market.services.bidding import NewMission, Offer
from auction.web.desk.forms import DraftChoice, MissionForm
from auction.web.forms import cleaned
from auction.web.viewing import Request, for_operators, viewed_auction


@require_POST
@for_operators
def plan(request: Request, auction_id: int) -> JsonResponse:
    auction, wish = _wish(request, auction_id)
    return _priced(request, auction, wish, wishes.plan(request.user, auction, wish))


@require_POST
@for_operators
def cheaper(request: Request, auction_id: int) -> JsonResponse:
    auction, wish = _wish(request, auction_id)
    return _priced(request, auction, wish, wishes.plan_cheaper(request.user, auction, wish))


@require_POST
@for_operators
def review(request: Request, auction_id: int) -> JsonResponse:
    """What each flight would be bid at, for the form as it now stands."""
    auction, wish = _wish(request, auction_id)
    return JsonResponse(
        {
            "name": _name(request, wish),
            "values": [offer.value for offer in _chosen(request, auction, wish)],
            "warning": typos.warning(wish.value, typos.usual_value(request.user, auction)),
        }
    )


@require_POST
@for_operators
def bid(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    wish = MissionForm(request.user, auction, request.POST).wish()
    draft_id = cleaned(DraftChoice(request.POST))["draft"]
    new = NewMission(
        name=_name(request, wish),
        offers=_chosen(request, auction, wish),
        hub_id=wish.hub.pk,
        delay_cost=wish.delay_cost,
        key=request.POST.get("key", ""),
    )
    [mission] = bidding.place_missions(request.user, auction_id, [new])
    bidding.require_as_sent(mission, new)
    if draft_id:
        draft_services.delete_draft(request.user, auction, draft_id)
    return JsonResponse({"mission": mission.pk})


@require_http_methods(["GET", "POST"])
@for_operators
def drafts(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    if request.method == "POST":
        fields = {name: request.POST.get(name, "") for name in MissionForm.base_fields}
        draft_services.save_draft(request.user, auction, fields, cleaned(DraftChoice(request.POST))["draft"])
    return _draft_list(request, auction)


@require_POST
@for_operators
def delete_draft(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    draft_services.delete_draft(request.user, auction, cleaned(DraftChoice(request.POST))["draft"] or 0)
    return _draft_list(request, auction)


def _draft_list(request: Request, auction: Auction) -> JsonResponse:
    return JsonResponse({"drafts": list(access.drafts(request.user, auction).values("id", "fields"))})


def _wish(request: Request, auction_id: int) -> tuple[Auction, Wish]:
    auction = viewed_auction(request, auction_id)
    require_bidding(auction)
    return auction, MissionForm(request.user, auction, request.POST).wish()


def _name(request: Request, wish: Wish) -> str:
    return request.POST.get("name", "").strip() or gazetteer.describe(
        request.POST["destination"], wish.destination
    )


def _priced(request: Request, auction: Auction, wish: Wish, offers: list[Offer]) -> JsonResponse:
    """With no quotes to be had, the flights still come back: an operator can always bid its true value."""
    quotes: list[dict[str, Any] | None] = [None] * len(offers)
    notice = ""
    try:
        if offers:
            priced = quoting.quote(request.user, auction.pk, [(offer.flight, None) for offer in offers])
            quotes = [asdict(quote) for quote in priced]
    except (TooMany, Unavailable) as refusal:
        notice = refusal.message
    signer = _signer(request, auction)
    options = [
        {
            "token": signer.sign_object(offer.flight.to_dict(), compress=True),
            "departure": offer.flight.departure,
            "arrival": offer.flight.arrival,
            "height_m": _highest(offer),
            "track": track(offer.flight),
            "value": offer.value,
            "quote": quote,
        }
        for offer, quote in zip(offers, quotes, strict=True)
    ]
    return JsonResponse(
        {"options": options, "notice": notice, "hub": wish.hub.pk, "destination": wish.destination}
    )


def _highest(offer: Offer) -> float:
    assert isinstance(offer.flight, Trajectory)
    return max(point.height_m for point in offer.flight.points)


def _chosen(request: Request, auction: Auction, wish: Wish) -> list[Offer]:
    signer = _signer(request, auction)
    try:
        flights = [flight_from_dict(signer.unsign_object(token)) for token in request.POST.getlist("flights")]
    except signing.BadSignature:
        raise Refusal("stale_plan", _("These routes are out of date. Ask for prices again.")) from None
    return [Offer(flight, wish.value_at(flight.departure)) for flight in flights]


def _signer(request: Request, auction: Auction) -> signing.Signer:
    return signing.Signer(salt=f"flight.{auction.pk}.{request.user.company_id}")
