"""Rows for programs to page through."""

from typing import Any

from django.db.models import Q, QuerySet, Subquery

from auction.accounts.models import Company, User
from auction.accounts.roles import require_authority
from auction.core.prepared import prepared
from auction.market.checks import require_history
from auction.market.models import Auction, Event, Hub, Mission, Participant, Result
from auction.market.selectors import access, awards

Standing = Mission.Standing
CLEARED = (Standing.WINNING, Standing.LOSING)
RECEIPTED = ("id", "value", "departure", "arrival")


def missions(viewer: User, auction: Auction, standing: str | None) -> QuerySet[Mission]:
    """All, or those with this `current_standing`."""
    rows = access.missions(viewer, auction)
    behind = Q(standing__in=CLEARED, revision__gt=_cleared_revision(auction))
    if standing == Standing.PENDING:
        return rows.filter(Q(standing=standing) | behind)
    return rows.filter(standing=standing).exclude(behind) if standing else rows


def current_standing(auction: Auction, row: dict[str, Any]) -> str:
    """A mission that changed after the newest result does not know yet where it stands."""
    behind = row["standing"] in CLEARED and row["revision"] > _cleared_revision(auction)
    return Standing.PENDING.value if behind else row["standing"]


def _cleared_revision(auction: Auction) -> int:
    return auction.result.revision if auction.result else 0


def awarded(viewer: User, auction: Auction) -> QuerySet[Mission]:
    """Missions won in a settled auction, and also those since revoked or handed back, which a program must hear of."""
    gone = access.missions(viewer, auction).filter(standing__in=(Standing.REVOKED, Standing.HANDED_BACK))
    return (awards.won_missions(viewer, auction) | gone).select_related("revocation", "booking")


def receipt(viewer: User, auction: Auction) -> dict[str, Any]:
    """What the viewer's change to the book did. Call it under the lock that made that change."""
    by_id: dict[int, dict[str, Any]] = {}
    rows = _just_bid(auction.pk, viewer.company_id, auction.revision, auction.stamp)
    for _link, mission_id, name, value, *bid in rows:
        mission = by_id.setdefault(mission_id, {"id": mission_id, "name": name, "value": value, "bids": []})
        mission["bids"].append(dict(zip(RECEIPTED, bid, strict=True)))
    missions = [by_id[pk] for pk in sorted(by_id)]
    return {"revision": auction.revision, "receipt": rows[0][0], "missions": missions}


@prepared
def _just_bid(auction_id: int, company_id: int | None, revision: int, stamp: int) -> QuerySet[Any, Any]:
    placed = Event.objects.filter(auction=auction_id, revision=revision, action__startswith="bid.")
    link = Subquery(placed.order_by("-number").values("hash")[:1])
    bids = access.bids_seen_by(auction_id, company_id).filter(mission__stamp=stamp, receipt=link)
    return bids.values_list("receipt", "mission", "mission__name", "mission__value", *RECEIPTED)


def companies(viewer: User, auction: Auction | None) -> QuerySet[Company]:
    require_authority(viewer)
    return auction.companies.all() if auction else Company.objects.all()


def results(viewer: User, auction: Auction) -> QuerySet[Result]:
    require_authority(viewer)
    require_history(auction)
    return auction.results.all()


def left_out(viewer: User, auction: Auction) -> QuerySet[Company]:
    return companies(viewer, None).exclude(auctions=auction)


def hubs_left_out(viewer: User, auction: Auction) -> list[Hub]:
    """Approved hubs in the region whose companies are admitted, but which take no part in an opened auction."""
    require_authority(viewer)
    hubs = Hub.objects.filter(status=Hub.Status.APPROVED, company__auctions=auction).exclude(auctions=auction)
    return [
        hub
        for hub in hubs.select_related("company")
        if auction.airspace_id and auction.grid.square_at(hub.position)
    ]


def billed(viewer: User, auction: Auction) -> QuerySet[Participant]:
    require_authority(viewer)
    rows = auction.participants.exclude(bill=None).select_related("bill__result")
    return rows.defer("bill__result__gained", "bill__result__lost")
