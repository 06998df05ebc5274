"""The heatmap as a viewer may see it: an operator's own service area only, rounded down to the step."""

import hashlib
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from django.core.cache import cache
from django.db.models import QuerySet
from numpy.typing import NDArray

from auction.accounts.models import User
from auction.airspace import Grid, Position
from auction.core.errors import NotFound
from auction.core.prepared import prepared
from auction.market import broker
from auction.market.models import Auction, HeatSlot
from auction.market.selectors import access


@dataclass(frozen=True)
class HeatLayer:
    revision: int | None  # None until the first heatmap is stored
    prices: NDArray[np.int64]  # [row, column]; 0 where not visible
    visible: NDArray[np.bool_]
    bounds: NDArray[np.int64]  # proven, and the same as `prices` unless those are estimates
    estimated: bool

    @property
    def version(self) -> str:
        """Changes only when the picture does, so that a browser need not fetch the same tiles again."""
        return hashlib.sha256(self.prices.tobytes()).hexdigest()[:16]


def layer(viewer: User, auction: Auction, slot: int, layer: int) -> HeatLayer:
    grid = auction.grid
    if not (0 <= slot < grid.slots and 0 <= layer < grid.layers):
        raise NotFound
    [(revision, bounds, estimates)] = _slot_row(auction.pk, slot) or [(None, [], None)]
    visible = service_area(viewer, auction)

    def picture(stored: list[list[int]]) -> NDArray[np.int64]:
        prices = np.zeros((grid.rows, grid.columns), dtype=np.int64)
        for cell, price in _shown(viewer, auction, visible, stored).items():
            _slot, cell_layer, row, column = grid.locate(cell)
            if cell_layer == layer:
                prices[row, column] = price
        return prices

    proven = picture(bounds)
    prices = proven if estimates is None else np.maximum(proven, picture(estimates))
    return HeatLayer(revision, prices, visible, proven, estimates is not None)


@prepared
def _slot_row(auction_id: int, slot: int) -> QuerySet[Any, Any]:
    return HeatSlot.objects.filter(auction=auction_id, slot=slot).values_list(
        "revision", "prices", "estimates"
    )


def prices(viewer: User, auction: Auction, slots: range) -> dict[int, int]:
    """Cell to yen, for every layer of these slots: the bound or the estimate, whichever is higher."""
    rows = auction.heat_slots.filter(slot__gte=slots.start, slot__lt=slots.stop).values_list(
        "prices", "estimates"
    )
    stored = sorted(pair for bounds, estimates in rows for pair in [*bounds, *(estimates or ())])
    return _shown(viewer, auction, service_area(viewer, auction), stored)


def _shown(
    viewer: User, auction: Auction, visible: NDArray[np.bool_], stored: list[list[int]]
) -> dict[int, int]:
    step = auction.heat_step if viewer.is_operator else 1
    squares = visible.ravel()
    return {
        cell: price - price % step for cell, price in stored if price >= step and squares[cell % squares.size]
    }


def service_area(viewer: User, auction: Auction) -> NDArray[np.bool_]:
    grid = auction.grid
    if not viewer.is_operator:
        return np.ones((grid.rows, grid.columns), dtype=bool)
    return _within(grid, tuple(access.hub_reach(viewer, auction).values()))


@lru_cache(maxsize=256)
def _within(grid: Grid, hubs: tuple[tuple[float, float, int], ...]) -> NDArray[np.bool_]:
    area = np.zeros((grid.rows, grid.columns), dtype=bool)
    for lon, lat, radius_m in hubs:
        area |= grid.squares_within(Position(lon, lat), radius_m)
    return area


def watch_key(auction: Auction, slot: int) -> str:
    return f"watched:{auction.pk}:{slot}"


def watched_slots(auction: Auction) -> set[int]:
    with broker.tolerating_outage():
        return set(cache.get_many(watch_key(auction, slot) for slot in range(auction.grid.slots)).values())
    return set()
