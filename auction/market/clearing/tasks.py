"""Celery tasks. Each reads what is due from the database, so a lost or repeated one does no harm."""

import time
from datetime import timedelta

from celery.signals import worker_init
from django.core.cache import cache
from django.utils import timezone

from auction.market import broker, push
from auction.market.clearing import bills, heat, quotes, searching, winners
from auction.market.clearing.limits import LIVE_SECONDS, PROOF_SECONDS, crowding
from auction.market.clearing.replica import newest, participants
from auction.market.clearing.settlement import settle_if_proven
from auction.market.models import Auction
from auction.market.selectors.heat import watched_slots

# Each result costs a push to every socket and a solve for every company, so close bids share one.
GATHERING_SECONDS = 0.25
BILLING_SECONDS = 1
REST = timedelta(seconds=3)  # since the last result, before a search that the next bid would waste
RETRY_PROOF_SECONDS = 300
MAX_SEARCH_LANES = 8
WORKER_SEEN_KEY = "worker-seen"
WORKER_SEEN_SECONDS = 15


@worker_init.connect
def load_search(**_: object) -> None:
    """Compiled or read from the cache before the worker takes tasks, not while a bid waits."""
    import auction.mechanism.engine.anytime  # noqa: F401


@broker.task("market.clear", queue="clearing")
def clear(auction_id: int) -> None:
    with broker.lease(f"clear:{auction_id}", 3 * LIVE_SECONDS) as held:
        if not held:
            return
        if winners.is_behind(seen := newest(auction_id)):
            if too_soon := _gathering_left(seen):
                time.sleep(too_soon)
            _clear_and_follow_up(newest(auction_id) if too_soon else seen)
    auction = newest(auction_id)
    if winners.is_behind(auction):
        broker.wake(clear, auction_id)
    elif auction.state == Auction.State.CLOSED:
        settle_if_proven(auction_id)


def _gathering_left(auction: Auction) -> float:
    """In a crowd, bids gather while the other auctions are cleared, and a pause would hold those up."""
    if auction.result is None or crowding() > 1:
        return 0
    return max(0, GATHERING_SECONDS - max(0, (timezone.now() - auction.result.created_at).total_seconds()))


def _clear_and_follow_up(seen: Auction, time_limit: float | None = None) -> None:
    auction, auction_id = winners.clear(seen, time_limit), seen.pk
    if auction is None:
        return
    if is_billing_due(auction):
        for _pk, company_id in participants(auction_id):
            broker.wake(bill, auction_id, company_id)
    if crowding() == 1:  # or else the sweep does, when a slot is due
        broker.wake(refresh_heat, auction_id)


def is_billing_due(auction: Auction) -> bool:
    """While bids keep coming every bill is out of date at once, so not each result gets its own."""
    if not winners.is_behind(auction) and (crowding() == 1 or auction.state != Auction.State.OPEN):
        return True
    return broker.first_in(BILLING_SECONDS * crowding(), f"billing:{auction.pk}")


@broker.task("market.bill", queue="prices")
def bill(auction_id: int, company_id: int) -> None:
    bills.bill(auction_id, company_id)


def wake_searches(auction: Auction) -> None:
    """For a current result that is unproven, or has unproven bills: first a proof, then rounds of local search."""
    assert auction.result is not None
    resting = timezone.now() - auction.result.created_at > REST and crowding() == 1
    if not resting and auction.state != Auction.State.CLOSED:
        return
    has_work, given_up = searching.has_work(auction), broker.is_set(_given_up_key(auction))
    if not given_up and (has_work or not auction.needs_final_search):
        broker.wake(prove, auction.pk)
    if has_work and (given_up or auction.needs_final_search):
        _wake_turns(auction)


def _given_up_key(auction: Auction) -> str:
    return f"unproven:{auction.pk}:{auction.revision}"


def _wake_turns(auction: Auction) -> None:
    for lane in range(MAX_SEARCH_LANES if auction.needs_final_search else 1):
        broker.wake(search, auction.pk, lane)


@broker.task("market.prove")
def prove(auction_id: int) -> None:
    with broker.lease(f"prove:{auction_id}", 2 * PROOF_SECONDS) as held:
        auction = newest(auction_id)
        if not held or auction.result is None or winners.is_behind(auction):
            return
        if auction.needs_final_search and not searching.has_work(auction):
            return
        if auction.result.gap:
            _clear_and_follow_up(auction, PROOF_SECONDS)
            if (result := newest(auction_id).result) and result.gap:
                broker.first_in(RETRY_PROOF_SECONDS, _given_up_key(auction))
        elif estimate := auction.result.bills.filter(proven=False).order_by("?").first():
            bills.bill(auction_id, estimate.company_id, PROOF_SECONDS)


@broker.task("market.search")
def search(auction_id: int, lane: int) -> None:
    """One step. Lanes only let several of these wait at once."""
    auction = newest(auction_id)
    if auction.needs_final_search:
        go_on = searching.step(auction_id)
    else:
        # Of all the auctions that are not settling, one searches at a time.
        with broker.lease("early-search", searching.TURN_LEASE_SECONDS) as held:
            go_on = held and not must_give_way() and searching.step(auction_id)
    if go_on:
        _wake_turns(auction)


def must_give_way() -> bool:
    """Whether long background work that nobody waits for would slow a final search, or a crowd's results."""
    closed = Auction.objects.filter(state=Auction.State.CLOSED).exclude(final_search_seconds=None)
    return crowding() > 1 or any(map(searching.has_work, closed))


@broker.task("market.quote", queue="quotes")
def quote(enquiry_id: int) -> None:
    with broker.lease(f"quote:{enquiry_id}", quotes.ENQUIRY_SECONDS) as held:
        if held:
            quotes.answer(enquiry_id)


@broker.task("market.heat", queue="heatmap")
def refresh_heat(auction_id: int) -> None:
    """One slot a task, unless there are only estimates."""
    auction = newest(auction_id)
    result = auction.result
    if result is None:
        return
    heat.store_first_bounds(auction, result)
    watched = watched_slots(auction)
    due = heat.due_slots(auction, watched)
    batches = [[slot] for slot in due]
    if due and (not result.value or heat.is_estimated(auction)):  # a calendar opens many that are empty
        unwatched = [] if watched.issuperset(due) else sorted(set(range(auction.grid.slots)) - watched)
        batches = [slots for slots in (sorted(watched.intersection(due)), unwatched) if slots]
    for place, slots in enumerate(batches):
        with broker.lease(f"heat:{auction_id}:{slots[0]}", 3 * heat.SLOT_SECONDS) as held:
            if held:
                if any(watched.intersection(later) for later in batches[place + 1 :]):
                    broker.wake(refresh_heat, auction_id)  # another worker can take the next slot
                heat.refresh_slot(auction, *slots)
                for slot in watched_slots(auction).intersection(slots):
                    push.heatmap(auction_id, slot, result.revision)
                broker.wake(refresh_heat, auction_id)
                return


@broker.task("market.heartbeat", queue="clearing")
def heartbeat() -> None:
    with broker.tolerating_outage():
        cache.set(WORKER_SEEN_KEY, True, WORKER_SEEN_SECONDS)
