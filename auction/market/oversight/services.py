"""Asking a worker about a revision. Asking changes nothing in the auction, and leaves nothing in its log."""

from typing import TypeVar

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.core.errors import Conflict, NotFound, Refusal, Unavailable
from auction.market import broker
from auction.market.models import Auction
from auction.market.models.analyses import Analysis, Computation, Counterfactual
from auction.market.oversight import tasks

Asked = TypeVar("Asked", Analysis, Counterfactual)


class NotReady(Exception):
    """A worker has the question. Ask again in a moment."""


def analysis_of(viewer: User, auction: Auction, revision: int) -> Analysis:
    require_authority(viewer)
    if not auction.revision:
        raise Conflict("not_open", _("This auction has not opened yet. Come back when it has."))
    if not 1 <= revision <= auction.revision:
        message = _("This auction has changes 1 to %(last)s. Choose one of them.")
        raise Refusal("no_such_revision", message % {"last": auction.revision}, field="revision")
    # A revision has several results if its proof came later; the last is the one that counted.
    result = auction.results.filter(revision=revision).defer("gained", "lost").last()
    analysis, _created = Analysis.objects.get_or_create(auction=auction, revision=revision, result=result)
    analysis.auction = auction
    return _finished(analysis)


def counterfactual_of(viewer: User, analysis: Analysis, company_id: int) -> Counterfactual:
    require_authority(viewer)
    if str(company_id) not in analysis.companies:
        raise NotFound
    return _finished(Counterfactual.objects.get_or_create(analysis=analysis, company_id=company_id)[0])


def _finished(computation: Asked) -> Asked:
    if computation.progress == Computation.Progress.FAILED:
        computation.delete()
        raise Unavailable("study_failed", _("This could not be worked out. Reload the page to try again."))
    if computation.progress == Computation.Progress.WAITING:
        broker.wake(tasks.analyse)
        raise NotReady
    return computation
