"""The pages about one revision: its figures, its payments and its report."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from auction.core.errors import NotFound
from auction.market.models import Auction
from auction.market.models.analyses import Analysis
from auction.market.oversight import history, shares
from auction.market.oversight.services import NotReady, counterfactual_of
from auction.web.oversight import charts
from auction.web.oversight.asking import STILL_WORKING, asked_analysis, newest_revision, overseeing
from auction.web.oversight.wording import with_titles
from auction.web.viewing import Request, View

CHANGES_PER_PAGE = 50
MAX_REPORTED = 200  # interventions, and revocations; the log and the exports have them all
COURSE_POINTS = 20


def with_analysis(view: Callable[..., HttpResponse]) -> View:
    """With no revision named, go to the newest cleared one: a page that followed the bids would never load."""

    @wraps(view)
    def analysed(request: Request, auction: Auction, **parts: Any) -> HttpResponseBase:
        analysis = asked_analysis(request, auction)
        if analysis is None:
            return redirect(f"{request.path}?revision={newest_revision(auction)}&newest=1")
        return view(request, analysis, **parts)

    return overseeing(analysed)


def _context(request: Request, analysis: Analysis) -> dict[str, Any]:
    auction, parts = analysis.auction, shares.shares(request.user, analysis)
    return {
        "auction": auction,
        "analysis": analysis,
        "pinned": None if "newest" in request.GET else analysis.revision,
        "shares": parts,
        "totals": shares.totals(parts),
        "afterwards": any(part.afterwards for part in parts),
    } | (shares.tallied(request.user, auction) if analysis.is_final else {})


def _charts(request: Request, analysis: Analysis, parts: list[shares.Share]) -> dict[str, Any]:
    course = history.course(request.user, analysis.auction, analysis.revision, COURSE_POINTS)
    return {"charts": charts.bar_charts(analysis, parts), "course": charts.course(course)}


@with_analysis
def figures(request: Request, analysis: Analysis) -> HttpResponse:
    context = _context(request, analysis)
    return render(request, "oversight/figures.html", context | _charts(request, analysis, context["shares"]))


@with_analysis
def payments(request: Request, analysis: Analysis) -> HttpResponse:
    return render(request, "oversight/payments.html", _context(request, analysis))


@with_analysis
def payment(request: Request, analysis: Analysis, company_id: int) -> HttpResponse:
    """The two optima are shown at once; the flights behind the second follow when a worker has them."""
    context = _context(request, analysis)
    share = next((part for part in context["shares"] if part.id == company_id), None)
    if share is None:
        raise NotFound
    context |= {"share": share, "chart": charts.two_optima(share)}
    if share.vcg:
        try:
            counterfactual = counterfactual_of(request.user, analysis, company_id)
        except NotReady:
            return render(
                request, "oversight/payment.html", context | {"waiting": True}, status=STILL_WORKING
            )
        page = Paginator(counterfactual.changes, CHANGES_PER_PAGE).get_page(request.GET.get("page"))
        context |= {
            "page": page,
            "changes": shares.named_changes(request.user, analysis, list(page)),
            "net_change": counterfactual.value - share.payment.others_value,
        }
    return render(request, "oversight/payment.html", context)


@with_analysis
def report(request: Request, analysis: Analysis) -> HttpResponse:
    auction, context = analysis.auction, _context(request, analysis)
    interventions, intervention_count = history.interventions(request.user, analysis, MAX_REPORTED)
    revocations = shares.revocations(request.user, analysis)
    context |= _charts(request, analysis, context["shares"]) | {
        "interventions": with_titles(auction, interventions),
        "more_interventions": intervention_count - len(interventions),
        "revocations": revocations.values(
            "at",
            "credit",
            "zone__name",
            "reason",
            "mission__name",
            "mission__company__name",
            "mission__winning_bid__value",
        )[:MAX_REPORTED],
        "more_revocations": max(0, revocations.count() - MAX_REPORTED),
        "last_event": history.last_event(request.user, auction),
        "intervention_count": intervention_count,
        "largest": max(context["shares"], key=lambda share: share.missions_won),
    }
    return render(request, "oversight/report.html", context)
