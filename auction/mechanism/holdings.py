"""What a set of winners has taken, kept so that one winner can come or go without a pass over the others."""

from collections import Counter, defaultdict
from collections.abc import Set
from dataclasses import replace
from functools import cached_property

from .book import Bid, Book


class Holdings:
    """It judges nothing: `checker` and `obstacles` do that."""

    def __init__(self) -> None:
        self._clear(Book(()))

    def _clear(self, rules: Book) -> None:
        self.lost_at: dict[str, int] = {}  # for `obstacles`: the cell where a losing bid last met a rival
        self.book = replace(rules, bids=())
        self.bids: dict[str, Bid] = {}
        vars(self).pop("missions", None)
        self.winners: dict[str, Bid] = {}
        self.holders: dict[int, str] = {}  # each sold cell's bidder
        self.flown: Counter[tuple[str, str]] = Counter()
        self.wins: Counter[str] = Counter()  # these three by bidder
        self.value: Counter[str] = Counter()
        self.cells: Counter[str] = Counter()
        self.movements: dict[str, Counter[int]] = defaultdict(Counter)  # by bidder and pad
        self.cap_use: Counter[tuple[str, int]] = Counter()  # by bidder and the cap's place

    @cached_property
    def missions(self) -> dict[tuple[str, str], list[str]]:
        """The ids of each one's bids."""
        found = defaultdict(list)
        for bid in self.book.bids:
            found[bid.bidder, bid.mission].append(bid.id)
        return found

    @property
    def overlap(self) -> bool:
        """Whether two winners claim one cell."""
        return self.cells.total() != len(self.holders)

    def follow(self, book: Book, winner_ids: Set[str]) -> list[Bid]:
        """Move to those of these winners that are in this book. Returns the entrants: all, under new rules."""
        if _rules(book) != _rules(self.book) or self.overlap:
            self._clear(book)
        gone, come = book.changes_from(self.book)
        self.book = book
        self._index(gone, come)
        for bid in gone:
            if bid.id in self.winners:
                if (now := self.bids.get(bid.id)) and now.flight == bid.flight:
                    self.value[bid.bidder] += now.value - bid.value
                    self.winners[bid.id] = now
                else:
                    self._release(bid)
        for bid_id in self.winners.keys() - winner_ids:
            self._release(self.winners[bid_id])
        entrants = [
            self.bids[bid_id] for bid_id in sorted(winner_ids - self.winners.keys()) if bid_id in self.bids
        ]
        for bid in entrants:
            self.take(bid)
        return entrants

    def _index(self, gone: list[Bid], come: list[Bid]) -> None:
        for bid in gone:
            del self.bids[bid.id]
            self.lost_at.pop(bid.id, None)
        self.bids.update({bid.id: bid for bid in come})
        if "missions" in vars(self):
            for bid in gone:
                self.missions[bid.bidder, bid.mission].remove(bid.id)
            for bid in come:
                self.missions[bid.bidder, bid.mission].append(bid.id)

    def take(self, bid: Bid) -> None:
        self.winners[bid.id] = bid
        self.holders.update(dict.fromkeys(bid.cells, bid.bidder))
        if bid.pads:
            self.movements[bid.bidder].update(bid.pads)
        self._count(bid, 1)

    def _release(self, bid: Bid) -> None:
        del self.winners[bid.id]
        for cell in bid.cells:
            del self.holders[cell]
        self.movements[bid.bidder].subtract(bid.pads)
        self._count(bid, -1)

    def _count(self, bid: Bid, sign: int) -> None:
        self.wins[bid.bidder] += sign
        self.value[bid.bidder] += sign * bid.value
        self.cells[bid.bidder] += sign * len(bid.cells)
        self.flown[bid.bidder, bid.mission] += sign
        for place, cap in enumerate(self.book.caps):
            self.cap_use[bid.bidder, place] += sign * cap.use(bid.cells)


def _rules(book: Book) -> object:
    return book.closed, book.caps, book.cells_total, book.pad_movements
