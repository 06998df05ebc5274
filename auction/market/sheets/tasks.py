"""Mission sheets: checked and bid in short turns, and forgotten after a day."""

import time
from collections.abc import Callable

from django.utils import timezone

from auction.market import broker
from auction.market.models.sheet_imports import SheetImport
from auction.market.sheets import steps

SHORT_SHEET_ROWS = 25
TURN_SECONDS = 3  # then the heatmap's tasks, which share the workers, get theirs
LEASE_SECONDS = 15  # how long a sheet waits for a worker that was killed


@broker.task("market.import_sheet")
def import_sheet(sheet_id: int) -> None:
    with broker.lease(f"import_sheet:{sheet_id}", LEASE_SECONDS) as held:
        more, deadline = held, time.monotonic() + TURN_SECONDS
        while more and time.monotonic() < deadline:
            more = steps.advance(sheet_id)
    if more:
        broker.wake(import_sheet, sheet_id)


def hurry_if_short(sheet: SheetImport) -> None:
    """A few rows are done sooner on the spot than by workers that may be in the middle of a long solve."""
    if sheet.rows.count() <= SHORT_SHEET_ROWS:
        import_sheet(sheet.pk)


def wake_sheets() -> None:
    for sheet_id in SheetImport.objects.filter(state__in=SheetImport.BUSY).values_list("pk", flat=True):
        broker.wake(import_sheet, sheet_id)


def forget_old_sheets() -> None:
    if oldest := SheetImport.objects.filter(expires_at__lte=timezone.now()).last():
        oldest.delete()


CHORES: list[Callable[[], None]] = [wake_sheets, forget_old_sheets]
