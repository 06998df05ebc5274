"""The two questions about spoilers that need a solver."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from auction import mechanism
from auction.market.clearing.limits import LIVE_EFFORT, THOROUGH_EFFORT
from auction.market.spoilers.detector import BillImpact
from auction.market.spoilers.history import Attempt, Move
from auction.mechanism import Allocation, Book, Memory, Path, Payment, Quote

SOLVE_SECONDS = 2
BILLS_SECONDS = 10


def prices_before(
    moves: Iterable[Move], book: Book, book_at: Callable[[int], Book], memory: Memory
) -> Iterator[tuple[Move, Quote]]:
    """What a quote would have said just before each move, however the bidder came by its own figure."""
    bids = {bid.id: bid for bid in book.bids}
    standing: frozenset[str] = frozenset()
    for revision, together in groupby(moves, key=lambda move: move.revision):
        before = book_at(revision - 1)
        allocation = mechanism.winners(
            before, standing=standing, memory=memory, time_limit=SOLVE_SECONDS, effort=LIVE_EFFORT
        )
        standing = allocation.winners
        for move in together:
            bid = bids[move.bid]
            path = Path(bid.cells, bid.bidder, bid.mission, bid.pads)
            yield move, mechanism.quote(before, allocation, path, memory=memory, time_limit=SOLVE_SECONDS)


@dataclass(frozen=True)
class RivalBill:
    bidder: str
    amount: int
    without: int
    proven: bool


class Bills:
    """Rivals' bills with and without some of a bidder's missions. These must be losing, so the winners stay."""

    def __init__(self, book: Book, allocation: Allocation, solver: str) -> None:
        self._book, self._allocation, self._solver = book, allocation, solver
        self._payments: dict[frozenset[tuple[str, str]], dict[str, Payment]] = {}

    def of_rivals(self, suspects: Sequence[Attempt]) -> list[RivalBill]:
        if not suspects:
            return []
        billed = self._without(frozenset())
        spared = self._without(frozenset((attempt.bid.bidder, attempt.bid.mission) for attempt in suspects))
        return [
            RivalBill(bidder, bill.amount, spared[bidder].amount, bill.proven and spared[bidder].proven)
            for bidder, bill in billed.items()
            if bidder != suspects[0].bid.bidder
        ]

    def added(self, suspects: Sequence[Attempt]) -> BillImpact:
        if not suspects:
            return BillImpact()
        own = self._without(frozenset()).get(suspects[0].bid.bidder)
        on_rivals = sum(bill.amount - bill.without for bill in self.of_rivals(suspects))
        return BillImpact(on_rivals, own.amount if own else 0)

    def _without(self, missions: frozenset[tuple[str, str]]) -> dict[str, Payment]:
        if missions not in self._payments:
            kept = tuple(bid for bid in self._book.bids if (bid.bidder, bid.mission) not in missions)
            self._payments[missions] = mechanism.payments(
                replace(self._book, bids=kept),
                self._allocation,
                memory=Memory(self._solver),
                time_limit=BILLS_SECONDS,
                effort=THOROUGH_EFFORT,
            )
        return self._payments[missions]
