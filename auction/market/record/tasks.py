from collections.abc import Callable

from auction.market import broker
from auction.market.models.accounting import Archive
from auction.market.record import archiving

LEASE_SECONDS = 300
SWEEP_SECONDS = 5


@broker.task("market.archive")
def archive_next() -> None:
    """One auction at a time, so that mail and spreadsheets get their turn."""
    waiting = Archive.objects.filter(finished=False).defer("record")
    with broker.lease("archive", LEASE_SECONDS) as held:
        if held and (archive := waiting.order_by("?").first()):  # one that keeps failing holds up no other
            archiving.carry_out(archive)


def wake_archiving() -> None:
    if broker.first_in(SWEEP_SECONDS, "sweep:archive") and Archive.objects.filter(finished=False).exists():
        broker.wake(archive_next)


CHORES: list[Callable[[], None]] = [wake_archiving]
