"""Winners, VCG payments and quotes. Each tries for a proof first, and falls back on local search."""

import time
from collections.abc import Collection, Mapping

import numpy as np

from .arrays import Ints, Mask
from .book import Book, Path
from .checker import check_changes
from .engine.crossover import crossover
from .engine.deadline import Deadline
from .engine.exact import ExactSearch
from .engine.greedy import feasible_part, greedy_by_value
from .engine.memory import Engine, Memory, engine_for
from .engine.packing import SetPacking, Solution
from .holdings import Holdings
from .results import Allocation, Payment, Quote

_SECONDS_FOR_ESTIMATES = 0.5
_QUOTE_EFFORT = 20_000
_WIDE_GAP = 10  # median winning bids
_MAX_QUOTES_KEPT = 1000


def winners(
    book: Book,
    *,
    standing: Collection[str] = (),
    solver: str | None = None,
    memory: Memory | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
    quotes: Mapping[Path, Quote] | None = None,
) -> Allocation:
    """The valid set of bids of greatest value. The standing winners stay wherever a change gains nothing."""
    return winners_by(Deadline(time_limit, effort), book, standing, memory, quotes or {}, solver=solver)


def winners_by(
    deadline: Deadline,
    book: Book,
    standing: Collection[str],
    memory: Memory | None,
    quotes: Mapping[Path, Quote],
    *,
    solver: str | None = None,
    try_proof: bool = True,
) -> Allocation:
    started = time.monotonic()
    with engine_for(memory, book, solver) as engine:
        packing = engine.packing
        before, values = engine.feasible_part(standing), packing.values
        found = Solution(before, int(values @ before), int(values.sum()))
        if try_proof:
            found = engine.prove(None, before, deadline)
        if not found.proven:
            before, bonus = _honour_quotes(packing, before, engine.quotes | dict(quotes))
            values = values + bonus
            rival = greedy_by_value(packing) if deadline.is_hurried else before
            start = crossover(packing, packing.limits, values, rival, found.incumbent)
            found = Solution(start, int(packing.values @ start), found.bound)
            if not deadline.is_hurried:
                found = engine.anytime.best(None, found, deadline, None, bonus)
        chosen = crossover(packing, packing.limits, values, before, found.incumbent)
        engine.quotes.clear()
        ids, value = packing.ids(chosen), int(packing.values @ chosen)
        check_changes(book, ids, engine.held)
        engine.known_feasible = chosen
    return Allocation(ids, value, max(found.bound, value), engine.solver.name, time.monotonic() - started)


def holdings(book: Book, allocation: Allocation, memory: Memory) -> Holdings:
    """What these winners hold, from the memory's own, which its next call changes. The checker has passed them."""
    with engine_for(memory, book) as engine:
        if engine.held.book is not book or engine.held.winners.keys() != allocation.winners:
            check_changes(book, allocation.winners, engine.held)
        return engine.held


def _honour_quotes(packing: SetPacking, standing: Mask, quotes: Mapping[Path, Quote]) -> tuple[Mask, Ints]:
    """Let in each bid that meets its quote, as the quote's own allocation did.

    Also returns a bonus on those bids, so that a lucky search at the same revision does not put them out again.
    """
    bonus = np.zeros(len(packing), np.int64)
    asked = {column: quoted for path, quoted in quotes.items() for column in packing.bids_on(path)}
    for column, quoted in sorted(asked.items()):
        if quoted.price is None or packing.values[column] < quoted.price:
            continue
        entrant, admitted = np.arange(len(packing)) == column, packing.chosen(quoted.admitted)
        wanted = standing & ~packing.chosen(quoted.displaced) | admitted | entrant
        backing = feasible_part(packing, packing.limits, 1 + admitted + 2 * entrant + bonus, wanted)
        if packing.values @ backing > packing.values @ standing:
            standing = backing
            bonus[entrant] = packing.values.sum()
    return standing, bonus


def payment(
    book: Book,
    allocation: Allocation,
    bidder: str,
    *,
    memory: Memory | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
) -> Payment:
    """The value that the other bidders lose because this one takes part."""
    return payment_by(Deadline(time_limit, effort), book, allocation, bidder, memory)


def payment_by(
    deadline: Deadline, book: Book, allocation: Allocation, bidder: str, memory: Memory | None
) -> Payment:
    with engine_for(memory, book) as engine:
        return Bills(engine, allocation).solved(bidder, deadline)


