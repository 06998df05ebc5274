"""Caps: upper limits on one bidder's own winnings, which is what keeps VCG truthful."""

from collections.abc import Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from . import fields
from .errors import BookError

_FIELDS = {"cell_share": ("percent",), "area_cells": ("cells", "limit"), "missions": ("limit",)}
_PERCENT_PLACES = 12


@dataclass(frozen=True)
class Cap:
    """A limit for the named bidder, or for each bidder in turn when none is named."""

    kind: Literal["cell_share", "area_cells", "missions"]
    limit: int = 0
    percent: Decimal = Decimal(0)
    cells: frozenset[int] = frozenset()
    bidder: str | None = None

    def applies_to(self, bidder: str) -> bool:
        return self.bidder is None or self.bidder == bidder

    def allowance(self, cells_total: int | None) -> int:
        if self.kind != "cell_share":
            return self.limit
        if cells_total is None:
            raise BookError('A "cell_share" cap needs "cells_total", the number of cells on sale.')
        return cells_total * Fraction(str(self.percent)) // 100

    def use(self, cells: Set[int]) -> int:
        """How much of the allowance a flight through these cells takes."""
        if self.kind == "missions":
            return 1
        return len(cells) if self.kind == "cell_share" else len(self.cells & cells)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any], what: str = "The cap") -> "Cap":
        kind = fields.record(data, what, ["kind"], ["percent", "cells", "limit", "bidder"])["kind"]
        if not isinstance(kind, str) or kind not in _FIELDS:
            raise BookError(f"{what} has the kind {fields.shown(kind)}; use one of {', '.join(_FIELDS)}.")
        data = fields.record(data, what, ["kind", *_FIELDS[kind]], ["bidder"])
        return cls(
            kind=data["kind"],
            limit=fields.whole(data.get("limit", 0), f'{what}: "limit"'),
            percent=_percent(data.get("percent", 0), f'{what}: "percent"'),
            cells=frozenset(fields.cell_ids(data.get("cells", ()), f'{what}: "cells"')),
            bidder=fields.name(data["bidder"], f'{what}: "bidder"') if "bidder" in data else None,
        )

    def to_dict(self) -> dict[str, Any]:
        percent = int(self.percent) if self.percent == int(self.percent) else float(self.percent)
        values = {"percent": percent, "cells": sorted(self.cells), "limit": self.limit}
        data = {"kind": self.kind, **{key: values[key] for key in _FIELDS[self.kind]}}
        return data if self.bidder is None else {**data, "bidder": self.bidder}


def _percent(value: object, what: str) -> Decimal:
    if not isinstance(value, bool) and isinstance(value, int | float | Decimal):
        # By way of the text, so that 0.29 means 29/100 and not the nearest binary fraction.
        percent = Decimal(str(value))
        if percent.is_finite() and 0 <= percent <= 100:
            return percent if percent == round(percent, _PERCENT_PLACES) else round(percent, _PERCENT_PLACES)
    raise BookError(f"{what} must be a number from 0 to 100, not {fields.shown(value)}.")
