"""Missions in bulk: the template, the upload, its preview and its outcome.

With no `auction_id`, a view is of the sheets for a day.
"""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from auction.airspace.formats import MAX_FILE_BYTES, write_csv
from auction.core.errors import NotFound, Refusal
from auction.market import sheets
from auction.market.days import selectors as days
from auction.market.models import Auction
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.selectors import access
from auction.market.services.acceptance import require_bidding
from auction.market.sheets import selectors as sheet_selectors
from auction.market.sheets import services as sheet_services
from auction.market.sheets import wishes
from auction.market.sheets.selectors import Scope, scope_of
from auction.market.sheets.tasks import hurry_if_short
from auction.web.day.views import chosen_day
from auction.web.files.transfer import attachment, uploaded
from auction.web.viewing import Request, for_operators, viewed_auction

ROWS_PER_PAGE = 50
State = SheetRow.State
TABS = (State.NOT_BID, State.PROBLEM, State.READY, State.BID, State.BOOKED, State.LATER, State.REPEAT)
CSV = "text/csv; charset=utf-8"
TEMPLATES = {
    "csv": (sheets.template_csv, CSV),
    "xlsx": (sheets.template_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


@require_http_methods(["GET", "HEAD", "POST"])
@for_operators
def upload(request: Request, auction_id: int | None = None) -> HttpResponse:
    scope, problem, status = _scope(request, auction_id), "", 200
    if request.method == "POST":
        try:
            if isinstance(scope, Auction):
                sheet = sheet_services.upload(request.user, scope.pk, uploaded(request))
            else:
                sheet = sheet_services.upload_for_day(request.user, scope, uploaded(request))
        except Refusal as refusal:
            problem, status = refusal.message, refusal.status
        else:
            hurry_if_short(sheet)
            return _to_preview(sheet)
    recent = sheet_selectors.sheets(request.user, scope).prefetch_related("auction")
    context = _about_scope(request, scope)
    context |= {
        "problem": problem,
        "hubs": wishes.hubs_by_label(request.user, context["auction"]),
        "sheets": recent.annotate(size=Count("rows")).order_by("-pk"),
        "most_bytes": MAX_FILE_BYTES,
        "most_rows": f"{sheets.MAX_ROWS:,}",
    }
    return render(request, "files/sheets.html", context, status=status)


@require_safe
@for_operators
def template(request: Request, extension: str, auction_id: int | None = None) -> HttpResponse:
    scope = _scope(request, auction_id)
    if extension not in TEMPLATES:
        raise NotFound
    write, content_type = TEMPLATES[extension]
    language = "ja" if get_language() == "ja" else "en"
    auction = scope if isinstance(scope, Auction) else days.auctions(request.user, scope).first()
    examples = wishes.examples(request.user, auction) if auction else []
    data = write(language, examples, timezone.get_current_timezone())
    return attachment(data, content_type, _("missions"), extension)


@require_safe
@for_operators
def preview(request: Request, sheet_id: int, auction_id: int | None = None) -> HttpResponse:
    sheet = _sheet(request, auction_id, sheet_id)
    context = _about_scope(request, scope_of(sheet)) | {"sheet": sheet}
    if sheet.state in SheetImport.BUSY:
        context["done"], context["total"] = sheet_selectors.progress(sheet)
        return render(request, "files/sheet_busy.html", context)
    tally = sheet_selectors.tally(sheet)
    labels = {state: _label(sheet, state) for state in TABS}
    if sheet.has_lapsed:
        labels[State.READY] = labels[State.NOT_BID]
    tabs = [(state.value, label, tally.rows[state]) for state, label in labels.items()]
    tabs.insert(2, ("doubtful", _("May be a mistake"), tally.warnings))
    tabs = [tab for tab in tabs if tab[2]]
    shown = next((key for key, _label, _count in tabs if key == request.GET.get("show")), tabs[0][0])
    rows = sheet_selectors.doubtful_rows(sheet) if shown == "doubtful" else sheet.rows.filter(state=shown)
    page = Paginator(rows.defer("offers").prefetch_related("auction"), ROWS_PER_PAGE).get_page(
        request.GET.get("page")
    )
    hubs = dict(access.hubs(request.user).values_list("pk", "name"))
    over = sheet_selectors.yen_over_limit(request.user, sheet)
    context |= {
        "tally": tally,
        "yen": {state: f"{amount:,}" for state, amount in tally.yen.items()},
        "over_limit": over and f"{over:,}",
        "changed": sheet.rows.filter(state=State.REPEAT).exclude(warning="").count(),
        "tabs": tabs,
        "shown": shown,
        "page": page,
        "rows": [{"row": row, **_about(row, hubs)} for row in page],
    }
    return render(request, "files/sheet.html", context)


@require_safe
@for_operators
def progress(request: Request, sheet_id: int, auction_id: int | None = None) -> JsonResponse:
    sheet = _sheet(request, auction_id, sheet_id)
    done, total = sheet_selectors.progress(sheet)
    is_paused = sheet.auction is not None and sheet.auction.state == Auction.State.PAUSED
    paused = is_paused and sheet.state == SheetImport.State.BIDDING
    return JsonResponse({"state": sheet.state, "done": done, "total": total, "paused": paused})


@require_safe
@for_operators
def report(request: Request, sheet_id: int, auction_id: int | None = None) -> HttpResponse:
    sheet = _sheet(request, auction_id, sheet_id)
    return attachment(write_csv(_report_rows(sheet)), CSV, _("sheet report"), "csv")


@require_POST
@for_operators
def confirm(request: Request, sheet_id: int, auction_id: int | None = None) -> HttpResponse:
    sheet = _sheet(request, auction_id, sheet_id)
    try:
        sheet_services.confirm(
            request.user, auction_id, sheet_id, doubts_checked="doubts_checked" in request.POST
        )
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        hurry_if_short(sheet)
    return _to_preview(sheet)


@require_POST
@for_operators
def withdraw(request: Request, sheet_id: int, auction_id: int | None = None) -> HttpResponse:
    sheet = _sheet(request, auction_id, sheet_id)
    sheet_services.withdraw(request.user, auction_id, sheet_id)
    if sheet_selectors.own_sheets(request.user).filter(pk=sheet_id).exists():
        return _to_preview(sheet)
    messages.info(request, _("The sheet was discarded. Nothing was bid."))
    return redirect("{base}{query}".format(**_about_scope(request, scope_of(sheet))))


def _scope(request: Request, auction_id: int | None) -> Scope:
    return chosen_day(request) if auction_id is None else viewed_auction(request, auction_id)


def _sheet(request: Request, auction_id: int | None, sheet_id: int) -> SheetImport:
    if auction_id is None:
        timezone.activate(days.zone_of(request.user))
    auction = None if auction_id is None else viewed_auction(request, auction_id)
    return sheet_selectors.sheet(request.user, auction, sheet_id)


def _to_preview(sheet: SheetImport) -> HttpResponse:
    return redirect("day-sheet", sheet.pk) if sheet.day else redirect("sheet", sheet.auction_id, sheet.pk)


def _about_scope(request: Request, scope: Scope) -> dict[str, Any]:
    """The sheets' addresses are under `base`, and those of no one sheet end in `query`."""
    if isinstance(scope, Auction):
        facts = {"auction": scope, "starts": scope.starts_at, "shut": _why_shut(scope)}
        return facts | {"base": reverse("sheets", args=[scope.pk]), "query": ""}
    starts, _ends = days.limits(request.user, scope)
    return {
        "auction": None,
        "day": scope,
        "starts": starts,
        "base": reverse("day-sheets"),
        "query": f"?day={scope}",
    }


def _label(sheet: SheetImport, state: State) -> str:
    of_a_day = {State.READY: _("Ready"), State.NOT_BID: _("Not placed"), State.REPEAT: _("Sent before")}
    return str(of_a_day.get(state, state.label) if sheet.day else state.label)


def _why_shut(auction: Auction) -> str:
    try:
        require_bidding(auction)
    except Refusal as refusal:
        return refusal.message
    return ""


def _about(row: SheetRow, hubs: dict[int, str]) -> dict[str, Any]:
    if row.wish is None:
        return {}
    times = [row.wish["departure"], row.wish["latest_departure"]]
    return {
        "hub": hubs.get(row.wish["hub"], ""),
        "departures": [datetime.fromisoformat(time) for time in dict.fromkeys(times) if time],
        "yen": f"{row.value:,}",
    }


def _report_rows(sheet: SheetImport) -> Iterator[list[object]]:
    yield [_("Row"), _("Mission"), _("Value (¥)"), _("Outcome"), _("Column"), _("Note")]
    lapsed = sheet.has_lapsed
    for row in sheet.rows.defer("offers", "wish"):
        state = State.NOT_BID if lapsed and row.state == State.READY else row.state
        notes = [(problem["column"], problem["message"]) for problem in row.problems]
        note = row.warning or (sheet.stop_reason if row.state == State.NOT_BID else "")
        is_booking = state == State.READY and row.booking_fee is not None
        outcome = _("Ready to book") if is_booking else _label(sheet, State(state))
        for column, message in notes or [("", note)]:
            yield [row.number, row.name, row.value, outcome, column, message]
