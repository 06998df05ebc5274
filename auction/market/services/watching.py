"""The heatmap is kept freshest where someone is looking."""

from django.core.cache import cache

from auction.market import broker
from auction.market.clearing import tasks
from auction.market.models import Auction
from auction.market.selectors.heat import watch_key

WATCH_SECONDS = 30


def watch(auction: Auction, slot: int) -> None:
    """Note that someone is looking at a slot, so that it is refreshed first."""
    with broker.tolerating_outage():
        cache.set(watch_key(auction, slot), slot, WATCH_SECONDS)
    if (
        auction.result_id
        and not auction.heat_slots.filter(slot=slot, result=auction.result_id, rough=False).exists()
    ):
        broker.wake(tasks.refresh_heat, auction.pk)
