"""Any range of dates as charts and tables."""

from datetime import date, timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_safe

from auction.core.errors import Refusal
from auction.market.accounting.statistics import Statistics, statistics
from auction.web.files.transfer import csv_file
from auction.web.forms import DayField, cleaned, show_refusal
from auction.web.oversight.charts import Chart, bar_chart, ratio
from auction.web.viewing import Request, for_authority


class Dates(forms.Form):
    first = DayField(label=gettext_lazy("First day"))
    last = DayField(label=gettext_lazy("Last day"))

    def __init__(self, request: Request) -> None:
        first, last = _ranges()[_("This month")]
        super().__init__({"first": first.isoformat(), "last": last.isoformat()} | request.GET.dict())


def _ranges() -> dict[str, tuple[date, date]]:
    today, day = timezone.localdate(), timedelta(days=1)
    first = today.replace(day=1)
    return {
        _("Today"): (today, today),
        _("This month"): (first, (first + 31 * day).replace(day=1) - day),
        _("Last month"): ((first - day).replace(day=1), first - day),
        _("This year"): (date(today.year, 1, 1), date(today.year, 12, 31)),
    }


@require_safe
@for_authority
def page(request: Request) -> HttpResponse:
    form = Dates(request)
    context: dict[str, object] = {"form": form, "ranges": _ranges()}
    if form.is_valid():
        try:
            found = statistics(request.user, **form.cleaned_data)
            context |= {"statistics": found, "charts": _charts(found)}
        except Refusal as refusal:
            show_refusal(form, refusal)
    return render(request, "accounting/statistics.html", context, status=422 if form.errors else 200)


@require_safe
@for_authority
def table(request: Request) -> HttpResponse:
    dates = cleaned(Dates(request))
    found = statistics(request.user, **dates)
    rows = [
        (each.name, each.auctions, each.cells_on_sale, each.cells_held, *each.tally.figures().values())
        for each in found.periods
    ]
    head = ("period", "auctions", "cells_on_sale", "cells_held", *found.total.tally.figures())
    return csv_file([head, *rows], "statistics-{first}-{last}".format(**dates))


def _charts(found: Statistics) -> list[Chart]:
    total, periods, companies = found.total.tally, found.periods, found.companies
    return [
        bar_chart(
            _("Share of the flights"),
            _("Each company's flights, of all flights."),
            (ratio(company, tally.flights, total.flights) for company, tally in companies),
            1,
        ),
        bar_chart(
            _("Win rate by company"),
            _("Missions won, of those bid for."),
            (ratio(company, tally.won, tally.missions) for company, tally in companies),
            1,
        ),
        bar_chart(
            _("Share of the revenue"),
            _("What each company pays, of all revenue."),
            (ratio(company, tally.to_pay, total.to_pay, "¥") for company, tally in companies),
            1,
        ),
        bar_chart(
            _("Handing back"),
            _("Flights handed back, of those won or booked."),
            (ratio(company, tally.handed_back, tally.won + tally.booked) for company, tally in companies),
            1,
        ),
        bar_chart(
            _("Flights"),
            _("Won or booked, and neither handed back nor revoked."),
            ((each.name, each.tally.flights, f"{each.tally.flights:,}", "") for each in periods),
        ),
        bar_chart(
            _("Revenue"),
            _("Bills and booking fees, less credits."),
            ((each.name, each.tally.to_pay, f"¥{each.tally.to_pay:,}", "") for each in periods),
        ),
        bar_chart(
            _("Win rate"),
            _("Missions won, of those bid for."),
            (ratio(each.name, each.tally.won, each.tally.missions) for each in periods),
            1,
        ),
        bar_chart(
            _("Use of the sky"),
            _("Cells that flights hold, of those on sale. The longest bar is the highest figure."),
            (ratio(each.name, each.cells_held, each.cells_on_sale) for each in periods),
        ),
    ]
