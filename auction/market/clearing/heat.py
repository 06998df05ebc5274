"""Keeping the heatmap fresh, one time slot at a time, with the slots that people are looking at first."""

from collections import defaultdict
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max, QuerySet
from django.utils import timezone

from auction import mechanism
from auction.airspace import Grid
from auction.core.prepared import prepared, update_each
from auction.market.clearing.limits import QUIET_AFTER, crowding
from auction.market.clearing.replica import replica_of
from auction.market.models import Auction, HeatSlot, Result

SLOT_SECONDS = 2
# While bids keep coming, every slot is always behind; these rests keep that from using a whole core.
WATCHED_REST = timedelta(seconds=0.5)
UNWATCHED_REST = timedelta(seconds=10)


def due_slots(auction: Auction, watched: set[int]) -> list[int]:
    """Watched ones first. Until bidding falls quiet, the others take turns, the stalest first."""
    assert auction.result is not None
    now, slower = timezone.now(), crowding()
    rows = _stalest_first(auction.pk)
    ages = {slot: now - computed_at for slot, _result, rough, computed_at in rows if not rough}
    behind = [slot for slot, result_id, rough, _at in rows if rough or result_id != auction.result_id]
    first = [
        slot
        for slot in behind
        if slot in watched and (slot not in ages or ages[slot] > WATCHED_REST * slower)
    ]
    others = [slot for slot in behind if slot not in watched]
    if now - auction.result.created_at > QUIET_AFTER:
        return first + others
    if any(age < UNWATCHED_REST * slower for slot, age in ages.items() if slot not in watched):
        return first
    return first + others[:1]


@prepared
def _stalest_first(auction_id: int) -> QuerySet[Any, Any]:
    rows = HeatSlot.objects.filter(auction=auction_id).order_by("computed_at", "slot")
    return rows.values_list("slot", "result", "rough", "computed_at")


def store_first_bounds(auction: Auction, result: Result) -> None:
    if auction.heat_slots.exists():
        return
    replica = replica_of(auction)
    prices = mechanism.heatmap(
        *replica.state_of(result), rough=True, memory=replica.memory, time_limit=SLOT_SECONDS
    )
    grid = auction.grid
    common = {
        "auction": auction,
        "result": result,
        "revision": result.revision,
        "computed_at": timezone.now(),
    }
    by_slot = _by_slot(grid, prices)
    rows = [HeatSlot(slot=slot, rough=True, prices=by_slot[slot], **common) for slot in range(grid.slots)]
    with transaction.atomic():
        HeatSlot.objects.bulk_create(rows, ignore_conflicts=True)


def is_estimated(auction: Auction) -> bool:
    """Whether the gap leaves nothing to prove. Estimates of every slot then cost little more than those of one."""
    assert auction.result is not None
    return auction.result.gap > 0 and auction.result.gap > (
        auction.missions.aggregate(top=Max("value"))["top"] or 0
    )


def refresh_slot(auction: Auction, slot: int, *others: int) -> None:
    result, grid = auction.result, auction.grid
    assert result is not None
    store_first_bounds(auction, result)
    replica = replica_of(auction)
    slots = (slot, *others)
    state, cells = (
        replica.state_of(result),
        range(grid.slot_cells(min(slots)).start, grid.slot_cells(max(slots)).stop),
    )
    prices = _by_slot(grid, mechanism.heatmap(*state, cells, memory=replica.memory, time_limit=SLOT_SECONDS))
    estimates = _by_slot(
        grid, mechanism.estimated_heatmap(*state, cells, memory=replica.memory) if result.gap else {}
    )
    # A newer result that is stored meanwhile may be overwritten. Its slot is then behind, and is done again.
    rows = auction.heat_slots.filter(slot__in=slots, result__lte=result.pk).values_list("pk", "slot")
    common = result.pk, result.revision, False, timezone.now()
    update_each(
        HeatSlot,
        ["result", "revision", "rough", "computed_at", "prices", "estimates"],
        {pk: (*common, prices[each], estimates[each] if result.gap else None) for pk, each in rows},
    )


def _by_slot(grid: Grid, prices: dict[int, int]) -> dict[int, list[list[int]]]:
    slots, cells_per_slot = defaultdict(list), len(grid.slot_cells(0))
    for cell, price in sorted(prices.items()):
        slots[cell // cells_per_slot].append([cell, price])
    return slots
