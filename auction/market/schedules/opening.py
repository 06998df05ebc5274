"""Opening a schedule's rounds. Each is opened under the city's lock, and so only once."""

import logging
import time
from dataclasses import replace
from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from auction.airspace import Volume
from auction.core.errors import Refusal
from auction.market.locking import locked_city
from auction.market.models import Cap
from auction.market.models.schedules import Round, Schedule
from auction.market.schedules import clashes, timetable
from auction.market.schedules.timetable import Times
from auction.market.services import lifecycle
from auction.market.services.caps import set_caps

logger = logging.getLogger(__name__)

RETRY_AFTER = timedelta(seconds=5)
# A round that was left to another auction opens if that is cancelled in time.
LOOK_AGAIN_AFTER = timedelta(seconds=30)


def open_due_rounds(schedule_id: int, seconds: float) -> None:
    """At least one, if one is due; then more for this long. The lock is let go between them."""
    deadline = time.monotonic() + seconds
    while _open_round_if_due(schedule_id) and time.monotonic() < deadline:
        pass


def _open_round_if_due(schedule_id: int) -> bool:
    with locked_city():
        now = timezone.now()
        schedule = Schedule.objects.filter(pk=schedule_id, stopped_at=None, due_at__lte=now).first()
        if schedule is None:
            return False
        with translation.override(schedule.language):
            times = _next_to_open(schedule, now)
            has_opened = times is not None and _try_round(schedule, times)
        schedule.save()
    return has_opened


def _next_to_open(schedule: Schedule, now: datetime) -> Times | None:
    """Also counts the rounds that were missed, and says when to look again."""
    opened = set(schedule.rounds.filter(number__gte=schedule.next_round).values_list("number", flat=True))
    problem, schedule.problem = schedule.problem, ""
    wake_at = []
    for times in timetable.remaining(schedule):
        is_wanted = times.number not in opened and not clashes.left_to(schedule, times)
        if times.is_missed(now):
            schedule.next_round = times.number + 1
            if is_wanted:
                schedule.missed += 1
                schedule.last_miss = problem or _("The service was not running.")
        elif times.opens_at > now:
            wake_at.append(times.opens_at)
            break
        elif is_wanted:
            return times
        elif times.number not in opened:
            wake_at.append(now + LOOK_AGAIN_AFTER)
        elif not schedule.is_calendar:
            schedule.next_round = times.number + 1
    # With no round left to open, a calendar can still be changed until its last one is over.
    if wake_at := wake_at or [times.ends_at for times in timetable.after(schedule, now)]:
        schedule.due_at = min(wake_at)
    else:
        schedule.stopped_at = now
    return None


def _try_round(schedule: Schedule, times: Times) -> bool:
    try:
        with transaction.atomic():
            _open_round(schedule, times)
    except Refusal as refusal:
        problem = refusal.message
    except Exception:  # the admin has to hear of it, and other schedules have to go on
        logger.exception("Schedule %s could not open an auction", schedule.pk)
        problem = _("The service failed while opening it. Its log has the details.")
    else:
        return True
    schedule.problem, schedule.due_at = problem[:500], timezone.now() + RETRY_AFTER
    return False


def _open_round(schedule: Schedule, times: Times) -> None:
    pattern = schedule.pattern
    settings = lifecycle.settings_of(pattern) | {
        "name": f"{pattern.name[:85]} {times.starts_at.astimezone(pattern.zone):%m/%d %H:%M}",
        "starts_at": times.starts_at,
        "ends_at": times.ends_at,
        "closes_at": times.closes_at,
        "latest_close": pattern.latest_close and pattern.latest_close + (times.starts_at - pattern.starts_at),
    }
    companies = {*pattern.companies.all(), *schedule.newcomers.all()}
    auction = lifecycle.create_auction(None, companies=companies, **settings)
    set_caps(None, auction.pk, caps_moved(schedule, times.starts_at))
    lifecycle.open_auction(None, auction.pk)
    Round.objects.create(schedule=schedule, number=times.number, auction=auction)


def caps_moved(schedule: Schedule, starts_at: datetime) -> list[Cap]:
    """The pattern's caps, for a round with this first departure."""
    return [_moved(cap, starts_at - schedule.pattern.starts_at) for cap in schedule.pattern.caps.all()]


def _moved(cap: Cap, shift: timedelta) -> Cap:
    copy = Cap(kind=cap.kind, company_id=cap.company_id, percent=cap.percent, limit=cap.limit)
    if cap.area:
        area = Volume.from_dict(cap.area)
        starts, ends = (moment + shift if moment else None for moment in (area.starts, area.ends))
        copy.area = replace(area, starts=starts, ends=ends).to_dict()
    return copy
