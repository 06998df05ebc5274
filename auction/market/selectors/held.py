"""The one account of held airspace: awards, bookings and priority flights, across auctions.

What was handed back, or revoked before it left, holds nothing. Nothing here may be shown to a company as it is.
"""

from django.db.models import F, Q, QuerySet

from auction.airspace import Grid
from auction.airspace.overlap import cells_sold_elsewhere, grids_overlap
from auction.market.models import Auction, Bid, Mission
from auction.market.models.auctions import MAX_TAIL


def auctions_over(grid: Grid) -> list[Auction]:
    """The running and settled auctions that share airspace with a grid, in the order in which to lock them."""
    near = Auction.objects.filter(
        state__in=[*Auction.RUNNING, Auction.State.SETTLED],
        starts_at__lt=grid.ends,
        ends_at__gt=grid.starts - MAX_TAIL,
    )
    return [other for other in near.order_by("starts_at", "pk") if grids_overlap(grid, other.grid)]


def held_bids(auction: Auction) -> QuerySet[Bid]:
    """The flights that hold airspace; until settlement, the current winners."""
    holding = auction.missions.filter(standing=Mission.Standing.WINNING)
    return Bid.objects.filter(pk__in=holding.values("winning_bid"))


def occupying_bids(auction: Auction) -> QuerySet[Bid]:
    """Those, and flights that were revoked after they left: an aircraft in the air still needs its way."""
    in_the_air = Q(revocation__at__gte=F("winning_bid__departure"))
    missions = auction.missions.filter(Q(standing=Mission.Standing.WINNING) | in_the_air)
    return Bid.objects.filter(pk__in=missions.values("winning_bid"))


def held_elsewhere(auction: Auction) -> set[int]:
    """The cells of this auction's grid that flights of other settled auctions hold, pads included."""
    grid = auction.grid
    held: set[int] = set()
    for other in auctions_over(grid):
        if other.pk != auction.pk and other.state == Auction.State.SETTLED:
            rows = occupying_bids(other).values_list("cells", "pads")
            held |= cells_sold_elsewhere(
                grid, other.grid, {cell for cells, pads in rows for cell in cells + pads}
            )
    return held
