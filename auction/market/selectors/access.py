"""What a viewer may open. An operator gets its own company's rows; what is not its own does not exist.

A `company_id` of None stands for admins and regulators, who have no company and see all.
"""

from typing import Any, TypeVar

from django.db.models import Model, Q, QuerySet

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.core.errors import NotFound
from auction.core.prepared import columns, instance, prepared
from auction.market.models import Auction, Bid, Cap, Draft, Hub, Mission

MAX_ID = 2**63 - 1
Row = TypeVar("Row", bound=Model)


def one(rows: QuerySet[Row], pk: int) -> Row:
    found = list(rows.filter(pk=pk).order_by()) if 0 < pk <= MAX_ID else []
    if not found:
        raise NotFound
    return found[0]


def auctions(viewer: User) -> QuerySet[Auction]:
    """Without the drafts that hold calendars' settings."""
    return _auctions_seen_by(viewer.company_id).exclude(state=Auction.State.DRAFT, schedules__isnull=False)


def _auctions_seen_by(company_id: int | None) -> QuerySet[Auction]:
    everything = Auction.objects.all()
    if company_id is None:
        return everything
    return everything.filter(participants__company=company_id).exclude(state=Auction.State.DRAFT)


def auction(viewer: User, auction_id: int) -> Auction:
    found = _auction_row(viewer.company_id, auction_id) if 0 < auction_id <= MAX_ID else []
    if not found:
        raise NotFound
    return instance(Auction, iter(found[0]))


@prepared
def _auction_row(company_id: int | None, auction_id: int) -> QuerySet[Any, Any]:
    return _auctions_seen_by(company_id).filter(pk=auction_id).order_by().values_list(*columns(Auction))


def hubs(viewer: User, auction: Auction | None = None) -> QuerySet[Hub]:
    """The hubs in an auction, or in the city whatever their status."""
    return _hubs_seen_by(viewer.company_id, auction.pk if auction else None)


def _hubs_seen_by(company_id: int | None, auction_id: int | None) -> QuerySet[Hub]:
    rows = Hub.objects.all() if auction_id is None else Hub.objects.filter(auctions=auction_id)
    return rows if company_id is None else rows.filter(company=company_id)


def hub_reach(viewer: User, auction: Auction) -> dict[int, tuple[float, float, int]]:
    """By id, the longitude, latitude and radius in metres of each of `hubs`."""
    return {pk: (lon, lat, radius) for pk, lon, lat, radius in _hub_rows(viewer.company_id, auction.pk)}


@prepared
def _hub_rows(company_id: int | None, auction_id: int) -> QuerySet[Any, Any]:
    return _hubs_seen_by(company_id, auction_id).values_list("pk", "lon", "lat", "radius_m")


def missions(viewer: User, auction: Auction) -> QuerySet[Mission]:
    return missions_seen_by(auction.pk, viewer.company_id)


def missions_seen_by(auction_id: int, company_id: int | None) -> QuerySet[Mission]:
    rows = Mission.objects.filter(auction=auction_id)
    return rows if company_id is None else rows.filter(company=company_id)


def bids(viewer: User, auction: Auction) -> QuerySet[Bid]:
    return bids_seen_by(auction.pk, viewer.company_id)


def bids_seen_by(auction_id: int, company_id: int | None) -> QuerySet[Bid]:
    rows = Bid.objects.filter(mission__auction=auction_id)
    return rows if company_id is None else rows.filter(mission__company=company_id)


def caps(viewer: User, auction: Auction) -> QuerySet[Cap]:
    return auction.caps.filter(addressed_to(viewer.company_id))


def drafts(viewer: User, auction: Auction) -> QuerySet[Draft]:
    return Draft.objects.filter(auction=auction, company=company_of(viewer))


def addressed_to(company_id: int | None) -> Q:
    """Rows that are for every company or for this one."""
    return Q() if company_id is None else Q(company=None) | Q(company=company_id)
