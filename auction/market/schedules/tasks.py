"""Opening the rounds of repeating auctions. The sweep does it itself, so it needs no broker."""

from collections.abc import Callable

from django.utils import timezone

from auction.market.models.schedules import Schedule
from auction.market.schedules.opening import open_due_rounds

OPENING_SECONDS = 0.5  # the sweep has auctions to close too


def open_scheduled_auctions() -> None:
    due = Schedule.objects.filter(stopped_at=None, due_at__lte=timezone.now())
    for schedule_id in due.values_list("pk", flat=True):
        open_due_rounds(schedule_id, OPENING_SECONDS)


CHORES: list[Callable[[], None]] = [open_scheduled_auctions]
