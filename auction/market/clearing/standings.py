"""Which missions win, and why the others lose: what a new result changes of what is stored."""

from typing import Any

from django.db.models import QuerySet

from auction.core.prepared import prepared
from auction.market.events.replay import BookReplay
from auction.market.models import Auction, Mission
from auction.mechanism.holdings import Holdings
from auction.mechanism.obstacles import reasons_beside

FIELDS = ("standing", "loss_reason", "winning_bid")
Standing = tuple[str, str, int | None]


class Standings:
    """One auction's. Whoever changes a stored standing also stamps its mission, so only those are read again."""

    def __init__(self) -> None:
        self._stored: dict[int, Standing] = {}
        self._stamp = -1
        self._wanted: dict[int, Standing] = {}
        self._wanted_for: tuple[object, frozenset[str]] | None = None

    def changes(self, auction: Auction, replayed: BookReplay, held: Holdings) -> dict[int, Standing]:
        if self._wanted_for != (replayed.flights_version, held.winners.keys()):
            self._wanted = _standings(held, replayed.under_zones)
            self._wanted_for = replayed.flights_version, frozenset(held.winners)
        self._stored.update((row[0], (row[1], row[2], row[3])) for row in _stamped(auction.pk, self._stamp))
        self._stamp = auction.stamp
        return {pk: standing for pk, standing in self._wanted.items() if standing != self._stored[pk]}


@prepared
def _stamped(auction_id: int, since: int) -> QuerySet[Any, Any]:
    return Mission.objects.filter(auction=auction_id, stamp__gt=since).order_by().values_list("pk", *FIELDS)


def _standings(held: Holdings, under_zones: frozenset[int]) -> dict[int, Standing]:
    found: dict[int, Standing] = {
        int(bid.mission): ("winning", "", int(pk)) for pk, bid in held.winners.items()
    }
    for mission, why in reasons_beside(held).items():
        bids = map(held.bids.__getitem__, held.missions[mission])
        # To the mechanism, every closed cell is a zone's.
        is_sold = why == "zone" and any(under_zones.isdisjoint([*bid.cells, *bid.pads]) for bid in bids)
        found[int(mission[1])] = "losing", "sold" if is_sold else why, None
    return found
