"""What the regulator's views share: their guard, their queries, and waiting for a worker."""

from functools import wraps
from typing import Any

from django import forms
from django.http import HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from auction.core.errors import Refusal
from auction.market.checks import is_archived
from auction.market.models import Auction
from auction.market.models.analyses import Analysis
from auction.market.oversight import history
from auction.market.oversight.holdings import FlightFilter, Holdings
from auction.market.oversight.services import NotReady, analysis_of
from auction.market.oversight.shares import tallied
from auction.market.planning import gazetteer
from auction.market.selectors.access import MAX_ID
from auction.web.forms import WholeField, cleaned
from auction.web.viewing import Request, View, for_authority, is_from_script, viewed_auction

STILL_WORKING = 202


def overseeing(view: View) -> View:
    """A read-only view for the authority, given the auction. It says so if that is archived, or a worker is busy."""

    @wraps(view)
    def guarded(request: Request, auction_id: int, **parts: Any) -> HttpResponseBase:
        auction = viewed_auction(request, auction_id)
        if is_archived(auction):
            context = {"auction": auction, "last_event": history.last_event(request.user, auction)}
            return render(request, "oversight/archived.html", context | tallied(request.user, auction))
        try:
            return view(request, auction, **parts)
        except NotReady:
            if is_from_script(request):
                return JsonResponse({"waiting": True}, status=STILL_WORKING)
            return render(request, "oversight/waiting.html", {"auction": auction}, status=STILL_WORKING)

    return require_safe(for_authority(guarded))


class RevisionQuery(forms.Form):
    revision = WholeField(required=False)


class FilterQuery(forms.Form):
    company = forms.IntegerField(required=False, min_value=1, max_value=MAX_ID)
    layer = forms.IntegerField(required=False, min_value=0, max_value=100)
    place = forms.CharField(required=False, max_length=200)
    radius = forms.IntegerField(required=False, min_value=1, max_value=100_000)


def asked_analysis(request: Request, auction: Auction) -> Analysis | None:
    revision = cleaned(RevisionQuery(request.GET))["revision"]
    return None if revision is None else analysis_of(request.user, auction, revision)


def asked_holdings(request: Request, auction: Auction) -> Holdings:
    return Holdings(request.user, auction, asked_analysis(request, auction))


def asked_filter(request: Request) -> FlightFilter:
    query = cleaned(FilterQuery(request.GET))
    if query["radius"] and not query["place"]:
        raise Refusal("invalid", _("Click the map or name a place first."), field="place")
    centre = gazetteer.locate(query["place"], field="place") if query["place"] else None
    return FlightFilter(query["company"], query["layer"], centre, query["radius"])


def newest_revision(auction: Auction) -> int:
    return auction.result.revision if auction.result else auction.revision
