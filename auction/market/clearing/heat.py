"""Keeping the heatmap fresh, one time slot at a time, with the slots that people are looking at first."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from auction import mechanism
from auction.market.clearing.replica import replica_of
from auction.market.models import Auction, HeatSlot, Result

SLOT_SECONDS = 2
# While bids keep coming, every slot is always behind; these rests keep that from using a whole core.
WATCHED_REST = timedelta(seconds=0.5)
UNWATCHED_REST = timedelta(seconds=10)
QUIET_AFTER = timedelta(seconds=5)


def due_slots(auction: Auction, watched: set[int]) -> list[int]:
    """Watched ones first. Until bidding falls quiet, the others take turns, the stalest first."""
    assert auction.result is not None
    now = timezone.now()
    stalest_first = auction.heat_slots.order_by("computed_at", "slot")
    rows = list(stalest_first.values_list("slot", "result", "rough", "computed_at"))
    ages = {slot: now - computed_at for slot, _result, rough, computed_at in rows if not rough}
    behind = [slot for slot, result_id, rough, _at in rows if rough or result_id != auction.result_id]
    first = [slot for slot in behind if slot in watched and (slot not in ages or ages[slot] > WATCHED_REST)]
    others = [slot for slot in behind if slot not in watched]
    if now - auction.result.created_at > QUIET_AFTER:
        return first + others
    if any(age < UNWATCHED_REST for slot, age in ages.items() if slot not in watched):
        return first
    return first + others[:1]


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
    rows = [HeatSlot(slot=slot, rough=True, prices=[], **common) for slot in range(grid.slots)]
    for cell, price in prices.items():
        rows[grid.locate(cell)[0]].prices.append([cell, price])
    with transaction.atomic():
        HeatSlot.objects.bulk_create(rows, ignore_conflicts=True)


def refresh_slot(auction: Auction, slot: int) -> None:
    result = auction.result
    assert result is not None
    store_first_bounds(auction, result)
    replica = replica_of(auction)
    cells = auction.grid.slot_cells(slot)
    prices = mechanism.heatmap(
        *replica.state_of(result), cells, memory=replica.memory, time_limit=SLOT_SECONDS
    )
    auction.heat_slots.filter(slot=slot, result__lte=result.pk).update(
        result=result,
        revision=result.revision,
        rough=False,
        prices=sorted(prices.items()),
        computed_at=timezone.now(),
    )
