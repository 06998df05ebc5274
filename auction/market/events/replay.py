"""How the event log chains, and how it becomes a bid book. Needs no database.

Bidders, missions and bids are named by their ids, as text.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from auction.mechanism import Bid, Book, Cap
from auction.mechanism.packed_cells import PackedCells

FIRST_HASH = "0" * 64


def chain(previous_hash: str, body: str) -> str:
    return hashlib.sha256((previous_hash + body).encode()).hexdigest()


class BookReplay:
    """The bid book after the events applied so far. Unchanged bids stay the same objects.

    Its values are net of the flight fee, so the mechanism never meets the fee.
    """

    def __init__(self) -> None:
        self.bids: dict[str, Bid] = {}
        self.cap_ids: list[str] = []
        self.fee = 0
        # The closed cells, by cause. Those closed at the opening are in no bid, and so are left out.
        self.under_zones: frozenset[int] = frozenset()
        self.sold: frozenset[int] = frozenset()
        self.flights_version = object()  # replaced by every change but a raise
        self._rules = Book(bids=())
        self._book = self._rules
        self._is_current = True
        self._touched: dict[str, Bid | None] = {}  # as they were in `_book`
        self._pads: dict[int, int] = {}  # one object for each, as many bids name the same

    @property
    def book(self) -> Book:
        if not self._is_current:
            book = replace(self._rules, bids=tuple(self.bids.values()))
            came = [self.bids[bid_id] for bid_id in self._touched if bid_id in self.bids]
            book.note_changes(self._book, [bid for bid in self._touched.values() if bid], came)
            self._book, self._is_current, self._touched = book, True, {}
        return self._book

    def apply(self, action: str, data: dict[str, Any]) -> None:
        match action:
            case "auction.opened":
                self.fee = data["settings"].get("flight_fee", 0)
                self._rules = Book(
                    bids=(), cells_total=data["cells_total"], pad_movements=data["pad_movements"]
                )
                self._set_caps(data["caps"])
            case "caps.changed":
                self._set_caps(data["caps"])
            case "cells.closed":
                self.under_zones = self.under_zones.union(data["cells"])
                self._set_closed(data["cells_total"])
            case "airspace.changed":
                self.under_zones = self.under_zones.difference(data["reopened"])
                self.sold = self.sold.difference(data["freed"]).union(data["sold"])
                self._set_closed(data["cells_total"])
            case "bid.placed":
                for bid in data["bids"]:
                    cells = PackedCells(bid["cells"])
                    pads = tuple([self._pads.setdefault(pad, pad) for pad in bid["pads"]])
                    value = self._net(bid["value"])
                    self.bids[self._touch(bid["id"])] = Bid(
                        bid["id"], data["bidder"], bid["mission"], value, cells, pads
                    )
            case "bid.raised":
                for bid_id, value in data["values"].items():
                    self.bids[self._touch(bid_id)] = replace(self.bids[bid_id], value=self._net(value))
            case "bid.voided":
                for bid_id in data["bids"]:
                    del self.bids[self._touch(bid_id)]
            case _:
                return
        self._is_current = False
        if action != "bid.raised":
            self.flights_version = object()

    def _touch(self, bid_id: str) -> str:
        self._touched.setdefault(bid_id, self.bids.get(bid_id))
        return bid_id

    def _set_closed(self, cells_total: int) -> None:
        self._rules = replace(self._rules, closed=self.under_zones | self.sold, cells_total=cells_total)

    def fees(self, winners: Iterable[str], bidder: str) -> int:
        return self.fee and self.fee * sum(self.bids[bid_id].bidder == bidder for bid_id in winners)

    def _net(self, value: int) -> int:
        return max(1, value - self.fee)  # only a doctored record holds a bid that is not over the fee

    def _set_caps(self, caps: dict[str, dict[str, Any]]) -> None:
        self.cap_ids = list(caps)
        self._rules = replace(self._rules, caps=tuple(Cap.from_dict(cap) for cap in caps.values()))
