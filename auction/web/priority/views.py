"""The authority's page of priority flights, clearances and handing back."""

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from auction.accounts.models import Company
from auction.core.errors import Refusal
from auction.market.bookings import priority, selectors
from auction.market.selectors import access
from auction.web.forms import show_refusal
from auction.web.viewing import Request, for_admins, for_authority

FLIGHTS_PER_PAGE = 50


class ClearanceForm(forms.Form):
    company = forms.ModelChoiceField(Company.objects.order_by("name"), label=_("Company"))
    reason = forms.CharField(label=_("Reason"), max_length=500)
    decision = forms.ChoiceField(choices=[("clear", ""), ("withdraw", "")])


@require_safe
@for_authority
def overview(request: Request) -> HttpResponse:
    return _page(request, ClearanceForm())


@require_POST
@for_admins
def set_clearance(request: Request) -> HttpResponse:
    form = ClearanceForm(request.POST)
    if form.is_valid():
        company, cleared = form.cleaned_data["company"], form.cleaned_data["decision"] == "clear"
        try:
            priority.set_clearance(
                request.user, company.pk, cleared=cleared, reason=form.cleaned_data["reason"]
            )
        except Refusal as refusal:
            show_refusal(form, refusal)
        else:
            done = (
                gettext("%(company)s can now book priority flights.")
                if cleared
                else gettext("%(company)s can no longer book priority flights.")
            )
            messages.success(request, done % {"company": company.name})
            return redirect("priority")
    return _page(request, form, status=422)


def _page(request: Request, form: ClearanceForm, status: int = 200) -> HttpResponse:
    auctions = access.auctions(request.user)
    flights = selectors.priority_flights(request.user, auctions).order_by("-pk")
    context = {
        "form": form,
        "page": Paginator(flights, FLIGHTS_PER_PAGE).get_page(request.GET.get("page")),
        "companies": selectors.conduct(request.user, auctions),
        "clearances": selectors.clearances(request.user),
    }
    return render(request, "priority/overview.html", context, status=status)
