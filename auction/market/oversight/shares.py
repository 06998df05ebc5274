"""Each company's part in an analysed revision, and what the parts add up to."""

import math
from dataclasses import dataclass, fields
from typing import Any

from django.db.models import QuerySet

from auction.accounts.models import User
from auction.accounts.roles import require_authority
from auction.market.models import Auction, Bill
from auction.market.models.analyses import Analysis
from auction.market.models.revocations import Revocation
from auction.market.selectors.tallies import Tally, tallies
from auction.mechanism import Payment
from auction.mechanism.results import widest_gap_percent


@dataclass(frozen=True)
class Share:
    id: int
    name: str
    missions: int
    missions_won: int
    value_won: int
    cells_won: int
    first_come_missions: int
    first_come_value: int
    caps: list[dict[str, Any]]
    payment: Payment
    afterwards: bool  # no bill was published for this revision
    is_estimate: bool  # a settled bill is what is owed, whatever it rests on
    tally: Tally | None  # in the final revision
    fees: int  # for the flights won, and part of the payment

    @property
    def net_value(self) -> int:
        return self.value_won - self.fees

    @property
    def vcg(self) -> int:
        return self.payment.amount - self.fees

    @property
    def gap_percent(self) -> float:
        """Of the search without the company, rounded up to a tenth."""
        optimum = (self.payment.value_without, self.payment.bound_without)
        return math.ceil(10 * widest_gap_percent([optimum])) / 10


def shares(viewer: User, analysis: Analysis) -> list[Share]:
    """A bill that was published counts before one worked out afterwards, even if it came later."""
    require_authority(viewer)
    auction, figures = analysis.auction, [field.name for field in fields(Payment)]
    published = Bill.objects.filter(result=analysis.result_id or 0).values("company", *figures)
    bills = {bill.pop("company"): bill for bill in published}
    counted = tallies(auction) if analysis.is_final else {}
    found = []
    for pk, name in auction.companies.values_list("pk", "name"):
        counts = dict(analysis.companies[str(pk)])
        worked_out = counts.pop("payment", {})
        counts["fees"] = auction.flight_fee * counts["missions_won"]
        payment = Payment(**(bills.get(pk) or worked_out))
        counts |= {"afterwards": pk not in bills, "is_estimate": not (payment.proven or analysis.is_final)}
        found.append(Share(pk, name, payment=payment, tally=counted.get(pk), **counts))
    return found


def totals(parts: list[Share]) -> dict[str, int]:
    summed = ("missions", "missions_won", "value_won", "cells_won", "first_come_missions", "first_come_value")
    return {name: sum(getattr(part, name) for part in parts) for name in summed} | {
        "payments": sum(part.payment.amount for part in parts)
    }


def tallied(viewer: User, auction: Auction) -> dict[str, Any]:
    """A settled auction's `tally`, and its `tallies` as (company, tally)."""
    require_authority(viewer)
    counted = tallies(auction)
    rows = [(company, counted[company.pk]) for company in auction.companies.all()]
    return {"tally": Tally.total(counted.values()), "tallies": rows}


def concentration(amounts: list[int]) -> int | None:
    """The Herfindahl-Hirschman index: the sum of the squared percentages, 10,000 for a monopoly."""
    total = sum(amounts)
    return round(10_000 * sum(amount**2 for amount in amounts) / total**2) if total else None


def revocations(viewer: User, analysis: Analysis) -> QuerySet[Revocation]:
    """They follow settlement, so only the final revision has any."""
    require_authority(viewer)
    found = Revocation.objects.filter(mission__auction=analysis.auction)
    return found if analysis.is_final else found.none()


def named_changes(viewer: User, analysis: Analysis, changes: list[list[int]]) -> list[dict[str, Any]]:
    """Some of a counterfactual's changes, each with its mission's name and company."""
    require_authority(viewer)
    missions = analysis.auction.missions.select_related("company").in_bulk([change[0] for change in changes])
    return [
        {"mission": missions[pk], "present": present, "absent": absent} for pk, present, absent in changes
    ]
