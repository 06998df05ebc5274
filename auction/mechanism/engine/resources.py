"""Numbers for the things that bids compete for: cells, missions, and each bidder's pads and caps."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, count
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, Matrix, matrix, offsets, padded
from ..book import Bid, Book, Path
from ..results import PRICE_UNITS_PER_YEN, DualPrices

_MAX_TABLE_PER_ENTRY = 32

Key = tuple[Any, ...]  # (bidder, mission), ("pad", bidder, cell) or ("cap", bidder, its place among the caps)


class Resources:
    """A resource keeps its number for good, and has a limit that the winners' total use may not pass."""

    def __init__(self, rules: Book) -> None:
        self.limits: Ints = np.zeros(0, np.int64)
        self.cells: Ints = np.zeros(0, np.int64)  # sorted
        self.cell_numbers: Ints = np.zeros(0, np.int32)
        self.cap_holders: dict[int, str] = {}
        self._caps = [(cap, cap.allowance(rules.cells_total)) for cap in rules.caps]
        self._pad_movements = rules.pad_movements
        self._named: dict[Key, int] = {}

    def __len__(self) -> int:
        return len(self.limits)

    def usage(self, bids: Sequence[Bid]) -> tuple[Matrix, Ints]:
        """How much each bid takes of each resource, and which resource is its mission."""
        claims = [bid.cells for bid in bids]
        ends = offsets(np.fromiter(map(len, claims), np.int32, len(bids)))
        cells = self._number_cells(np.fromiter(chain.from_iterable(claims), np.int64, ends[-1]))
        missions = self._number([(bid.bidder, bid.mission) for bid in bids], limit=1)
        draws = [(np.arange(len(bids)), missions, np.ones(len(bids), np.int64)), *self._draws(bids)]
        places, resources, amounts = (np.concatenate(part) for part in zip(*draws, strict=True))
        # Each draw goes in front of its bid's cells; sorting keeps bids that have no cells apart.
        order = np.argsort(places, kind="stable")
        slots = ends[places[order]] + np.arange(len(places))
        is_cell = np.ones(len(cells) + len(slots), np.bool_)
        is_cell[slots] = False
        indices, data = np.empty(len(is_cell), np.int32), np.ones(len(is_cell), np.int64)
        indices[is_cell], indices[slots], data[slots] = cells, resources[order], amounts[order]
        starts = ends + offsets(np.bincount(places, minlength=len(bids)))
        return matrix(data, indices, starts, len(self)), missions

    def numbers_of(self, cells: Iterable[int]) -> Ints:
        """For those that some bid has claimed."""
        places, known = self._find(np.fromiter(cells, np.int64))
        return self.cell_numbers[places[known]]

    def capacity_beside(self, path: Path) -> Ints | None:
        """What is left of each resource once this path has won; None if it is over a limit by itself."""
        capacity = self.limits.copy()
        capacity[self.numbers_of(path.cells)] = 0
        if path.bidder is None:
            return capacity
        draws: list[tuple[Key, int, int]] = [((path.bidder, path.mission), 1, 1)]
        for number, (cap, allowance) in enumerate(self._caps):
            if cap.applies_to(path.bidder):
                draws.append((("cap", path.bidder, number), cap.use(path.cells), allowance))
        if self._pad_movements is not None:
            for pad, movements in Counter(path.pads).items():
                draws.append((("pad", path.bidder, pad), movements, self._pad_movements))
        for key, amount, limit in draws:
            if amount > limit:
                return None
            if key in self._named:
                capacity[self._named[key]] -= amount
        return capacity

    def prices_of(self, duals: Floats) -> DualPrices:
        """These duals by the book's own names. The missions' are left out, as they follow from the rest."""
        units = np.rint(padded(duals, len(self)) * PRICE_UNITS_PER_YEN).astype(np.int64)
        priced = units[self.cell_numbers] > 0
        cells = zip(self.cells[priced].tolist(), units[self.cell_numbers[priced]].tolist(), strict=True)
        limited: dict[str, dict[tuple[str, int], int]] = {"pad": {}, "cap": {}}
        for key, number in self._named.items():
            if len(key) == 3 and units[number] > 0:
                limited[key[0]][key[1:]] = int(units[number])
        return DualPrices(dict(cells), limited["pad"], limited["cap"])

    def duals_of(self, prices: DualPrices) -> Floats:
        duals = np.zeros(len(self))
        places, known = self._find(np.fromiter(prices.cells, np.int64))
        duals[self.cell_numbers[places[known]]] = np.fromiter(prices.cells.values(), np.int64)[known]
        for kind, limited in (("pad", prices.pads), ("cap", prices.caps)):
            for key, units in limited.items():
                if (number := self._named.get((kind, *key))) is not None:
                    duals[number] = units
        return duals / PRICE_UNITS_PER_YEN

    def _draws(self, bids: Sequence[Bid]) -> Iterator[tuple[Ints, Ints, Ints]]:
        """For each cap, and then for the pads: which bids draw on which resources, and how much."""
        for number, (cap, allowance) in enumerate(self._caps):
            amounts = np.array([cap.applies_to(bid.bidder) and cap.use(bid.cells) for bid in bids], np.int64)
            places = np.flatnonzero(amounts)
            holders = [bids[place].bidder for place in places.tolist()]
            resources = self._number([("cap", holder, number) for holder in holders], allowance)
            self.cap_holders.update(zip(resources.tolist(), holders, strict=True))
            yield places, resources, amounts[places]
        if self._pad_movements is not None:
            yield self._pad_draws(bids, self._pad_movements)

    def _pad_draws(self, bids: Sequence[Bid], limit: int) -> tuple[Ints, Ints, Ints]:
        pads, which = _distinct(np.fromiter(chain.from_iterable(bid.pads for bid in bids), np.int64))
        places = np.repeat(np.arange(len(bids)), np.fromiter((len(bid.pads) for bid in bids), np.int64))
        moves, amounts = np.unique(places * len(pads) + which, return_counts=True)
        places, which = np.divmod(moves, len(pads) or 1)
        bidders = {bid.bidder: place for place, bid in enumerate(bids)}  # each by its last bid
        owners = np.fromiter((bidders[bid.bidder] for bid in bids), np.int64)
        owned, key_of = _distinct(owners[places] * len(pads) + which)
        pairs = (divmod(pair, len(pads)) for pair in owned.tolist())
        keys = [("pad", bids[owner].bidder, int(pads[pad])) for owner, pad in pairs]
        return places, self._number(keys, limit)[key_of], amounts

    def _number(self, keys: Sequence[Key], limit: int) -> Ints:
        fresh = [key for key in dict.fromkeys(keys) if key not in self._named]
        self._named.update(zip(fresh, count(len(self))))
        self.limits = padded(self.limits, len(self) + len(fresh), limit)
        return np.fromiter(map(self._named.__getitem__, keys), np.int32, len(keys))

    def _number_cells(self, cells: Ints) -> Ints:
        distinct, inverse = _distinct(cells)
        places, known = self._find(distinct)
        numbers = np.empty(len(distinct), np.int32)
        numbers[known] = self.cell_numbers[places[known]]
        fresh = ~known
        numbers[fresh] = len(self) + np.arange(fresh.sum())
        self.cells = np.insert(self.cells, places[fresh], distinct[fresh])
        self.cell_numbers = np.insert(self.cell_numbers, places[fresh], numbers[fresh])
        self.limits = padded(self.limits, len(self) + int(fresh.sum()), 1)
        return numbers[inverse]

    def _find(self, cells: Ints) -> tuple[Ints, Mask]:
        places = np.searchsorted(self.cells, cells)
        return places, np.searchsorted(self.cells, cells, side="right") > places


def _distinct(cells: Ints) -> tuple[Ints, Ints]:
    """np.unique with its inverse, by a table in place of a sort where the ids lie close together."""
    if not len(cells) or int(cells.max()) - int(cells.min()) > _MAX_TABLE_PER_ENTRY * len(cells):
        return np.unique(cells, return_inverse=True)
    least = cells.min()
    shifted = cells - least
    present = np.zeros(shifted.max() + 1, np.bool_)
    present[shifted] = True
    distinct = np.flatnonzero(present)
    ranks = np.empty(len(present), np.int32)
    ranks[distinct] = np.arange(len(distinct))
    return distinct + least, ranks[shifted]
