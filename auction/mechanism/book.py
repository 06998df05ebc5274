"""The mechanism's input: bids, caps and closed cells. Cells are opaque integers; money is whole yen."""

import operator
import weakref
from collections.abc import Mapping, Set
from dataclasses import dataclass
from itertools import compress, count
from typing import Any

from . import fields
from .caps import Cap
from .errors import BookError

# Solvers work in doubles. Up to here a sum over a whole book still resolves far less than one yen.
MAX_VALUE = 10**10


@dataclass(frozen=True)
class Bid:
    """One way to fly a mission. `pads` has an entry for each movement on the bidder's own reserved pads."""

    id: str
    bidder: str
    mission: str
    value: int
    cells: Set[int]
    pads: tuple[int, ...] = ()

    @property
    def flight(self) -> tuple[object, ...]:
        """All of it that a raise leaves as it is."""
        return self.bidder, self.mission, self.cells, self.pads

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], what: str = "The bid") -> "Bid":
        data = fields.record(data, what, ["id", "bidder", "mission", "value", "cells"], ["pads"])
        cells, pads = _cells_and_pads(data, what)
        return cls(
            id=fields.name(data["id"], f'{what}: "id"'),
            bidder=fields.name(data["bidder"], f'{what}: "bidder"'),
            mission=fields.name(data["mission"], f'{what}: "mission"'),
            value=fields.whole(data["value"], f'{what}: "value"', least=1, most=MAX_VALUE),
            cells=cells,
            pads=pads,
        )

    def to_dict(self) -> dict[str, Any]:
        data = {"id": self.id, "bidder": self.bidder, "mission": self.mission, "value": self.value}
        return {**data, "cells": sorted(self.cells), **({"pads": list(self.pads)} if self.pads else {})}


@dataclass(frozen=True)
class Path:
    """A flight to quote: an outsider's, a bidder's new mission, or an alternative for one of its missions."""

    cells: Set[int]
    bidder: str | None = None
    mission: str | None = None
    pads: tuple[int, ...] = ()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], what: str = "The quote") -> "Path":
        data = fields.record(data, what, ["cells"], ["id", "bidder", "mission", "pads"])
        if "mission" in data and "bidder" not in data:
            raise BookError(f'{what} names a "mission" but no "bidder".')
        cells, pads = _cells_and_pads(data, what)
        bidder, mission = (
            fields.name(data[key], f'{what}: "{key}"') if key in data else None
            for key in ("bidder", "mission")
        )
        return cls(cells, bidder, mission, pads)


@dataclass(frozen=True)
class Book:
    """Everything that decides an auction. The constructor trusts its caller; `from_dict` does not."""

    bids: tuple[Bid, ...]
    caps: tuple[Cap, ...] = ()
    closed: frozenset[int] = frozenset()
    cells_total: int | None = None
    pad_movements: int | None = None

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Book":
        optional = ["caps", "closed", "cells_total", "pad_movements", "quotes"]
        data = fields.record(data, "The book", ["bids"], optional)
        bids = enumerate(fields.items(data["bids"], '"bids"'), 1)
        caps = enumerate(fields.items(data.get("caps", ()), '"caps"'), 1)
        cells_total, pad_movements = (
            fields.whole(data[key], f'"{key}"') if key in data else None
            for key in ("cells_total", "pad_movements")
        )
        book = cls(
            bids=tuple(Bid.from_dict(bid, f"Bid {number}") for number, bid in bids),
            caps=tuple(Cap.from_dict(cap, f"Cap {number}") for number, cap in caps),
            closed=frozenset(fields.cell_ids(data.get("closed", ()), '"closed"')),
            cells_total=cells_total,
            pad_movements=pad_movements,
        )
        seen: set[str] = set()
        for bid in book.bids:
            if bid.id in seen:
                raise BookError(f"Two bids have the id {fields.shown(bid.id)}.")
            seen.add(bid.id)
        for cap in book.caps:
            cap.allowance(cells_total)
        return book

    def to_dict(self) -> dict[str, Any]:
        optional = {
            "cells_total": self.cells_total,
            "pad_movements": self.pad_movements,
            "closed": sorted(self.closed) or None,
            "caps": [cap.to_dict() for cap in self.caps] or None,
        }
        given = {key: value for key, value in optional.items() if value is not None}
        return {**given, "bids": [bid.to_dict() for bid in self.bids]}

    def changes_from(self, old: "Book") -> tuple[list[Bid], list[Bid]]:
        """The bids that went and those that came, as objects: a raise is one of each. Quick if few have moved."""
        base, gone, came = vars(self).get("_changes", (None, [], []))
        if base and base() is old:
            return gone, came
        if not old.bids:
            return [], list(self.bids)
        shared = min(len(old.bids), len(self.bids))
        moved = list(compress(count(), map(operator.is_not, old.bids, self.bids)))
        before, after = (
            [*(bids[place] for place in moved), *bids[shared:]] for bids in (old.bids, self.bids)
        )
        stayed = set(map(id, before)).intersection(map(id, after))
        return [bid for bid in before if id(bid) not in stayed], [
            bid for bid in after if id(bid) not in stayed
        ]

    def note_changes(self, old: "Book", gone: list[Bid], came: list[Bid]) -> None:
        """From whoever made this book of that one, to spare `changes_from` its pass over both."""
        vars(self)["_changes"] = weakref.ref(old), gone, came

    def is_open_to(self, flight: Bid | Path) -> bool:
        return not self.closed or (
            self.closed.isdisjoint(flight.cells) and self.closed.isdisjoint(flight.pads)
        )


def _cells_and_pads(data: Mapping[str, Any], what: str) -> tuple[frozenset[int], tuple[int, ...]]:
    cells = frozenset(fields.cell_ids(data["cells"], f'{what}: "cells"'))
    pads = fields.cell_ids(data.get("pads", ()), f'{what}: "pads"')
    if not cells and not pads:
        raise BookError(f"{what} has no cells.")
    return cells, pads
