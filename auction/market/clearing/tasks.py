"""Celery tasks. Each reads what is due from the database, so a lost or repeated one does no harm."""

import time

from django.core.cache import cache
from django.utils import timezone

from auction.market import broker, push
from auction.market.clearing import bills, heat, quotes, winners
from auction.market.clearing.replica import newest
from auction.market.clearing.settlement import settle_if_proven
from auction.market.models import Auction
from auction.market.selectors.heat import watched_slots

# A live solve publishes what it has by then; the proof goes on in the background.
LIVE_SECONDS = 2
PROOF_SECONDS = 60
# Each result costs a push to every socket and a solve for every company, so close bids share one.
GATHERING_SECONDS = 0.25
BILLING_SECONDS = 1
WORKER_SEEN_KEY = "worker-seen"
WORKER_SEEN_SECONDS = 15


@broker.task("market.clear", queue="clearing")
def clear(auction_id: int) -> None:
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
            _clear_and_follow_up(auction_id, LIVE_SECONDS)
    auction = newest(auction_id)
    if winners.is_behind(auction):
        broker.wake(clear, auction_id)
    elif auction.state == Auction.State.CLOSED:
        settle_if_proven(auction_id)


def _clear_and_follow_up(auction_id: int, time_limit: float) -> None:
    auction = winners.clear(auction_id, time_limit)
    if auction is None:
        return
    # While bids keep coming every bill is out of date at once, so not each result gets its own.
    if not winners.is_behind(auction) or broker.first_in(BILLING_SECONDS, f"billing:{auction_id}"):
        for company_id in auction.participants.values_list("company", flat=True):
            broker.wake(bill, auction_id, company_id)
    broker.wake(refresh_heat, auction_id)


@broker.task("market.bill", queue="prices")
def bill(auction_id: int, company_id: int) -> None:
    bills.bill(auction_id, company_id, LIVE_SECONDS, first_only=True)


@broker.task("market.prove")
def prove(auction_id: int) -> None:
    with broker.lease(f"prove:{auction_id}", 2 * PROOF_SECONDS) as held:
        auction = newest(auction_id)
        if not held or auction.result is None or winners.is_behind(auction):
            return
        if auction.result.gap:
            _clear_and_follow_up(auction_id, PROOF_SECONDS)
        elif estimate := auction.result.bills.filter(proven=False).order_by("?").first():
            bills.bill(auction_id, estimate.company_id, PROOF_SECONDS)


@broker.task("market.quote", queue="quotes")
def quote(enquiry_id: int) -> None:
    with broker.lease(f"quote:{enquiry_id}", quotes.ENQUIRY_SECONDS) as held:
        if held:
            quotes.answer(enquiry_id)


@broker.task("market.heat", queue="heatmap")
def refresh_heat(auction_id: int) -> None:
    """One slot a task."""
    auction = newest(auction_id)
    result = auction.result
    if result is None:
        return
    heat.store_first_bounds(auction, result)
    watched = watched_slots(auction)
    due = heat.due_slots(auction, watched)
    for slot in due:
        with broker.lease(f"heat:{auction_id}:{slot}", 3 * heat.SLOT_SECONDS) as held:
            if held:
                if slot != due[-1] and due[due.index(slot) + 1] in watched:
                    broker.wake(refresh_heat, auction_id)  # another worker can take the next slot
                heat.refresh_slot(auction, slot)
                if slot in watched_slots(auction):
                    push.heatmap(auction_id, slot, result.revision)
                broker.wake(refresh_heat, auction_id)
                return


@broker.task("market.heartbeat", queue="clearing")
def heartbeat() -> None:
    cache.set(WORKER_SEEN_KEY, True, WORKER_SEEN_SECONDS)
