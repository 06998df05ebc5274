"""Taking held flights away after settlement, and crediting them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any
from uuid import UUID

from django.db.models import Count, F, Q, Sum

from auction.accounts.models import User
from auction.market.events import log
from auction.market.models import Announcement, Auction, Mission, NoFlyZone
from auction.market.models.revocations import Revocation
from auction.market.services.announcing import announce_to_owners


def revoke(
    actor: User,
    auction: Auction,
    missions: Iterable[Mission],
    *,
    reason: str,
    zones: Mapping[Mission, NoFlyZone] | None = None,
    act: UUID | None = None,
    **cause: Any,
) -> list[Revocation]:
    """The caller holds the settled auction's lock, and pushes the update. `cause` goes in the log.

    A company gets one notice for all the revocations of one `act`, in whichever auctions.
    """
    by_company: dict[int, list[Revocation]] = defaultdict(list)
    for mission in missions:
        why = {"zone": zones[mission]} if zones else {"reason": reason}
        by_company[mission.company_id].append(Revocation(mission=mission, **why))
    for company_id, revocations in by_company.items():
        _set_credits(auction, company_id, revocations)
        Revocation.objects.bulk_create(revocations)
        ids = [each.mission_id for each in revocations]
        auction.missions.filter(pk__in=ids).update(standing=Mission.Standing.REVOKED, stamp=auction.stamp + 1)
        flights = [
            {"mission": str(each.mission_id), "bid": str(each.mission.winning_bid_id)}
            | ({"zone": each.zone.name} if each.zone else {})
            | {"credit": each.credit}
            for each in revocations
        ]
        facts: dict[str, Any] = {"bidder": str(company_id), "flights": flights, "reason": reason}
        log.record(auction, "flights.revoked", actor, **facts, **cause)
    made = [each for revocations in by_company.values() for each in revocations]
    revoked = [each.mission for each in made]
    announce_to_owners(auction, Announcement.Kind.REVOKED, revoked, reason=reason, act=act)
    return made


def _set_credits(auction: Auction, company_id: int, revocations: list[Revocation]) -> None:
    """A flight gets its fee back. One that was won also gets its part of the rest of the bill.

    The parts go by value less the fee. Their running total is rounded down, so they never pass the bill.
    """
    fee = auction.flight_fee
    won = auction.missions.filter(company=company_id, booking=None).exclude(winning_bid=None)
    net, gone = F("winning_bid__value") - fee, Q(revocation__isnull=False)
    so_far = won.aggregate(
        flights=Count("pk"),
        worth=Sum(net),
        revoked=Sum(net, filter=gone, default=0),
        parts=Sum(F("revocation__credit") - fee, default=0),
    )
    bill = auction.participants.get(company=company_id).bill
    for revocation in revocations:
        if booking := getattr(revocation.mission, "booking", None):
            revocation.credit = booking.fee
            continue
        assert bill is not None and revocation.mission.winning_bid is not None
        so_far["revoked"] += revocation.mission.winning_bid.value - fee
        parts = (bill.amount - fee * so_far["flights"]) * so_far["revoked"] // so_far["worth"]
        revocation.credit = fee + parts - so_far["parts"]
        so_far["parts"] = parts
