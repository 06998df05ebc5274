"""The list of revisions, and the event log."""

import json

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from auction.core.errors import NotFound
from auction.market.models import Auction, Event
from auction.market.oversight import history
from auction.web.oversight.asking import overseeing
from auction.web.oversight.event_fields import EventFields, longest_table
from auction.web.oversight.wording import ACTIONS, with_titles
from auction.web.viewing import Request

ROWS_PER_PAGE = 50


class LogQuery(forms.Form):
    action = forms.ChoiceField(
        label=_("Event"), required=False, choices=[("", _("All events")), *ACTIONS.items()]
    )
    company = forms.ChoiceField(label=_("By"), required=False)
    receipt = forms.RegexField(
        r"^[0-9a-fA-F]{8,64}$",
        label=_("Receipt"),
        required=False,
        strip=True,
        error_messages={"invalid": _("Give a receipt, or at least its first 8 characters.")},
    )

    def __init__(self, request: Request, auction: Auction) -> None:
        super().__init__(request.GET)
        company = self.fields["company"]
        assert isinstance(company, forms.ChoiceField)
        company.choices = [("", _("Anyone")), *auction.companies.values_list("pk", "name")]

    def conditions(self) -> dict[str, str]:
        lookups = {"action": "action", "company": "company", "receipt": "hash__startswith"}
        return {lookups[name]: value.lower() for name, value in self.cleaned_data.items() if value}


@overseeing
def revisions(request: Request, auction: Auction) -> HttpResponse:
    page = Paginator(range(auction.revision, 0, -1), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = with_titles(auction, history.revisions(request.user, auction, list(page)))
    return render(request, "oversight/revisions.html", {"auction": auction, "page": page, "rows": rows})


@overseeing
def log(request: Request, auction: Auction) -> HttpResponse:
    form, events = LogQuery(request, auction), history.events(request.user, auction)
    found = events.filter(**form.conditions()) if form.is_valid() else events.none()
    numbers = found.order_by("-number").values_list("number", flat=True)
    page = Paginator(numbers, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {"auction": auction, "form": form, "page": page}
    rows = with_titles(auction, history.described(list(page), events))
    return render(request, "oversight/log.html", context | {"rows": rows})


def _event(request: Request, auction: Auction, number: int) -> Event:
    found = history.events(request.user, auction).filter(number=number).first()
    if found is None:
        raise NotFound
    return found


@overseeing
def event(request: Request, auction: Auction, number: int) -> HttpResponse:
    found = _event(request, auction, number)
    data = found.content["data"]
    page = Paginator(range(longest_table(data)), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "auction": auction,
        "event": found,
        "words": with_titles(auction, [found.content])[0],
        "tables": EventFields(auction).tables(data, slice(max(0, page.start_index() - 1), page.end_index())),
        "page": page,
        "is_last": found.number == history.last_event(request.user, auction)["number"],
    }
    return render(request, "oversight/event.html", context)


@overseeing
def event_file(request: Request, auction: Auction, number: int) -> HttpResponse:
    found = _event(request, auction, number)
    text = json.dumps({"hash": found.hash, **found.content}, ensure_ascii=False)
    return HttpResponse(text, content_type="application/json; charset=utf-8")
