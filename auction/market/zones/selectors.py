"""The city's no-fly zones, and what new ones would do."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import shapely
from django.db.models import Count, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.airspace import Reach, Volume, Zone
from auction.core.errors import Conflict
from auction.market.bookings.offering import still_to_leave
from auction.market.models import Auction, Bid, Mission, NoFlyZone
from auction.market.models.auctions import MAX_TAIL
from auction.market.skies import sky_of
from auction.market.zones.traffic import calls

MARGIN_DEGREES = 0.01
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
        for auction in Auction.objects.filter(Q(state__in=Auction.RUNNING) | recent).order_by(
            "starts_at", "pk"
        )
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


def missions_freed(auction: Auction, lifted: Sequence[NoFlyZone]) -> QuerySet[Mission]:
    """Those not flying that asked for a way through zones just lifted, which no other zone closes."""
    grid, ways = auction.grid, still_to_leave(auction).values_list("mission", "cells", "pads")
    held = [(mission, cells + pads) for mission, cells, pads in ways]
    everything = np.fromiter({cell for _mission, cells in held for cell in cells}, np.int64)

    def under(zones: Iterable[Zone]) -> set[int]:
        return set().union(*(Reach(grid, zone.volume).among(everything) for zone in zones))

    freed, closed = under(zone.as_zone() for zone in lifted), under(sky_of(auction).zones)
    ids = {mission for mission, cells in held if not freed.isdisjoint(cells) and closed.isdisjoint(cells)}
    return auction.missions.filter(pk__in=ids)


def effects(viewer: User, zones: Sequence[Zone]) -> dict[str, Any]:
    """How many flights the zones would stop in each auction, and whom to call about them."""
    require_authority(viewer)
    volumes = {index: zone.volume for index, zone in enumerate(zones)}
    hit = {
        auction: flights_hit(auction, closed)
        for auction in auctions_in_force()
        if (closed := cells_closed(auction, volumes))
    }
    stopped = Mission.objects.filter(pk__in=[mission.pk for missions in hit.values() for mission in missions])
    return {
        "effects": [
            {"name": auction.name, "state": auction.state, "flights": len(missions)}
            for auction, missions in hit.items()
        ],
        "calls": calls(stopped),
    }


def weather_stops() -> list[NoFlyZone]:
    """Those in force now."""
    return [zone for zone in NoFlyZone.objects.filter(weather=True, lifted_at=None) if not zone.has_ended]


def city_outline() -> shapely.Polygon:
    """A box round every auction that has not ended, or else round the latest."""
    auctions = Auction.objects.exclude(state=Auction.State.CANCELLED)
    found = list(auctions.filter(ends_at__gt=timezone.now() - MAX_TAIL) or auctions[:1])
    if not found:
        raise Conflict("no_auction", _("There is no auction yet, so there is nothing to stop."))
    west, south, east, north = shapely.total_bounds([auction.grid.outline() for auction in found]).tolist()
    return shapely.box(
        west - MARGIN_DEGREES, south - MARGIN_DEGREES, east + MARGIN_DEGREES, north + MARGIN_DEGREES
    )
