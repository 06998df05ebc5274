"""The admin's background work: opening scheduled auctions, and previewing caps."""

from collections.abc import Callable

from celery import shared_task
from django.utils import timezone

from auction.market import broker
from auction.market.clearing import previews
from auction.market.models.control import CapPreview, Schedule
from auction.market.services.schedules import open_round_if_due

PREVIEW_LEASE_SECONDS = 90


@shared_task(name="market.preview")
def preview(preview_id: int) -> None:
    broker.started("preview", preview_id)
    with broker.lease(f"preview:{preview_id}", PREVIEW_LEASE_SECONDS) as held:
        if held:
            previews.work_out(preview_id)


def open_scheduled_auctions() -> None:
    due = Schedule.objects.filter(stopped_at=None, due_at__lte=timezone.now())
    for schedule_id in due.values_list("pk", flat=True):
        open_round_if_due(schedule_id)


def wake_previews() -> None:
    for preview_id in CapPreview.objects.filter(finished=False).values_list("pk", flat=True):
        if broker.first_in(5, f"chase-preview:{preview_id}"):
            broker.wake("preview", preview_id)


CHORES: list[Callable[[], None]] = [open_scheduled_auctions, wake_previews]
