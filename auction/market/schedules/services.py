"""Repeating an auction. Every change is made under the city's lock, so each round opens once."""

import logging
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Max
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin
from auction.airspace import Volume
from auction.core.errors import Conflict, Refusal
from auction.market.checks import require_state
from auction.market.errors import as_refusals
from auction.market.locking import locked_city
from auction.market.models import Auction, Cap
from auction.market.models.schedules import Round, Schedule
from auction.market.schedules.selectors import running_schedule
from auction.market.selectors import access
from auction.market.services import lifecycle
from auction.market.services.caps import set_caps

logger = logging.getLogger(__name__)

# A round that would give bidders less time than this is skipped.
MIN_BIDDING_TIME = timedelta(minutes=1)
RETRY_AFTER = timedelta(seconds=5)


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
        _move_to(schedule, max(_first_round_in_time(schedule), _first_round_unsold(schedule)))
    return schedule


def stop_schedule(actor: User, schedule_id: int) -> Schedule:
    """Auctions that it has opened run on."""
    require_admin(actor)
    with locked_city():
        schedule = access.one(Schedule.objects.all(), schedule_id)
        schedule.stopped_at, schedule.problem = schedule.stopped_at or timezone.now(), ""
        schedule.save()
    return schedule


def open_round_if_due(schedule_id: int) -> None:
    with locked_city():
        schedule = Schedule.objects.filter(
            pk=schedule_id, stopped_at=None, due_at__lte=timezone.now()
        ).first()
        if schedule is None:
            return
        with translation.override(schedule.language):
            _skip_missed_rounds(schedule)
            if schedule.next_opening <= timezone.now():
                _try_round(schedule)


def _try_round(schedule: Schedule) -> None:
    try:
        with transaction.atomic():
            _open_round(schedule)
    except Refusal as refusal:
        _try_again_later(schedule, refusal.message)
    except Exception:  # the admin has to hear of it, and other schedules have to go on
        logger.exception("Schedule %s could not open an auction", schedule.pk)
        _try_again_later(schedule, _("The service failed while opening it. Its log has the details."))
    else:
        _move_to(schedule, schedule.next_round + 1)


def _first_round_in_time(schedule: Schedule) -> int:
    elapsed = timezone.now() + MIN_BIDDING_TIME - schedule.first_close
    return max(1, elapsed // timedelta(minutes=schedule.every_minutes) + 1)


def _first_round_unsold(schedule: Schedule) -> int:
    """A schedule that was stopped may have opened the next round already."""
    pattern = schedule.pattern
    earlier = [*pattern.schedules.all(), *Schedule.objects.filter(rounds__auction=pattern)]
    opened = Auction.objects.filter(round__schedule__in=earlier).exclude(state=Auction.State.CANCELLED)
    latest = opened.aggregate(latest=Max("starts_at", default=pattern.starts_at))["latest"]
    return (latest - pattern.starts_at) // timedelta(minutes=schedule.every_minutes) + 1


def _skip_missed_rounds(schedule: Schedule) -> None:
    first = _first_round_in_time(schedule)
    if first > schedule.next_round:
        schedule.missed += first - schedule.next_round
        schedule.last_miss = schedule.problem or _("The service was not running.")
        _move_to(schedule, first)


def _move_to(schedule: Schedule, number: int) -> None:
    schedule.next_round, schedule.problem = number, ""
    schedule.due_at = schedule.next_opening
    schedule.save()


def _try_again_later(schedule: Schedule, problem: str) -> None:
    schedule.problem, schedule.due_at = problem[:500], timezone.now() + RETRY_AFTER
    schedule.save()


def _open_round(schedule: Schedule) -> None:
    pattern, shift = schedule.pattern, schedule.next_shift
    planned = lifecycle.settings_of(pattern) | {"closes_at": schedule.first_close}
    settings = {
        name: value + shift if isinstance(value, datetime) else value for name, value in planned.items()
    }
    settings["name"] = f"{pattern.name[:85]} {settings['starts_at'].astimezone(pattern.zone):%m/%d %H:%M}"
    auction = lifecycle.create_auction(None, companies=pattern.companies.all(), **settings)
    set_caps(None, auction.pk, [_moved(cap, shift) for cap in pattern.caps.all()])
    lifecycle.open_auction(None, auction.pk)
    Round.objects.create(schedule=schedule, number=schedule.next_round, auction=auction)


def _moved(cap: Cap, shift: timedelta) -> Cap:
    copy = Cap(kind=cap.kind, company_id=cap.company_id, percent=cap.percent, limit=cap.limit)
    if cap.area:
        area = Volume.from_dict(cap.area)
        starts, ends = (moment + shift if moment else None for moment in (area.starts, area.ends))
        copy.area = replace(area, starts=starts, ends=ends).to_dict()
    return copy
