"""A company's invoice for a month: a line for each auction, in whole yen, so nothing is ever rounded."""

from calendar import monthrange
from dataclasses import dataclass
from datetime import date, datetime, time

from django.utils import timezone

from auction.accounts.models import Company, User
from auction.market.accounting.totals import DAY, counted
from auction.market.models import Auction
from auction.market.models.auctions import MAX_TAIL
from auction.market.selectors import access
from auction.market.selectors.tallies import Tally


@dataclass(frozen=True)
class Line:
    auction: Auction
    starts_at: datetime  # on the auction's clock
    tally: Tally

    @property
    def clock(self) -> str:
        return f"{self.starts_at:%m/%d %H:%M %Z}"


@dataclass(frozen=True)
class Invoice:
    company: Company
    month: date  # its first day
    lines: list[Line]
    final: bool  # until then an auction, a booking or a credit can be added

    @property
    def number(self) -> str:
        return f"{self.month:%Y%m}-{self.company.pk:04}"

    @property
    def total(self) -> Tally:
        return Tally.total(line.tally for line in self.lines)


def invoices(viewer: User, month: date, company_id: int | None = None) -> list[Invoice]:
    """An operator gets its own. Admins and regulators get that of the company named, or every company's."""
    visible = Company.objects.order_by("name")
    if viewer.is_operator:
        visible = visible.filter(pk=viewer.company_id or 0)
    companies = list(visible) if company_id is None else [access.one(visible, company_id)]
    first, last = month.replace(day=1), month.replace(day=monthrange(month.year, month.month)[1])
    auctions = counted(access.auctions(viewer), first, last)
    found = []
    for company in companies:
        lines = [
            Line(each.auction, each.starts_at, tally)
            for each in auctions
            if (tally := each.companies.get(company.pk)) and (tally.missions or tally.booked)
        ]
        found.append(Invoice(company, first, lines, _is_over(last, lines)))
    return found


def _is_over(last: date, lines: list[Line]) -> bool:
    zones = {line.auction.zone for line in lines} or {timezone.get_default_timezone()}
    midnights = [datetime.combine(last + DAY, time.min, zone) for zone in zones]
    return timezone.now() > max([*midnights, *(line.auction.ends_at for line in lines)]) + MAX_TAIL
