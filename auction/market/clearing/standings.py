"""Which missions win, and why the others lose: what a new result changes of what is stored."""

from typing import Any

from django.db.models import QuerySet

from auction.core.prepared import prepared
from auction.market.events.replay import BookReplay
from auction.market.models import Auction, Mission
from auction.mechanism import Allocation, Memory
from auction.mechanism.clearing import remembered_loss_reasons

FIELDS = ("standing", "loss_reason", "winning_bid")
Standing = tuple[str, str, int | None]


class Standings:
    """One auction's. Whoever changes a stored standing also stamps its mission, so only those are read again."""

    def __init__(self) -> None:
        self._stored: dict[int, Standing] = {}
        self._stamp = -1
        self._wanted: dict[int, Standing] = {}
        self._wanted_for: tuple[object, frozenset[str]] | None = None

    def changes(
        self, auction: Auction, replayed: BookReplay, allocation: Allocation, memory: Memory
    ) -> dict[int, Standing]:
        if self._wanted_for != (replayed.flights_version, allocation.winners):
            self._wanted = _standings(replayed, allocation, memory)
            self._wanted_for = replayed.flights_version, allocation.winners
        self._stored.update((row[0], (row[1], row[2], row[3])) for row in _stamped(auction.pk, self._stamp))
        self._stamp = auction.stamp
        return {pk: standing for pk, standing in self._wanted.items() if standing != self._stored[pk]}


@prepared
def _stamped(auction_id: int, since: int) -> QuerySet[Any, Any]:
    return Mission.objects.filter(auction=auction_id, stamp__gt=since).order_by().values_list("pk", *FIELDS)


def _standings(replayed: BookReplay, allocation: Allocation, memory: Memory) -> dict[int, Standing]:
    book, under_zones = replayed.book, replayed.under_zones
    reasons = remembered_loss_reasons(book, allocation, memory)
    if (
        "zone" in reasons.values() and book.closed != under_zones
    ):  # to the mechanism, every closed cell is a zone's
        for bid in book.bids:
            mission = bid.bidder, bid.mission
            if reasons.get(mission) == "zone" and under_zones.isdisjoint([*bid.cells, *bid.pads]):
                reasons[mission] = "sold"
    losing: dict[int, Standing] = {
        int(mission): ("losing", why, None) for (_, mission), why in reasons.items()
    }
    return losing | {int(replayed.bids[pk].mission): ("winning", "", int(pk)) for pk in allocation.winners}
