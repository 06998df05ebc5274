"""The market's rules without its database: the real mechanism, seen through a disclosure policy.

A district could be proven, but a busy hour cannot. So no proof is tried, and every price and bill is an estimate.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

from auction import mechanism
from auction.airspace import Claim
from auction.market.spoilers.history import History, Move, Quoted
from auction.market.spoilers.solving import State, estimates_before
from auction.mechanism import Allocation, Bid, Book, Memory, Path
from auction.mechanism.final_search import Progress, take_turn
from scenarios.disclosure.district import District, auction

SOLVER = "highs"
SECONDS_PER_REVISION = 10
QUOTE_EFFORT = 2000
BILL_EFFORT = 20_000
Ways = Sequence[tuple[Claim, int]]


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
        self.states: list[State] = [  # by revision
            (Book((), pad_movements=auction().pad_movements), Allocation(frozenset(), 0, 0))
        ]
        self.moves: list[Move] = []
        self.quotes: list[Quoted] = []
        self.prices: dict[tuple[str, int], int | None] = {}
        self.quotes_asked: Counter[str] = Counter()
        self.quotes_given: Counter[str] = Counter()
        self.refused: set[tuple[str, str]] = set()  # missions that met the exposure limit
        self._memory = Memory(SOLVER)

    def fork(self, policy: Policy) -> "Market":
        """The same auction so far, free to go its own way."""
        other = Market(self.district, policy)
        for name, value in vars(self).items():
            if name not in ("district", "policy", "_memory"):
                setattr(other, name, copy(value))
        return other

    @property
    def revision(self) -> int:
        return len(self.states) - 1

    @property
    def state(self) -> State:
        return self.states[-1]

    @property
    def won(self) -> list[Bid]:
        book, allocation = self.state
        return [bid for bid in book.bids if bid.id in allocation.winners]

    def held_by(self, companies: Collection[str]) -> set[int]:
        return {cell for bid in self.won if bid.bidder in companies for cell in bid.cells}

    def _clear(self) -> None:
        """The shortest turn of the final search, which is local search alone."""
        book, standing = self.state
        book = replace(book, bids=tuple(bid for bids in self.missions.values() for bid in bids))
        winners = take_turn(book, standing.winners, {None: Progress()}, None, 0, self._memory).winners
        value = sum(bid.value for bid in book.bids if bid.id in winners)
        self.states.append((book, Allocation(winners, value, bound=sum(bid.value for bid in book.bids) + 1)))

    def is_winning(self, company: str, mission: str) -> bool:
        return any(bid.id in self.state[1].winners for bid in self.missions.get((company, mission), ()))

    def value_of(self, company: str, mission: str) -> int:
        return max((bid.value for bid in self.missions.get((company, mission), ())), default=0)

    def room(self, company: str) -> int:
        """How much more the exposure limit lets a company bid."""
        exposure = sum(self.value_of(*key) for key in self.missions if key[0] == company)
        return (self.policy.exposure_limit or mechanism.MAX_VALUE) - exposure

    def price(self, company: str, mission: str, claim: Claim) -> int:
        path = Path(claim.cells, company, mission, claim.pads)
        price = mechanism.quote(*self.state, path, memory=self._memory, effort=QUOTE_EFFORT).price
        assert price is not None  # no cell is closed and there are no caps
        return price

    def quote(self, company: str, mission: str, paths: Sequence[Claim]) -> list[int] | None:
        """All of the prices, or None once the quota cannot cover them."""
        self.quotes_asked[company] += len(paths)
        if self.policy.quota is not None and self.quotes_given[company] + len(paths) > self.policy.quota:
            return None
        self.quotes_given[company] += len(paths)
        prices = [self.price(company, mission, claim) for claim in paths]
        at = self.revision * SECONDS_PER_REVISION
        self.quotes += [
            Quoted(company, claim.cells, price, self.revision, at)
            for claim, price in zip(paths, prices, strict=True)
        ]
        return prices

    def cell_prices(self) -> dict[int, int]:
        """The heatmap before the policy hides any of it."""
        return mechanism.estimated_heatmap(*self.state, memory=self._memory)

    def bid(self, company: str, offers: Mapping[str, Ways]) -> None:
        """Place or raise missions in one revision, leaving out any that would pass the exposure limit."""
        moved: list[Bid] = []
        for mission, ways in offers.items():
            rise = max(value for _claim, value in ways) - self.value_of(company, mission)
            if rise > self.room(company):
                self.refused.add((company, mission))
            elif rise > 0:
                self.missions[company, mission] = tuple(
                    Bid(f"{mission}-{number}", company, mission, value, *claim)
                    for number, (claim, value) in enumerate(ways)
                )
                moved += self.missions[company, mission]
        if moved:
            self._clear()
            at = self.revision * SECONDS_PER_REVISION
            self.moves += [Move(bid.id, bid.value, self.revision, at) for bid in moved]

    def raise_to(self, company: str, values: Mapping[str, int]) -> None:
        """As at the desk, every alternative of a mission rises by as much."""
        self.bid(company, {name: lifted(self._ways(company, name), value) for name, value in values.items()})

    def _ways(self, company: str, mission: str) -> Ways:
        return [(Claim(frozenset(bid.cells), bid.pads), bid.value) for bid in self.missions[company, mission]]

    def bills(self) -> dict[str, int]:
        payments = mechanism.payments(*self.state, memory=self._memory, effort=BILL_EFFORT)
        return {company: payment.amount for company, payment in payments.items()}

    def history(self) -> History:
        """What the regulator's check reads, with `prices` brought up to date for it."""
        book, allocation = self.state
        history = History(book, allocation.winners, self.moves, self.quotes)
        unpriced = [move for move in history.moves_to_price() if (move.bid, move.revision) not in self.prices]
        for move, quote in estimates_before(unpriced, book, self.states.__getitem__, Memory(SOLVER)):
            self.prices[move.bid, move.revision] = quote.price
        return history


def lifted(ways: Ways, highest: int) -> Ways:
    shift = highest - max(value for _claim, value in ways)
    return [(claim, max(1, value + shift)) for claim, value in ways]
