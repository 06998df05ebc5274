"""The sweep: finds in the database whatever is due or behind, whether or not its task was lost."""

import logging
from collections.abc import Callable, Iterable
from datetime import timedelta

from django.db import close_old_connections
from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from auction.accounts import keys, throttle
from auction.core.errors import LockTimeout
from auction.market import broker
from auction.market.accounting import tasks as accounting_tasks
from auction.market.bookings import tasks as booking_tasks
from auction.market.clearing import heat, tasks, winners
from auction.market.clearing.limits import crowding
from auction.market.models import Auction, Bill, Enquiry, HeatSlot, Participant
from auction.market.models.auctions import SETTLING_GRACE
from auction.market.notices import tasks as notice_tasks
from auction.market.oversight import tasks as oversight_tasks
from auction.market.previews import tasks as preview_tasks
from auction.market.record import tasks as record_tasks
from auction.market.schedules import tasks as schedule_tasks
from auction.market.selectors.heat import watched_slots
from auction.market.services import waiting
from auction.market.services.lifecycle import cancel_if_overdue, close_if_due
from auction.market.sheets import tasks as sheet_tasks
from auction.market.spoilers import tasks as spoiler_tasks

logger = logging.getLogger(__name__)

HEAT_KEPT_UP_AFTER_SETTLING = timedelta(hours=1)
CROWDED_HEAT_SECONDS = 2


def close_due_auctions() -> None:
    due = Auction.objects.filter(state=Auction.State.OPEN, closes_at__lte=timezone.now())
    _each(close_if_due, due.values_list("pk", flat=True))
    overdue = Auction.objects.filter(state__in=Auction.RUNNING, starts_at__lt=timezone.now() - SETTLING_GRACE)
    _each(cancel_if_overdue, overdue.values_list("pk", flat=True))


def end_waits() -> None:
    _each(waiting.end_waits, waiting.due())


def _each(act: Callable[[int], object], auction_ids: Iterable[int]) -> None:
    """An auction whose lock is stuck must not keep the others from their turn."""
    stuck = None
    for auction_id in auction_ids:
        try:
            act(auction_id)
        except LockTimeout as error:
            stuck = error
    if stuck:
        raise stuck


def wake_solvers() -> None:
    """One query finds what each auction lacks, so those that lack nothing cost no more."""
    now, result = timezone.now(), OuterRef("result")
    looks_at_heat = crowding() == 1 or broker.first_in(CROWDED_HEAT_SECONDS, "sweep:heat")
    slots = HeatSlot.objects.filter(auction=OuterRef("pk"))
    auctions = Auction.objects.filter(
        Q(state__in=Auction.RUNNING) | Q(settled_at__gt=now - HEAT_KEPT_UP_AFTER_SETTLING)
    ).annotate(
        has_heat=Exists(slots),
        heat_is_stale=Exists(slots.filter(Q(rough=True) | ~Q(result=result))),
        unbilled=Exists(Participant.objects.filter(auction=OuterRef("pk")).exclude(bill__result=result)),
        has_estimates=Exists(Bill.objects.filter(result=result, proven=False)),
    )
    for auction in auctions.select_related("result").defer("result__gained", "result__lost"):
        if winners.is_behind(auction) or auction.may_settle:
            broker.wake(tasks.clear, auction.pk)
        if auction.result is None:
            continue
        if not auction.has_heat or (
            auction.heat_is_stale and looks_at_heat and heat.due_slots(auction, watched_slots(auction))
        ):
            broker.wake(tasks.refresh_heat, auction.pk)
        if auction.state not in Auction.RUNNING or winners.is_behind(auction):
            continue
        if auction.unbilled and tasks.is_billing_due(auction):
            for company_id in auction.participants.exclude(bill__result=auction.result).values_list(
                "company", flat=True
            ):
                broker.wake(tasks.bill, auction.pk, company_id)
        if auction.result.gap or auction.has_estimates:
            tasks.wake_searches(auction)


def wake_enquiries() -> None:
    waiting = Enquiry.objects.filter(revision=None, asked_at__lt=timezone.now() - timedelta(seconds=2))
    for enquiry_id in waiting.values_list("pk", flat=True):
        broker.wake(tasks.quote, enquiry_id)


def tidy_accounts() -> None:
    throttle.forget_old_tries()
    keys.forget_old_replies()


def ask_for_heartbeat() -> None:
    if broker.first_in(2, "heartbeat"):
        broker.wake(tasks.heartbeat)


CHORES: list[Callable[[], None]] = [
    close_due_auctions,
    end_waits,
    wake_solvers,
    wake_enquiries,
    tidy_accounts,
    ask_for_heartbeat,
    *schedule_tasks.CHORES,
    *preview_tasks.CHORES,
    *sheet_tasks.CHORES,
    *notice_tasks.CHORES,
    *booking_tasks.CHORES,
    *oversight_tasks.CHORES,
    *spoiler_tasks.CHORES,
    *accounting_tasks.CHORES,
    *record_tasks.CHORES,
]


def sweep() -> bool:
    """True if no chore failed."""
    sound = True
    for chore in CHORES:
        try:
            chore()
        except Exception:  # one failing chore must not keep an auction from closing
            logger.exception("The sweep could not %s", chore.__name__)
            close_old_connections()
            sound = False
    return sound
