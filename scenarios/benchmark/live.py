"""The work of an open auction: clearing again after one change, and quoting."""

import math
from collections.abc import Iterator
from dataclasses import replace
from random import Random

import numpy as np

from auction.mechanism import Book, Memory, Path, quote, winners

from .bench import LARGE_BOOKS, PAPER_BOOKS, SOLVER, Bench, Row, timed

_LARGEST_RAISE = 0.25


def updates(bench: Bench) -> Iterator[Row]:
    for name, book in bench.books(LARGE_BOOKS):
        cleared, first_cold = bench.median_time(bench.clear, book)
        rng, times, changed, revisions = Random(bench.seed), [], 0, []
        for step in bench.sampled(range(bench.samples)):
            book = _raised(book, rng) if step % 2 else _with_new_bid(book, rng)
            before = cleared
            cleared, seconds = timed(bench.clear, book, before)
            times.append(seconds)
            revisions.append((book, cleared))
            changed += (
                cleared.allocation.value != before.allocation.value or cleared.payments != before.payments
            )
        # Changes can make a book harder, so the cold clearings to beat are those of the same revisions.
        colds, wrong = [], False
        for book, cleared in revisions[:: -math.ceil(len(revisions) / bench.repeats)]:
            afresh, seconds = timed(bench.clear, book)
            colds.append(seconds)
            wrong |= cleared.proven and afresh.proven and afresh.values != cleared.values
        cold = float(np.median(colds))
        figures = {
            "cold s, before the changes": first_cold,
            "cold s": cold,
            **_spread(times, cold),
            "changed a result %": 100 * changed / len(times),
        }
        share = 10 if name in PAPER_BOOKS else 3
        proven = all(cleared.proven for _, cleared in revisions)
        yield Row(name, {**figures}, f"1/{share}", proven and float(np.median(times)) * share <= cold, wrong)


def quotes(bench: Bench) -> Iterator[Row]:
    for name, book in bench.books(LARGE_BOOKS):
        _, cold = bench.median_time(bench.cold_winners, book)
        rng, memory = Random(bench.seed), Memory(SOLVER)
        allocation = winners(book, memory=memory, time_limit=bench.time_limit)
        paths = [Path(bid.cells, bid.bidder) for bid in rng.choices(book.bids, k=bench.samples)]
        runs = [
            timed(quote, book, allocation, path, memory=memory, time_limit=bench.time_limit)
            for path in bench.sampled(paths)
        ]
        times, unproven = [seconds for _, seconds in runs], sum(not quoted.proven for quoted, _ in runs)
        figures = {"cold winners s": cold, **_spread(times, cold), "unproven": unproven}
        yield Row(name, {**figures}, "1/10", float(np.median(times)) * 10 <= cold)


def _spread(times: list[float], cold: float) -> dict[str, float]:
    middle, high = np.percentile(times, [50, 95]).tolist()
    return {
        "samples": len(times),
        "median ms": 1000 * middle,
        "p95 ms": 1000 * high,
        "cold / median": cold / middle,
    }


def _raised(book: Book, rng: Random) -> Book:
    place = rng.randrange(len(book.bids))
    bid = book.bids[place]
    raised = replace(bid, value=bid.value + rng.randint(1, max(1, int(_LARGEST_RAISE * bid.value))))
    return replace(book, bids=(*book.bids[:place], raised, *book.bids[place + 1 :]))


def _with_new_bid(book: Book, rng: Random) -> Book:
    """A new mission along one bid's path, at another bid's value."""
    name = f"new-{len(book.bids)}"
    bid = replace(rng.choice(book.bids), id=name, mission=name, value=rng.choice(book.bids).value)
    return replace(book, bids=(*book.bids, bid))
