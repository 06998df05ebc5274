"""Uploaded mission sheets. They are the company's alone: until they are bid, not even the authority sees them."""

from dataclasses import dataclass

from django.db.models import Count, QuerySet, Sum
from django.utils import timezone

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.market.models import Auction
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.selectors import access


@dataclass(frozen=True)
class Tally:
    rows: dict[str, int]  # by state
    yen: dict[str, int]
    warnings: int  # among the rows that are ready

    @property
    def total(self) -> int:
        return sum(self.rows.values())


def sheets(viewer: User, auction: Auction) -> QuerySet[SheetImport]:
    own = SheetImport.objects.filter(auction=auction, company=company_of(viewer))
    return own.filter(expires_at__gt=timezone.now())


def sheet(viewer: User, auction: Auction, sheet_id: int) -> SheetImport:
    return access.one(sheets(viewer, auction), sheet_id)


def tally(sheet: SheetImport) -> Tally:
    rows, yen = dict.fromkeys(SheetRow.State.values, 0), dict.fromkeys(SheetRow.State.values, 0)
    for found in sheet.rows.order_by().values("state").annotate(count=Count("pk"), total=Sum("value")):
        rows[found["state"]], yen[found["state"]] = found["count"], found["total"] or 0
    return Tally(rows, yen, doubtful_rows(sheet).count())


def doubtful_rows(sheet: SheetImport) -> QuerySet[SheetRow]:
    return sheet.rows.filter(state=SheetRow.State.READY).exclude(warning="")


def progress(sheet: SheetImport) -> tuple[int, int]:
    """The rows done, and all the rows, of the stage that the sheet is in."""
    rows = sheet.rows.all()
    if sheet.state == SheetImport.State.CHECKING:
        return rows.exclude(state=SheetRow.State.UNCHECKED).count(), rows.count()
    bid = rows.filter(state=SheetRow.State.BID)
    return bid.count(), rows.filter(state__in=[SheetRow.State.BID, SheetRow.State.READY]).count()


def yen_over_limit(viewer: User, auction: Auction, more: int) -> int:
    """By how much that many more yen would pass the company's exposure limit."""
    if auction.exposure_limit is None:
        return 0
    exposure = access.missions(viewer, auction).aggregate(total=Sum("value"))["total"] or 0
    return max(0, exposure + more - auction.exposure_limit)
