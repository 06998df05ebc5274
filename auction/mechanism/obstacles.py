"""Questions that need no solver: what stands in a bid's way, and who would win by arriving first."""

from .book import Bid, Book
from .holdings import Holdings
from .results import Allocation

_OBSTRUCTION = {"cap": 0, "pad": 1, "own_flight": 2, "outbid": 3, "zone": 4}


def _obstacle(held: Holdings, bid: Bid, allowances: list[int]) -> str | None:
    book = held.book
    if not book.is_open_to(bid):
        return "zone"
    holders, cell = held.holders, held.lost_at.get(bid.id)
    if cell is not None and holders.get(cell, bid.bidder) != bid.bidder:
        return "outbid"
    clashes = holders.keys() & bid.cells
    for cell in clashes:
        if holders[cell] != bid.bidder:
            held.lost_at[bid.id] = cell
            return "outbid"
    if clashes:
        return "own_flight"
    most, movements = book.pad_movements, held.movements[bid.bidder]
    if most is not None and any(movements[pad] + bid.pads.count(pad) > most for pad in bid.pads):
        return "pad"
    for place, cap in enumerate(book.caps):
        used = held.cap_use[bid.bidder, place] + cap.use(bid.cells)
        if cap.applies_to(bid.bidder) and used > allowances[place]:
            return "cap"
    return None


def _allowances(book: Book) -> list[int]:
    return [cap.allowance(book.cells_total) for cap in book.caps]


def loss_reasons(book: Book, allocation: Allocation) -> dict[tuple[str, str], str]:
    """Why each losing (bidder, mission) loses, judged by its least obstructed bid."""
    held = Holdings()
    held.follow(book, frozenset(allocation.winners))
    return reasons_beside(held)


def reasons_beside(held: Holdings) -> dict[tuple[str, str], str]:
    """`loss_reasons` for the winners and the book that these holdings have followed."""
    allowances = _allowances(held.book)

    def least_obstacle(ids: list[str]) -> str:
        # Only an allocation from elsewhere can leave out a bid that nothing obstructs.
        found = (_obstacle(held, held.bids[bid_id], allowances) or "outbid" for bid_id in ids)
        return min(found, key=_OBSTRUCTION.__getitem__)

    return {key: least_obstacle(ids) for key, ids in held.missions.items() if ids and not held.flown.get(key)}


def first_come_first_served(book: Book) -> frozenset[str]:
    """The rule that an auction replaces: missions in book order, each taking its best bid that still fits."""
    held, allowances = Holdings(), _allowances(book)
    held.follow(book, frozenset())
    for ids in held.missions.values():
        if fitting := [
            bid for bid in map(held.bids.__getitem__, ids) if not _obstacle(held, bid, allowances)
        ]:
            held.take(max(fitting, key=lambda bid: bid.value))
    return frozenset(held.winners)
