"""Checking what joins an auction after it has opened: companies, and the pads of their hubs."""

from collections.abc import Iterable

from pydantic import BaseModel

from auction.airspace import Sky
from auction.airspace.pads import pads_from_rows
from auction.market.record.geometry import Geometry
from auction.market.record.schema import Entry, Id, Whole
from auction.mechanism import Bid


class Admitted(BaseModel):
    bidder: Id
    name: str


class PadsChanged(BaseModel):
    pads: list[tuple[Whole, Whole, Id]]
    cells_total: Whole


def check_pads(geometry: Geometry, entry: Entry, data: PadsChanged, bids: Iterable[Bid]) -> None:
    before = geometry.sky
    after = geometry.sky = Sky(before.grid, before.zones, pads_from_rows(data.pads), before.sold)
    geometry.check_total(entry, data.cells_total)
    for bid in bids:
        if any(before.pad_owner(cell) != after.pad_owner(cell) for cell in (*bid.cells, *bid.pads)):
            geometry.findings.fault("cells", f"{entry} changes a pad where bid {bid.id} flies.")
