"""What some losing bids add to a rival's payment, where payments cannot be proven.

The difference of two searched payments would be mostly luck. So the allocation behind the payment is searched once,
and then repaired where these bids are taken out of it.
"""

from collections.abc import Collection

from .book import Book
from .engine.crossover import crossover
from .engine.deadline import Deadline
from .engine.memory import Memory, engine_for
from .engine.packing import Solution
from .results import Allocation


def winners_without(
    book: Book, allocation: Allocation, bidder: str, *, memory: Memory, effort: int
) -> frozenset[str]:
    """The best allocation found in the bidder's absence."""
    with engine_for(memory, book) as engine:
        packing, won = engine.packing, engine.packing.chosen(allocation.winners)
        own, values = won & packing.owned_by(bidder), packing.values_without(bidder)
        start = Solution(won & ~own, int(values @ won), allocation.bound)
        return packing.ids(engine.anytime.best(bidder, start, Deadline(None, effort), own).incumbent)


def added_to_payment(
    book: Book,
    allocation: Allocation,
    bidder: str,
    absent: Collection[str],
    losing: Collection[str],
    *,
    memory: Memory,
    effort: int,
) -> int:
    """From 0 to the value of the `losing` bids that win in `absent`, which is from `winners_without`."""
    with engine_for(memory, book) as engine:
        packing, capacity = engine.packing, engine.packing.limits
        found, out = packing.chosen(absent), packing.chosen(losing)
        if not (found & out).any():
            return 0
        values = packing.values_without(bidder)
        rest = values * ~out
        repaired = crossover(packing, capacity, rest, found, packing.chosen(allocation.winners))
        repaired = engine.anytime.improved(capacity, rest, repaired, found & out, Deadline(None, effort))
        # A gain that does not need these bids gone counts on both sides.
        return int(values @ crossover(packing, capacity, values, found, repaired) - values @ repaired)
