"""Auctions that would sell the same departures in the same place. Whichever opens first keeps them."""

from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.airspace.overlap import regions_overlap
from auction.market.models import Auction
from auction.market.models.schedules import Schedule
from auction.market.schedules import timetable
from auction.market.schedules.timetable import Times

ROUNDS_COMPARED = 500  # of two schedules, which may both have no end
OPENED = (*Auction.RUNNING, Auction.State.SETTLED)


class Clash(NamedTuple):
    times: Times
    other: Auction  # or another schedule's pattern


def of_schedule(schedule: Schedule) -> list[Clash]:
    """Each with an auction or a draft, and the first with each other schedule, among the rounds yet to open."""
    now, pattern = timezone.now(), schedule.pattern
    auctions = Auction.objects.filter(ends_at__gt=now).exclude(state=Auction.State.CANCELLED)
    found = [
        Clash(times, other)
        for other in _over(pattern, auctions.exclude(state=Auction.State.DRAFT, schedules__isnull=False))
        for times in unopened(schedule, other.starts_at, other.ends_at)
    ]
    for other in _schedules_over(pattern):
        if other != schedule:
            found += islice((Clash(times, other.pattern) for times in _shared(schedule, other)), 1)
    return sorted(found, key=lambda clash: clash.times)


def _shared(schedule: Schedule, other: Schedule) -> Iterator[Times]:
    for first in islice(timetable.in_time(other, timezone.now()), 1):
        for times in islice(timetable.after(schedule, first.starts_at), ROUNDS_COMPARED):
            if any(unopened(other, times.starts_at, times.ends_at)):
                yield from unopened(schedule, times.starts_at, times.ends_at)


def unopened(schedule: Schedule, starts: datetime, ends: datetime) -> Iterator[Times]:
    for times in timetable.between(schedule, starts, ends):
        if not times.is_missed(timezone.now()) and not schedule.rounds.filter(number=times.number).exists():
            yield times


def _over(auction: Auction, others: QuerySet[Auction]) -> list[Auction]:
    return [other for other in others if regions_overlap(auction.grid, other.grid)]


def _schedules_over(auction: Auction) -> list[Schedule]:
    running = Schedule.objects.filter(stopped_at=None).select_related("pattern")
    return [schedule for schedule in running if regions_overlap(auction.grid, schedule.pattern.grid)]


def _selling(starts: datetime, ends: datetime) -> QuerySet[Auction]:
    return Auction.objects.filter(starts_at__lt=ends, ends_at__gt=starts).order_by("starts_at")


def left_to(schedule: Schedule, times: Times) -> Auction | None:
    """The auction to which a calendar leaves a round. A schedule with an interval waits for it to settle."""
    if not schedule.is_calendar:
        return None
    opened = _selling(times.starts_at, times.ends_at).filter(state__in=OPENED)
    return next(iter(_over(schedule.pattern, opened)), None)


def sentence(clash: Clash, zone: ZoneInfo) -> str:
    facts = {"name": clash.other.name, "when": _span(clash.times.starts_at, clash.times.ends_at, zone)}
    if clash.other.state == Auction.State.DRAFT:
        return _("%(when)s clashes with “%(name)s”. Whichever opens first keeps these departures.") % facts
    return _("%(when)s clashes with “%(name)s”, which has opened and keeps these departures.") % facts


def warnings_for(draft: Auction) -> list[str]:
    """What stands in the way of a draft, and which rounds it would displace."""
    if draft.state != Auction.State.DRAFT or draft.is_pattern:
        return []
    running = _over(draft, _selling(draft.starts_at, draft.ends_at).filter(state__in=Auction.RUNNING))
    blocked = _(
        "“%(name)s” is selling departures for %(when)s. This cannot open until that has settled or been cancelled."
    )
    due = _(
        "“%(name)s” opens an auction for %(when)s at %(opens)s. Whichever opens first keeps these departures."
    )
    return [
        blocked % {"name": other.name, "when": _span(other.starts_at, other.ends_at, draft.zone)}
        for other in running
    ] + [
        due
        % {
            "name": schedule.pattern.name,
            "when": _span(times.starts_at, times.ends_at, draft.zone),
            "opens": f"{times.opens_at.astimezone(draft.zone):%m/%d %H:%M}",
        }
        for schedule in _schedules_over(draft)
        for times in unopened(schedule, draft.starts_at, draft.ends_at)
    ]


def _span(starts: datetime, ends: datetime, zone: ZoneInfo) -> str:
    return f"{starts.astimezone(zone):%m/%d %H:%M}–{ends.astimezone(zone):%H:%M}"
