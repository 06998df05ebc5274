"""The flights that hold airspace for a while, in one auction and its neighbours, and which are in a way."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import chain
from typing import NamedTuple

import numpy as np
from django.utils import timezone

from auction.airspace import Claim
from auction.airspace.overlap import cell_mapper
from auction.market.models import Auction
from auction.market.models.bookings import ABOUT_TO_LEAVE
from auction.market.selectors.held import auctions_over, occupying_bids

Span = tuple[datetime, datetime]


class Holder(NamedTuple):
    firm: bool  # it gives way to nothing
    value: int
    mission_id: int
    auction_id: int


def neighbours(auction: Auction, span: Span) -> list[Auction]:
    """The auction and the others that a flight in this span could reach, in the order in which to lock them."""
    first, last = _widened(span, auction)
    return [
        other
        for other in auctions_over(auction.grid)
        if other.pk == auction.pk or (other.grid.starts < last and first < other.grid.ends)
    ]


def _widened(span: Span, auction: Auction) -> Span:
    """A flight holds whole slots, and its buffer."""
    slack = timedelta(seconds=auction.slot_seconds + auction.buffer_seconds + 1)
    return span[0] - slack, span[1] + slack


class Traffic:
    """A running auction's current winners count as holders. The mission `moving` is not in its own way."""

    def __init__(
        self, auction: Auction, around: Iterable[Auction], span: Span, moving: int | None = None
    ) -> None:
        span = _widened(span, auction)
        self._movements = auction.pad_movements or 1
        self._own = _Holders(auction, span, moving)
        self._others = [
            (cell_mapper(other.grid, auction.grid), _Holders(other, span, moving))
            for other in around
            if other.pk != auction.pk
        ]

    def is_free(self, claim: Claim) -> bool:
        return next(self._in_the_way(claim), None) is None

    def to_displace(self, claim: Claim) -> set[Holder] | None:
        """Who would have to give way, or None if that cannot make room."""
        found = set()
        for holder in self._in_the_way(claim):
            if holder.firm:
                return None
            found.add(holder)
        return found

    def _in_the_way(self, claim: Claim) -> Iterator[Holder]:
        for cell in claim.cells:
            yield from self._own.of(cell)
        for pad, movements in Counter(claim.pads).items():
            holders = self._own.of(pad)
            if movements > self._movements:
                yield _THE_PAD_ITSELF
            yield from sorted(holders)[: max(0, len(holders) + movements - self._movements)]
        # Auctions count their pads apart, so a pad cell is not shared between them.
        for mapped, held in self._others:
            for cell in (*claim.cells, *claim.pads):
                for theirs in mapped(cell):
                    yield from held.of(theirs)


_THE_PAD_ITSELF = Holder(firm=True, value=0, mission_id=0, auction_id=0)


class _Holders:
    """By cell. It keeps no list for each: tens of thousands of them would be most of a booking's time."""

    def __init__(self, auction: Auction, span: Span, moving: int | None) -> None:
        first, last = _widened(span, auction)
        flying = occupying_bids(auction).filter(departure__lt=last, arrival__gt=first).order_by()
        rows = flying.values_list(
            "mission", "value", "departure", "mission__booking__priority", "cells", "pads"
        )
        soon = timezone.now() + ABOUT_TO_LEAVE
        self._flights, claims = [], []
        for mission_id, value, departure, priority, cells, pads in rows:
            if mission_id != moving:
                self._flights.append(
                    Holder(bool(priority) or departure <= soon, value, mission_id, auction.pk)
                )
                claims.append(cells + pads)
        claimed = np.fromiter(chain.from_iterable(claims), np.int64)
        order = np.argsort(claimed)
        self._cells: list[int] = claimed[order].tolist()
        self._places: list[int] = np.repeat(range(len(claims)), [*map(len, claims)] or 0)[order].tolist()

    def of(self, cell: int) -> list[Holder]:
        places = self._places[bisect_left(self._cells, cell) : bisect_right(self._cells, cell)]
        return [self._flights[place] for place in places]
