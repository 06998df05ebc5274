"""The city's no-fly zones, and what new ones would do."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from django.db.models import Count, Q, QuerySet
from django.utils import timezone

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.airspace import Reach, Volume, Zone
from auction.market.models import Auction, Bid, Mission, NoFlyZone
from auction.market.models.auctions import MAX_TAIL

Key = TypeVar("Key")


def city_zones(viewer: User) -> QuerySet[NoFlyZone]:
    require_authority(viewer)
    return NoFlyZone.objects.select_related("lifting").annotate(revoked=Count("revocations")).order_by("-pk")


def auctions_in_force() -> list[Auction]:
    """Those that are running, or settled with flights still to end; in the order in which to lock them."""
    now = timezone.now()
    recent = Q(state=Auction.State.SETTLED, ends_at__gt=now - MAX_TAIL)
    return [
        auction
        for auction in Auction.objects.filter(Q(state__in=Auction.RUNNING) | recent).order_by("pk")
        if auction.state in Auction.RUNNING or auction.grid.ends > now
    ]


def cells_closed(auction: Auction, volumes: Mapping[Key, Volume]) -> dict[Key, set[int]]:
    """For each volume that reaches the auction's grid, those of its cells and pads that some bid holds."""
    grid = auction.grid
    reaches = {key: reach for key, volume in volumes.items() if (reach := Reach(grid, volume))}
    if not reaches:
        return {}
    bids = Bid.objects.filter(mission__auction=auction).order_by().values_list("cells", "pads")
    held = np.fromiter({cell for cells, pads in bids.iterator() for cell in cells + pads}, np.int64)
    return {key: reach.among(held) for key, reach in reaches.items()}


def flights_hit(auction: Auction, closed: Mapping[Key, set[int]]) -> dict[Mission, Key]:
    """Each winning mission that holds a cell of a zone, with the first such zone. Flown flights are left out."""
    winners = auction.missions.filter(standing=Mission.Standing.WINNING).select_related("winning_bid")
    if auction.state == Auction.State.SETTLED:
        winners = winners.filter(winning_bid__arrival__gt=timezone.now())
    hit = {}
    for mission in winners.defer("winning_bid__geometry", "winning_bid__track"):
        assert mission.winning_bid is not None
        held = {*mission.winning_bid.cells, *mission.winning_bid.pads}
        for zone, cells in closed.items():
            if not cells.isdisjoint(held):
                hit[mission] = zone
                break
    return hit


def effects(viewer: User, zones: Sequence[Zone]) -> list[dict[str, Any]]:
    """For each auction that the zones would reach, how many winning flights they would stop."""
    require_authority(viewer)
    volumes = {index: zone.volume for index, zone in enumerate(zones)}
    return [
        {"name": auction.name, "state": auction.state, "flights": len(flights_hit(auction, closed))}
        for auction in auctions_in_force()
        if (closed := cells_closed(auction, volumes))
    ]
