"""Setting a calendar: operating hours in local time, and the settings of the auctions that fill them."""

import zoneinfo
from collections.abc import Collection, Iterable
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.accounts.roles import require_admin
from auction.core.errors import Conflict, Refusal
from auction.market.events import log
from auction.market.locking import locked_auction, locked_city
from auction.market.models import Auction
from auction.market.models.schedules import Schedule
from auction.market.schedules import clashes, timetable
from auction.market.schedules.opening import caps_moved
from auction.market.schedules.selectors import calendar
from auction.market.schedules.timetable import MINUTE
from auction.market.services import admission, lifecycle
from auction.market.services.caps import set_caps

# The hours give each auction these.
TIMES = ("starts_at", "ends_at", "closes_at", "latest_close")
SETTINGS = tuple(name for name in lifecycle.SETTINGS if name not in TIMES)
LIMITS = {"auction_minutes": (5, 1440), "opens_hours_before": (1, 168), "closes_minutes_before": (0, 1440)}
MAX_CLOSED_DATES = 1000
MAX_OPEN_AT_ONCE = 200
CLASHES_NAMED = 10
LATEST_CLOSE_LEAD = timedelta(minutes=5)


@dataclass(frozen=True)
class Hours:
    first_day: date
    last_day: date | None = None
    day_starts: time = time(8)
    day_ends: time = time(18)
    weekdays: Collection[int] = (1, 2, 3, 4, 5, 6, 7)
    closed_dates: Collection[date] = ()
    auction_minutes: int = 60
    opens_hours_before: int = 36  # all of tomorrow's working day is open at the start of today's
    closes_minutes_before: int = 15


class Clashing(Conflict):
    def __init__(self, sentences: list[str]) -> None:
        more = len(sentences) - CLASHES_NAMED
        self.sentences = sentences[:CLASHES_NAMED] + [_("And %(count)s more.") % {"count": more}] * (more > 0)
        super().__init__("clashes", " ".join(self.sentences))


def hours_of(schedule: Schedule) -> Hours:
    assert schedule.first_day is not None
    lead = schedule.closing_lead // MINUTE
    return Hours(
        first_day=schedule.first_day,
        last_day=schedule.last_day,
        day_starts=schedule.day_starts,
        day_ends=schedule.day_ends,
        weekdays=schedule.weekdays,
        closed_dates=[date.fromisoformat(day) for day in schedule.closed_dates],
        auction_minutes=schedule.every_minutes,
        opens_hours_before=(schedule.bidding_minutes + lead) // 60,
        closes_minutes_before=lead,
    )


def set_calendar(
    actor: User,
    schedule_id: int | None,
    hours: Hours,
    *,
    companies: Iterable[Company],
    allow_clashes: bool = False,
    **settings: Any,
) -> Schedule:
    """Make a calendar, or change one. Its open auctions run on as they are, but admit the companies added."""
    require_admin(actor)
    _check(hours)
    with locked_city():
        if schedule_id is None:
            times = _pattern_times(_first_departure(hours, settings), hours, settings)
            schedule = Schedule(
                pattern=lifecycle.create_auction(actor, companies=companies, **settings, **times)
            )
            known = set()
        else:
            schedule = _running(actor, schedule_id)
            known = set(clashes.of_schedule(schedule))
            _edit_pattern(actor, schedule, hours, set(companies), settings)
        _store(schedule, hours, actor.language)
        new = [clash for clash in clashes.of_schedule(schedule) if clash not in known]
        if new and not allow_clashes:
            raise Clashing([clashes.sentence(clash, schedule.pattern.zone) for clash in new])
        with locked_auction(schedule.pattern_id) as pattern:
            log.record(pattern, "calendar.set", actor, **asdict(hours_of(schedule)))
    return schedule


def apply_caps(actor: User, schedule_id: int, *, reason: str) -> Schedule:
    """Give the calendar's caps to its auctions that are taking bids. Later ones get them as they open."""
    require_admin(actor)
    with locked_city():
        schedule = _running(actor, schedule_id)
        for auction in _taking_bids(schedule):
            set_caps(actor, auction.pk, caps_moved(schedule, auction.starts_at), reason=reason)
    return schedule


def _running(actor: User, schedule_id: int) -> Schedule:
    schedule = calendar(actor, schedule_id)
    if schedule.stopped_at:
        raise Conflict("stopped", _("This calendar has ended or was stopped. Make a new one."))
    return schedule


def _taking_bids(schedule: Schedule) -> list[Auction]:
    """Under the city's lock, which keeps the locks of these auctions as long as it lasts."""
    found = []
    for each in schedule.rounds.filter(auction__state__in=admission.TAKING_BIDS):
        with locked_auction(each.auction_id) as auction:
            found.append(auction)
    return [auction for auction in found if auction.state in admission.TAKING_BIDS]


