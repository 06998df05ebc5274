"""Mission sheets: checked and bid in short turns, and forgotten after a day."""

import time
from collections.abc import Callable

from celery import shared_task
from django.utils import timezone

from auction.market import broker
from auction.market.models.files import SheetImport
from auction.market.services import sheet_steps

TURN_SECONDS = 3  # then the heatmap's jobs, which share the workers, get theirs
LEASE_SECONDS = 15  # how long a sheet waits for a worker that was killed


@shared_task(name="market.import_sheet")
def import_sheet(sheet_id: int) -> None:
    broker.started("import_sheet", sheet_id)
    with broker.lease(f"import_sheet:{sheet_id}", LEASE_SECONDS) as held:
        more, deadline = held, time.monotonic() + TURN_SECONDS
        while more and time.monotonic() < deadline:
            more = sheet_steps.advance(sheet_id)
    if more:
        broker.wake("import_sheet", sheet_id)


def wake_sheets() -> None:
    for sheet_id in SheetImport.objects.filter(state__in=SheetImport.BUSY).values_list("pk", flat=True):
        broker.wake("import_sheet", sheet_id)


def forget_old_sheets() -> None:
    if oldest := SheetImport.objects.filter(expires_at__lte=timezone.now()).last():
        oldest.delete()


CHORES: list[Callable[[], None]] = [wake_sheets, forget_old_sheets]
