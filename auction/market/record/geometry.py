"""Working out each bid's cells again from its flight and the zones then in force."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime

import numpy as np
from shapely.errors import ShapelyError

from auction.airspace import AirspaceError, Reach, Sky, Volume, Zone, flight_from_dict
from auction.airspace.pads import pads_from_rows
from auction.market.models import Auction
from auction.market.record import schema
from auction.market.record.findings import Findings
from auction.market.record.schema import Entry
from auction.mechanism import Bid

# What the readers of flights, zones and caps raise for data that the service itself never writes.
UNREADABLE = (
    ValueError,
    TypeError,
    LookupError,
    AttributeError,
    ArithmeticError,
    AssertionError,
    ShapelyError,
)


def _zones(named: list[schema.NamedVolume]) -> list[Zone]:
    return [Zone(zone.name, Volume.from_dict(zone.volume)) for zone in named]


def departure_of(bid: schema.ClaimedFlight) -> datetime | None:
    with suppress(*UNREADABLE):
        return flight_from_dict(bid.flight).departure
    return None


class Geometry:
    def __init__(self, entry: Entry, opening: schema.Opened, findings: Findings) -> None:
        self.findings = findings
        self.last_departure = opening.settings.ends_at
        grid = Auction(**opening.settings.model_dump()).grid
        self.sky = Sky(grid, _zones(opening.zones), pads_from_rows(opening.pads), opening.sold)
        self._newest_zones: list[Reach] = []
        self.check_total(entry, opening.cells_total)

    def add_zones(self, named: list[schema.NamedVolume]) -> None:
        sky, zones = self.sky, _zones(named)
        self.sky = Sky(sky.grid, [*sky.zones, *zones], sky.pads, sky.sold)
        self._newest_zones = [Reach(sky.grid, zone.volume) for zone in zones]

    def in_new_zones(self, cells: Iterable[int]) -> set[int]:
        on_grid = np.fromiter((cell for cell in cells if cell < self.sky.grid.size), np.int64)
        return set().union(*(reach.among(on_grid) for reach in self._newest_zones))

    def check_closure(self, entry: Entry, closure: schema.CellsClosed, bids: Iterable[Bid]) -> None:
        """Only cells that some bid holds need be listed, as later bids are checked against the zone itself."""
        self.add_zones(closure.zones)
        self.check_total(entry, closure.cells_total)
        stated = set(closure.cells)
        due = self.in_new_zones(stated.union(*((*bid.cells, *bid.pads) for bid in bids)))
        if left_open := due - stated:
            self.findings.fault("cells", f"{entry} leaves cell {min(left_open)} open, inside its zone.")
        if outside := stated - due:
            self.findings.fault("cells", f"{entry} closes cell {min(outside)}, outside its zone.")

    def check_total(self, entry: Entry, stated: int) -> None:
        if stated != self.sky.cells_on_sale:
            self.findings.fault(
                "cells",
                f"{entry} counts {stated:,} cells on sale; the zones leave {self.sky.cells_on_sale:,}.",
            )

    def check_bid(self, entry: Entry, bidder: str, bid: schema.ClaimedFlight) -> None:
        if problem := self._problem(bidder, bid):
            self.findings.fault("cells", f"{entry}: bid {bid.id} {problem}.")

    def _problem(self, bidder: str, bid: schema.ClaimedFlight) -> str | None:
        try:
            flight = flight_from_dict(bid.flight)
            claim = self.sky.claim(flight, bidder)
        except AirspaceError as error:
            return f"should have been refused ({error.code})"
        except UNREADABLE:
            return "has a flight that cannot be read"
        if flight.departure >= self.last_departure:
            return "departs after the auction's window"
        if left_out := claim.cells.difference(bid.cells):
            return f"leaves out cell {min(left_out)}, which its flight touches"
        if extra := set(bid.cells) - claim.cells:
            return f"holds cell {min(extra)}, which its flight does not touch"
        if sorted(claim.pads) != sorted(bid.pads):
            return "has pad movements that do not follow from its flight"
        return None
