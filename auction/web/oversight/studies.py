"""The pages about one revision: its figures, its payments and its report."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render

from auction.core.errors import NotFound
from auction.market.models import Auction
from auction.market.models.studies import Study
from auction.market.oversight import history, shares
from auction.market.oversight.services import NotReady, absence_of
from auction.web.oversight import charts
from auction.web.oversight.asking import STILL_WORKING, asked_study, newest_revision, overseeing
from auction.web.oversight.wording import with_titles
from auction.web.viewing import Request, View

CHANGES_PER_PAGE = 50
MAX_REPORTED = 200  # interventions, and revocations; the log and the exports have them all
COURSE_POINTS = 20


def studying(view: Callable[..., HttpResponse]) -> View:
    """With no revision named, go to the newest cleared one: a page that followed the bids would never load."""

    @wraps(view)
    def studied(request: Request, auction: Auction, **parts: Any) -> HttpResponseBase:
        study = asked_study(request, auction)
        if study is None:
            return redirect(f"{request.path}?revision={newest_revision(auction)}&newest=1")
        return view(request, study, **parts)

    return overseeing(studied)


def _context(request: Request, study: Study) -> dict[str, Any]:
    auction, parts = study.auction, shares.shares(request.user, study)
    return {
        "auction": auction,
        "study": study,
        "pinned": None if "newest" in request.GET else study.revision,
        "shares": parts,
        "totals": shares.totals(parts),
        "afterwards": any(part.afterwards for part in parts),
    }


def _charts(request: Request, study: Study, parts: list[shares.Share]) -> dict[str, Any]:
    course = history.course(request.user, study.auction, study.revision, COURSE_POINTS)
    return {"charts": charts.bar_charts(study, parts), "course": charts.course(course)}


@studying
def figures(request: Request, study: Study) -> HttpResponse:
    context = _context(request, study)
    return render(request, "oversight/figures.html", context | _charts(request, study, context["shares"]))


@studying
def payments(request: Request, study: Study) -> HttpResponse:
    return render(request, "oversight/payments.html", _context(request, study))


@studying
def payment(request: Request, study: Study, company_id: int) -> HttpResponse:
    """The two optima are shown at once; the flights behind the second follow when a worker has them."""
    context = _context(request, study)
    share = next((part for part in context["shares"] if part.id == company_id), None)
    if share is None:
        raise NotFound
    context |= {"share": share, "chart": charts.two_optima(share)}
    if share.payment.amount:
        try:
            absence = absence_of(request.user, study, company_id)
        except NotReady:
            return render(
                request, "oversight/payment.html", context | {"waiting": True}, status=STILL_WORKING
            )
        page = Paginator(absence.changes, CHANGES_PER_PAGE).get_page(request.GET.get("page"))
        context |= {
            "page": page,
            "changes": shares.named_changes(request.user, study, list(page)),
            "net_change": absence.value - share.payment.others_value,
        }
    return render(request, "oversight/payment.html", context)


@studying
def report(request: Request, study: Study) -> HttpResponse:
    auction, context = study.auction, _context(request, study)
    interventions, intervention_count = history.interventions(request.user, study, MAX_REPORTED)
    revocations = shares.revocations(request.user, study)
    context |= _charts(request, study, context["shares"]) | {
        "interventions": with_titles(auction, interventions),
        "more_interventions": intervention_count - len(interventions),
        "revocations": revocations.values(
            "at",
            "credit",
            "zone__name",
            "mission__name",
            "mission__company__name",
            "mission__winning_bid__value",
        )[:MAX_REPORTED],
        "more_revocations": max(0, revocations.count() - MAX_REPORTED),
        "last_event": history.events(request.user, auction).values("number", "hash", "at").last(),
    }
    return render(request, "oversight/report.html", context)
