"""Celery tasks. Each reads what is due from the database, so a lost or repeated one does no harm."""

import time

from celery import shared_task
from django.core.cache import cache
from django.utils import timezone

from auction.market import broker
from auction.market.clearing import bills, heat, quotes, winners
from auction.market.clearing.replica import newest
from auction.market.clearing.settlement import settle_if_proven
from auction.market.models import Auction

# A live solve publishes what it has by then; the proof goes on in the background.
LIVE_SECONDS = 2
PROOF_SECONDS = 60
# Each result costs a push to every socket and a solve for every company, so close bids share one.
GATHERING_SECONDS = 0.25
WORKER_SEEN_KEY = "worker-seen"
WORKER_SEEN_SECONDS = 15


@shared_task(name="market.clear")
def clear(auction_id: int) -> None:
    broker.started("clear", auction_id)
    with broker.lease(f"clear:{auction_id}", 3 * LIVE_SECONDS) as held:
        if not held:
            return
        if winners.is_behind(seen := newest(auction_id)):
            since_last = (
                (timezone.now() - seen.result.created_at).total_seconds()
                if seen.result
                else GATHERING_SECONDS
            )
            time.sleep(max(0, GATHERING_SECONDS - max(0, since_last)))
            winners.clear(auction_id, LIVE_SECONDS)
    auction = newest(auction_id)
    if winners.is_behind(auction):
        broker.wake("clear", auction_id)
    elif auction.state == Auction.State.CLOSED:
        settle_if_proven(auction_id)


@shared_task(name="market.bill")
def bill(auction_id: int, company_id: int) -> None:
    broker.started("bill", auction_id, company_id)
    bills.bill(auction_id, company_id, LIVE_SECONDS, first_only=True)


@shared_task(name="market.prove")
def prove(auction_id: int) -> None:
    broker.started("prove", auction_id)
    with broker.lease(f"prove:{auction_id}", 2 * PROOF_SECONDS) as held:
        auction = newest(auction_id)
        if not held or auction.result is None or winners.is_behind(auction):
            return
        if auction.result.gap:
            winners.clear(auction_id, PROOF_SECONDS)
        elif estimate := auction.result.bills.filter(proven=False).order_by("?").first():
            bills.bill(auction_id, estimate.company_id, PROOF_SECONDS)


@shared_task(name="market.quote")
def quote(enquiry_id: int) -> None:
    with broker.lease(f"quote:{enquiry_id}", quotes.ENQUIRY_SECONDS) as held:
        if held:
            quotes.answer(enquiry_id)


@shared_task(name="market.heat")
def refresh_heat(auction_id: int) -> None:
    broker.started("heat", auction_id)
    heat.refresh(auction_id)


@shared_task(name="market.heartbeat")
def heartbeat() -> None:
    cache.set(WORKER_SEEN_KEY, True, WORKER_SEEN_SECONDS)
