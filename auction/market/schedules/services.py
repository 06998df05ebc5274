"""Repeating an auction at a fixed interval, and stopping any schedule."""

from datetime import datetime, timedelta

from django.db.models import Max
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, Refusal
from auction.market.checks import require_state
from auction.market.errors import as_refusals
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Auction
from auction.market.models.schedules import Schedule
from auction.market.schedules import timetable
from auction.market.schedules.selectors import running_schedule
from auction.market.selectors import access


def repeat_auction(actor: User, auction_id: int, *, every_minutes: int, bidding_minutes: int) -> Schedule:
    require_admin(actor)
    with locked_city():
        pattern = access.auction(actor, auction_id)
        require_state(pattern, *Auction.RUNNING, Auction.State.SETTLED)
        if running_schedule(actor, pattern):
            raise Conflict("repeating", _("This auction repeats already. Stop its schedule first."))
        planned = pattern.events.get(action="auction.opened").content["data"]["settings"]["closes_at"]
        schedule = Schedule(
            pattern=pattern,
            language=actor.language,
            every_minutes=every_minutes,
            bidding_minutes=bidding_minutes,
            first_close=datetime.fromisoformat(planned),
        )
        with as_refusals():
            schedule.clean_fields(exclude=["due_at"])
        if bidding_minutes > every_minutes:
            message = _("Bidding cannot last longer than the time between auctions.")
            raise Refusal("invalid", message, field="bidding_minutes")
        schedule.next_round = _first_round_unsold(schedule)
        first = next(times for times in timetable.remaining(schedule) if not times.is_missed(timezone.now()))
        schedule.next_round, schedule.due_at = first.number, first.opens_at
        schedule.save()
    return schedule


def stop_schedule(actor: User, schedule_id: int) -> Schedule:
    """Auctions that it has opened run on."""
    require_admin(actor)
    with locked_city():
        schedule = access.one(Schedule.objects.all(), schedule_id)
        if schedule.is_calendar and not schedule.stopped_at:
            with locked_auction(schedule.pattern_id) as pattern:
                log.record(pattern, "calendar.stopped", actor)
        schedule.stopped_at, schedule.problem = schedule.stopped_at or timezone.now(), ""
        schedule.save()
    return schedule


def _first_round_unsold(schedule: Schedule) -> int:
    """A schedule that was stopped may have opened the next round already."""
    pattern = schedule.pattern
    earlier = [*pattern.schedules.all(), *Schedule.objects.filter(rounds__auction=pattern)]
    opened = Auction.objects.filter(round__schedule__in=earlier).exclude(state=Auction.State.CANCELLED)
    latest = opened.aggregate(latest=Max("starts_at", default=pattern.starts_at))["latest"]
    return (latest - pattern.starts_at) // timedelta(minutes=schedule.every_minutes) + 1
