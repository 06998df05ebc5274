"""The mechanism's answers. Each says whether it is proven."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

PRICE_UNITS_PER_YEN = 1000


@dataclass(frozen=True)
class Allocation:
    """A valid set of winning bids, and a proven upper bound on the value of any other."""

    winners: frozenset[str]
    value: int
    bound: int
    solver: str = ""
    seconds: float = 0.0

    @property
    def status(self) -> Literal["optimal", "unproven"]:
        return "optimal" if self.bound <= self.value else "unproven"


@dataclass(frozen=True)
class Payment:
    """A bidder's VCG payment: the optimum without the bidder, less the value of the others' winners."""

    amount: int
    value_without: int
    bound_without: int
    others_value: int
    proven: bool


@dataclass(frozen=True)
class Quote:
    """The least value at which a path strictly wins; None where it never can.

    `others_value` is the value of the other bidders' winners once the path is forced in. The allocation
    behind the price is the given one, less the `displaced` bids and with the `admitted` ones.
    """

    price: int | None
    proven: bool
    others_value: int
    displaced: frozenset[str] = field(default=frozenset(), compare=False, repr=False)
    admitted: frozenset[str] = field(default=frozenset(), compare=False, repr=False)


@dataclass(frozen=True)
class DualPrices:
    """Prices that prove a bound, in thousandths of a yen. A pad is (bidder, cell), and a cap (bidder, its place)."""

    cells: Mapping[int, int] = field(default_factory=dict)
    pads: Mapping[tuple[str, int], int] = field(default_factory=dict)
    caps: Mapping[tuple[str, int], int] = field(default_factory=dict)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "DualPrices":
        pads, caps = (
            {(bidder, which): price for bidder, which, price in data.get(kind, ())}
            for kind in ("pads", "caps")
        )
        return cls(dict(data.get("cells", ())), pads, caps)

    def to_dict(self) -> dict[str, Any]:
        return {
            "cells": [list(pair) for pair in self.cells.items()],
            "pads": [[*pad, price] for pad, price in self.pads.items()],
            "caps": [[*cap, price] for cap, price in self.caps.items()],
        }


def widest_gap_percent(optima: Iterable[tuple[int, int]]) -> Fraction:
    """Of pairs of a value found and its bound: the most that one falls short, as a percentage of the bound."""
    return max(
        (Fraction(100 * (bound - value), bound) for value, bound in optima if bound), default=Fraction(0)
    )
