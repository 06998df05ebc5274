"""What a set of winners has taken, kept so that one winner can come or go without a pass over the others."""

from collections import Counter, defaultdict
from collections.abc import Collection

from .book import Bid, Book


class Holdings:
    """It judges nothing: `checker` and `obstacles` read it."""

    def __init__(self) -> None:
        self._clear(Book(()))

    def _clear(self, book: Book) -> None:
        self.book = book
        self.winners: dict[str, Bid] = {}
        self.holders: dict[int, str] = {}  # each sold cell's bidder
        self.cells_claimed = 0  # more than there are holders if a cell is sold twice
        self.flown: dict[str, Counter[str]] = defaultdict(Counter)  # these three by bidder
        self.movements: dict[str, Counter[int]] = defaultdict(Counter)
        self.cap_use: dict[str, Counter[int]] = defaultdict(Counter)

    def follow(self, book: Book, winner_ids: Collection[str]) -> list[Bid]:
        """Move to these winners of this book. Returns those whose flights are new here: all, under new rules."""
        if _rules(book) != _rules(self.book) or self.cells_claimed != len(self.holders):
            self._clear(book)
        before, winners = self.winners, {bid.id: bid for bid in book.bids if bid.id in winner_ids}
        moved = [
            bid_id
            for bid_id, bid in winners.items()
            if (held := before.get(bid_id)) is not bid and (held is None or held.flight != bid.flight)
        ]
        for bid_id in (before.keys() - winners.keys()) | (before.keys() & moved):
            self._release(before[bid_id])
        self.book, self.winners = book, winners
        for bid_id in moved:
            self.take(winners[bid_id])
        return [winners[bid_id] for bid_id in moved]

    def take(self, bid: Bid) -> None:
        self.winners[bid.id] = bid
        self.holders.update(dict.fromkeys(bid.cells, bid.bidder))
        self.movements[bid.bidder].update(bid.pads)
        self._count(bid, 1)

    def _release(self, bid: Bid) -> None:
        for cell in bid.cells:
            del self.holders[cell]
        self.movements[bid.bidder].subtract(bid.pads)
        self._count(bid, -1)

    def _count(self, bid: Bid, sign: int) -> None:
        self.cells_claimed += sign * len(bid.cells)
        self.flown[bid.bidder][bid.mission] += sign
        for place, cap in enumerate(self.book.caps):
            self.cap_use[bid.bidder][place] += sign * cap.use(bid.cells)


def _rules(book: Book) -> object:
    return book.closed, book.caps, book.cells_total, book.pad_movements
