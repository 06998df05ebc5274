"""Questions that need no solver: what stands in a bid's way, and who would win by arriving first."""

from collections import Counter, defaultdict
from itertools import chain

from .book import Bid, Book
from .results import Allocation

_OBSTRUCTION = {"cap": 0, "pad": 1, "own_flight": 2, "outbid": 3, "zone": 4}


class _Usage:
    """What a growing set of winners has taken."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self.allowances = [cap.allowance(book.cells_total) for cap in book.caps]
        self.sold: set[int] = set()
        self.sold_to: dict[str, set[int]] = defaultdict(set)
        self.cap_use: Counter[tuple[str, int]] = Counter()
        self.pad_use: dict[str, Counter[int]] = defaultdict(Counter)

    def take(self, bidder: str, bids: list[Bid]) -> None:
        cells = set[int]().union(*(bid.cells for bid in bids))
        self.sold |= cells
        self.sold_to[bidder] |= cells
        self.pad_use[bidder].update(chain.from_iterable(bid.pads for bid in bids))
        for number, cap in enumerate(self.book.caps):
            self.cap_use[bidder, number] += sum(cap.use(bid.cells) for bid in bids)

    def obstacle(self, bid: Bid) -> str | None:
        if self.book.closed and not self.book.is_open_to(bid):
            return "zone"
        if clashes := self.sold & bid.cells:
            return "own_flight" if clashes <= self.sold_to[bid.bidder] else "outbid"
        movements = self.book.pad_movements
        if movements is not None and any(
            self.pad_use[bid.bidder][pad] + bid.pads.count(pad) > movements for pad in bid.pads
        ):
            return "pad"
        for number, cap in enumerate(self.book.caps):
            used = self.cap_use[bid.bidder, number] + cap.use(bid.cells)
            if cap.applies_to(bid.bidder) and used > self.allowances[number]:
                return "cap"
        return None


def loss_reasons(book: Book, allocation: Allocation) -> dict[tuple[str, str], str]:
    """Why each losing (bidder, mission) loses, judged by its least obstructed bid."""
    usage = _Usage(book)
    won: dict[str, list[Bid]] = defaultdict(list)
    for bid in [bid for bid in book.bids if bid.id in allocation.winners]:
        won[bid.bidder].append(bid)
    for bidder, bids in won.items():
        usage.take(bidder, bids)
    flown = {(bid.bidder, bid.mission) for bids in won.values() for bid in bids}
    may_be_limited = book.caps or book.pad_movements is not None
    least = "cap" if may_be_limited else "own_flight"
    reasons: dict[tuple[str, str], str] = {}
    for bid in [bid for bid in book.bids if (bid.bidder, bid.mission) not in flown]:
        mission = bid.bidder, bid.mission
        known = reasons.get(mission)
        if known != least:
            # Only an allocation from elsewhere can leave out a bid that nothing obstructs.
            reason = usage.obstacle(bid) or "outbid"
            if known is None or _OBSTRUCTION[reason] < _OBSTRUCTION[known]:
                reasons[mission] = reason
    return reasons


def first_come_first_served(book: Book) -> frozenset[str]:
    """The rule that an auction replaces: missions in book order, each taking its best bid that still fits."""
    missions: dict[tuple[str, str], list[Bid]] = defaultdict(list)
    for bid in book.bids:
        missions[bid.bidder, bid.mission].append(bid)
    usage = _Usage(book)
    winners = set()
    for bids in missions.values():
        if fitting := [bid for bid in bids if usage.obstacle(bid) is None]:
            best = max(fitting, key=lambda bid: bid.value)
            usage.take(best.bidder, [best])
            winners.add(best.id)
    return frozenset(winners)