def _check(hours: Hours) -> None:
    for name, (least, most) in LIMITS.items():
        if not least <= getattr(hours, name) <= most:
            message = _("Give a number from %(least)s to %(most)s.") % {"least": least, "most": most}
            raise Refusal("invalid", message, field=name)
    for name, day in ("first_day", hours.first_day), ("last_day", hours.last_day):
        if day and not 2001 <= day.year <= 2200:
            raise Refusal("invalid", _("Check the year."), field=name)
    for name, clock in ("day_starts", hours.day_starts), ("day_ends", hours.day_ends):
        if clock.tzinfo or clock.second or clock.microsecond:
            raise Refusal("invalid", _("Give a local time in hours and minutes, such as 08:00."), field=name)
    if hours.last_day and hours.last_day < hours.first_day:
        raise Refusal("invalid", _("The last day cannot be before the first."), field="last_day")
    if not hours.weekdays or not set(hours.weekdays) <= set(Hours.weekdays):
        raise Refusal("invalid", _("Choose at least one day of the week."), field="weekdays")
    if len(hours.closed_dates) > MAX_CLOSED_DATES:
        message = _("Give at most %(most)s closed dates.") % {"most": MAX_CLOSED_DATES}
        raise Refusal("invalid", message, field="closed_dates")
    if hours.opens_hours_before * 60 - hours.closes_minutes_before < 2:
        raise Refusal("invalid", _("Bidding must open before it closes."), field="opens_hours_before")


def _first_departure(hours: Hours, settings: dict[str, Any]) -> datetime:
    name = settings.get("time_zone", Auction().time_zone)
    zone = zoneinfo.ZoneInfo(name) if name in zoneinfo.available_timezones() else UTC  # the draft is refused
    return datetime.combine(hours.first_day, hours.day_starts, zone).astimezone(UTC)


def _pattern_times(starts: datetime, hours: Hours, settings: dict[str, Any]) -> dict[str, datetime | None]:
    closes = starts - hours.closes_minutes_before * MINUTE
    return {
        "starts_at": starts,
        "ends_at": starts + hours.auction_minutes * MINUTE,
        "closes_at": closes,
        "latest_close": max(closes, starts - LATEST_CLOSE_LEAD)
        if settings.get("soft_close_seconds")
        else None,
    }


def _edit_pattern(
    actor: User, schedule: Schedule, hours: Hours, companies: set[Company], settings: dict[str, Any]
) -> None:
    before = schedule.pattern
    added = companies.difference(before.companies.all())
    # Its first departure stays, as the times of its caps are counted from that.
    times = _pattern_times(before.starts_at, hours, lifecycle.settings_of(before) | settings)
    schedule.pattern = lifecycle.edit_draft(actor, before.pk, companies=companies, **settings, **times)
    for auction in _taking_bids(schedule) if added else ():
        admission.admit(actor, auction.pk, added)


def _store(schedule: Schedule, hours: Hours, language: str) -> None:
    now = timezone.now()
    schedule.first_day, schedule.last_day = hours.first_day, hours.last_day
    schedule.day_starts, schedule.day_ends = hours.day_starts, hours.day_ends
    schedule.weekdays = sorted(set(hours.weekdays))
    schedule.closed_dates = sorted({day.isoformat() for day in hours.closed_dates})
    schedule.every_minutes = hours.auction_minutes
    schedule.bidding_minutes = hours.opens_hours_before * 60 - hours.closes_minutes_before
    schedule.first_close, schedule.language = schedule.pattern.closes_at, language
    first = next(timetable.in_time(schedule, now), None)
    if first is None and not schedule.pk:
        message = _("These days and hours leave no auction that there is still time to bid in.")
        raise Refusal("invalid", message, field="first_day")
    if first:
        _check_open_at_once(schedule, first)
    schedule.next_round = first.number if first else (now - timetable.EPOCH) // MINUTE
    schedule.due_at, schedule.problem = now, ""
    schedule.save()


def _check_open_at_once(schedule: Schedule, first: timetable.Times) -> None:
    ahead = schedule.bidding_minutes * MINUTE
    if len(list(timetable.between(schedule, first.starts_at, first.starts_at + ahead))) > MAX_OPEN_AT_ONCE:
        message = _("Over %(most)s auctions would be open at once. Make them longer, or open bidding later.")
        raise Refusal("invalid", message % {"most": MAX_OPEN_AT_ONCE}, field="opens_hours_before")
