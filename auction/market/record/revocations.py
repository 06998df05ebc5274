"""Checking that each revoked flight was held, had a cause, and was credited by the rule."""

from datetime import timedelta

from auction.market.models.bookings import ABOUT_TO_LEAVE
from auction.market.record import schema
from auction.market.record.bookings import Held, HeldFlight
from auction.market.record.schema import Entry

LOGGING_TIME = timedelta(seconds=10)  # from choosing a way to writing the event


class Revocations:
    def __init__(self, settled: schema.Settled, held: Held) -> None:
        self.won = {bid_id: flight.won for bid_id, flight in held.flights.items() if flight.won}
        self.payments, self.fee = settled.payments, held.fee
        self.held, self.findings = held, held.findings
        self.credits: dict[str, int] = {}  # by the bid that was won, wherever it has moved since

    def check(self, entry: Entry, data: schema.Revoked) -> None:
        if data.priority and data.priority.auction == entry.auction:
            self.held.made_way_for[data.priority.mission] = set(data.priority.cells)
        for revoked in data.flights:
            flight = self.held.release(data.bidder, revoked.bid)
            if clause := self._objection(entry, data.priority, flight):
                self.findings.fault("rule", f"{entry} revokes bid {revoked.bid}, which {clause}.")
            if flight and flight.won:
                self.credits[flight.won.id] = revoked.credit
            elif flight and revoked.credit != flight.fee:
                self.findings.fault(
                    "credit", f"{entry} credits ¥{revoked.credit:,} for a booking that cost ¥{flight.fee:,}."
                )
        self._check_credits(entry, data.bidder)

    def _objection(self, entry: Entry, priority: schema.Displacing | None, flight: HeldFlight | None) -> str:
        if flight is None:
            return "the company does not hold"
        cells = flight.cells.union(flight.pads)
        if priority is None:
            return "" if self.held.geometry.in_new_zones(cells) else "no new zone touches"
        if cells.isdisjoint(priority.cells):
            return "is not in the priority flight's way"
        if flight.priority:
            return "has priority itself"
        is_leaving = flight.departure and flight.departure <= entry.at + ABOUT_TO_LEAVE - LOGGING_TIME
        return "has left or is about to" if is_leaving else ""

    def _check_credits(self, entry: Entry, bidder: str) -> None:
        # The book holds values less the fee.
        net = {bid.id: bid.value for bid in self.won.values() if bid.bidder == bidder}
        revoked = net.keys() & self.credits.keys()
        if not revoked:
            return
        beyond_fees = self.payments[bidder].amount - self.fee * len(net)
        due = self.fee * len(revoked) + beyond_fees * sum(net[key] for key in revoked) // sum(net.values())
        if (credited := sum(self.credits[key] for key in revoked)) != due:
            self.findings.fault(
                "credit", f"{entry} brings the company's credits to ¥{credited:,}; the rule gives ¥{due:,}."
            )
