"""The two questions about spoilers that need a solver."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from itertools import groupby

from auction import mechanism
from auction.market.clearing.limits import LIVE_EFFORT, THOROUGH_EFFORT
from auction.market.spoilers.detector import BillImpact
from auction.market.spoilers.history import Attempt, Move
from auction.mechanism import Allocation, Bid, Book, Memory, Path, Payment, Quote
from auction.mechanism.losing_bids import added_to_payment, winners_without

SOLVE_SECONDS = 2
BILLS_SECONDS = 10
QUOTE_EFFORT = 4000
NOISE = 0.005  # of the total value: two searches for the same bills can differ by nearly this much

State = tuple[Book, Allocation]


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
            path = _path(bids[move.bid])
            yield move, mechanism.quote(before, allocation, path, memory=memory, time_limit=SOLVE_SECONDS)


def estimates_before(
    moves: Iterable[Move], book: Book, shown_at: Callable[[int], State], memory: Memory
) -> Iterator[tuple[Move, Quote]]:
    """The same for a book too busy to prove, on the winners that were published by then.

    A mission costs one brief search, for its likeliest alternative. The others get no price.
    """
    bids = {bid.id: bid for bid in book.bids}
    held = lru_cache(1)(lambda revision: _Held(*shown_at(revision)))
    for (revision, _mission), together in groupby(
        moves, key=lambda move: (move.revision, bids[move.bid].mission)
    ):
        before = held(revision - 1)
        likeliest, *others = sorted(together, key=lambda move: before.in_the_way(bids[move.bid]) - move.value)
        path = _path(bids[likeliest.bid])
        quote = mechanism.quote(before.book, before.allocation, path, memory=memory, effort=QUOTE_EFFORT)
        yield likeliest, quote
        yield from ((move, Quote(None, False, 0)) for move in others)


def _path(bid: Bid) -> Path:
    return Path(bid.cells, bid.bidder, bid.mission, bid.pads)


class _Held:
    """The winners by the cells and pads that they hold."""

    def __init__(self, book: Book, allocation: Allocation) -> None:
        # An early result may have been proven, but proving a quote on it can take seconds.
        self.book, self.allocation = book, replace(allocation, bound=allocation.bound + 1)
        self._won = [bid for bid in book.bids if bid.id in allocation.winners]
        self._holders = {cell: place for place, bid in enumerate(self._won) for cell in bid.cells}
        self._on_pads = defaultdict(list)
        for place, bid in enumerate(self._won):
            for pad in bid.pads:
                self._on_pads[pad].append(place)

    def in_the_way(self, bid: Bid) -> int:
        """What the winners that it would push out are worth, if none could fly another way."""
        places = {self._holders[cell] for cell in bid.cells if cell in self._holders}
        for pad in bid.pads:
            there = self._on_pads.get(pad, [])
            if len(there) == self.book.pad_movements and places.isdisjoint(there):
                places.add(min(there, key=lambda place: self._won[place].value))
        return sum(self._won[place].value for place in places if self._won[place].mission != bid.mission)


@dataclass(frozen=True)
class RivalBill:
    bidder: str
    amount: int
    without: int
    proven: bool


class Bills:
    """Rivals' bills with and without some of a bidder's missions. These must be losing, so the winners stay.

    `billed` are the bills of an unproven allocation as the companies saw them, which a new search would not repeat.
    """

    def __init__(
        self,
        book: Book,
        allocation: Allocation,
        solver: str,
        billed: Mapping[str, int] | None = None,
        effort: int = THOROUGH_EFFORT,
    ) -> None:
        self._book, self._allocation, self._solver, self._effort = book, allocation, solver, effort
        self._memory = Memory(solver)
        self._is_proven = allocation.status == "optimal"
        self._bidders = sorted({bid.bidder for bid in book.bids})
        self._known = billed or {}
        self._payments = cache(self._payments_without)
        self._rivals = cache(self._solved if self._is_proven else self._estimated)

    def of_rivals(self, suspects: Sequence[Attempt]) -> list[RivalBill]:
        if not suspects:
            return []
        return self._rivals(suspects[0].bid.bidder, frozenset(attempt.bid.mission for attempt in suspects))

    def added(self, suspects: Sequence[Attempt]) -> BillImpact:
        on_rivals = sum(bill.amount - bill.without for bill in self.of_rivals(suspects))
        if not suspects or (not self._is_proven and on_rivals <= NOISE * self._allocation.value):
            return BillImpact()
        return BillImpact(on_rivals, self._billed[suspects[0].bid.bidder])

    @cached_property
    def _billed(self) -> Mapping[str, int]:
        if not self._is_proven and self._known.keys() >= {*self._bidders}:
            return self._known
        return {bidder: payment.amount for bidder, payment in self._payments(frozenset()).items()}

    def _solved(self, suspect: str, missions: frozenset[str]) -> list[RivalBill]:
        spared = self._payments(self._bids_of(suspect, missions))
        return [
            RivalBill(bidder, bill.amount, spared[bidder].amount, bill.proven and spared[bidder].proven)
            for bidder, bill in self._payments(frozenset()).items()
            if bidder != suspect
        ]

    def _estimated(self, suspect: str, missions: frozenset[str]) -> list[RivalBill]:
        state, losing = (self._book, self._allocation), self._bids_of(suspect, missions)
        effort, bills = self._effort // len(self._bidders) ** 2, []
        for bidder, absent in self._absent.items():
            if bidder != suspect:
                added = added_to_payment(*state, bidder, absent, losing, memory=self._memory, effort=effort)
                bills.append(
                    RivalBill(bidder, self._billed[bidder], max(0, self._billed[bidder] - added), False)
                )
        return bills

    @cached_property
    def _absent(self) -> dict[str, frozenset[str]]:
        effort = self._effort // len(self._bidders)
        return {
            bidder: winners_without(self._book, self._allocation, bidder, memory=self._memory, effort=effort)
            for bidder in self._bidders
        }

    def _bids_of(self, bidder: str, missions: frozenset[str]) -> frozenset[str]:
        return frozenset(
            bid.id for bid in self._book.bids if bid.bidder == bidder and bid.mission in missions
        )

    def _payments_without(self, bids: frozenset[str]) -> dict[str, Payment]:
        return mechanism.payments(
            replace(self._book, bids=tuple(bid for bid in self._book.bids if bid.id not in bids)),
            self._allocation,
            memory=Memory(self._solver),
            time_limit=BILLS_SECONDS,
            effort=self._effort,
        )
