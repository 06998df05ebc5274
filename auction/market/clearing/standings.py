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
        self._winning: dict[int, Standing] = {}
        self._losing: dict[int, Standing] = {}
        self._winners: dict[str, int] = {}  # each one's mission
        self._flights_version: object = None
        self._unchecked: set[int] = set()

    def changes(self, auction: Auction, replayed: BookReplay, held: Holdings) -> dict[int, Standing]:
        if self._follow_winners(held) or self._flights_version is not replayed.flights_version:
            self._losing, self._flights_version = (
                _losing(held, replayed.under_zones),
                replayed.flights_version,
            )
            self._unchecked.update(self._losing)
        for pk, standing, reason, winning_bid in _stamped(auction.pk, self._stamp):
            self._stored[pk] = standing, reason, winning_bid
            self._unchecked.add(pk)
        self._stamp = auction.stamp
        wanted = ((pk, self._winning.get(pk) or self._losing.get(pk)) for pk in self._unchecked)
        changes = {pk: standing for pk, standing in wanted if standing and standing != self._stored[pk]}
        self._unchecked = set(changes)  # this result may never be stored
        return changes

    def _follow_winners(self, held: Holdings) -> bool:
        moved = self._winners.keys() ^ held.winners.keys()
        for bid_id in moved & self._winners.keys():
            del self._winning[self._winners.pop(bid_id)]
        for bid_id in moved & held.winners.keys():
            mission = self._winners[bid_id] = int(held.winners[bid_id].mission)
            self._winning[mission] = "winning", "", int(bid_id)
            self._unchecked.add(mission)
        return bool(moved)


@prepared
def _stamped(auction_id: int, since: int) -> QuerySet[Any, Any]:
    return Mission.objects.filter(auction=auction_id, stamp__gt=since).order_by().values_list("pk", *FIELDS)


def _losing(held: Holdings, under_zones: frozenset[int]) -> dict[int, Standing]:
    found: dict[int, Standing] = {}
    for mission, why in reasons_beside(held).items():
        bids = map(held.bids.__getitem__, held.missions[mission])
        # To the mechanism, every closed cell is a zone's.
        is_sold = why == "zone" and any(under_zones.isdisjoint([*bid.cells, *bid.pads]) for bid in bids)
        found[int(mission[1])] = "losing", "sold" if is_sold else why, None
    return found
