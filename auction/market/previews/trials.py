"""One book under one set of caps after another, each with the same effort, so that they can be compared."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

from auction import mechanism
from auction.mechanism import Allocation, Bid, Book, Cap, Memory, Payment

SOLVE_SECONDS = 10
WINNERS_EFFORT = 1_000_000
BILLS_EFFORT = 1_200_000  # shared by the companies


@dataclass(frozen=True)
class Trial:
    book: Book
    allocation: Allocation
    memory: Memory

    @property
    def proven(self) -> bool:
        return self.allocation.status == "optimal"

    @cached_property
    def won(self) -> list[Bid]:
        return [bid for bid in self.book.bids if bid.id in self.allocation.winners]

    @cached_property
    def flights(self) -> Counter[str]:
        return Counter(bid.bidder for bid in self.won)

    @cached_property
    def payments(self) -> dict[str, Payment]:
        effort = BILLS_EFFORT // max(1, len(self.flights))
        return mechanism.payments(
            self.book, self.allocation, memory=self.memory, time_limit=SOLVE_SECONDS, effort=effort
        )

    def searched(self, caps: tuple[Cap, ...]) -> "Trial":
        """Going on from these winners, which stay wherever a change gains nothing."""
        book = replace(self.book, caps=caps)
        found = mechanism.winners(
            book,
            standing=self.allocation.winners,
            memory=self.memory,
            time_limit=SOLVE_SECONDS,
            effort=WINNERS_EFFORT,
        )
        return Trial(book, found, self.memory)

    def under(self, caps: tuple[Cap, ...]) -> "Trial":
        if set(caps) == set(self.book.caps):
            return self
        other = self.searched(caps)
        if self._meets(caps) and other._meets(self.book.caps):
            # Either set of caps allows either set of winners, so what differs is the search's luck.
            bound = max(other.allocation.bound, self.allocation.value)
            return replace(other, allocation=replace(self.allocation, bound=bound))
        return other

    def most_used(self, cap: Cap) -> int:
        used: Counter[str] = Counter()
        for bid in self.won:
            used[bid.bidder] += cap.use(bid.cells) * cap.applies_to(bid.bidder)
        return max(used.values(), default=0)

    def _meets(self, caps: tuple[Cap, ...]) -> bool:
        return all(self.most_used(cap) <= cap.allowance(self.book.cells_total) for cap in caps)
