"""What the authority sees of priority flights and of handing back."""

from dataclasses import dataclass

from django.db.models import Count, Q, QuerySet

from auction.accounts.models import Company, User
from auction.accounts.roles import require_authority
from auction.market.models import Auction, Event, Mission
from auction.market.models.bookings import Booking, Clearance


@dataclass(frozen=True)
class Conduct:
    """One company's flights in settled auctions."""

    id: int
    name: str
    cleared: bool
    moves: int
    flights: int = 0  # won or booked
    booked: int = 0
    priority: int = 0
    handed_back: int = 0

    @property
    def handed_back_percent(self) -> float:
        return round(100 * self.handed_back / self.flights, 1) if self.flights else 0


def priority_flights(viewer: User, auctions: QuerySet[Auction]) -> QuerySet[Booking]:
    require_authority(viewer)
    rows = Booking.objects.filter(priority=True, mission__auction__in=auctions)
    return rows.select_related("mission__company", "mission__auction", "mission__winning_bid")


def clearances(viewer: User) -> QuerySet[Clearance]:
    require_authority(viewer)
    return Clearance.objects.select_related("company")


def conduct(viewer: User, auctions: QuerySet[Auction]) -> list[Conduct]:
    cleared = dict(clearances(viewer).order_by("pk").values_list("company", "cleared"))
    flights = Mission.objects.filter(auction__in=auctions, auction__state=Auction.State.SETTLED)
    counted = (
        flights.exclude(winning_bid=None)
        .order_by()
        .values_list("company")
        .annotate(
            Count("pk"),
            Count("booking"),
            priority=Count("pk", filter=Q(booking__priority=True)),
            handed_back=Count("pk", filter=Q(standing=Mission.Standing.HANDED_BACK)),
        )
    )
    counts = {company: figures for company, *figures in counted}
    moved = (
        Event.objects.filter(auction__in=auctions, action="flight.moved").order_by().values_list("company")
    )
    moves = dict(moved.annotate(Count("pk")))
    return [
        Conduct(pk, name, cleared.get(pk, False), moves.get(pk, 0), *counts.get(pk, ()))
        for pk, name in Company.objects.order_by("name").values_list("pk", "name")
    ]
