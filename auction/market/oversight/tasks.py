"""Solving the past for the regulator, one computation at a time, so that it never crowds out the heatmap."""

from collections.abc import Callable

from django.db.models import F

from auction.market import broker
from auction.market.models.analyses import Analysis, Computation, Counterfactual
from auction.market.oversight import hindsight

LEASE_SECONDS = 4 * hindsight.SOLVE_SECONDS
MAX_ATTEMPTS = 2  # a computation that kills its worker must not do so for ever


def _next_computation() -> Analysis | Counterfactual | None:
    """The newest first, as somebody is most likely still waiting for that one."""
    waiting = Computation.Progress.WAITING
    return (
        Analysis.objects.filter(progress=waiting).last()
        or Counterfactual.objects.filter(progress=waiting).last()
    )


@broker.task("market.study")
def analyse() -> None:
    with broker.lease("analysis", LEASE_SECONDS) as held:
        if held and (computation := _next_computation()):
            _run(computation)


def _run(computation: Analysis | Counterfactual) -> None:
    row = type(computation).objects.filter(pk=computation.pk, progress=Computation.Progress.WAITING)
    if computation.attempts >= MAX_ATTEMPTS:
        row.update(progress=Computation.Progress.FAILED)
        return
    row.update(attempts=F("attempts") + 1)
    found = (
        hindsight.analysis(computation)
        if isinstance(computation, Analysis)
        else hindsight.counterfactual(computation)
    )
    row.update(progress=Computation.Progress.DONE, **found)


def wake_analyses() -> None:
    if _next_computation():
        broker.wake(analyse)


CHORES: list[Callable[[], None]] = [wake_analyses]
