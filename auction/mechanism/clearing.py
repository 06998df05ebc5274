"""Winners, VCG payments and quotes."""

import time
from collections.abc import Collection

from .book import Book, Path
from .checker import check
from .engine.crossover import least_change
from .engine.deadline import Deadline
from .engine.exact import ExactSearch
from .engine.greedy import feasible_part
from .engine.memory import Engine, Memory, engine_for
from .results import Allocation, Payment, Quote

_SECONDS_FOR_ESTIMATES = 0.5


def winners(
    book: Book,
    *,
    standing: Collection[str] = (),
    solver: str | None = None,
    memory: Memory | None = None,
    time_limit: float | None = None,
) -> Allocation:
    """The valid set of bids of greatest value. The standing winners stay wherever a change gains nothing."""
    started, deadline = time.monotonic(), Deadline(time_limit)
    with engine_for(memory, book, solver) as engine:
        packing = engine.packing
        before = engine.feasible_part(standing)
        search = engine.best(None, before, deadline)
        chosen = search.incumbent
        if before.any():
            chosen = least_change(packing, packing.limits, packing.values, before, chosen)
        ids, value = packing.ids(chosen), int(packing.values @ chosen)
        check(book, ids)
    return Allocation(ids, value, max(search.bound, value), engine.solver.name, time.monotonic() - started)


def payment(
    book: Book,
    allocation: Allocation,
    bidder: str,
    *,
    memory: Memory | None = None,
    time_limit: float | None = None,
) -> Payment:
    """The value that the other bidders lose because this one takes part."""
    deadline = Deadline(time_limit)
    with engine_for(memory, book) as engine:
        return _Bills(engine, allocation).solved(bidder, deadline)


def payments(
    book: Book, allocation: Allocation, *, memory: Memory | None = None, time_limit: float | None = None
) -> dict[str, Payment]:
    """Every bidder's payment. The time limit is for them all."""
    deadline = Deadline(time_limit)
    last_call = Deadline(deadline.remaining + _SECONDS_FOR_ESTIMATES)
    with engine_for(memory, book) as engine:
        bills = _Bills(engine, allocation)
        found = {bidder: bills.unsolved(bidder) for bidder in sorted({bid.bidder for bid in book.bids})}
        # First a fair share of the time each, so that one hard bidder starves no other; then what is left.
        payers = sorted(bills.own_values)
        for place, bidder in enumerate(payers):
            if not last_call.passed:
                found[bidder] = bills.solved(bidder, deadline.share(1 / (len(payers) - place)))
        for bidder in payers:
            if found[bidder].bound_without > found[bidder].value_without and not deadline.passed:
                found[bidder] = bills.solved(bidder, deadline)
    return found


class _Bills:
    def __init__(self, engine: Engine, allocation: Allocation) -> None:
        self.engine, self.allocation = engine, allocation
        self.won = engine.packing.chosen(allocation.winners)
        self.own_values = engine.packing.values_by_bidder(self.won)

    def solved(self, bidder: str, deadline: Deadline) -> Payment:
        if bidder not in self.own_values:
            return self.unsolved(bidder)
        search = self.engine.best(bidder, self.won, deadline, self.allocation.bound)
        return self._payment(bidder, search.value, max(search.value, search.bound))

    def unsolved(self, bidder: str) -> Payment:
        """What is known with no search, which for a bidder who wins nothing is all there is to know."""
        return self._payment(
            bidder, self.allocation.value - self.own_values.get(bidder, 0), self.allocation.bound
        )

    def _payment(self, bidder: str, value_without: int, bound_without: int) -> Payment:
        own_value = self.own_values.get(bidder, 0)
        others_value = self.allocation.value - own_value
        amount = max(0, min(value_without - others_value, own_value))
        proven = bound_without == value_without and self.allocation.status == "optimal"
        return Payment(amount, value_without, bound_without, others_value, proven)


def quote(
    book: Book,
    allocation: Allocation,
    path: Path,
    *,
    memory: Memory | None = None,
    time_limit: float | None = None,
) -> Quote:
    """The least value at which the path strictly wins: the value that it displaces, plus 1 (Theorem 1)."""
    deadline = Deadline(time_limit)
    with engine_for(memory, book) as engine:
        packing = engine.packing
        capacity = packing.resources.capacity_beside(path) if book.is_open_to(path) else None
        if capacity is None:
            return Quote(None, True, 0)
        values = packing.values * ~packing.too_big_for(capacity)
        won = packing.chosen(allocation.winners)
        chosen, proven = feasible_part(packing, capacity, values, won), allocation.status == "optimal"
        if values @ chosen < allocation.value:
            relaxation = engine.tight_relaxation(won, deadline.share(0.5)).within(capacity)
            search = ExactSearch(relaxation, chosen, allocation.bound)
            search.run(deadline)
            chosen, proven = search.incumbent, proven and search.proven
        displaced = max(0, allocation.value - int(values @ chosen))
        return Quote(displaced + 1, proven, int(values @ (chosen & ~packing.owned_by(path.bidder))))
