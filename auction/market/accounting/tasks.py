from collections.abc import Callable

from auction.market import broker
from auction.market.accounting import totals

AUCTIONS_PER_TASK = 20
SWEEP_SECONDS = 10


@broker.task("market.count_totals")
def count_totals() -> None:
    for auction in totals.uncounted()[:AUCTIONS_PER_TASK]:
        totals.store(auction)


def wake_totals() -> None:
    if broker.first_in(SWEEP_SECONDS, "sweep:totals") and totals.uncounted().exists():
        broker.wake(count_totals)


CHORES: list[Callable[[], None]] = [wake_totals]
