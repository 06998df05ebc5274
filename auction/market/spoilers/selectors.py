"""Likely spoilers and the evidence, for the authority alone."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from auction.accounts.models import Company, User
from auction.accounts.roles import require_authority
from auction.market import broker
from auction.market.checks import require_history
from auction.market.models import Auction
from auction.market.models.spoilers import SpoilerCheck
from auction.market.spoilers import tasks


@dataclass(frozen=True)
class Report:
    as_of: datetime | None  # None until the first check has ended
    behind: bool
    percent_done: int
    proven: bool
    companies: list[dict[str, Any]]  # the costliest to rivals first

    @property
    def flagged(self) -> list[dict[str, Any]]:
        return [company for company in self.companies if company["suspects"]]


def report(viewer: User, auction: Auction) -> Report:
    """The last finished check. If bids have moved on since, a worker is asked for another."""
    require_authority(viewer)
    require_history(auction)
    stored = SpoilerCheck.objects.defer("prices").filter(auction=auction).first() or SpoilerCheck()
    behind = (stored.result_id or 0) < (auction.result_id or 0)
    if behind:
        broker.wake(tasks.check, auction.pk)
    names = dict(Company.objects.filter(auctions=auction).values_list("pk", "name"))
    missions = dict(auction.missions.values_list("pk", "name")) if stored.findings else {}
    companies = [_named(finding, names, missions) for finding in stored.findings]
    return Report(
        as_of=auction.results.filter(pk=stored.result_id or 0).values_list("created_at", flat=True).first(),
        behind=behind,
        percent_done=stored.percent_done,
        proven=stored.proven and all(bill["proven"] for each in companies for bill in each["bills"]),
        companies=sorted(companies, key=lambda company: (-company["added"], company["name"])),
    )


def _named(finding: dict[str, Any], names: dict[int, str], missions: dict[int, str]) -> dict[str, Any]:
    bills = [
        bill | {"name": names[bill["company"]], "added": bill["amount"] - bill["without"]}
        for bill in finding["bills"]
    ]
    return finding | {
        "name": names[finding["company"]],
        "added": sum(bill["added"] for bill in bills),
        "bills": sorted(bills, key=lambda bill: -bill["added"]),
        "suspects": [
            suspect | {"name": missions[suspect["mission"]], "at": datetime.fromtimestamp(suspect["at"], UTC)}
            for suspect in finding["suspects"]
        ],
    }
