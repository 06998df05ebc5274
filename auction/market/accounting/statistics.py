"""Flights, money and use of the sky over a range of dates. For admins and regulators only."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from django.utils.translation import gettext as _

from auction.accounts.models import Company, User
from auction.accounts.roles import require_authority
from auction.core.errors import Refusal
from auction.market.accounting.totals import Counted, counted
from auction.market.models import Auction
from auction.market.selectors.tallies import Tally

# The longest range, in days, for each way of naming a period. Beyond the last it is the year.
PERIODS = {1: "%Y-%m-%d %H:%M", 62: "%Y-%m-%d", 1100: "%Y-%m"}


@dataclass(frozen=True)
class Period:
    name: str
    auctions: int
    cells_on_sale: int
    cells_held: int
    tally: Tally


@dataclass(frozen=True)
class Statistics:
    total: Period
    periods: list[Period]  # those with an auction
    companies: list[tuple[Company, Tally]]


def statistics(viewer: User, first: date, last: date) -> Statistics:
    require_authority(viewer)
    if last < first:
        raise Refusal("invalid", _("The last day is before the first."), field="last")
    auctions = counted(Auction.objects.all(), first, last)
    spelling = next((each for days, each in PERIODS.items() if (last - first).days < days), "%Y")

    def name(auction: Counted) -> str:
        return auction.starts_at.strftime(spelling)

    by_company = defaultdict(list)
    for auction in auctions:
        for pk, tally in auction.companies.items():
            by_company[pk].append(tally)
    companies = Company.objects.filter(pk__in=by_company).order_by("name")
    return Statistics(
        _period(f"{first}/{last}", auctions),
        [_period(period, list(some)) for period, some in groupby(sorted(auctions, key=name), name)],
        [(company, Tally.total(by_company[company.pk])) for company in companies],
    )


def _period(name: str, auctions: list[Counted]) -> Period:
    return Period(
        name,
        len(auctions),
        sum(auction.cells_on_sale for auction in auctions),
        sum(auction.cells_held for auction in auctions),
        Tally.total(tally for auction in auctions for tally in auction.companies.values()),
    )
