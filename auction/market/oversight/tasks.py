"""Solving the past for the regulator, one errand at a time, so that it never crowds out the heatmap."""

from collections.abc import Callable

from django.db.models import F

from auction.market import broker
from auction.market.models.studies import Absence, Errand, Study
from auction.market.oversight import hindsight

LEASE_SECONDS = 4 * hindsight.SOLVE_SECONDS
MAX_ATTEMPTS = 2  # an errand that kills its worker must not do so for ever


def _next_errand() -> Study | Absence | None:
    """The newest first, as somebody is most likely still waiting for that one."""
    waiting = Errand.Progress.WAITING
    return Study.objects.filter(progress=waiting).last() or Absence.objects.filter(progress=waiting).last()


@broker.task("market.study")
def study() -> None:
    with broker.lease("study", LEASE_SECONDS) as held:
        if held and (errand := _next_errand()):
            _run(errand)


def _run(errand: Study | Absence) -> None:
    row = type(errand).objects.filter(pk=errand.pk, progress=Errand.Progress.WAITING)
    if errand.attempts >= MAX_ATTEMPTS:
        row.update(progress=Errand.Progress.FAILED)
        return
    row.update(attempts=F("attempts") + 1)
    found = hindsight.study(errand) if isinstance(errand, Study) else hindsight.absence(errand)
    row.update(progress=Errand.Progress.DONE, **found)


def wake_studies() -> None:
    if _next_errand():
        broker.wake(study)


CHORES: list[Callable[[], None]] = [wake_studies]
