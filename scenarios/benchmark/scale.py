"""Generated scenarios: the paper's Table 1, and a whole day."""

import resource
import sys
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from auction.mechanism import Book, Cap

from ..generator import TABLE_1, Spec, build
from .bench import Bench, Row, timed, yes_no

# With true flight times the paper's 5% seldom binds, so a tighter cap is timed too.
_TIGHT_CAP = Cap("cell_share", percent=Decimal(3))
_MOST_SLOWDOWN = 1.5
_MOST_BYTES = 2 * 10**9


def table_1(bench: Bench) -> Iterator[Row]:
    for spec in TABLE_1.values():
        yield from scenario_rows(bench, spec)


def scenario_rows(bench: Bench, spec: Spec) -> Iterator[Row]:
    capped = build(spec, bench.seed).book(capped=True)
    printed = spec.paper
    variants: list[tuple[str, Book, float | str]] = [
        ("none", replace(capped, caps=()), printed.seconds if printed else ""),
        (f"{capped.caps[0].percent}%", capped, printed.capped_seconds if printed else ""),
        (f"{_TIGHT_CAP.percent}%", replace(capped, caps=(_TIGHT_CAP,)), ""),
    ]
    free = None
    for cap, book, paper_seconds in variants:
        _, winners_seconds = bench.median_time(bench.cold_winners, book)
        cleared, seconds = timed(bench.clear, book)
        free = free or cleared
        binds = cleared.values != free.values
        figures: dict[str, float | str] = {
            "cap": cap,
            "binds": yes_no(binds) if book.caps else "",
            "bids": len(book.bids),
            "winners s": winners_seconds,
            "with payments s": seconds,
            "paper's winners s (other hardware)": paper_seconds,
        }
        yield Row(spec.name, figures, "proven", cleared.proven)


def whole_day(bench: Bench) -> Iterator[Row]:
    pace = None
    for hours in (1, 24):
        spec = Spec(f"model2-{hours}h-150m", model=2, cell_m=150, hours=hours)
        book = build(spec, bench.seed).book()
        missions = len({(bid.bidder, bid.mission) for bid in book.bids})
        cleared, seconds = bench.median_time(bench.clear, book)
        per_mission = seconds / missions
        pace = pace or per_mission
        figures: dict[str, float | str] = {
            "missions": missions,
            "with payments s": seconds,
            "µs a mission": 1e6 * per_mission,
            "against one hour": per_mission / pace,
        }
        if hours == 1:
            yield Row(spec.name, figures)
        else:
            met = cleared.proven and per_mission <= _MOST_SLOWDOWN * pace and _peak_bytes() < _MOST_BYTES
            figures["peak MB"] = _peak_bytes() / 1e6
            yield Row(spec.name, figures, f"proven, {_MOST_SLOWDOWN}x, 2 GB", met)


def _peak_bytes() -> int:
    """Of the whole process, with the scenario and whatever ran before."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
