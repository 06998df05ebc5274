"""Checking that each revoked flight was held, had a cause, and was credited by the rule."""

from auction.market.record import schema
from auction.market.record.findings import Findings
from auction.market.record.geometry import Geometry
from auction.market.record.schema import Entry
from auction.mechanism import Book


class Revocations:
    def __init__(
        self, settled: schema.Settled, book: Book, fee: int, geometry: Geometry, findings: Findings
    ) -> None:
        winners = set(settled.winners)
        self.won = {bid.id: bid for bid in book.bids if bid.id in winners}
        self.payments, self.fee = settled.payments, fee
        self.geometry, self.findings = geometry, findings
        self.credits: dict[str, int] = {}

    def check(self, entry: Entry, data: schema.Revoked) -> None:
        for flight in data.flights:
            bid = self.won.get(flight.bid)
            if bid is None or bid.bidder != data.bidder or flight.bid in self.credits:
                self._broke(entry, flight, "the company does not hold")
            elif not self.geometry.in_new_zones([*bid.cells, *bid.pads]):
                self._broke(entry, flight, "no new zone touches")
            self.credits[flight.bid] = flight.credit
        self._check_credits(entry, data.bidder)

    def _broke(self, entry: Entry, flight: schema.RevokedFlight, clause: str) -> None:
        self.findings.fault("rule", f"{entry} revokes bid {flight.bid}, which {clause}.")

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
