"""Schedules, which only the authority sees."""

from itertools import islice
from typing import NamedTuple

from django.db.models import Count, F, Q, QuerySet
from django.utils import timezone

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.market.models import Auction
from auction.market.models.schedules import Schedule
from auction.market.schedules import clashes, timetable
from auction.market.selectors import access

ROUNDS_LISTED = 48


class Coming(NamedTuple):
    times: timetable.Times
    auction: Auction | None  # once it has opened
    left_to: Auction | None


def schedules(viewer: User) -> QuerySet[Schedule]:
    """Those still running come first."""
    require_authority(viewer)
    rows = Schedule.objects.select_related("pattern").annotate(opened=Count("rounds"))
    return rows.order_by(F("stopped_at").desc(nulls_first=True), "-pk")


def calendars(viewer: User) -> QuerySet[Schedule]:
    return schedules(viewer).exclude(first_day=None)


def calendar(viewer: User, schedule_id: int) -> Schedule:
    return access.one(calendars(viewer), schedule_id)


def coming(schedule: Schedule) -> list[Coming]:
    """The next rounds whose departures have not ended: those that have opened, and those that will."""
    now = timezone.now()
    rounds = schedule.rounds.filter(auction__ends_at__gt=now).select_related("auction")
    found = [
        Coming(
            timetable.of(schedule, each.number, each.auction.starts_at, each.auction.ends_at),
            each.auction,
            None,
        )
        for each in rounds
    ]
    opened = {each.times.number for each in found}
    for times in () if schedule.stopped_at else islice(timetable.in_time(schedule, now), ROUNDS_LISTED):
        if times.number not in opened:
            found.append(Coming(times, None, clashes.left_to(schedule, times)))
    return sorted(found, key=lambda each: each.times)[:ROUNDS_LISTED]


def running_schedule(viewer: User, auction: Auction) -> Schedule | None:
    """The schedule that repeats this auction, or that opened it."""
    require_authority(viewer)
    return Schedule.objects.filter(Q(pattern=auction) | Q(rounds__auction=auction), stopped_at=None).first()


def held_up(viewer: User) -> int:
    require_authority(viewer)
    return Schedule.objects.filter(stopped_at=None).exclude(problem="").count()
