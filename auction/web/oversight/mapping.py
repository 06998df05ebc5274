"""The allocation on the map, and what its script asks for."""

from django import forms
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page

from auction.core.errors import Refusal
from auction.market.models import Auction
from auction.market.oversight.shares import shares
from auction.web.forms import cleaned
from auction.web.oversight.asking import asked_analysis, asked_filter, asked_holdings, overseeing
from auction.web.viewing import Request


class SlotQuery(forms.Form):
    slot = forms.IntegerField(min_value=0)


@overseeing
def allocation(request: Request, auction: Auction) -> HttpResponse:
    analysis = asked_analysis(request, auction)
    parts = shares(request.user, analysis) if analysis else []
    start = {
        "revision": analysis and analysis.revision,
        "companies": list(auction.companies.values("id", "name")),
        "accounts": [
            {
                "id": part.id,
                "missions_won": part.missions_won,
                "value_won": part.value_won,
                "bill": {"amount": part.payment.amount, "proven": part.payment.proven},
                "tally": part.tally.figures() if part.tally else None,
            }
            for part in parts
        ],
    }
    context = {
        "auction": auction,
        "analysis": analysis,
        "pinned": analysis and analysis.revision,
        "afterwards": any(part.afterwards for part in parts),
        "start": start,
        "layers": [(n, n * auction.layer_m, (n + 1) * auction.layer_m) for n in range(auction.layers)],
        "radii": (250, 500, 1000, 2000),
    }
    return render(request, "oversight/map.html", context)


@gzip_page
@overseeing
def flights(request: Request, auction: Auction) -> JsonResponse:
    """The winners, in the shape of the live feed's missions."""
    rows = asked_holdings(request, auction).rows("track", "departure", "arrival")
    for row in rows:
        row.update(id=row.pop("mission"), winning_bid=row["id"], winning_value=row["value"])
    return JsonResponse({"missions": rows})


@overseeing
def matches(request: Request, auction: Auction) -> JsonResponse:
    rows = asked_holdings(request, auction).rows(only=asked_filter(request))
    return JsonResponse({"missions": [row["mission"] for row in rows]})


@gzip_page
@overseeing
def squares(request: Request, auction: Auction) -> JsonResponse:
    slot = cleaned(SlotQuery(request.GET))["slot"]
    return JsonResponse({"squares": asked_holdings(request, auction).squares(slot, asked_filter(request))})


@overseeing
def cell(request: Request, auction: Auction) -> JsonResponse:
    centre = asked_filter(request).centre
    if centre is None:
        raise Refusal("invalid", _("Click the map or name a place first."), field="place")
    return JsonResponse({"position": centre, **asked_holdings(request, auction).column_at(centre)})
