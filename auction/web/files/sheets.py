"""Missions in bulk: the template, the upload, its preview and its outcome."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from auction.airspace.formats import MAX_FILE_BYTES, write_csv
from auction.core.errors import NotFound, Refusal
from auction.market import sheets
from auction.market.models import Auction
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.selectors import access
from auction.market.services.acceptance import require_bidding
from auction.market.sheets import selectors as sheet_selectors
from auction.market.sheets import services as sheet_services
from auction.market.sheets import wishes
from auction.market.sheets.tasks import hurry_if_short
from auction.web.files.transfer import attachment, uploaded
from auction.web.viewing import Request, for_operators, viewed_auction

ROWS_PER_PAGE = 50
CSV = "text/csv; charset=utf-8"
TEMPLATES = {
    "csv": (sheets.template_csv, CSV),
    "xlsx": (sheets.template_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}


@require_http_methods(["GET", "HEAD", "POST"])
@for_operators
def upload(request: Request, auction_id: int) -> HttpResponse:
    auction, problem, status = viewed_auction(request, auction_id), "", 200
    if request.method == "POST":
        try:
            sheet = sheet_services.upload(request.user, auction_id, uploaded(request))
        except Refusal as refusal:
            problem, status = refusal.message, refusal.status
        else:
            hurry_if_short(sheet)
            return redirect("sheet", auction_id, sheet.pk)
    recent = sheet_selectors.sheets(request.user, auction).prefetch_related("auction")
    context = {
        "auction": auction,
        "problem": problem,
        "shut": _why_shut(auction),
        "hubs": wishes.hubs_by_label(request.user, auction),
        "sheets": recent.annotate(size=Count("rows")).order_by("-pk"),
        "most_bytes": MAX_FILE_BYTES,
        "most_rows": f"{sheets.MAX_ROWS:,}",
    }
    return render(request, "files/sheets.html", context, status=status)


@require_safe
@for_operators
def template(request: Request, auction_id: int, extension: str) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    if extension not in TEMPLATES:
        raise NotFound
    write, content_type = TEMPLATES[extension]
    language = "ja" if get_language() == "ja" else "en"
    data = write(language, wishes.examples(request.user, auction), auction.zone)
    return attachment(data, content_type, _("missions"), extension)


@require_safe
@for_operators
def preview(request: Request, auction_id: int, sheet_id: int) -> HttpResponse:
    auction, sheet = _sheet(request, auction_id, sheet_id)
    context: dict[str, Any] = {"auction": auction, "sheet": sheet, "shut": _why_shut(auction)}
    if sheet.state in SheetImport.BUSY:
        context["done"], context["total"] = sheet_selectors.progress(sheet)
        return render(request, "files/sheet_busy.html", context)
    tally = sheet_selectors.tally(sheet)
    states = (SheetRow.State.NOT_BID, SheetRow.State.PROBLEM, SheetRow.State.READY, SheetRow.State.BID)
    labels = {state: str(state.label) for state in (*states, SheetRow.State.REPEAT)}
    if sheet.has_lapsed:
        labels[SheetRow.State.READY] = labels[SheetRow.State.NOT_BID]
    tabs = [(state.value, label, tally.rows[state]) for state, label in labels.items()]
    tabs.insert(2, ("doubtful", _("May be a mistake"), tally.warnings))
    tabs = [tab for tab in tabs if tab[2]]
    shown = next((key for key, _label, _count in tabs if key == request.GET.get("show")), tabs[0][0])
    rows = sheet_selectors.doubtful_rows(sheet) if shown == "doubtful" else sheet.rows.filter(state=shown)
    page = Paginator(rows.defer("offers"), ROWS_PER_PAGE).get_page(request.GET.get("page"))
    hubs = dict(access.hubs(request.user, auction).values_list("pk", "name"))
    over = sheet_selectors.yen_over_limit(request.user, auction, tally.yen[SheetRow.State.READY])
    context |= {
        "tally": tally,
        "yen": {state: f"{amount:,}" for state, amount in tally.yen.items()},
        "over_limit": over and f"{over:,}",
        "changed": sheet.rows.filter(state=SheetRow.State.REPEAT).exclude(warning="").count(),
        "tabs": tabs,
        "shown": shown,
        "page": page,
        "rows": [{"row": row, **_about(row, hubs)} for row in page],
    }
    return render(request, "files/sheet.html", context)


@require_safe
@for_operators
def progress(request: Request, auction_id: int, sheet_id: int) -> JsonResponse:
    auction, sheet = _sheet(request, auction_id, sheet_id)
    done, total = sheet_selectors.progress(sheet)
    paused = auction.state == Auction.State.PAUSED and sheet.state == SheetImport.State.BIDDING
    return JsonResponse({"state": sheet.state, "done": done, "total": total, "paused": paused})


@require_safe
@for_operators
def report(request: Request, auction_id: int, sheet_id: int) -> HttpResponse:
    _auction, sheet = _sheet(request, auction_id, sheet_id)
    return attachment(write_csv(_report_rows(sheet)), CSV, _("sheet report"), "csv")


@require_POST
@for_operators
def confirm(request: Request, auction_id: int, sheet_id: int) -> HttpResponse:
    _auction, sheet = _sheet(request, auction_id, sheet_id)
    try:
        sheet_services.confirm(
            request.user, auction_id, sheet_id, doubts_checked="doubts_checked" in request.POST
        )
    except Refusal as refusal:
        messages.error(request, refusal.message)
    else:
        hurry_if_short(sheet)
    return redirect("sheet", auction_id, sheet_id)


@require_POST
@for_operators
def withdraw(request: Request, auction_id: int, sheet_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    sheet_services.withdraw(request.user, auction_id, sheet_id)
    if sheet_selectors.sheets(request.user, auction).filter(pk=sheet_id).exists():
        return redirect("sheet", auction_id, sheet_id)
    messages.info(request, _("The sheet was discarded. Nothing was bid."))
    return redirect("sheets", auction_id)


def _sheet(request: Request, auction_id: int, sheet_id: int) -> tuple[Auction, SheetImport]:
    auction = viewed_auction(request, auction_id)
    return auction, sheet_selectors.sheet(request.user, auction, sheet_id)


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
        state = SheetRow.State.NOT_BID if lapsed and row.state == SheetRow.State.READY else row.state
        notes = [(problem["column"], problem["message"]) for problem in row.problems]
        note = sheet.stop_reason if row.state == SheetRow.State.NOT_BID else row.warning
        for column, message in notes or [("", note)]:
            yield [row.number, row.name, row.value, str(SheetRow.State(state).label), column, message]
