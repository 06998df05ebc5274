"""A mission that is already bid: look at it, raise it, give it later departures.

The two writes answer with what they would do, and do it only when `confirmed` is sent.
"""

from datetime import timedelta

from django import forms
from django.http import JsonResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST, require_safe

from auction.core.errors import Refusal
from auction.market.planning import remedies, typos
from auction.market.selectors import access
from auction.market.services import bidding, raising
from auction.market.services.acceptance import require_bidding
from auction.web.desk.forms import LaterForm, MissionChoice
from auction.web.forms import YenField, cleaned
from auction.web.viewing import Request, for_operators, viewed_auction


@require_safe
@for_operators
def mission(request: Request, auction_id: int, mission_id: int) -> JsonResponse:
    found = access.one(access.missions(request.user, viewed_auction(request, auction_id)), mission_id)
    fields = ("id", "value", "departure", "arrival", "track", "void_reason", "receipt")
    return JsonResponse({"bids": list(found.bids.order_by("departure", "pk").values(*fields))})


@require_POST
@for_operators
def to_win(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    missions = cleaned(MissionChoice(request.user, auction, request.POST))["missions"]
    needs = [
        {"id": found.mission.pk}
        if found.unquoted
        else {"id": found.mission.pk, "value": found.value, "bill": found.bill, "proven": found.proven}
        for found in remedies.values_to_win(request.user, auction, missions)
    ]
    return JsonResponse({"missions": needs})


@require_POST
@for_operators
def raise_values(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    missions = cleaned(MissionChoice(request.user, auction, request.POST))["missions"]
    form = forms.Form(request.POST)
    form.fields = {f"value_{mission.pk}": YenField() for mission in missions}
    values = {mission.pk: cleaned(form)[f"value_{mission.pk}"] for mission in missions}
    warnings = [
        typos.warning(max(values[mission.pk], mission.value), mission.value or None) for mission in missions
    ]
    if any(warnings) and "confirmed" not in request.POST:
        return JsonResponse({"raised": 0, "warning": next(filter(None, warnings))})
    raising.raise_missions(request.user, auction_id, values)
    return JsonResponse({"raised": len(values)})


@require_POST
@for_operators
def later(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    require_bidding(auction)
    data = cleaned(LaterForm(request.user, auction, request.POST))
    within = timedelta(minutes=data["minutes"])
    offers = {
        mission.pk: found
        for mission in data["missions"]
        if (found := remedies.later_departures(request.user, auction, mission, within))
    }
    if not offers:
        message = _("No later departure fits this auction and is still worth flying. Try the next auction.")
        raise Refusal("no_later_departure", message)
    if data["confirmed"] is not None:
        bidding.add_bids(request.user, auction_id, offers, as_of=data["confirmed"])
    added = [offer for found in offers.values() for offer in found]
    latest = max(offer.flight.departure for offer in added)
    return JsonResponse(
        {"missions": len(offers), "flights": len(added), "latest": latest, "revision": auction.revision}
    )
