"""The rules of a valid allocation, stated plainly. Shares no logic with the code that finds one."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction

from .book import Bid, Book
from .errors import InvalidAllocation


def check(book: Book, winner_ids: Iterable[str]) -> None:
    """Raise InvalidAllocation unless these bids may all win together."""
    ids = set(winner_ids)
    winners = [bid for bid in book.bids if bid.id in ids]
    if unknown := ids - {bid.id for bid in winners}:
        raise InvalidAllocation(f"Bid {min(unknown)} is not in the book.")

    sold: set[int] = set()
    flown: set[tuple[str, str]] = set()
    by_bidder: dict[str, list[Bid]] = defaultdict(list)
    for bid in winners:
        if not (book.closed.isdisjoint(bid.cells) and book.closed.isdisjoint(bid.pads)):
            raise InvalidAllocation(f"Bid {bid.id} uses a closed cell.")
        if not sold.isdisjoint(bid.cells):
            raise InvalidAllocation(f"Cell {min(sold & bid.cells)} is sold twice.")
        if (bid.bidder, bid.mission) in flown:
            raise InvalidAllocation(f"Mission {bid.mission} of {bid.bidder} wins twice.")
        sold |= bid.cells
        flown.add((bid.bidder, bid.mission))
        by_bidder[bid.bidder].append(bid)

    for bidder, bids in by_bidder.items():
        _check_limits(book, bidder, bids)


def _check_limits(book: Book, bidder: str, bids: list[Bid]) -> None:
    for pad, movements in Counter(pad for bid in bids for pad in bid.pads).items():
        if book.pad_movements is not None and movements > book.pad_movements:
            raise InvalidAllocation(f"{bidder} makes {movements} movements on pad {pad}, over the limit.")
    for cap in book.caps:
        if cap.bidder not in (None, bidder):
            continue
        if cap.kind == "missions":
            over = len(bids) > cap.limit
        elif cap.kind == "area_cells":
            over = sum(cell in cap.cells for bid in bids for cell in bid.cells) > cap.limit
        else:
            cells_won = sum(len(bid.cells) for bid in bids)
            over = 100 * cells_won > (book.cells_total or 0) * Fraction(str(cap.percent))
        if over:
            raise InvalidAllocation(f"{bidder} is over a {cap.kind} cap.")
