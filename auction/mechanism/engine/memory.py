"""What one process has learnt about one auction, and which search to try.

For the whole book, and for the book without each bidder, it keeps a warm relaxation and the last proof. The
proof carries over to a new revision: an allocation with no newly added or raised loser in it can have gained
only the raises of the last winners. Nothing here can change a proven value, only the time that it takes.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Ints, Mask, padded
from ..book import Book, Path
from ..holdings import Holdings
from ..results import Quote
from ..solvers import Solver, solver_named
from .deadline import Deadline
from .exact import ExactSearch, Intractable
from .greedy import feasible_part
from .packing import SetPacking, Solution
from .relaxation import Relaxation

if TYPE_CHECKING:
    from .anytime import AnytimeSearch

_MAX_BIDDERS = 32
_SHARE_FOR_PROOF = 0.9
# The largest connected set of fractional columns with which a proof is still tried. Proven books stay under 50.
_FRACTIONAL_AT_ONCE, _FRACTIONAL_PER_SECOND, _MAX_FRACTIONAL = 200, 10, 1000
_SHRUNK = 0.9


@dataclass(frozen=True)
class _Proof:
    values: Ints
    chosen: Mask
    bound: int


class Engine:
    """All that is known of one book. Bidders are the keys, and None stands for the whole book."""

    def __init__(self, book: Book, solver: Solver, seed: int) -> None:
        self.packing = SetPacking(book)
        self.solver = solver
        self.held = Holdings()  # of the last winners that the checker passed
        self.quotes: dict[Path, Quote] = {}  # estimates given since the last clearing
        self.seed = seed
        self._relaxations: dict[str | None, Relaxation] = {None: Relaxation(self.packing, solver)}
        self._proofs: dict[str | None, _Proof] = {}
        self._given_up: dict[str | None, tuple[int, int]] = {}  # the fractional and the live columns
        self._tightened_for: Book | None = None
        self.known_feasible: Mask = np.zeros(0, np.bool_)  # the last set of columns seen to be so

    @cached_property
    def anytime(self) -> "AnytimeSearch":
        from .anytime import AnytimeSearch

        return AnytimeSearch(self.packing, self.seed)

    def prove(
        self, without: str | None, start: Mask, deadline: Deadline, bound: int | None = None
    ) -> Solution:
        """The exact search, without a bidder. `start` must be feasible, and is kept on a tie.

        Under a limit it leaves a little time for local search, and all of it where a proof is out of reach.
        """
        values = self.packing.values_without(without)
        start, live = start & (values > 0), int(np.count_nonzero(values))
        allowed = min(_MAX_FRACTIONAL, _FRACTIONAL_AT_ONCE + _FRACTIONAL_PER_SECOND * deadline.seconds)
        allowed = math.inf if deadline.needs_proof else allowed
        fractional, live_then = self._given_up.get(without, (0, 0))
        if fractional > allowed and live > _SHRUNK * live_then:
            return Solution(start, int(values @ start), int(values.sum()) if bound is None else bound)
        relaxation = self._relaxation(without)
        relaxation.set_values(values)
        search = ExactSearch(relaxation, start, bound, allowed)
        if proof := self._proofs.get(without):
            chosen = padded(proof.chosen, len(values))
            rises = np.maximum(values - padded(proof.values, len(values)), 0)
            search.offer(chosen)
            search.limit(proof.bound + int(rises.sum()))
            search.limit_unless((rises > 0) & ~chosen, proof.bound + int(rises @ chosen))
        try:
            search.run(deadline.share(_SHARE_FOR_PROOF))
        except Intractable as error:
            self._given_up[without] = error.fractional, live
        self._proofs[without] = _Proof(values, search.incumbent, search.bound)
        return Solution(search.incumbent, search.value, search.bound)

    def tight_relaxation(self, winners: Mask, deadline: Deadline) -> Relaxation:
        """The whole book's relaxation at this revision, with the cuts that it needs: the start of every price."""
        relaxation = self._relaxations[None]
        if self._tightened_for is not self.packing.book:
            relaxation.set_values(self.packing.values)
            search = ExactSearch(relaxation, winners)
            search.certify()
            if not search.proven:
                search.tighten(deadline)
            self._tightened_for = None if deadline.passed else self.packing.book
        return relaxation

    def feasible_part(self, ids: Iterable[str]) -> Mask:
        packing = self.packing
        chosen = packing.chosen(ids)
        if (chosen & ~padded(self.known_feasible, len(chosen))).any():
            chosen = self.known_feasible = feasible_part(packing, packing.limits, packing.values, chosen)
        return chosen

    def _relaxation(self, without: str | None) -> Relaxation:
        if without is not None:
            kept = self._relaxations.pop(without, None)
            if len(self._relaxations) > _MAX_BIDDERS:
                stalest = next(bidder for bidder in self._relaxations if bidder is not None)
                del self._relaxations[stalest], self._proofs[stalest]
            self._relaxations[without] = kept or self._relaxations[None].fork()
        return self._relaxations[without]


class Memory:
    """Pass the same one to every call about an auction. It serves one thread at a time."""

    def __init__(self, solver: str = "auto", *, seed: int = 0) -> None:
        self._solver = solver_named(solver)
        self._seed = seed
        self._engine: Engine | None = None


@contextmanager
def engine_for(memory: Memory | None, book: Book, solver: str | None = None) -> Iterator[Engine]:
    """The memory's engine, brought up to this book. An interrupted call forgets it, half changed as it is."""
    memory = memory or Memory(solver or "auto")
    engine, memory._engine = memory._engine, None
    wanted = memory._solver if solver is None else solver_named(solver)
    if engine is None or engine.solver.name != wanted.name or not engine.packing.follow(book):
        engine = Engine(book, wanted, memory._seed)
    yield engine
    memory._engine = engine
