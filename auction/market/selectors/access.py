"""What a viewer may open. An operator gets its own company's rows; what is not its own does not exist."""

from typing import TypeVar

from django.db.models import Model, Q, QuerySet

from auction.accounts.errors import NotFound
from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.market.models import Auction, Bid, Cap, Draft, Hub, Mission

LARGEST_ID = 2**63 - 1
Row = TypeVar("Row", bound=Model)


def one(rows: QuerySet[Row], pk: int) -> Row:
    found = list(rows.filter(pk=pk).order_by()) if 0 < pk <= LARGEST_ID else []
    if not found:
        raise NotFound
    return found[0]


def auctions(viewer: User) -> QuerySet[Auction]:
    everything = Auction.objects.all()
    if viewer.is_operator:
        return everything.filter(participants__company=viewer.company_id).exclude(state=Auction.State.DRAFT)
    return everything


def auction(viewer: User, auction_id: int) -> Auction:
    return one(auctions(viewer), auction_id)


def hubs(viewer: User, auction: Auction | None = None) -> QuerySet[Hub]:
    """The hubs in an auction, or in the city whatever their status."""
    rows = auction.hubs.all() if auction else Hub.objects.all()
    return rows.filter(company=viewer.company_id) if viewer.is_operator else rows


def missions(viewer: User, auction: Auction) -> QuerySet[Mission]:
    return missions_seen_by(auction, viewer.company_id)


def missions_seen_by(auction: Auction, company_id: int | None) -> QuerySet[Mission]:
    """`company_id` is None for admins and regulators, who have no company and see all."""
    return auction.missions.all() if company_id is None else auction.missions.filter(company=company_id)


def bids(viewer: User, auction: Auction) -> QuerySet[Bid]:
    rows = Bid.objects.filter(mission__auction=auction)
    return rows.filter(mission__company=viewer.company_id) if viewer.is_operator else rows


def caps(viewer: User, auction: Auction) -> QuerySet[Cap]:
    return auction.caps.filter(addressed_to(viewer.company_id))


def drafts(viewer: User, auction: Auction) -> QuerySet[Draft]:
    return Draft.objects.filter(auction=auction, company=company_of(viewer))


def addressed_to(company_id: int | None) -> Q:
    """Rows that are for every company or for this one."""
    return Q() if company_id is None else Q(company=None) | Q(company=company_id)
