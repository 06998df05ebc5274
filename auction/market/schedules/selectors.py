"""Schedules, which only the authority sees."""

from django.db.models import Count, F, Q, QuerySet

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.market.models import Auction
from auction.market.models.schedules import Schedule


def schedules(viewer: User) -> QuerySet[Schedule]:
    """Those still running come first."""
    require_authority(viewer)
    rows = Schedule.objects.select_related("pattern").annotate(opened=Count("rounds"))
    return rows.order_by(F("stopped_at").desc(nulls_first=True), "-pk")


def running_schedule(viewer: User, auction: Auction) -> Schedule | None:
    """The schedule that repeats this auction, or that opened it."""
    require_authority(viewer)
    return Schedule.objects.filter(Q(pattern=auction) | Q(rounds__auction=auction), stopped_at=None).first()


def held_up(viewer: User) -> int:
    require_authority(viewer)
    return Schedule.objects.filter(stopped_at=None).exclude(problem="").count()
