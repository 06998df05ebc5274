"""The totals of the auctions of some dates. An auction counts on the local date of its first departure."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime, time, timedelta

from django.db.models import F, QuerySet

from auction.market.models import Auction
from auction.market.models.accounting import Totals
from auction.market.selectors.held import held_bids
from auction.market.selectors.tallies import Tally, tallies
from auction.market.skies import sky_of

DAY = timedelta(days=1)


@dataclass(frozen=True)
class Counted:
    auction: Auction
    starts_at: datetime  # on the auction's clock
    cells_on_sale: int
    cells_held: int
    companies: dict[int, Tally]


def on_dates(auctions: QuerySet[Auction], first: date, last: date) -> Iterator[Auction]:
    """The settled ones, in order of departure. Each has its own time zone, and none is a day from UTC."""
    span = datetime.combine(first - DAY, time.min, UTC), datetime.combine(last + DAY, time.max, UTC)
    near = auctions.filter(state=Auction.State.SETTLED, starts_at__range=span).order_by("starts_at", "pk")
    return (each for each in near if first <= each.starts_at.astimezone(each.zone).date() <= last)


def counted(auctions: QuerySet[Auction], first: date, last: date) -> list[Counted]:
    """Stored totals are used only while they are true, so no figure waits for a worker."""
    found = []
    for auction in on_dates(auctions.select_related("totals"), first, last):
        totals = getattr(auction, "totals", None)
        if totals is None or totals.stamp != auction.stamp:
            totals = _count(auction)
        companies = {int(pk): Tally(**figures) for pk, figures in totals.companies.items()}
        starts_at = auction.starts_at.astimezone(auction.zone)
        found.append(Counted(auction, starts_at, totals.cells_on_sale, totals.cells_held, companies))
    return found


def uncounted() -> QuerySet[Auction]:
    return Auction.objects.filter(state=Auction.State.SETTLED).exclude(totals__stamp=F("stamp"))


def store(auction: Auction) -> None:
    """It takes no lock: a change made meanwhile raises the auction's stamp, and so outdates this count."""
    Totals.objects.bulk_create(
        [_count(auction)],
        update_conflicts=True,
        unique_fields=["auction"],
        update_fields=["stamp", "cells_on_sale", "cells_held", "companies"],
    )


def _count(auction: Auction) -> Totals:
    return Totals(
        auction_id=auction.pk,
        stamp=auction.stamp,
        cells_on_sale=sky_of(auction).cells_on_sale,
        cells_held=sum(map(len, held_bids(auction).values_list("cells", flat=True))),
        companies={pk: asdict(tally) for pk, tally in tallies(auction).items()},
    )
