"""What an admin reads while running an auction."""

import statistics
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.db.models import Min
from django.utils import timezone
from redis import Redis

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.market import broker
from auction.market.clearing.settlement import final_bills, remaining_gap
from auction.market.clearing.tasks import WORKER_SEEN_KEY
from auction.market.models import Auction
from auction.market.selectors import access

SOLVES_SUMMARISED = 50


def health(viewer: User, auction: Auction) -> dict[str, Any]:
    require_authority(viewer)
    result = auction.result
    running = auction.state in Auction.RUNNING
    uncleared = auction.events.filter(revision__gt=result.revision if result else 0)
    quotes = auction.enquiries.filter(revision=None)
    bills = final_bills(auction)
    unproven_bills = auction.participants.filter(bill__proven=False)
    return {
        **_service(),
        "clearing_lag": _age(uncleared.aggregate(first=Min("at"))["first"]) if running else 0,
        "quote_lag": _age(quotes.aggregate(first=Min("asked_at"))["first"]),
        "bills_behind": auction.participants.exclude(bill__result=result).count()
        if running and result
        else 0,
        "solves": _solves(auction),
        "result_gap": result.gap if result else 0,
        "unproven_bills": list(unproven_bills.values_list("company__name", flat=True)),
        # None until the auction has closed and every figure is in.
        "gap_to_accept": None if bills is None else remaining_gap(auction, bills),
    }


def _service() -> dict[str, Any]:
    """`queued` is None when the broker does not answer."""
    if settings.BROKER_URL:
        with (
            broker.tolerating_outage(),
            Redis.from_url(settings.BROKER_URL, **settings.BROKER_TIMEOUTS) as client,
        ):
            lengths = client.pipeline()
            for queue in settings.QUEUES:
                lengths.llen(queue)
            return {"queued": sum(lengths.execute()), "worker": bool(cache.get(WORKER_SEEN_KEY))}
    return {"queued": None, "worker": False}


def _age(moment: datetime | None) -> float:
    return round((timezone.now() - moment).total_seconds(), 1) if moment else 0


def _solves(auction: Auction) -> dict[str, Any] | None:
    latest = list(auction.results.defer("gained", "lost").order_by("-pk")[:SOLVES_SUMMARISED])
    if not latest:
        return None
    seconds = [result.seconds for result in latest]
    return {
        "count": len(latest),
        "solver": latest[0].solver,
        "median": statistics.median(seconds),
        "longest": max(seconds),
        "unproven": sum(bool(result.gap) for result in latest),
    }


def mission_bids(viewer: User, auction: Auction, mission_id: int) -> list[dict[str, Any]]:
    mission = access.one(access.missions(viewer, auction), mission_id)
    bids = mission.bids.values("id", "value", "departure", "arrival", "void_reason")
    return [{**bid, "winning": bid["id"] == mission.winning_bid_id} for bid in bids]
