"""Asking a worker about a revision. Asking changes nothing in the auction, and leaves nothing in its log."""

from typing import TypeVar

from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.core.errors import Conflict, NotFound, Refusal, Unavailable
from auction.market import broker
from auction.market.models import Auction
from auction.market.models.studies import Absence, Errand, Study
from auction.market.oversight import tasks

Asked = TypeVar("Asked", Study, Absence)


class NotReady(Exception):
    """A worker has the question. Ask again in a moment."""


def study_of(viewer: User, auction: Auction, revision: int) -> Study:
    require_authority(viewer)
    if not auction.revision:
        raise Conflict("not_open", _("This auction has not opened yet. Come back when it has."))
    if not 1 <= revision <= auction.revision:
        message = _("This auction has revisions 1 to %(last)s. Choose one of them.")
        raise Refusal("no_such_revision", message % {"last": auction.revision}, field="revision")
    # A revision has several results if its proof came later; the last is the one that counted.
    result = auction.results.filter(revision=revision).defer("gained", "lost").last()
    study, _created = Study.objects.get_or_create(auction=auction, revision=revision, result=result)
    study.auction = auction
    return _finished(study)


def absence_of(viewer: User, study: Study, company_id: int) -> Absence:
    require_authority(viewer)
    if str(company_id) not in study.companies:
        raise NotFound
    return _finished(Absence.objects.get_or_create(study=study, company_id=company_id)[0])


def _finished(errand: Asked) -> Asked:
    if errand.progress == Errand.Progress.FAILED:
        errand.delete()
        raise Unavailable("study_failed", _("This could not be worked out. Reload the page to try again."))
    if errand.progress == Errand.Progress.WAITING:
        broker.wake(tasks.study)
        raise NotReady
    return errand
