"""The set packing problem of a book, as a sparse matrix that is kept up to date as the book changes.

Each bid is a column that keeps its number, and each resource a row. A bid that cannot win (voided, on a closed
cell, or over a cap by itself) stays as a column worth 0, so what has been learnt about the others remains true.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, repeat

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Ints, Mask, Matrix, entries, extended, matrix, offsets, some_rows, with_columns
from ..book import Bid, Book, Path
from .resources import Resources

_SPARE_COLUMNS = 200


def _limits(book: Book) -> object:
    return book.caps, [cap.allowance(book.cells_total) for cap in book.caps], book.pad_movements


@dataclass(frozen=True)
class Solution:
    """The best columns found, their value, and a proven bound on the optimum."""

    incumbent: Mask
    value: int
    bound: int

    @property
    def proven(self) -> bool:
        return self.bound <= self.value


class SetPacking:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.resources = Resources(book)
        self.bid_ids: list[str] = []
        self._flights: list[Bid] = []  # as first bid; `values` has the raises
        self.values: Ints = np.zeros(0, np.int64)
        self.usage: Matrix = csr_array((0, 0), dtype=np.int64)  # columns by resources
        self._users = self.usage
        self.missions: Ints = np.zeros(0, np.int32)  # each column's mission, as a resource
        self.bidders: dict[str, int] = {}
        self._owners: Ints = np.zeros(0, np.int64)
        self._column_of: dict[str, int] = {}
        self._named: tuple[frozenset[str], Mask] | None = None  # the last `ids`, which mostly come back
        self._append(book.bids)

    def __len__(self) -> int:
        return len(self.bid_ids)

    @property
    def limits(self) -> Ints:
        return self.resources.limits

    @property
    def users(self) -> Matrix:
        """Resources by columns."""
        if known := self._users.shape[1]:
            if known < len(self):
                self._users = with_columns(self._users, some_rows(self.usage, np.arange(known, len(self))))
        else:
            self._users = self.usage.T.tocsr()
        return self._users

    @cached_property
    def demand(self) -> Ints:
        """How many columns want each resource that only one can have; 0 for the other resources."""
        return np.diff(self.users.indptr) * (self.limits == 1)

    def follow(self, book: Book) -> bool:
        """Move to another revision of the book. False if it is time to start afresh instead."""
        if book is self.book:
            return True
        if _limits(book) != _limits(self.book) or len(self) > 2 * len(book.bids) + _SPARE_COLUMNS:
            return False
        (went, came), was_closed = book.changes_from(self.book), self.book.closed
        gone = {bid.id: bid for bid in went}
        self.book, self.values = book, self.values.copy()
        added = []
        for bid in came:
            before = gone.get(bid.id)
            if before and before.flight == bid.flight and self.values[self._column_of[bid.id]]:
                del gone[bid.id]
                self.values[self._column_of[bid.id]] = max(bid.value, 0)
            else:
                added.append(bid)
        for bid_id in gone:
            self.values[self._column_of.pop(bid_id)] = 0
        if book.closed is not was_closed and (switched := book.closed ^ was_closed):
            # A bid on a cell that closes or reopens is weighed again, as a new column.
            for bid in book.bids:
                is_touched = not (switched.isdisjoint(bid.cells) and switched.isdisjoint(bid.pads))
                if is_touched and bid.id in self._column_of:
                    self.values[self._column_of.pop(bid.id)] = 0
                    added.append(bid)
        if added:
            self._append(added)
        return True

    def chosen(self, ids: Iterable[str]) -> Mask:
        """The columns of those of these bids that can still win."""
        if self._named and ids == self._named[0]:
            return self._named[1] & (self.values > 0)
        chosen = np.zeros(len(self) + 1, np.bool_)
        chosen[np.fromiter(map(self._column_of.get, ids, repeat(-1)), np.int64)] = True
        return chosen[:-1] & (self.values > 0)

    def ids(self, chosen: Mask) -> frozenset[str]:
        if not self._named or not np.array_equal(chosen, self._named[1]):
            self._named = (
                frozenset([self.bid_ids[column] for column in np.flatnonzero(chosen).tolist()]),
                chosen.copy(),
            )
        return self._named[0]

    def bids_on(self, path: Path) -> list[int]:
        """The live columns of the path's bidder for exactly this flight."""
        rows = self.resources.numbers_of(path.cells)[:1]
        near = self.users.indices[entries(self.users, rows)[0]].tolist() if path.cells else range(len(self))
        flights = ((column, self._flights[column]) for column in near if self.values[column])
        return [
            at
            for at, bid in flights
            if (bid.bidder, bid.cells, bid.pads) == (path.bidder, path.cells, path.pads)
        ]

    def owned_by(self, bidder: str | None) -> Mask:
        return self._owners == (-1 if bidder is None else self.bidders.get(bidder, -1))

    def values_without(self, bidder: str | None) -> Ints:
        return self.values * ~self.owned_by(bidder)

    def values_by_bidder(self, chosen: Mask) -> dict[str, int]:
        """For the bidders that own any of these columns."""
        totals = np.zeros(len(self.bidders), np.int64)
        np.add.at(totals, self._owners[chosen], self.values[chosen])
        return {bidder: total for bidder, total in zip(self.bidders, totals.tolist(), strict=True) if total}

    def load(self, chosen: Mask) -> Ints:
        """How much of each resource these columns take."""
        places, _ = entries(self.usage, np.flatnonzero(chosen))
        taken = np.bincount(self.usage.indices[places], self.usage.data[places], len(self.limits))
        return taken.astype(np.int64)

    def conflicts(self, columns: Ints) -> Matrix:
        """These columns' rows of the conflict graph: every column that cannot win beside each, itself included."""
        places, starts = entries(self.usage, columns)
        resources = self.usage.indices[places]
        exclusive = self.limits[resources] == 1
        kept = resources[exclusive]
        claims = matrix(np.ones(len(kept), np.int64), kept, offsets(exclusive)[starts], len(self.limits))
        return claims @ self.users

    def contended(self, columns: Ints, capacity: Ints) -> tuple[Matrix, Matrix]:
        """These columns' use of the rows that they could violate together: packing rows, and knapsack rows."""
        places, starts = entries(self.usage, columns)
        resources, amounts = self.usage.indices[places], self.usage.data[places]
        at_risk = np.bincount(resources, amounts)[resources] > capacity[resources]
        exclusive = self.limits[resources] == 1
        claims, draws = (
            matrix(amounts[kept], resources[kept], offsets(kept)[starts], len(capacity))
            for kept in (at_risk & exclusive, at_risk & ~exclusive)
        )
        return claims, draws

    def too_big_for(self, capacity: Ints) -> Mask:
        """The columns that no longer fit when only this much is left of each resource."""
        short = np.flatnonzero(capacity < self.limits)
        places, starts = entries(self.users, short)
        over = self.users.data[places] > np.repeat(capacity[short], np.diff(starts))
        too_big = np.zeros(len(self), np.bool_)
        too_big[self.users.indices[places[over]]] = True
        return too_big

    def _append(self, bids: Sequence[Bid]) -> None:
        usage, missions = self.resources.usage(bids)
        values = np.array([bid.value for bid in bids], np.int64).clip(0)
        if self.book.closed:
            values *= np.fromiter(map(self.book.is_open_to, bids), np.bool_, len(bids))
        if self.book.caps or self.book.pad_movements is not None:
            over = np.flatnonzero(usage.data > self.limits[usage.indices])
            values[np.searchsorted(usage.indptr, over, side="right") - 1] = 0
        ids, bidders = [bid.id for bid in bids], [bid.bidder for bid in bids]
        for bidder in dict.fromkeys(bidders):
            self.bidders.setdefault(bidder, len(self.bidders))
        owners = np.fromiter(map(self.bidders.__getitem__, bidders), np.int64, len(bids))
        self._named = None  # a bid may be getting a new column
        self._column_of.update(zip(ids, count(len(self))))
        self.usage = extended(self.usage, usage) if len(self) else usage
        self.bid_ids.extend(ids)
        self._flights.extend(bids)
        self.missions = np.concatenate([self.missions, missions])
        self.values = np.concatenate([self.values, values])
        self._owners = np.concatenate([self._owners, owners])
        self.__dict__.pop("demand", None)
