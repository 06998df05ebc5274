"""Winners, VCG payments and quotes."""

import time
from collections.abc import Collection

from .book import Book, Path
from .checker import check
from .deadline import Deadline
from .memory import Knowledge, Memory, recalled
from .results import Allocation, Payment, Quote
from .rounding import valid_part
from .search import Search
from .ties import least_change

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
    with recalled(memory, book, solver) as knowledge:
        catalogue = knowledge.catalogue
        before = knowledge.valid_part(standing)
        search = knowledge.best(None, before, deadline)
        chosen = search.chosen
        if before.any():
            chosen = least_change(catalogue, catalogue.limits, catalogue.values, before, chosen)
        ids, value = catalogue.ids(chosen), int(catalogue.values @ chosen)
        check(book, ids)
    return Allocation(ids, value, max(search.bound, value), knowledge.solver.name, time.monotonic() - started)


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
    with recalled(memory, book) as knowledge:
        return _Bills(knowledge, allocation).solved(bidder, deadline)


def payments(
    book: Book, allocation: Allocation, *, memory: Memory | None = None, time_limit: float | None = None
) -> dict[str, Payment]:
    """Every bidder's payment. The time limit is for them all."""
    deadline = Deadline(time_limit)
    last_call = Deadline(deadline.remaining + _SECONDS_FOR_ESTIMATES)
    with recalled(memory, book) as knowledge:
        bills = _Bills(knowledge, allocation)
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
    def __init__(self, knowledge: Knowledge, allocation: Allocation) -> None:
        self.knowledge, self.allocation = knowledge, allocation
        self.won = knowledge.catalogue.chosen(allocation.winners)
        self.own_values = knowledge.catalogue.values_by_bidder(self.won)

    def solved(self, bidder: str, deadline: Deadline) -> Payment:
        if bidder not in self.own_values:
            return self.unsolved(bidder)
        search = self.knowledge.best(bidder, self.won, deadline, self.allocation.bound)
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
    with recalled(memory, book) as knowledge:
        catalogue = knowledge.catalogue
        room = catalogue.resources.room_beside(path) if book.is_open_to(path) else None
        if room is None:
            return Quote(None, True, 0)
        values = catalogue.values * ~catalogue.too_big_for(room)
        won = catalogue.chosen(allocation.winners)
        chosen, proven = valid_part(catalogue, room, values, won), allocation.status == "optimal"
        if values @ chosen < allocation.value:
            relaxation = knowledge.tight_relaxation(won, deadline.share(0.5)).within(room)
            search = Search(relaxation, chosen, allocation.bound)
            search.run(deadline)
            chosen, proven = search.chosen, proven and search.proven
        displaced = max(0, allocation.value - int(values @ chosen))
        return Quote(displaced + 1, proven, int(values @ (chosen & ~catalogue.owned_by(path.bidder))))
