"""A company's flights on one local date, and what it can still do in each part of that day."""

from datetime import date, datetime, time, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.conf import settings
from django.db import models
from django.db.models import Case, OuterRef, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.market.models import Auction, Bid, Mission
from auction.market.schedules import serving, timetable
from auction.market.schedules.serving import Serving
from auction.market.selectors import access

Standing = Mission.Standing


class Outcome(models.TextChoices):
    PENDING = "pending", _("Not decided yet")
    WON = "won", _("Won")
    BOOKED = "booked", _("Booked")
    LOST = "lost", _("Lost")
    REVOKED = "revoked", _("Revoked")
    HANDED_BACK = "handed_back", _("Handed back")
    VOID = "void", _("Voided")


_OUTCOME = Case(
    When(standing__in=[Standing.VOID, Standing.REVOKED, Standing.HANDED_BACK], then="standing"),
    When(auction__state__in=Auction.RUNNING, then=Value(Outcome.PENDING)),
    When(booking__isnull=False, then=Value(Outcome.BOOKED)),
    When(standing=Standing.WINNING, then=Value(Outcome.WON)),
    default=Value(Outcome.LOST),
)


def zone_of(viewer: User) -> ZoneInfo:
    """The clock of the company's newest auction, or else of a calendar that admits it."""
    schedules = serving.schedules_admitting(company_of(viewer).pk)
    name = access.auctions(viewer).values_list("time_zone", flat=True).first()
    return ZoneInfo(
        name or schedules.values_list("pattern__time_zone", flat=True).first() or settings.TIME_ZONE
    )


def limits(viewer: User, day: date) -> tuple[datetime, datetime]:
    starts = datetime.combine(day, time(), zone_of(viewer))
    return starts, starts + timedelta(days=1)


def auctions(viewer: User, day: date) -> QuerySet[Auction]:
    starts, ends = limits(viewer, day)
    return access.auctions(viewer).filter(starts_at__lt=ends, ends_at__gt=starts)


def flights(viewer: User, day: date) -> QuerySet[Any]:
    """In order of `departure`: that of the flight held or winning, or else of the first one asked for."""
    starts, ends = limits(viewer, day)
    spans = list(auctions(viewer, day).values_list("pk", "starts_at", "ends_at"))
    own = Mission.objects.filter(company=company_of(viewer), auction__in=[pk for pk, *_span in spans])
    # Looked up by id. Given a join, a database may read every bid that it holds.
    shown = Bid.objects.filter(pk=Coalesce(OuterRef("winning_bid"), OuterRef("first_bid"))).order_by()
    timed = own.annotate(
        departure=Subquery(shown.values("departure")),
        arrival=Subquery(shown.values("arrival")),
        outcome=_OUTCOME,
    )
    if any(first < starts or ends < last for _pk, first, last in spans):  # an auction runs over midnight
        timed = timed.filter(departure__gte=starts, departure__lt=ends)
    return timed.order_by("departure", "pk")


def periods(viewer: User, day: date) -> list[Serving]:
    """The parts of the day that are not over, in order."""
    starts, ends = limits(viewer, day)
    return serving.between(company_of(viewer).pk, max(starts, timezone.now()), ends)


def next_day(viewer: User) -> date:
    """Today while it has flights or departures on sale; else the next day that has, within a week."""
    today = timezone.localdate(timezone=zone_of(viewer))
    if flights(viewer, today).exists():
        return today
    week = (today + ahead * timetable.DAY for ahead in range(8))
    return next((day for day in week if periods(viewer, day)), today)
