from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from auction.market.selectors.papers import papers
from auction.web.forms import cleaned
from auction.web.viewing import Request, for_everyone, viewed_auction


class CompanyQuery(forms.Form):
    company = forms.IntegerField(required=False, min_value=1)


@require_safe
@for_everyone
def paper(request: Request, auction_id: int, name: str) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    context = {
        "auction": auction,
        "papers": papers(request.user, auction, cleaned(CompanyQuery(request.GET))["company"]),
        "companies": [] if request.user.is_operator else auction.companies.all(),
    }
    return render(request, f"papers/{name}.html", context)
