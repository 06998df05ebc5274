"""The city's no-fly zones, and what new ones would do."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, TypeVar

from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.airspace import Zone
from auction.market.models import Auction, Mission, NoFlyZone

Key = TypeVar("Key")
# More than the longest overrun, rounded up to the longest slot.
LONGEST_TAIL = timedelta(hours=6)


def city_zones(viewer: User) -> QuerySet[NoFlyZone]:
    require_authority(viewer)
    return NoFlyZone.objects.select_related("lifting").annotate(revoked=Count("revocations")).order_by("-pk")


def auctions_in_force() -> list[Auction]:
    """Those that are running, or settled with flights still to end; in the order in which to lock them."""
    now = timezone.now()
    recent = Q(state=Auction.State.SETTLED, ends_at__gt=now - LONGEST_TAIL)
    return [
        auction
        for auction in Auction.objects.filter(Q(state__in=Auction.RUNNING) | recent).order_by("pk")
        if auction.state in Auction.RUNNING or auction.grid.ends > now
    ]


def flights_hit(auction: Auction, reach: Mapping[Key, frozenset[int]]) -> dict[Mission, Key]:
    """Each winning mission that holds a cell of a zone, with the first such zone. Flown flights are left out."""
    winners = auction.missions.filter(standing=Mission.Standing.WINNING).select_related("winning_bid")
    if auction.state == Auction.State.SETTLED:
        winners = winners.filter(winning_bid__arrival__gt=timezone.now())
    hit = {}
    for mission in winners.defer("winning_bid__geometry", "winning_bid__track"):
        assert mission.winning_bid is not None
        held = {*mission.winning_bid.cells, *mission.winning_bid.pads}
        for zone, cells in reach.items():
            if not cells.isdisjoint(held):
                hit[mission] = zone
                break
    return hit


def effects(viewer: User, zones: Sequence[Zone]) -> list[dict[str, Any]]:
    """For each auction that the zones would reach, how many winning flights they would stop."""
    require_authority(viewer)
    found = []
    for auction in auctions_in_force():
        if cells := frozenset().union(*(auction.grid.cells_touching(zone.volume) for zone in zones)):
            settled = auction.state == Auction.State.SETTLED
            found.append(
                {"name": auction.name, "settled": settled, "flights": len(flights_hit(auction, {0: cells}))}
            )
    return found
