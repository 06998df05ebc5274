from collections.abc import Callable

from auction.market import broker
from auction.market.models.accounting import Archive
from auction.market.record import archiving

LEASE_SECONDS = 300


@broker.task("market.archive")
def archive_next() -> None:
    """One auction at a time, so that mail and spreadsheets get their turn."""
    with broker.lease("archive", LEASE_SECONDS) as held:
        if held and (archive := Archive.objects.filter(finished=False).defer("record").first()):
            archiving.carry_out(archive)


def wake_archiving() -> None:
    if Archive.objects.filter(finished=False).exists():
        broker.wake(archive_next)


CHORES: list[Callable[[], None]] = [wake_archiving]
