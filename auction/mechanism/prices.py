"""The heatmap: for each cell, a proven lower bound on the optimum less the optimum without it (Theorem 2).

Only a winner's cells can cost anything. Banning just the bids that several of them have in common bounds
them all at once, and a cell that the solution under that ban leaves empty can gain nothing from a wider one.
So each winner starts as one question, which splits only where the solution moves into its cells.
"""

from collections import deque
from collections.abc import Container, Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, Mask, entries, row_numbers
from .bans import Bans
from .book import Book
from .catalogue import Catalogue
from .deadline import Deadline
from .memory import Memory, recalled
from .relaxation import Relaxation
from .results import Allocation

_FIRST_BATCH = 8
_LARGEST_BATCH = 128


def heatmap(
    book: Book,
    allocation: Allocation,
    cells: Container[int] | None = None,
    *,
    rough: bool = False,
    memory: Memory | None = None,
    time_limit: float | None = None,
) -> dict[int, int]:
    """Lower bounds on the prices of `cells` (all by default), less the zeros. `rough` stops at the first ones."""
    deadline = Deadline(time_limit)
    with recalled(memory, book) as knowledge:
        catalogue = knowledge.catalogue
        won = catalogue.chosen(allocation.winners)
        relaxation = knowledge.tight_relaxation(won, deadline)
        ids, numbers = catalogue.resources.cells, catalogue.resources.cell_numbers
        asked = np.flatnonzero(catalogue.load(won)[numbers])
        if cells is not None:
            asked = asked[np.array([cell in cells for cell in ids[asked].tolist()], np.bool_)]
        prices = np.zeros(len(catalogue.limits), np.int64)
        prices[numbers[asked]] = allocation.value - _rough_bounds(relaxation, numbers[asked])
        if not rough:
            _refine(
                relaxation,
                _first_questions(catalogue, won, numbers[asked]),
                allocation.value,
                prices,
                deadline,
            )
        asked = asked[prices[numbers[asked]] > 0]
        return dict(zip(ids[asked].tolist(), prices[numbers[asked]].tolist(), strict=True))


def _rough_bounds(relaxation: Relaxation, cells: Ints) -> Ints:
    """Without a cell, its bids' margins drop out of the certificate, and so does each row of only its bids."""
    certificate = relaxation.certificate()
    users = relaxation.catalogue.users[cells]
    priced = np.flatnonzero(certificate.row_prices)
    members = relaxation.rows[priced]
    members.data = (relaxation.values[members.indices] > 0).astype(np.int64)
    common = members @ users.T
    rows = row_numbers(common.indptr)
    emptied = common.data == members.sum(axis=1)[rows]
    lost = users @ certificate.surplus
    row_worth = certificate.row_prices[priced] * relaxation.limits[priced]
    np.add.at(lost, common.indices[emptied], row_worth[rows[emptied]])
    return certificate.bound_less(lost)


@dataclass(frozen=True)
class _Question:
    """What would it cost to ban the bids that all these cells of one winner have in common?"""

    winner: int
    cells: Ints
    columns: Ints
    uses: Mask  # cells by columns

    @property
    def ban(self) -> Ints:
        return self.columns[self.uses.all(axis=0)]

    def follow_ups(self, shares: Floats) -> Iterator["_Question"]:
        """The cells that a solution under the ban moves into, grouped by the bid that takes them."""
        intruders = self.uses[:, shares[self.columns] > TOLERANCE]
        while intruders.any():
            taken = intruders[:, intruders.sum(axis=0).argmax()].copy()
            intruders[taken] = False
            if not taken.all():
                yield _Question(self.winner, self.cells[taken], self.columns, self.uses[taken])


def _first_questions(catalogue: Catalogue, won: Mask, cells: Ints) -> list[_Question]:
    users = catalogue.users
    places, starts = entries(users, cells)
    holders = users.indices[places][won[users.indices[places]]]
    order = np.argsort(holders, kind="stable")
    winners, firsts = np.unique(holders[order], return_index=True)
    questions = []
    for winner, own in zip(winners.tolist(), np.split(cells[order], firsts[1:]), strict=False):
        places, starts = entries(users, own)
        columns, place_of = np.unique(users.indices[places], return_inverse=True)
        uses = np.zeros((len(own), len(columns)), np.bool_)
        uses[row_numbers(starts), place_of] = True
        questions.append(_Question(winner, own, columns, uses))
    # Neighbours in the book are often neighbours in the sky, and their bans would meet.
    Random(0).shuffle(questions)
    return questions


def _refine(
    base: Relaxation, questions: list[_Question], value: int, prices: Ints, deadline: Deadline
) -> None:
    bans, waiting, size = Bans(base, deadline), deque(questions), _FIRST_BATCH
    while waiting and not deadline.passed:
        batch: dict[int, _Question] = {}
        for _ in range(min(size, len(waiting))):
            question = waiting.popleft()
            if question.winner in batch:
                waiting.append(question)
            # No cell costs more than the bid that holds it.
            elif prices[question.cells].min() < base.values[question.winner]:
                batch[question.winner] = question
        if not batch:
            continue
        bounds, shares = bans.bounds([question.ban for question in batch.values()])
        for question, bound in zip(batch.values(), bounds, strict=True):
            if bound is None:
                waiting.append(question)
            else:
                prices[question.cells] = np.maximum(prices[question.cells], value - bound)
                waiting.extend(question.follow_ups(shares))
        if 2 * bounds.count(None) > len(bounds):
            size = max(1, len(batch) // 2)
        elif 4 * bounds.count(None) < len(bounds):
            size = min(_LARGEST_BATCH, size + 1 + size // 4)
