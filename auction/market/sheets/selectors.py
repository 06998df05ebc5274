"""Uploaded mission sheets. They are the company's alone: until they are bid, not even the authority sees them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q, QuerySet, Sum
from django.utils import timezone

from auction.accounts.models import User
from auction.accounts.roles import company_of
from auction.market.days import selectors as days
from auction.market.models import Auction, Mission
from auction.market.models.sheet_imports import SheetImport, SheetRow
from auction.market.selectors import access
from auction.market.sheets import keys

Scope = Auction | date  # what a sheet is for


@dataclass(frozen=True)
class Tally:
    rows: dict[str, int]  # by state
    yen: dict[str, int]
    warnings: int  # among the rows that are ready
    bookings: int  # likewise
    fees: int  # of the rows that are booked or ready to be

    @property
    def bids(self) -> int:
        return self.rows[SheetRow.State.READY] - self.bookings

    @property
    def total(self) -> int:
        return sum(self.rows.values())


def own_sheets(viewer: User) -> QuerySet[SheetImport]:
    return SheetImport.objects.filter(company=company_of(viewer), expires_at__gt=timezone.now())


def sheets(viewer: User, scope: Scope) -> QuerySet[SheetImport]:
    own = own_sheets(viewer)
    return own.filter(auction=scope) if isinstance(scope, Auction) else own.filter(day=scope)


def sheet(viewer: User, auction: Auction | None, sheet_id: int) -> SheetImport:
    """With no auction, a sheet for a day."""
    return access.one(own_sheets(viewer).filter(auction=auction), sheet_id)


def scope_of(sheet: SheetImport) -> Scope:
    scope = sheet.auction or sheet.day
    assert scope is not None
    return scope


def sent_before(sheet: SheetImport) -> QuerySet[Mission]:
    """The company's missions that came from a sheet, in the auctions that this one is for."""
    sent = Mission.objects.filter(company=sheet.company_id, key__startswith=keys.PREFIX)
    if sheet.day is None:
        return sent.filter(auction=sheet.auction_id)
    return sent.filter(
        auction__in=days.auctions(sheet.user, sheet.day).exclude(state=Auction.State.CANCELLED)
    )


def tally(sheet: SheetImport) -> Tally:
    rows, yen = dict.fromkeys(SheetRow.State.values, 0), dict.fromkeys(SheetRow.State.values, 0)
    bids = Sum("value", filter=Q(booking_fee=None), default=0)
    for found in sheet.rows.order_by().values("state").annotate(count=Count("pk"), total=bids):
        rows[found["state"]], yen[found["state"]] = found["count"], found["total"]
    booked = sheet.rows.filter(state__in=[SheetRow.State.READY, SheetRow.State.BOOKED]).aggregate(
        bookings=Count("booking_fee", filter=Q(state=SheetRow.State.READY)),
        fees=Sum("booking_fee", default=0),
    )
    return Tally(rows, yen, doubtful_rows(sheet).count(), **booked)


def doubtful_rows(sheet: SheetImport) -> QuerySet[SheetRow]:
    return sheet.rows.filter(state=SheetRow.State.READY).exclude(warning="")


def progress(sheet: SheetImport) -> tuple[int, int]:
    """The rows done, and all the rows, of the stage that the sheet is in."""
    rows = sheet.rows.all()
    if sheet.state == SheetImport.State.CHECKING:
        return rows.exclude(state=SheetRow.State.UNCHECKED).count(), rows.count()
    done = rows.filter(state__in=[SheetRow.State.BID, SheetRow.State.BOOKED]).count()
    return done, done + rows.filter(state=SheetRow.State.READY).count()


def yen_over_limit(viewer: User, sheet: SheetImport) -> int:
    """By how much the rows that are ready would pass the company's exposure limit, in all their auctions."""
    bids = sheet.rows.filter(state=SheetRow.State.READY, booking_fee=None).order_by()
    over = 0
    for auction_id, more in bids.values_list("auction").annotate(Sum("value")):
        auction = access.auction(viewer, auction_id or sheet.auction_id or 0)
        if auction.exposure_limit is not None:
            exposure = access.missions(viewer, auction).aggregate(total=Sum("value", default=0))["total"]
            over += max(0, exposure + more - auction.exposure_limit)
    return over
