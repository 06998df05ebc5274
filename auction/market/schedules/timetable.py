"""When a schedule's rounds are. Nothing here asks whether they have opened."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time, timedelta
from itertools import count, takewhile
from typing import NamedTuple

from auction.market.models.schedules import Schedule

# A round that would give bidders less time than this is skipped.
MIN_BIDDING_TIME = timedelta(minutes=1)
MINUTE, DAY = timedelta(minutes=1), timedelta(days=1)
EPOCH = datetime(2000, 1, 1, tzinfo=UTC)


class Times(NamedTuple):
    """Of one round. A calendar numbers its rounds by their first minute, which a change of hours leaves alone."""

    number: int
    opens_at: datetime
    closes_at: datetime
    starts_at: datetime
    ends_at: datetime

    def is_missed(self, now: datetime) -> bool:
        return self.closes_at <= now + MIN_BIDDING_TIME


def after(schedule: Schedule, moment: datetime) -> Iterator[Times]:
    """The rounds whose departures end after a moment, in order. There may be no last one."""
    windows = _by_calendar(schedule, moment) if schedule.is_calendar else _by_interval(schedule, moment)
    return (of(schedule, number, starts, ends) for number, starts, ends in windows if ends > moment)


def of(schedule: Schedule, number: int, starts: datetime, ends: datetime) -> Times:
    closes = starts - schedule.closing_lead
    return Times(number, closes - schedule.bidding_minutes * MINUTE, closes, starts, ends)


def between(schedule: Schedule, starts: datetime, ends: datetime) -> Iterator[Times]:
    return takewhile(lambda times: times.starts_at < ends, after(schedule, starts))


def in_time(schedule: Schedule, now: datetime) -> Iterator[Times]:
    """The rounds for which there is still time to bid."""
    return (times for times in after(schedule, now) if not times.is_missed(now))


def remaining(schedule: Schedule) -> Iterator[Times]:
    """The rounds from `next_round` on."""
    if schedule.is_calendar:
        starts = EPOCH + schedule.next_round * MINUTE
    else:
        starts = schedule.pattern.starts_at + schedule.next_round * schedule.every_minutes * MINUTE
    return (times for times in after(schedule, starts) if times.number >= schedule.next_round)


def _by_interval(schedule: Schedule, moment: datetime) -> Iterator[tuple[int, datetime, datetime]]:
    pattern, every = schedule.pattern, schedule.every_minutes * MINUTE
    for number in count(max(1, (moment - pattern.ends_at) // every)):
        yield number, pattern.starts_at + number * every, pattern.ends_at + number * every


def _by_calendar(schedule: Schedule, moment: datetime) -> Iterator[tuple[int, datetime, datetime]]:
    """The hours follow the local clock, and the auctions within them elapsed time. The last may be short."""
    assert schedule.first_day is not None
    zone, every, closed = schedule.pattern.zone, schedule.every_minutes * MINUTE, set(schedule.closed_dates)

    def on(day: date, clock: time) -> datetime:
        return datetime.combine(day, clock, zone).astimezone(UTC)

    day = max(schedule.first_day, moment.astimezone(zone).date() - DAY)
    while schedule.last_day is None or day <= schedule.last_day:
        if day.isoweekday() in schedule.weekdays and day.isoformat() not in closed:
            overnight = schedule.day_ends <= schedule.day_starts
            starts, ends = on(day, schedule.day_starts), on(day + overnight * DAY, schedule.day_ends)
            while starts < ends:
                yield (starts - EPOCH) // MINUTE, starts, min(starts + every, ends)
                starts += every
        day += DAY
