"""How long the heatmap takes, and how close its bounds come to the exact prices."""

from collections.abc import Iterator
from random import Random

from auction.mechanism import Book, Memory, Path, heatmap, quote, winners
from auction.mechanism.engine.deadline import Deadline

from .bench import LARGE_BOOKS, SOLVER, Bench, Row, timed

_LEAST_SHARE = 95
_MOST_COLD_SOLVES = 100
_CELLS_PER_SAMPLE = 5


def heatmaps(bench: Bench) -> Iterator[Row]:
    for name, book in bench.books(LARGE_BOOKS):
        yield _measure(bench, name, book)


def _measure(bench: Bench, name: str, book: Book) -> Row:
    _, cold = bench.median_time(bench.cold_winners, book)
    memory, limit = Memory(SOLVER), bench.time_limit
    allocation = winners(book, memory=memory, time_limit=limit)
    rough, first = timed(heatmap, book, allocation, rough=True, memory=memory, time_limit=limit)
    deadline = Deadline(limit)
    bounds, whole = timed(heatmap, book, allocation, memory=memory, time_limit=limit)
    finished = not deadline.passed

    # Only a cell that is sold can cost anything, so the sample is drawn from those.
    sold = sorted(cell for bid in book.bids if bid.id in allocation.winners for cell in bid.cells)
    size = bench.samples * _CELLS_PER_SAMPLE
    exact = {}
    for cell in bench.sampled(Random(bench.seed).sample(sold, min(size, len(sold)))):
        quoted = quote(book, allocation, Path(frozenset({cell})), memory=memory, time_limit=limit)
        if quoted.proven and quoted.price is not None:
            exact[cell] = quoted.price - 1
    known = {int(cell): price for cell, price in bench.answers(name)["cell_prices"].items()}
    too_high = any(bounds.get(cell, 0) > price for cell, price in (*exact.items(), *known.items()))

    def share(found: dict[int, int]) -> float:
        return 100 * sum(found.get(cell, 0) for cell in exact) / max(1, sum(exact.values()))

    figures: dict[str, float | str] = {
        "first bound, cold solves": first / cold,
        "first % of exact": share(rough),
        "whole hour s": whole,
        "whole hour, cold solves": whole / cold,
        "% of exact": share(bounds),
        "cells sampled": len(exact),
    }
    in_time = finished and first <= cold and whole <= _MOST_COLD_SOLVES * cold
    target = f"1 and {_MOST_COLD_SOLVES} solves" + ("" if book.caps else f", {_LEAST_SHARE}%")
    met = in_time and (bool(book.caps) or share(bounds) >= _LEAST_SHARE)
    return Row(name if finished else f"{name} (cut off)", figures, target, met, too_high)
