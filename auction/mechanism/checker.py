"""The rules of a valid allocation and of a proven bound, stated plainly. Shares no logic with the engine."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction

from .book import Bid, Book
from .errors import InvalidAllocation
from .holdings import Holdings
from .results import PRICE_UNITS_PER_YEN, DualPrices


def check(book: Book, winner_ids: Iterable[str]) -> None:
    """Raise InvalidAllocation unless these bids may all win together."""
    check_changes(book, frozenset(winner_ids), Holdings())


def check_changes(book: Book, ids: frozenset[str], held: Holdings) -> None:
    """The same, given the holdings of the last winners that passed. If it raises, they must not be used again."""
    entrants = held.follow(book, ids)
    if len(held.winners) != len(ids):
        raise InvalidAllocation(f"Bid {min(ids - held.winners.keys())} is not in the book.")
    for bid in entrants:
        if book.closed and not book.closed.isdisjoint([*bid.cells, *bid.pads]):
            raise InvalidAllocation(f"Bid {bid.id} uses a closed cell.")
    if held.overlap:
        sales = Counter(cell for bid in held.winners.values() for cell in bid.cells)
        raise InvalidAllocation(f"Cell {min(cell for cell in sales if sales[cell] > 1)} is sold twice.")
    for bid in entrants:
        if held.flown[bid.bidder, bid.mission] > 1:
            raise InvalidAllocation(f"Mission {bid.mission} of {bid.bidder} wins twice.")
        _check_pads(book, bid, held.movements[bid.bidder])
    if book.caps:
        by_bidder: dict[str, list[Bid]] = defaultdict(list)
        for bid in held.winners.values():
            by_bidder[bid.bidder].append(bid)
        for bidder in sorted({bid.bidder for bid in entrants}):
            _check_caps(book, bidder, by_bidder[bidder])


def proven_bound(book: Book, prices: DualPrices, *, without: str | None = None) -> int:
    """No valid allocation of the other bidders' bids is worth more than this, whatever the prices (0 or more).

    Its bids pay at most the price of everything on sale, and each mission keeps at most its best bid's surplus.
    """
    pads = {pad: price for pad, price in prices.pads.items() if book.pad_movements is not None}
    caps = {
        (bidder, place): price
        for (bidder, place), price in prices.caps.items()
        if place < len(book.caps) and book.caps[place].applies_to(bidder)
    }
    total = sum(prices.cells.values()) + sum(pads.values()) * (book.pad_movements or 0)
    total += sum(price * book.caps[place].allowance(book.cells_total) for (_, place), price in caps.items())
    priced = frozenset(prices.cells)
    best: dict[tuple[str, str], int] = defaultdict(int)
    for bid in book.bids:
        if bid.bidder == without or PRICE_UNITS_PER_YEN * bid.value <= best[bid.bidder, bid.mission]:
            continue
        surplus = PRICE_UNITS_PER_YEN * bid.value - sum(
            prices.cells[cell] for cell in priced.intersection(bid.cells)
        )
        surplus -= sum(pads.get((bid.bidder, pad), 0) for pad in bid.pads)
        surplus -= sum(
            caps.get((bid.bidder, place), 0) * cap.use(bid.cells) for place, cap in enumerate(book.caps)
        )
        if surplus > best[bid.bidder, bid.mission] and _can_win(book, bid):
            best[bid.bidder, bid.mission] = surplus
    return (total + sum(best.values())) // PRICE_UNITS_PER_YEN


def _can_win(book: Book, bid: Bid) -> bool:
    try:
        _check_pads(book, bid, Counter(bid.pads))
        _check_caps(book, bid.bidder, [bid])
    except InvalidAllocation:
        return False
    return book.is_open_to(bid)


def _check_pads(book: Book, bid: Bid, movements: Counter[int]) -> None:
    for pad in bid.pads:
        if book.pad_movements is not None and movements[pad] > book.pad_movements:
            raise InvalidAllocation(
                f"{bid.bidder} makes {movements[pad]} movements on pad {pad}, over the limit."
            )


def _check_caps(book: Book, bidder: str, bids: list[Bid]) -> None:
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
