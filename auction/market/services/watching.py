"""The heatmap is kept freshest where someone is looking."""

from django.core.cache import cache

from auction.market import broker
from auction.market.clearing import tasks
from auction.market.models import Auction
from auction.market.selectors.heat import watch_key

WATCH_SECONDS = 30


def watch(auction: Auction, slot: int) -> None:
    """Note that someone is looking at a slot, so that it is refreshed first."""
    key, is_new = watch_key(auction, slot), False
    with broker.tolerating_outage():
        is_new = not cache.touch(key, WATCH_SECONDS) and cache.add(key, slot, WATCH_SECONDS)
    if is_new and auction.result_id:  # from then on, results and the sweep keep it fresh
        broker.wake(tasks.refresh_heat, auction.pk)
