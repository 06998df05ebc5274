"""The fixed things that a viewer's map shows."""

from typing import Any

from shapely.geometry import mapping

from auction.accounts.models import User
from auction.airspace import Grid, Reach
from auction.airspace.pads import pads_from_rows, turn_slots
from auction.market.models import Auction, NoFlyZone
from auction.market.selectors import access
from auction.market.skies import sky_of


def setting(viewer: User, auction: Auction) -> dict[str, Any]:
    grid, company = auction.grid, str(viewer.company_id)
    if auction.airspace:
        zones, pads = auction.airspace.zones, auction.airspace.pads
    else:
        zones, pads = zones_for(auction), []
    return {
        "id": auction.pk,
        "time_zone": auction.time_zone,
        "starts_at": auction.starts_at,
        "ends_at": auction.ends_at,
        "slots": grid.slots,
        "slot_seconds": grid.slot_seconds,
        "layers": grid.layers,
        "layer_m": grid.layer_m,
        "cruise_layers": grid.cruise_layers,
        "outline": mapping(grid.outline()),
        "zones": _with_kinds(zones),
        "hubs": list(access.hubs(viewer, auction).values("id", "name", "company", "lon", "lat", "radius_m")),
        # A planner has to go round a rival's pad, so where it is may be shown, but never whose it is.
        "pads": [
            {
                "outline": mapping(grid.cell_volume(grid.cell_id(0, 0, row, column)).outline),
                "own": company in owners,
                "turns": _turns(grid, owners, company),
            }
            for (row, column), owners in sorted(pads_from_rows(pads).items())
        ],
        "cap_areas": [area for area in access.caps(viewer, auction).values_list("area", flat=True) if area],
    }


def zones_for(auction: Auction) -> list[dict[str, Any]]:
    """What would bind an auction that opened now. Another hour's weather stop would only cover its map."""
    return [
        {"name": zone.name, "volume": zone.volume}
        for zone in NoFlyZone.objects.filter(lifted_at=None)
        if not zone.weather or Reach(auction.grid, zone.as_zone().volume)
    ]


def _with_kinds(zones: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """An airspace knows a zone only by its name and volume."""
    emergencies = NoFlyZone.objects.filter(emergency=True, name__in={zone["name"] for zone in zones})
    rows: list[Any] = list(emergencies.order_by("-pk").values("name", "volume", "emergency", "weather"))
    standing = {"emergency": False, "weather": False}
    return [next((row for row in rows if zone.items() <= row.items()), zone | standing) for zone in zones]


def restriction(auction: Auction, cell: int) -> str | None:
    """Only what the map shows to everyone. `other_zone` is a zone of another height or time."""
    if auction.airspace_id is None:
        return None
    sky = sky_of(auction)
    if sky.zone_over(cell) is not None:
        return "zone"
    if sky.pad_owner(cell) is not None:
        return "pad"
    _slot, _layer, row, column = sky.grid.locate(cell)
    return "other_zone" if sky.under_zones[row, column] else None


def _turns(grid: Grid, owners: tuple[str, ...], company: str) -> dict[str, int] | None:
    """When a pad that the company shares is its own."""
    if len(owners) == 1 or company not in owners:
        return None
    slots = turn_slots(grid)
    return {"first_slot": owners.index(company) * slots, "slots": slots, "every": len(owners) * slots}
