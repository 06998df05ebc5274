"""Winners with nothing remembered, against the paper's model and the plain compact one."""

from collections.abc import Callable, Iterator
from statistics import median

from auction.mechanism import Book

from .baselines import Baseline, compact_model, paper_model
from .bench import CAPPED_BOOKS, PAPER_BOOKS, Bench, Row, timed

_COMPACT_CUT_OFF = 60
_SLOW_SECONDS = 5


def against_baselines(bench: Bench) -> Iterator[Row]:
    for name, book in bench.books(PAPER_BOOKS):
        yield _race(bench, name, book, paper_model, bench.time_limit, speed_up=10)
    for name, book in bench.books(CAPPED_BOOKS):
        yield _race(bench, name, book, paper_model, bench.time_limit, speed_up=3)
    for name, book in bench.books(["model1-timed"]):
        yield _race(bench, name, book, compact_model, min(_COMPACT_CUT_OFF, bench.time_limit), speed_up=10)


def _race(
    bench: Bench, name: str, book: Book, model: Callable[[Book, float], Baseline], limit: float, speed_up: int
) -> Row:
    """The two take turns, so that both meet the same load. A slow baseline runs only once."""
    theirs: list[float] = []
    ours = []
    for _ in range(bench.repeats):
        if not theirs or theirs[0] < _SLOW_SECONDS:
            baseline, seconds = timed(model, book, limit)
            theirs.append(seconds)
        allocation, seconds = timed(bench.cold_winners, book)
        ours.append(seconds)
    ratio = median(theirs) / median(ours)
    figures: dict[str, float | str] = {
        "baseline": model.__name__.replace("_", " ") + ("" if baseline.proven else ", cut off"),
        "baseline s": median(theirs),
        "winners s": median(ours),
        "speed-up": ratio,
    }
    wrong = baseline.value > allocation.bound or (baseline.proven and allocation.value > baseline.value)
    return Row(
        name, figures, f"{speed_up}x, proven", ratio >= speed_up and allocation.status == "optimal", wrong
    )
