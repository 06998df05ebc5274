"""The market's rules without its database: the real mechanism, seen through a disclosure policy."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass

from auction import mechanism
from auction.market.spoilers.history import History, Move, Quoted
from auction.market.spoilers.solving import prices_before
from auction.mechanism import Allocation, Bid, Book, Memory, Path
from scenarios.disclosure.district import District

SOLVER = "highs"
SECONDS_PER_REVISION = 10
Ways = Sequence[tuple[frozenset[int], int]]


@dataclass(frozen=True)
class Policy:
    name: str
    quota: int | None
    step: int | None  # None shows no heatmap, as any step above every price does
    exposure_limit: int | None = None
    whole_city: bool = False
    checked: bool = False  # whether to run the regulator's check too, which doubles the time

    def shown(self, prices: Mapping[int, int], area: Collection[int]) -> dict[int, int]:
        step = self.step
        return {
            cell: price - price % step
            for cell, price in prices.items()
            if step and price >= step and self.shows(cell, area)
        }

    def shows(self, cell: int, area: Collection[int]) -> bool:
        return self.step is not None and (self.whole_city or cell in area)


class Market:
    def __init__(self, district: District, policy: Policy) -> None:
        self.district, self.policy = district, policy
        self.missions: dict[tuple[str, str], tuple[Bid, ...]] = {}
        self.books = [Book(())]  # by revision
        self.moves: list[Move] = []
        self.quotes: list[Quoted] = []
        self.prices: dict[tuple[str, int], int | None] = {}
        self.quotes_asked: Counter[str] = Counter()
        self.quotes_given: Counter[str] = Counter()
        self.refused: set[tuple[str, str]] = set()  # missions that met the exposure limit
        self._memory = Memory(SOLVER)
        self._cleared = (0, Allocation(frozenset(), 0, 0))

    def fork(self, policy: Policy) -> "Market":
        """The same auction so far, free to go its own way."""
        other = Market(self.district, policy)
        for name, value in vars(self).items():
            if name not in ("district", "policy", "_memory"):
                setattr(other, name, copy(value))
        return other

    @property
    def revision(self) -> int:
        return len(self.books) - 1

    @property
    def state(self) -> tuple[Book, Allocation]:
        revision, allocation = self._cleared
        if revision < self.revision:
            allocation = mechanism.winners(self.books[-1], standing=allocation.winners, memory=self._memory)
            self._cleared = (self.revision, allocation)
        return self.books[-1], allocation

    def is_winning(self, company: str, mission: str) -> bool:
        return any(bid.id in self.state[1].winners for bid in self.missions.get((company, mission), ()))

    def value_of(self, company: str, mission: str) -> int:
        return max((bid.value for bid in self.missions.get((company, mission), ())), default=0)

    def room(self, company: str) -> int:
        """How much more the exposure limit lets a company bid."""
        exposure = sum(self.value_of(*key) for key in self.missions if key[0] == company)
        return (self.policy.exposure_limit or mechanism.MAX_VALUE) - exposure

    def price(self, path: Path) -> int:
        price = mechanism.quote(*self.state, path, memory=self._memory).price
        assert price is not None  # no cell is closed and there are no caps
        return price

    def quote(self, company: str, mission: str, paths: Sequence[frozenset[int]]) -> list[int] | None:
        """All of the prices, or None once the quota cannot cover them."""
        self.quotes_asked[company] += len(paths)
        if self.policy.quota is not None and self.quotes_given[company] + len(paths) > self.policy.quota:
            return None
        self.quotes_given[company] += len(paths)
        prices = [self.price(Path(cells, company, mission)) for cells in paths]
        at = self.revision * SECONDS_PER_REVISION
        self.quotes += [Quoted(company, *pair, self.revision, at) for pair in zip(paths, prices, strict=True)]
        return prices

    def cell_prices(self, cells: Collection[int] | None = None) -> dict[int, int]:
        """The heatmap before the policy hides any of it."""
        return mechanism.heatmap(*self.state, cells, memory=self._memory)

    def bid(self, company: str, offers: Mapping[str, Ways]) -> None:
        """Place or raise missions in one revision, leaving out any that would pass the exposure limit."""
        moved: list[Bid] = []
        for mission, ways in offers.items():
            rise = max(value for _cells, value in ways) - self.value_of(company, mission)
            if rise > self.room(company):
                self.refused.add((company, mission))
            elif rise > 0:
                self.missions[company, mission] = tuple(
                    Bid(f"{mission}-{number}", company, mission, value, cells)
                    for number, (cells, value) in enumerate(ways)
                )
                moved += self.missions[company, mission]
        if moved:
            self.books.append(Book(tuple(bid for bids in self.missions.values() for bid in bids)))
            at = self.revision * SECONDS_PER_REVISION
            self.moves += [Move(bid.id, bid.value, self.revision, at) for bid in moved]

    def raise_to(self, company: str, values: Mapping[str, int]) -> None:
        """As at the desk, every alternative of a mission rises by as much."""
        self.bid(company, {name: lifted(self._ways(company, name), value) for name, value in values.items()})

    def _ways(self, company: str, mission: str) -> Ways:
        return [(bid.cells, bid.value) for bid in self.missions[company, mission]]

    def bills(self) -> dict[str, int]:
        payments = mechanism.payments(*self.state, memory=self._memory)
        return {company: payment.amount for company, payment in payments.items()}

    def history(self) -> History:
        """What the regulator's check reads, with `prices` brought up to date for it."""
        book, allocation = self.state
        history = History(book, allocation.winners, self.moves, self.quotes)
        self._price(history.moves_to_price())
        return history

    def _price(self, moves: Iterable[Move]) -> None:
        unpriced = [move for move in moves if (move.bid, move.revision) not in self.prices]
        for move, quote in prices_before(unpriced, self.books[-1], self.books.__getitem__, Memory(SOLVER)):
            self.prices[move.bid, move.revision] = quote.price


def lifted(ways: Ways, highest: int) -> Ways:
    shift = highest - max(value for _cells, value in ways)
    return [(cells, max(1, value + shift)) for cells, value in ways]
