"""Solving a result's book again under other caps."""

import math
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from django.db.models import F

from auction import mechanism
from auction.market.clearing.limits import THOROUGH_EFFORT
from auction.market.clearing.replica import Replica
from auction.market.models.previews import CapPreview
from auction.mechanism import Allocation, Bid, Book, Cap, Memory

OUTCOME_SECONDS = 10
POINT_SECONDS = 3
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
    book, before = replica.state_of(preview.result)
    book = replace(book, caps=tuple(Cap.from_dict(cap) for cap in preview.caps))
    after = mechanism.winners(
        book,
        standing=before.winners,
        memory=replica.memory,
        time_limit=OUTCOME_SECONDS,
        effort=THOROUGH_EFFORT,
    )
    yield {"outcome": _outcome(book, before, after)}
    if preview.varied is not None:
        curve = []
        for point in _points(book, preview.varied, after, replica.memory):
            curve.append(point)
            yield {"curve": sorted(curve, key=lambda each: each["level"])}


def _won(book: Book, allocation: Allocation) -> list[Bid]:
    return [bid for bid in book.bids if bid.id in allocation.winners]


def _outcome(book: Book, before: Allocation, after: Allocation) -> dict[str, Any]:
    was, now = ({int(bid.mission): bid.id for bid in _won(book, each)} for each in (before, after))
    return {
        "before": _totals(book, before),
        "after": _totals(book, after),
        "lost": sorted(was.keys() - now.keys()),
        "gained": sorted(now.keys() - was.keys()),
        "rerouted": sorted(mission for mission in was.keys() & now.keys() if was[mission] != now[mission]),
    }


def _totals(book: Book, allocation: Allocation) -> dict[str, Any]:
    companies: dict[str, dict[str, int]] = {}
    for bid in _won(book, allocation):
        own = companies.setdefault(bid.bidder, {"missions": 0, "cells": 0})
        own["missions"] += 1
        own["cells"] += len(bid.cells)
    return {"value": allocation.value, "bound": allocation.bound, "companies": companies}


def _points(book: Book, index: int, chosen: Allocation, memory: Memory) -> Iterator[dict[str, Any]]:
    """From level 0 up to where the cap stops binding, with the other caps as proposed."""
    cap, others = book.caps[index], book.caps[:index] + book.caps[index + 1 :]

    def solve(standing: Allocation, *caps: Cap) -> Allocation:
        changed = replace(book, caps=(*others, *caps))
        return mechanism.winners(
            changed,
            standing=standing.winners,
            memory=memory,
            time_limit=POINT_SECONDS,
            effort=THOROUGH_EFFORT,
        )

    def point(level: Cap, found: Allocation) -> dict[str, Any]:
        shown = float(level.percent) if cap.kind == "cell_share" else level.limit
        return {"level": shown, "value": found.value, "bound": found.bound, "chosen": level is cap}

    yield point(cap, chosen)
    free = solve(chosen)
    won = _won(book, free)
    bidders = {bid.bidder for bid in won if cap.applies_to(bid.bidder)}
    most = max((sum(cap.use(bid.cells) for bid in won if bid.bidder == each) for each in bidders), default=0)
    steps = {math.ceil(most * step / PLOT_STEPS) for step in range(PLOT_STEPS + 1)}
    for allowance in sorted(steps - {cap.allowance(book.cells_total)}, reverse=True):
        level = _allowing(cap, allowance, book.cells_total or 1)
        yield point(level, free if allowance == most else solve(chosen, level))


def _allowing(cap: Cap, allowance: int, cells_total: int) -> Cap:
    if cap.kind != "cell_share":
        return replace(cap, limit=allowance)
    thousandths = -(-allowance * 100_000 // cells_total)  # rounded up to what an admin can type
    return replace(cap, percent=Decimal(thousandths) / 1000)
