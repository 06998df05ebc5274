"""The one count of each company's flights and money in a settled auction. Pages, invoices and the API read it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from typing import Any

from django.db.models import Count, Q, Sum

from auction.market.models import Auction, Mission
from auction.market.selectors.access import missions_seen_by

Standing = Mission.Standing


@dataclass(frozen=True)
class Tally:
    missions: int = 0  # bid for, and not voided
    won: int = 0  # at settlement, whatever became of them
    booked: int = 0  # priority flights included
    priority: int = 0
    handed_back: int = 0
    revoked: int = 0
    value_won: int = 0
    bill: int = 0  # flight fees included
    flight_fees: int = 0
    booking_fees: int = 0
    credits: int = 0

    @classmethod
    def total(cls, parts: Iterable["Tally"]) -> "Tally":
        tallies = list(parts)
        return cls(*(sum(getattr(tally, field.name) for tally in tallies) for field in fields(cls)))

    @property
    def flights(self) -> int:
        """Those that hold airspace."""
        return self.won + self.booked - self.handed_back - self.revoked

    @property
    def to_pay(self) -> int:
        return self.bill + self.booking_fees - self.credits

    def figures(self) -> dict[str, int]:
        return asdict(self) | {"flights": self.flights, "to_pay": self.to_pay}


def tallies(auction: Auction, company_id: int | None = None) -> dict[int, Tally]:
    """By company: that one, or all. Empty until the auction has settled, as nothing is owed before."""
    if auction.state != Auction.State.SETTLED:
        return {}
    missions = missions_seen_by(auction.pk, company_id).order_by()
    counts: Iterable[Any] = missions.values("company").annotate(
        missions=Count("pk", filter=Q(booking=None) & ~Q(standing=Standing.VOID)),
        won=Count("winning_bid", filter=Q(booking=None)),
        booked=Count("booking"),
        priority=Count("booking", filter=Q(booking__priority=True)),
        handed_back=Count("pk", filter=Q(standing=Standing.HANDED_BACK)),
        revoked=Count("pk", filter=Q(standing=Standing.REVOKED)),
        booking_fees=Sum("booking__fee", default=0),
        credits=Sum("revocation__credit", default=0),
    )
    counted = {row.pop("company"): row for row in counts}
    admitted = auction.participants.filter(Q() if company_id is None else Q(company=company_id))
    found = {}
    for pk, bill, winnings in admitted.values_list("company", "bill__amount", "winnings"):
        own = counted.get(pk, {})
        fees = auction.flight_fee * own.get("won", 0)
        found[pk] = Tally(**own, value_won=winnings.get("value", 0), bill=bill or 0, flight_fees=fees)
    return found
