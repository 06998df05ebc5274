"""Telling companies what the authority did to missions of theirs."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

from auction.market.models import Auction, Mission


def announce_to_owners(
    auction: Auction, kind: str, missions: Iterable[Mission], *, reason: str, act: UUID | None = None
) -> None:
    """One announcement to each company, which names its own missions and no rival's."""
    by_company = defaultdict(list)
    for mission in missions:
        by_company[mission.company_id].append(mission.pk)
    for company_id, ids in by_company.items():
        auction.announcements.create(kind=kind, company_id=company_id, reason=reason, missions=ids, act=act)
