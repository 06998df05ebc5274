"""Where a company goes with a flight: which auction serves its departure, and what can be done there now."""

from datetime import datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Q, QuerySet
from django.utils import timezone

from auction.airspace import Position
from auction.market.models import Auction
from auction.market.models.schedules import Schedule
from auction.market.schedules import clashes, timetable


class Way(StrEnum):
    """The most useful comes first."""

    BID = "bid"
    BOOK = "book"
    PAUSED = "paused"
    SETTLING = "settling"  # bidding is over, and booking begins once the auction has settled
    OPENS = "opens"


class Serving(NamedTuple):
    way: Way
    starts_at: datetime
    ends_at: datetime
    closes_at: datetime
    auction: Auction | None = None  # None while a schedule has yet to open it
    opens_at: datetime | None = None  # only then; in the past if it is about to open or is held up


def serving(company_id: int, departure: datetime, origin: Position | None = None) -> Serving | None:
    """None if the time has passed, or no auction that admits the company covers it (and the origin, if given)."""
    if departure + timetable.MINUTE <= timezone.now():  # the minute that has begun means “now”
        return None
    found = between(company_id, departure, departure + timedelta.resolution, origin)
    return min(found, key=lambda each: (list(Way).index(each.way), each.closes_at), default=None)


def between(
    company_id: int, starts: datetime, ends: datetime, origin: Position | None = None
) -> list[Serving]:
    """All that serve some departure from `starts` until `ends`, in order."""
    now = timezone.now()

    def covers(auction: Auction) -> bool:
        return origin is None or auction.grid.square_at(origin) is not None

    if starts >= ends:
        return []
    auctions = Auction.objects.filter(
        companies=company_id, state__in=clashes.OPENED, starts_at__lt=ends, ends_at__gt=starts
    )
    found = [
        Serving(_way(auction, now), auction.starts_at, auction.ends_at, auction.closes_at, auction)
        for auction in filter(covers, auctions)
    ]
    for schedule in schedules_admitting(company_id):
        found += [
            Serving(Way.OPENS, times.starts_at, times.ends_at, times.closes_at, opens_at=times.opens_at)
            for times in clashes.unopened(schedule, starts, ends)
            if covers(schedule.pattern) and not clashes.left_to(schedule, times)
        ]
    return sorted(found, key=lambda each: each.starts_at)


def schedules_admitting(company_id: int) -> QuerySet[Schedule]:
    admits = Q(pattern__companies=company_id) | Q(newcomers=company_id)
    return Schedule.objects.filter(admits, stopped_at=None).select_related("pattern").distinct()


def _way(auction: Auction, now: datetime) -> Way:
    match auction.state:
        case Auction.State.SETTLED:
            return Way.BOOK
        case Auction.State.PAUSED:
            return Way.PAUSED
        case Auction.State.OPEN if now < auction.closes_at:
            return Way.BID
    return Way.SETTLING
