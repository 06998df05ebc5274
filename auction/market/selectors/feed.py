"""The live view of an auction: the same messages by socket and by HTTP.

`company_id` is the audience: one company, or None for admins and regulators.
"""

import math
from collections.abc import Sequence
from datetime import datetime
from operator import itemgetter
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from auction.core.prepared import prepared
from auction.market.models import Announcement, Auction, Mission, Participant, Result
from auction.market.selectors.access import addressed_to, missions_seen_by
from auction.market.selectors.tallies import Tally, tallies

ANNOUNCEMENTS_SHOWN = 10
MAX_MISSIONS_PUSHED = 300
_ANNOUNCEMENT = ("kind", "reason", "at", "missions")
_MISSION = (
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
_FLIGHT = ("departure", "arrival", "track")
_MISSION_COLUMNS = (
    *_MISSION,
    *(f"{bid}__{field}" for bid in ("winning_bid", "first_bid") for field in _FLIGHT),
    "winning_bid__value",
    "booking__priority",
    "free_way__departure",
    "replacement__mission",
    "auction__awaited",
)
_BILL = ("amount", "fees", "result__revision", "proven", "value_without", "others_value")
_PARTICIPANT = ("company", "company__name", "winnings", "quotes_used", *(f"bill__{field}" for field in _BILL))


def update(auction: Auction, company_id: int | None, since: int = 0, *, push: bool = False) -> dict[str, Any]:
    """All that changed after the stamp `since`. A push of too many missions shows a gap, so that clients fetch."""
    rows = (
        sorted(_first_changed(auction.pk, company_id, since), key=itemgetter(0))
        if push
        else list(_changed(auction.pk, company_id, since))
    )
    if push and len(rows) > MAX_MISSIONS_PUSHED:
        since, rows = auction.stamp, []
    announced = _announcements(auction.pk, company_id)
    return _update(auction, since, account(auction, company_id), list(map(_mission, rows)), announced)


def pushes(auction: Auction, since: int) -> dict[int | None, dict[str, Any]]:
    """The `update` to push to each audience, from one reading of what they share."""
    rows, shown = sorted(_first_changed(auction.pk, None, since), key=itemgetter(0)), accounts(auction)
    if len(rows) > MAX_MISSIONS_PUSHED:
        return {audience: update(auction, audience, since, push=True) for audience in shown}
    missions, announced = list(map(_mission, rows)), _announcements(auction.pk, None)
    return {
        audience: _update(
            auction,
            since,
            shown[audience],
            [mission for mission in missions if audience in (None, mission["company"])],
            announced and _announcements(auction.pk, audience),
        )
        for audience in shown
    }


def _update(
    auction: Auction,
    since: int,
    account: dict[str, Any],
    missions: list[dict[str, Any]],
    announced: list[Sequence[Any]],
) -> dict[str, Any]:
    return {
        "type": "update",
        "since": since,
        "stamp": auction.stamp,
        "auction": status(auction),
        "account": account,
        "missions": missions,
        "announcements": [dict(zip(_ANNOUNCEMENT, row, strict=True)) for row in announced],
    }


def _changed(auction_id: int, company_id: int | None, since: int) -> QuerySet[Any, Any]:
    return missions_seen_by(auction_id, company_id).filter(stamp__gt=since).values_list(*_MISSION_COLUMNS)


@prepared
def _first_changed(auction_id: int, company_id: int | None, since: int) -> QuerySet[Any, Any]:
    """In no order, or a plan made for any stamp might walk all missions by id."""
    return _changed(auction_id, company_id, since).order_by()[: MAX_MISSIONS_PUSHED + 1]


@prepared
def _announcements(auction_id: int, company_id: int | None) -> QuerySet[Any, Any]:
    rows = Announcement.objects.filter(addressed_to(company_id), auction=auction_id)
    return rows.values_list(*_ANNOUNCEMENT)[:ANNOUNCEMENTS_SHOWN]


def status(auction: Auction) -> dict[str, Any]:
    """What every participant may know. The total value is not part of it."""
    result = auction.result
    return {
        "state": auction.state,
        "revision": auction.revision,
        "result": result and {"revision": result.revision, "status": result.status, **_gap(auction, result)},
        "closes_at": auction.closes_at,
        "airspace": auction.airspace_id,
        "waits_for": [wait["id"] for wait in auction.awaited],
        "now": timezone.now(),
    }


def _gap(auction: Auction, result: Result) -> dict[str, int | None]:
    """The same gap in exact yen and as a percentage would give away the total value."""
    if auction.final_search_seconds is None:
        return {"gap": result.gap, "gap_percent": None}
    rounded = 10 ** len(str(result.gap - 1)) if result.gap else 0
    return {"gap": rounded, "gap_percent": math.ceil(result.gap_percent)}


def account(auction: Auction, company_id: int | None) -> dict[str, Any]:
    return accounts(auction, company_id)[company_id]


def accounts(auction: Auction, company_id: int | None = None) -> dict[int | None, dict[str, Any]]:
    """By audience: that company's, or everyone's."""
    participants = [
        dict(zip(_PARTICIPANT, row, strict=True)) for row in _participants(auction.pk, company_id)
    ]
    counted = tallies(auction, company_id)
    own = {
        each["company"]: _own_account(auction, each, counted.get(each["company"])) for each in participants
    }
    if company_id is not None:
        return own
    whole = {
        "tally": Tally.total(counted.values()).figures() if counted else None,
        "value": auction.result.value + auction.result.fees if auction.result else 0,
        "companies": [
            {
                "id": participant["company"],
                "name": participant["company__name"],
                "value_without": participant["bill__value_without"],
                "others_value": participant["bill__others_value"],
                **own[participant["company"]],
            }
            for participant in participants
        ],
    }
    return own | {None: whole}


@prepared
def _participants(auction_id: int, company_id: int | None) -> QuerySet[Any, Any]:
    rows = Participant.objects.filter(auction=auction_id).order_by("company__name")
    return (rows if company_id is None else rows.filter(company=company_id)).values_list(*_PARTICIPANT)


def _own_account(auction: Auction, participant: dict[str, Any], tally: Tally | None) -> dict[str, Any]:
    """The bill without its two optima, from which the total value would follow."""
    bill = {
        "amount": participant["bill__amount"],
        "fees": participant["bill__fees"],
        "revision": participant["bill__result__revision"],
        "proven": participant["bill__proven"],
    }
    winnings = participant["winnings"]
    return {
        "bill": None if bill["amount"] is None else bill,
        "tally": tally and tally.figures(),
        "missions_won": winnings.get("missions", 0),
        "value_won": winnings.get("value", 0),
        "cells_won": winnings.get("cells", 0),
        "caps": winnings.get("caps", []),
        "quotes_left": max(0, auction.quote_quota - participant["quotes_used"]),
    }


def mission_rows(missions: QuerySet[Mission]) -> list[dict[str, Any]]:
    return list(map(_mission, missions.values_list(*_MISSION_COLUMNS)))


def _mission(row: Sequence[Any]) -> dict[str, Any]:
    """A mission with the flight that it is winning, or else its first."""
    found = dict(zip(_MISSION_COLUMNS, row, strict=True))
    shown = "winning_bid" if found["winning_bid"] else "first_bid"
    return (
        {field: found[field] for field in _MISSION}
        | {field: found[f"{shown}__{field}"] for field in _FLIGHT}
        | {"winning_value": found["winning_bid__value"]}
        | {"booking": {None: None, False: "booked", True: "priority"}[found["booking__priority"]]}
        | {"free_departure": found["free_way__departure"], "booked_as": found["replacement__mission"]}
        | {"depends_on": _depends_on(found)}
    )


def _depends_on(mission: dict[str, Any]) -> int | None:
    """The last earlier auction that could still sell a cell of this win. Its bids play no part, so none leaks."""
    departure, awaited = mission["winning_bid__departure"], mission["auction__awaited"]
    if departure and awaited and departure < datetime.fromisoformat(awaited[-1]["reach"]):
        return int(awaited[-1]["id"])
    return None
