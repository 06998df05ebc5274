"""An auction's revisions and its event log, a page at a time. For admins and regulators only."""

import json
from collections.abc import Sequence
from typing import Any

from django.db.models import Case, Count, Q, QuerySet, Sum, TextField, Value, When
from django.db.models.functions import Length
from django.db.models.lookups import LessThanOrEqual

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.market.checks import require_history
from auction.market.models import Auction, Event
from auction.market.models.analyses import Analysis

MAX_LISTED_BODY_LENGTH = 20_000  # one event can hold thousands of bids
INTERVENTIONS = (
    *("caps.changed", "bid.voided", "cells.closed", "zone.added"),
    *("auction.paused", "auction.resumed", "auction.cancelled", "gap.accepted", "company.admitted"),
)
Row = dict[str, Any]


def events(viewer: User, auction: Auction) -> QuerySet[Event]:
    require_authority(viewer)
    require_history(auction)
    return auction.events.all()


def last_event(viewer: User, auction: Auction) -> Row:
    """Archiving keeps it, as it is never a bid's."""
    require_authority(viewer)
    return dict(auction.events.values("number", "hash", "at").latest("number"))


def described(numbers: Sequence[int], among: QuerySet[Event], *, whole: bool = False) -> list[Row]:
    """These events, in this order. `actor` and `data` are None where the body is too long to list."""
    short = LessThanOrEqual(Length("body"), MAX_LISTED_BODY_LENGTH)
    text = Case(When(Value(True) if whole else short, then="body"), output_field=TextField())
    columns = ("number", "revision", "action", "at", "hash", "company__name")
    rows: dict[int, Row] = {}
    for row in among.filter(number__in=numbers).values(*columns, text=text):
        content = json.loads(row["text"] or "{}")
        rows[row["number"]] = {**row, "actor": content.get("actor"), "data": content.get("data")}
    return [rows[number] for number in numbers]


def interventions(viewer: User, analysis: Analysis, most: int) -> tuple[list[Row], int]:
    """The first `most` things that the authority had done by a revision, and how many there are."""
    so_far = events(viewer, analysis.auction).filter(revision__lte=analysis.revision)
    # These are the authority's doing only if they have an actor: the clock's and the sweep's have none.
    by_hand = Q(action__in=("auction.closed", "airspace.changed", "airspace.updated"))
    found = so_far.filter(Q(action__in=INTERVENTIONS) | by_hand & ~Q(body__contains='"actor":null'))
    numbers = list(found.values_list("number", flat=True)[:most])
    return described(numbers, found, whole=True), found.count()


def revisions(viewer: User, auction: Auction, numbers: Sequence[int]) -> list[Row]:
    """What made each of these revisions, and what was published for it."""
    made_by = events(viewer, auction).filter(revision__in=numbers).order_by("-number")
    rows: dict[int, Row] = {
        row["revision"]: dict(row) for row in made_by.values("revision", "action", "at", "company__name")
    }
    published = _published(auction, numbers)
    return [rows[number] | {"result": published.get(number)} for number in numbers]


def course(viewer: User, auction: Auction, last: int, points: int) -> list[Row]:
    """Up to `points` published results, evenly spread from the first to the revision `last`."""
    require_authority(viewer)
    cleared = sorted(set(auction.results.filter(revision__lte=last).values_list("revision", flat=True)))
    if len(cleared) > points:
        cleared = [cleared[round(step * (len(cleared) - 1) / (points - 1))] for step in range(points)]
    return sorted(_published(auction, cleared).values(), key=lambda row: row["revision"])


def _published(auction: Auction, numbers: Sequence[int]) -> dict[int, Row]:
    """Each revision's last result. Its `payments` are None unless every company was billed."""
    results = auction.results.filter(revision__in=numbers).values("pk", "revision", "value", "bound", "fees")
    admissions = list(auction.events.filter(action="company.admitted").values_list("revision", flat=True))
    everyone = auction.participants.count()
    companies = {number: everyone - sum(number < admitted for admitted in admissions) for number in numbers}
    return {
        row["revision"]: {
            **row,
            "payments": row["paid"] if row["billed"] >= companies[row["revision"]] else None,
        }
        | {key: row[key] + row["fees"] for key in ("value", "bound")}
        for row in results.annotate(paid=Sum("bills__amount"), billed=Count("bills")).order_by("pk")
    }