def payments(
    book: Book,
    allocation: Allocation,
    *,
    memory: Memory | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
) -> dict[str, Payment]:
    """Every bidder's payment. The time limit is for them all, and the effort for each."""
    deadline = Deadline(time_limit, effort)
    last_call = Deadline(deadline.remaining + _SECONDS_FOR_ESTIMATES)
    with engine_for(memory, book) as engine:
        bills = Bills(engine, allocation)
        found = {bidder: bills.unsolved(bidder) for bidder in sorted({bid.bidder for bid in book.bids})}
        # First a fair share of the time each, so that one hard bidder starves no other; then what is left.
        payers = sorted(bills.own_values)
        for place, bidder in enumerate(payers):
            if not last_call.passed:
                found[bidder] = bills.solved(bidder, deadline.share(1 / (len(payers) - place)))
        for bidder in payers if allocation.status == "optimal" else ():
            if not found[bidder].proven and not deadline.passed:
                found[bidder] = bills.solved(bidder, deadline)
    return found


class Bills:
    def __init__(self, engine: Engine, allocation: Allocation) -> None:
        self.engine, self.allocation = engine, allocation
        self.won = engine.packing.chosen(allocation.winners)
        self.own_values = engine.packing.values_by_bidder(self.won)

    def solved(self, bidder: str, deadline: Deadline) -> Payment:
        if bidder not in self.own_values:
            return self.unsolved(bidder)
        engine, allocation, packing = self.engine, self.allocation, self.engine.packing
        own = self.won & packing.owned_by(bidder)
        found = Solution(self.won & ~own, allocation.value - self.own_values[bidder], allocation.bound)
        if self._worth_proving(deadline):
            found = engine.prove(bidder, self.won, deadline, allocation.bound)
        if not found.proven and not deadline.is_hurried:
            found = engine.anytime.best(bidder, found, deadline, own)
        luck = 0
        if allocation.status != "optimal":
            # What the winners could have had as well, with the bidder there, is not the bidder's doing.
            better = crossover(packing, packing.limits, packing.values, self.won, found.incumbent)
            luck = int(packing.values @ better) - allocation.value
        return self.payment(bidder, found.value - luck, max(found.value, found.bound))

    def _worth_proving(self, deadline: Deadline) -> bool:
        """On unproven winners a payment is an estimate anyway, though a proof would narrow its gap."""
        gap = self.allocation.bound - self.allocation.value
        if gap <= 0 or deadline.needs_proof:
            return True
        return deadline.effort is None and gap < _WIDE_GAP * float(
            np.median(self.engine.packing.values[self.won])
        )

    def unsolved(self, bidder: str) -> Payment:
        """What is known with no search, which for a bidder who wins nothing is all there is to know."""
        return self.payment(bidder, 0, self.allocation.bound)

    def payment(self, bidder: str, value_without: int, bound_without: int) -> Payment:
        own_value = self.own_values.get(bidder, 0)
        others_value = self.allocation.value - own_value
        value_without = max(value_without, others_value)
        proven = bound_without == value_without and self.allocation.status == "optimal"
        amount = min(value_without - others_value, own_value)
        return Payment(amount, value_without, bound_without, others_value, proven)


def quote(
    book: Book,
    allocation: Allocation,
    path: Path,
    *,
    memory: Memory | None = None,
    time_limit: float | None = None,
    effort: int | None = None,
) -> Quote:
    """The least value at which the path strictly wins: the value that it displaces, plus 1 (Theorem 1)."""
    deadline = Deadline(time_limit, effort)
    with engine_for(memory, book) as engine:
        packing = engine.packing
        capacity = packing.resources.capacity_beside(path) if book.is_open_to(path) else None
        if capacity is None:
            return Quote(None, True, 0)
        values = packing.values * ~packing.too_big_for(capacity)
        won = packing.chosen(allocation.winners)
        chosen, proven = feasible_part(packing, capacity, values, won), allocation.status == "optimal"
        best_value = allocation.value
        if values @ chosen < best_value and (proven or deadline.needs_proof):
            relaxation = engine.tight_relaxation(won, deadline.share(0.5)).within(capacity)
            search = ExactSearch(relaxation, chosen, allocation.bound)
            search.run(deadline)
            chosen, proven = search.incumbent, proven and search.proven
        if values @ chosen < best_value and not proven and not deadline.is_hurried:
            brief = Deadline(deadline.remaining, effort or _QUOTE_EFFORT)
            chosen = engine.anytime.improved(capacity, values, chosen, won & ~chosen, brief)
            # As in a bill, a gain that does not need the path is not the path's.
            best_value = int(packing.values @ crossover(packing, packing.limits, packing.values, won, chosen))
        price = max(0, best_value - int(values @ chosen)) + 1
        others_value = int(values @ (chosen & ~packing.owned_by(path.bidder)))
        quoted = Quote(price, proven, others_value, packing.ids(won & ~chosen), packing.ids(chosen & ~won))
        if len(engine.quotes) < _MAX_QUOTES_KEPT:
            engine.quotes[path] = quoted
        return quoted
