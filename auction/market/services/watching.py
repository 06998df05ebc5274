"""The heatmap is kept freshest where someone is looking."""

from typing import Any

from django.core.cache import cache
from django.db.models import QuerySet

from auction.core.prepared import prepared
from auction.market import broker
from auction.market.clearing import tasks
from auction.market.models import Auction, HeatSlot
from auction.market.selectors.heat import watch_key

WATCH_SECONDS = 30


def watch(auction: Auction, slot: int) -> None:
    """Note that someone is looking at a slot, so that it is refreshed first."""
    with broker.tolerating_outage():
        cache.set(watch_key(auction, slot), slot, WATCH_SECONDS)
    if auction.result_id and not _refined(auction.pk, slot, auction.result_id):
        broker.wake(tasks.refresh_heat, auction.pk)


@prepared
def _refined(auction_id: int, slot: int, result_id: int) -> QuerySet[Any, Any]:
    return HeatSlot.objects.filter(auction=auction_id, slot=slot, result=result_id, rough=False).values_list(
        "pk"
    )
