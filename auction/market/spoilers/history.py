"""An auction's bids and quotes, boiled down to how each contested mission stood against its price."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

from auction.mechanism import Bid, Book

FRESH_SECONDS = 600
SMALL_RAISE = 1.15


class Move(NamedTuple):
    """A bid placed or raised. `revision` is the one that it made; `at` is in seconds."""

    bid: str
    value: int
    revision: int
    at: float


class Quoted(NamedTuple):
    bidder: str
    cells: frozenset[int]
    price: int
    revision: int
    at: float


# By bid and revision: the least value that would have won just before that move. None if none is known.
Prices = Mapping[tuple[str, int], int | None]


@dataclass(frozen=True)
class Attempt:
    """A mission's last move, told by the alternative that came nearest to winning."""

    bid: Bid
    moves: Sequence[Move]
    price: int
    quoted: Quoted | None
    crossed: int  # the most winning bids of rivals that one of a losing mission's bids shares a cell with
    pressed: frozenset[str]  # those of them that it is high enough to bear on

    @property
    def reach(self) -> float:
        """The bid as a share of the price: 1 or more was enough to win."""
        return self.bid.value / self.price

    @property
    def small_raises(self) -> int:
        return sum(after.value <= before.value * SMALL_RAISE for before, after in pairwise(self.moves))


@dataclass(frozen=True)
class History:
    book: Book
    winners: frozenset[str]
    moves: Sequence[Move]  # oldest first, as are the quotes
    quotes: Sequence[Quoted]

    def moves_to_price(self) -> list[Move]:
        """The last move of each bid that meets a rival's, oldest first."""
        return sorted((self._moves_of[bid.id][-1] for bid in self._contested), key=lambda move: move.revision)

    def attempts(self, prices: Prices) -> list[Attempt]:
        won = [bid for bid in self.book.bids if bid.id in self.winners]
        holders = {cell: bid for bid in won for cell in bid.cells}
        flying = {(bid.bidder, bid.mission) for bid in won}
        missions = defaultdict(list)
        for bid in self._contested:
            missions[bid.bidder, bid.mission].append(bid)
        found = []
        for mission, bids in missions.items():
            crossed = {
                bid: {
                    holders[cell] for cell in bid.cells & holders.keys() if holders[cell].bidder != bid.bidder
                }
                for bid in (() if mission in flying else bids)
            }
            # Only one alternative could fly, and a wish has a dozen.
            most = max(map(len, crossed.values()), default=0)
            pressed = max(starmap(_pressed, crossed.items()), key=len, default=frozenset[str]())
            if tried := [attempt for bid in bids if (attempt := self._attempt(bid, prices, most, pressed))]:
                found.append(max(tried, key=lambda attempt: attempt.reach))
        # Free airspace says nothing about a bidder, and would be a free way to look honest.
        return [attempt for attempt in found if attempt.price > 1]

    def _attempt(self, bid: Bid, prices: Prices, crossed: int, pressed: frozenset[str]) -> Attempt | None:
        moves = self._moves_of[bid.id]
        price, quoted = prices.get((bid.id, moves[-1].revision)), self._fresh_quote(bid, moves)
        if price is None:
            return quoted and Attempt(bid, moves, quoted.price, quoted, crossed, pressed)
        # The price may have moved since the quote; a bid under the quote is judged by the nearer of the two.
        if quoted and bid.value < quoted.price and not bid.value < price < quoted.price:
            price = quoted.price
        return Attempt(bid, moves, price, quoted, crossed, pressed)

    def _fresh_quote(self, bid: Bid, moves: Sequence[Move]) -> Quoted | None:
        last, since = moves[-1], moves[-2].revision if len(moves) > 1 else 0
        for quoted in reversed(self._quotes_of.get((bid.bidder, bid.cells), [])):
            if since <= quoted.revision < last.revision and last.at - quoted.at <= FRESH_SECONDS:
                return quoted
        return None

    @cached_property
    def _contested(self) -> list[Bid]:
        wanted_by: dict[int, set[str]] = defaultdict(set)
        for bid in self.book.bids:
            for cell in bid.cells:
                wanted_by[cell].add(bid.bidder)
        return [bid for bid in self.book.bids if any(len(wanted_by[cell]) > 1 for cell in bid.cells)]

    @cached_property
    def _moves_of(self) -> dict[str, list[Move]]:
        moves = defaultdict(list)
        for move in self.moves:
            moves[move.bid].append(move)
        return moves

    @cached_property
    def _quotes_of(self) -> dict[tuple[str, Set[int]], list[Quoted]]:
        quotes: dict[tuple[str, Set[int]], list[Quoted]] = defaultdict(list)
        for quoted in self.quotes:
            quotes[quoted.bidder, quoted.cells].append(quoted)
        return quotes


def _pressed(bid: Bid, crossed: Collection[Bid]) -> frozenset[str]:
    """As many of the flights, cheapest first, as the bid could outbid. Most of those that it crosses can go round."""
    ordered = sorted(crossed, key=lambda each: (each.value, each.id))
    spent = accumulate((each.value for each in ordered), initial=0)
    return frozenset(each.id for each, before in zip(ordered, spent, strict=False) if before < bid.value)
