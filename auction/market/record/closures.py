"""Checking changes to an auction's airspace: zones lifted, and cells held or freed elsewhere."""

from collections.abc import Set
from typing import Literal

from pydantic import BaseModel

from auction.airspace import Sky, Volume, Zone
from auction.market.record.geometry import Geometry
from auction.market.record.schema import Entry, NamedVolume, Reasoned, Whole


class AirspaceUpdated(Reasoned):
    lifted: list[NamedVolume]
    sold: list[Whole]
    freed: list[Whole]
    cells_total: Whole


class AirspaceChanged(AirspaceUpdated):
    reopened: list[Whole]


class Wait(BaseModel):
    earlier: str


class WaitEnded(Wait):
    state: Literal["settled", "cancelled"]


def check_update(geometry: Geometry, entry: Entry, data: AirspaceUpdated) -> None:
    sky, findings = geometry.sky, geometry.findings
    lifted = [Zone(zone.name, Volume.from_dict(zone.volume)) for zone in data.lifted]
    for zone in lifted:
        if zone not in sky.zones:
            findings.fault("cells", f"{entry} lifts the zone {zone.name!r:.110}, which was not in force.")
    if never_sold := set(data.freed) - sky.sold:
        findings.fault("cells", f"{entry} frees cell {min(never_sold)}, which was not held elsewhere.")
    zones = [zone for zone in sky.zones if zone not in lifted]
    geometry.sky = Sky(sky.grid, zones, sky.pads, sky.sold.difference(data.freed).union(data.sold))
    geometry.check_total(entry, data.cells_total)


def check_change(geometry: Geometry, entry: Entry, data: AirspaceChanged, under_zones: Set[int]) -> None:
    """`under_zones` are the cells that zones had closed in the book."""
    check_update(geometry, entry, data)
    due = {cell for cell in under_zones if geometry.sky.zone_over(cell) is None}
    stated = under_zones & set(data.reopened)
    if covered := stated - due:
        geometry.findings.fault("cells", f"{entry} reopens cell {min(covered)}, which a zone still covers.")
    if left_closed := due - stated:
        geometry.findings.fault("cells", f"{entry} leaves cell {min(left_closed)} closed, under no zone.")
