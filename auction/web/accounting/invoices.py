"""A month's invoices. The file's column names are fixed and in English, for the sake of accounting software."""

from datetime import date, timedelta

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from auction.market.accounting.invoices import Invoice, invoices
from auction.market.models import Auction
from auction.market.selectors import access
from auction.market.selectors.tallies import Tally
from auction.web.files.transfer import csv_file
from auction.web.forms import DayField, cleaned
from auction.web.viewing import Request, for_everyone


class InvoiceQuery(forms.Form):
    month = DayField(required=False, input_formats=["%Y-%m", "%Y/%m"])
    company = forms.IntegerField(required=False, min_value=1)


def _asked(request: Request) -> tuple[date, int | None, list[Invoice]]:
    query = cleaned(InvoiceQuery(request.GET))
    month = query["month"] or timezone.localdate().replace(day=1)
    return month, query["company"], invoices(request.user, month, query["company"])


def _months(request: Request, asked: date) -> list[date]:
    """Every month from the viewer's first settled auction to its last, the newest first."""
    settled = access.auctions(request.user).filter(state=Auction.State.SETTLED)
    ends = [each.starts_at.astimezone(each.zone).date() for each in (settled.first(), settled.last()) if each]
    days = [*ends, asked, timezone.localdate()]
    months = [max(days).replace(day=1)]
    while months[-1] > min(days):
        months.append((months[-1] - timedelta(days=1)).replace(day=1))
    return months


@require_safe
@for_everyone
def page(request: Request) -> HttpResponse:
    month, company_id, found = _asked(request)
    context = {"month": month, "months": _months(request, month), "company_id": company_id}
    if company_id or request.user.is_operator:
        return render(request, "accounting/invoice.html", context | {"invoice": found[0]})
    due = [invoice for invoice in found if invoice.lines]
    total = Tally.total(invoice.total for invoice in due)
    return render(request, "accounting/invoices.html", context | {"invoices": due, "total": total})


@require_safe
@for_everyone
def table(request: Request) -> HttpResponse:
    """A row for each line and none for the total, so that a column's sum is the amount due."""
    month, company_id, found = _asked(request)
    rows = [
        (
            *(invoice.number, "final" if invoice.final else "provisional", invoice.company.name),
            *(line.auction.pk, line.auction.name, line.starts_at, line.auction.time_zone),
            *line.tally.figures().values(),
        )
        for invoice in found
        for line in invoice.lines
    ]
    about = ("invoice", "status", "company", "auction", "auction_name", "first_departure", "time_zone")
    name = (
        f"invoice-{found[0].number}" if company_id or request.user.is_operator else f"invoices-{month:%Y%m}"
    )
    return csv_file([(*about, *Tally().figures()), *rows], name)
