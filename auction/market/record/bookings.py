"""Following who holds what after settlement, and checking each booking, move and handing back."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime

from pydantic import AwareDatetime, BaseModel

from auction.market.record import schema
from auction.market.record.findings import Findings
from auction.market.record.geometry import Geometry, departure_of
from auction.market.record.schema import Entry, Id, Reason, Whole
from auction.mechanism import Bid, Book


class Priority(BaseModel):
    reason: Reason
    cleared_by: Reason
    cleared_at: AwareDatetime


class Taken(BaseModel):
    bidder: Id
    bid: schema.ClaimedFlight


class Booked(Taken):
    fee: Whole
    priority: Priority | None = None


class Moved(Taken):
    old: Id


class HandedBack(BaseModel):
    bidder: Id
    bid: Id


@dataclass(frozen=True)
class HeldFlight:
    bidder: str
    mission: str
    cells: frozenset[int]
    pads: tuple[int, ...]
    departure: datetime | None  # None if its flight cannot be read, which is a fault already
    won: Bid | None = None  # its mission's winning bid at settlement
    fee: int = 0  # of a booking
    priority: bool = False


class Held:
    """`flights` are by the id of their bid."""

    def __init__(
        self,
        book: Book,
        winners: set[str],
        departures: Mapping[str, datetime | None],
        fee: int,
        geometry: Geometry,
    ) -> None:
        self.book, self.fee, self.geometry = book, fee, geometry
        self.findings: Findings = geometry.findings
        self.flights: dict[str, HeldFlight] = {}
        # By mission, the cells that flights were revoked for, until the priority flight has taken them.
        self.made_way_for: dict[str, set[int]] = {}
        self._uses: Counter[int] = Counter()
        self._missions = {bid.mission for bid in book.bids}
        for bid in (bid for bid in book.bids if bid.id in winners):
            self._add(
                bid.id,
                HeldFlight(bid.bidder, bid.mission, frozenset(bid.cells), bid.pads, departures[bid.id], bid),
            )

    def book_flight(self, entry: Entry, data: Booked) -> None:
        bid, due = data.bid, 0 if data.priority else self.fee
        if data.fee != due:
            self.findings.fault(
                "payment", f"{entry} charges a fee of ¥{data.fee:,}; the rule gives ¥{due:,}."
            )
        if bid.mission in self._missions:
            self._broke(entry, f"books mission {bid.mission}, which is not new")
        self._missions.add(bid.mission)
        needed = self.made_way_for.pop(bid.mission, None)
        if needed is not None and not (data.priority and needed == {*bid.cells, *bid.pads}):
            self._broke(entry, "is not the priority flight that others were revoked for")
        if data.priority and data.priority.cleared_at > entry.at:
            self._broke(entry, "has priority before its company was cleared")
        terms = HeldFlight(
            data.bidder, bid.mission, frozenset(), (), None, None, data.fee, bool(data.priority)
        )
        self._take(entry, bid, terms)

    def move(self, entry: Entry, data: Moved) -> None:
        if old := self._give_up(entry, data.bidder, data.old):
            if old.mission != data.bid.mission:
                self._broke(entry, f"moves bid {data.old} to another mission")
            self._take(entry, data.bid, old)

    def hand_back(self, entry: Entry, data: HandedBack) -> None:
        self._give_up(entry, data.bidder, data.bid)

    def check_end(self) -> None:
        for mission in self.made_way_for:
            self.findings.fault(
                "rule", f"Flights were revoked for mission {mission}, which was never booked."
            )

    def release(self, bidder: str, bid_id: str) -> HeldFlight | None:
        """None if the company does not hold that flight."""
        flight = self.flights.get(bid_id)
        if flight is None or flight.bidder != bidder:
            return None
        self._uses.subtract([*flight.cells, *flight.pads])
        return self.flights.pop(bid_id)

    def _give_up(self, entry: Entry, bidder: str, bid_id: str) -> HeldFlight | None:
        flight = self.release(bidder, bid_id)
        if flight is None:
            self._broke(entry, f"gives up bid {bid_id}, which the company does not hold")
        elif flight.departure and flight.departure <= entry.at:
            self._broke(entry, f"gives up bid {bid_id} after its departure")
        return flight

    def _take(self, entry: Entry, bid: schema.ClaimedFlight, terms: HeldFlight) -> None:
        self.geometry.check_bid(entry, terms.bidder, bid)
        flight = replace(terms, cells=frozenset(bid.cells), pads=tuple(bid.pads), departure=departure_of(bid))
        if flight.departure and flight.departure <= entry.at:
            self._broke(entry, f"takes bid {bid.id} after its departure")
        if bid.id in self.flights:
            self._broke(entry, f"takes bid {bid.id} a second time")
        self._add(bid.id, flight)
        crowded = [cell for cell in flight.cells if self._uses[cell] > 1]
        crowded += [pad for pad in flight.pads if self._uses[pad] > (self.book.pad_movements or 1)]
        if crowded:
            self.findings.fault("cells", f"{entry} takes cell {min(crowded)}, which is held already.")
        if not flight.priority:
            self._check_caps(entry, flight.bidder)

    def _add(self, bid_id: str, flight: HeldFlight) -> None:
        self.flights[bid_id] = flight
        self._uses.update([*flight.cells, *flight.pads])

    def _check_caps(self, entry: Entry, bidder: str) -> None:
        for cap in self.book.caps:
            own = (each for each in self.flights.values() if each.bidder == bidder and not each.priority)
            allowed = cap.allowance(self.book.cells_total)
            if cap.applies_to(bidder) and sum(cap.use(each.cells) for each in own) > allowed:
                self._broke(entry, f"takes company {bidder} over its cap of {allowed:,}")

    def _broke(self, entry: Entry, predicate: str) -> None:
        self.findings.fault("rule", f"{entry} {predicate}.")
