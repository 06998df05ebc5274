"""The live view of an auction: the same messages by socket and by HTTP.

`company_id` is the audience: one company, or None for admins and regulators.
"""

from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from auction.market.models import Auction, Mission, Participant
from auction.market.selectors.access import addressed_to, missions_seen_by

ANNOUNCEMENTS_SHOWN = 10


def update(
    auction: Auction, company_id: int | None, since: int = 0, *, most_missions: int | None = None
) -> dict[str, Any]:
    """All that changed after the stamp `since`. Past `most_missions` it shows a gap, so that clients fetch."""
    changed = missions_seen_by(auction, company_id).filter(stamp__gt=since)
    rows = mission_rows(changed if most_missions is None else changed[: most_missions + 1])
    if most_missions is not None and len(rows) > most_missions:
        since, rows = auction.stamp, []
    announcements = auction.announcements.filter(addressed_to(company_id))[:ANNOUNCEMENTS_SHOWN]
    return {
        "type": "update",
        "since": since,
        "stamp": auction.stamp,
        "auction": status(auction),
        "account": account(auction, company_id),
        "missions": rows,
        "announcements": list(announcements.values("kind", "reason", "at")),
    }


def status(auction: Auction) -> dict[str, Any]:
    """What every participant may know. The total value is not part of it."""
    result = auction.result
    return {
        "state": auction.state,
        "revision": auction.revision,
        "result": result and {"revision": result.revision, "status": result.status, "gap": result.gap},
        "closes_at": auction.closes_at,
        "airspace": auction.airspace_id,
        "now": timezone.now(),
    }


def account(auction: Auction, company_id: int | None) -> dict[str, Any]:
    participants = auction.participants.select_related("company", "bill__result")
    if company_id is not None:
        return _own_account(auction, participants.get(company=company_id))
    return {
        "value": auction.result.value if auction.result else 0,
        "companies": [
            {
                "id": participant.company_id,
                "name": participant.company.name,
                "value_without": participant.bill and participant.bill.value_without,
                "others_value": participant.bill and participant.bill.others_value,
                **_own_account(auction, participant),
            }
            for participant in participants.order_by("company__name")
        ],
    }


def _own_account(auction: Auction, participant: Participant) -> dict[str, Any]:
    """The bill without its two optima, from which the total value would follow."""
    bill = participant.bill
    return {
        "bill": bill and {"amount": bill.amount, "revision": bill.result.revision, "proven": bill.proven},
        "missions_won": participant.winnings.get("missions", 0),
        "value_won": participant.winnings.get("value", 0),
        "cells_won": participant.winnings.get("cells", 0),
        "caps": participant.winnings.get("caps", []),
        "quotes_left": max(0, auction.quote_quota - participant.quotes_used),
    }


def mission_rows(missions: QuerySet[Mission]) -> list[dict[str, Any]]:
    """Each mission with the flight that it is winning, or else its first."""
    own = (
        "id",
        "name",
        "company",
        "hub",
        "standing",
        "loss_reason",
        "value",
        "revision",
        "stamp",
        "winning_bid",
    )
    flight = ("departure", "arrival", "track")
    rows = []
    joined = [f"{bid}__{field}" for bid in ("winning_bid", "first_bid") for field in flight]
    for found in missions.values(*own, *joined, "winning_bid__value"):
        shown = "winning_bid" if found["winning_bid"] else "first_bid"
        rows.append(
            {field: found[field] for field in own}
            | {field: found[f"{shown}__{field}"] for field in flight}
            | {"winning_value": found["winning_bid__value"]}
        )
    return rows
