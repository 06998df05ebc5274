"""Winners, VCG payments and quotes."""

import time
from collections.abc import Collection

import numpy as np

from .arrays import Mask
from .book import Book, Path
from .checker import check
from .deadline import Deadline
from .memory import Knowledge, Memory, recalled
from .results import Allocation, Payment, Quote
from .rounding import valid_part
from .search import Search
from .ties import least_change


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
        return _payment(
            knowledge, allocation, knowledge.catalogue.chosen(allocation.winners), bidder, deadline
        )


def payments(
    book: Book, allocation: Allocation, *, memory: Memory | None = None, time_limit: float | None = None
) -> dict[str, Payment]:
    """Every bidder's payment. The time limit is for them all."""
    deadline = Deadline(time_limit)
    bidders = sorted({bid.bidder for bid in book.bids})
    with recalled(memory, book) as knowledge:
        won = knowledge.catalogue.chosen(allocation.winners)
        found: dict[str, Payment] = {}
        # First a fair share of the time each, so that one hard bidder starves no other; then what is left.
        for place, bidder in enumerate(bidders):
            found[bidder] = _payment(
                knowledge, allocation, won, bidder, deadline.share(1 / (len(bidders) - place))
            )
        for bidder in bidders:
            if found[bidder].bound_without > found[bidder].value_without and not deadline.passed:
                found[bidder] = _payment(knowledge, allocation, won, bidder, deadline)
    return found


def _payment(
    knowledge: Knowledge, allocation: Allocation, won: Mask, bidder: str, deadline: Deadline
) -> Payment:
    catalogue = knowledge.catalogue
    own_value = int(catalogue.values @ (won & catalogue.owned_by(bidder)))
    others_value = allocation.value - own_value
    value, bound = allocation.value, allocation.bound
    if own_value:
        search = knowledge.best(bidder, won, deadline, allocation.bound)
        value, bound = search.value, max(search.value, search.bound)
    proven = bound == value and allocation.status == "optimal"
    return Payment(min(value - others_value, own_value), value, bound, others_value, proven)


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
            relaxation = knowledge.tight_relaxation(won, deadline.share(0.5)).fork()
            relaxation.set_values(values)
            relaxation.shrink_room(np.where(catalogue.limits == 1, 1, room))
            search = Search(relaxation, chosen, allocation.bound)
            search.run(deadline)
            chosen, proven = search.chosen, proven and search.proven
        displaced = max(0, allocation.value - int(values @ chosen))
        return Quote(displaced + 1, proven, int(values @ (chosen & ~catalogue.owned_by(path.bidder))))
