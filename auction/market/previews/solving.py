"""Solving a result's book again under other caps."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import F

from auction.market.clearing.replica import Replica
from auction.market.models.previews import CapPreview
from auction.market.previews import comparing
from auction.market.previews.trials import Trial
from auction.mechanism import Cap

PLOT_STEPS = 6
MAX_ATTEMPTS = 2


def work_out(preview_id: int) -> None:
    """Store the outcome and then each point of the plot as it comes. Stops once the preview is replaced."""
    unfinished = CapPreview.objects.filter(pk=preview_id, finished=False)
    preview = unfinished.select_related("result").first()
    if preview is None:
        return
    unfinished.update(attempts=F("attempts") + 1)
    try:
        if preview.attempts < MAX_ATTEMPTS:  # one that keeps killing its worker is given up
            for progress in _progress(preview):
                if not unfinished.update(**progress):
                    return
    finally:
        unfinished.update(finished=True)


def _progress(preview: CapPreview) -> Iterator[dict[str, Any]]:
    replica = Replica(preview.auction_id)
    before, fee = Trial(*replica.state_of(preview.result), replica.memory), replica.replayed.fee
    if not before.proven:  # or what a longer search gains would be put down to the caps
        before = before.searched(before.book.caps)
    _ = before.payments  # while the memory still holds this book
    numbered = {number: Cap.from_dict(cap) for number, cap in enumerate(preview.caps, 1)}
    answers = []
    if preview.max_share is None:
        after = before.under(tuple(numbered.values()))
    else:
        # The cap that is found takes the place of any other on each company's missions.
        numbered = {number: cap for number, cap in numbered.items() if cap.kind != "missions" or cap.bidder}
        after, answer = comparing.within_share(
            before, tuple(numbered.values()), Fraction(preview.max_share) / 100
        )
        answers = [answer]
    outcome = comparing.outcome(before, after, numbered, fee)
    limit = answers[0].get("limit") if answers else None
    yield {"outcome": outcome | {"findings": answers + outcome["findings"], "limit": limit}}
    if preview.varied is not None:
        curve = []
        for point in _points(after, list(numbered.values()), preview.varied, fee):
            curve.append(point)
            yield {"curve": sorted(curve, key=lambda each: each["level"])}


def _points(chosen: Trial, others: list[Cap], index: int, fee: int) -> Iterator[dict[str, Any]]:
    """From level 0 up to where the cap stops binding, with the other caps as proposed."""
    cap, cells_total = others.pop(index), chosen.book.cells_total

    def point(level: Cap, trial: Trial) -> dict[str, Any]:
        shown = float(level.percent) if cap.kind == "cell_share" else level.limit
        found, fees = trial.allocation, fee * len(trial.won)
        return {
            "level": shown,
            "value": found.value + fees,
            "bound": found.bound + fees,
            "chosen": level is cap,
        }

    yield point(cap, chosen)
    free = chosen.under(tuple(others))
    most = free.most_used(cap)
    steps = {math.ceil(most * step / PLOT_STEPS) for step in range(PLOT_STEPS + 1)}
    for allowance in sorted(steps - {cap.allowance(cells_total)}, reverse=True):
        level = _allowing(cap, allowance, cells_total or 1)
        yield point(level, free if allowance == most else free.under((*others, level)))


def _allowing(cap: Cap, allowance: int, cells_total: int) -> Cap:
    if cap.kind != "cell_share":
        return replace(cap, limit=allowance)
    thousandths = -(-allowance * 100_000 // cells_total)  # rounded up to what an admin can type
    return replace(cap, percent=Decimal(thousandths) / 1000)
