"""What every section needs: the books, a clock and a way to report."""

import gc
import json
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from statistics import median
from typing import Any, TypeVar

from auction.mechanism import Allocation, Book, Memory, Payment, payments, winners
from auction.mechanism.io.files import BookFile, read_book_file

Result = TypeVar("Result")

# Gurobi's trial licence forbids publishing its timings.
SOLVER = "highs"
_SECONDS_FOR_SAMPLES = 30
PAPER_BOOKS = ("model1-1h-150m", "model2-1h-150m")
CHAINED_BOOKS = ("model1-timed", "model2-flexible", "many-bidders")
CAPPED_BOOKS = ("model1-1h-150m-capped", "model2-1h-150m-capped", "dense-capped")
LARGE_BOOKS = (*PAPER_BOOKS, *CHAINED_BOOKS, *CAPPED_BOOKS)


@dataclass(frozen=True)
class Row:
    """One line of a table. `met` is None where there is no target; `wrong` marks an incorrect answer."""

    subject: str
    figures: dict[str, float | str]
    target: str = ""
    met: bool | None = None
    wrong: bool = False


@dataclass
class Bench:
    reference: Path
    seed: int = 1
    repeats: int = 5
    samples: int = 40
    time_limit: float = 300
    skipped: list[str] = field(default_factory=list)

    def file(self, relative_path: str) -> BookFile | None:
        path = self.reference / relative_path
        if not path.exists():
            self.skipped.append(relative_path)
            return None
        return read_book_file(path)

    def books(self, names: Iterable[str]) -> Iterator[tuple[str, Book]]:
        for name in names:
            if file := self.file(f"books/{name}.json"):
                yield name, file.book

    def answers(self, name: str) -> dict[str, Any]:
        return json.loads((self.reference / f"books/{name}.answers.json").read_text(encoding="utf-8"))

    def median_time(self, work: Callable[..., Result], *arguments: Any) -> tuple[Result, float]:
        times = []
        for _ in range(self.repeats - 1):
            gc.collect()
            times.append(timed(work, *arguments)[1])
        gc.collect()
        result, seconds = timed(work, *arguments)
        return result, median([*times, seconds])

    def sampled(self, questions: Iterable[Result]) -> Iterator[Result]:
        """Stops early on a book whose answers have taken too long in all."""
        started = time.process_time()
        return takewhile(lambda _: time.process_time() - started < _SECONDS_FOR_SAMPLES, questions)

    def cold_winners(self, book: Book) -> Allocation:
        return winners(book, solver=SOLVER, time_limit=self.time_limit)

    def clear(self, book: Book, before: "Cleared | None" = None) -> "Cleared":
        """Winners and all payments: cold, or going on from an earlier revision."""
        memory, standing = (before.memory, before.allocation.winners) if before else (Memory(SOLVER), ())
        allocation = winners(book, standing=standing, memory=memory, time_limit=self.time_limit)
        return Cleared(
            allocation, payments(book, allocation, memory=memory, time_limit=self.time_limit), memory
        )


@dataclass(frozen=True)
class Cleared:
    allocation: Allocation
    payments: dict[str, Payment]
    memory: Memory

    @property
    def proven(self) -> bool:
        return self.allocation.status == "optimal" and all(paid.proven for paid in self.payments.values())

    @property
    def values_without(self) -> dict[str, int]:
        return {bidder: paid.value_without for bidder, paid in self.payments.items()}

    @property
    def values(self) -> tuple[int, dict[str, int]]:
        """All that two optimal clearings of a book must agree on."""
        return self.allocation.value, self.values_without


def timed(work: Callable[..., Result], *arguments: Any, **options: Any) -> tuple[Result, float]:
    """By the process's CPU time, all threads counted, so that a busy machine distorts it less."""
    started = time.process_time()
    result = work(*arguments, **options)
    return result, time.process_time() - started


def yes_no(flag: bool) -> str:
    return "yes" if flag else "no"
