"""Archiving an old auction: its record file takes the place of its bid book.

Its missions stay, each with one flight, and so do its bills, bookings and credits. Invoices and statistics need no more.
"""

import gzip
import io
import json
from datetime import date, timedelta

from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.accounts.roles import require_admin, require_authority
from auction.core.errors import Conflict
from auction.market.locking import write_transaction
from auction.market.models import Auction, Bid, Bill, Draft, Enquiry
from auction.market.models.accounting import Archive
from auction.market.models.previews import CapPreview
from auction.market.models.searches import Search
from auction.market.models.sheet_imports import SheetImport
from auction.market.models.spoilers import SpoilerCheck
from auction.market.record import chain, files
from auction.market.record.findings import Findings
from auction.market.record.selectors import record_file
from auction.market.selectors import access

MIN_AGE = timedelta(days=8)  # by then nothing adds to the log, and the last notice has been written from it
ROWS_PER_TRANSACTION = 500  # on SQLite every bid waits for each of them


def archives(viewer: User) -> QuerySet[Archive]:
    require_authority(viewer)
    return Archive.objects.defer("record").select_related("auction").order_by("-auction__starts_at")


def archivable() -> QuerySet[Auction]:
    old = Auction.objects.filter(state=Auction.State.SETTLED, ends_at__lt=timezone.now() - MIN_AGE)
    return old.filter(archive=None)


def ask(actor: User, *, through: date | None = None, auction_id: int | None = None) -> list[Auction]:
    """Have a worker archive one auction, or all that are old enough up to a local date."""
    require_admin(actor)
    if auction_id is None:
        assert through is not None
        chosen = [each for each in archivable() if each.starts_at.astimezone(each.zone).date() <= through]
    else:
        chosen = [access.auction(actor, auction_id)]
        if not archivable().filter(pk=auction_id).exists():
            message = _("A settled auction can be archived once, from %(days)s days after its departures.")
            raise Conflict("not_archivable", message % {"days": MIN_AGE.days})
    rows = [Archive(auction=auction, by=actor.username) for auction in chosen]
    Archive.objects.bulk_create(rows, ignore_conflicts=True)
    return chosen


def carry_out(archive: Archive) -> None:
    """Nothing is deleted until the stored file has been read back whole. Any step may be repeated."""
    row, auction = Archive.objects.filter(pk=archive.pk), archive.auction
    if row.filter(record=None).exists():
        packed = io.BytesIO()
        with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6) as stream:
            stream.writelines(record_file(None, auction))
        if fault := _first_fault(packed.getvalue()):
            row.filter(record=None).update(finished=True, problem=fault[:500])
            return
        row.filter(record=None).update(record=packed.getvalue())
    _delete_book(auction)
    row.update(finished=True)


def _first_fault(packed: bytes) -> str | None:
    document, findings = json.loads(gzip.decompress(packed)), Findings()
    record = files.Record([files.Link(**event) for event in document["events"]], document["last_hash"])
    for _entry in chain.entries(record, findings):
        pass
    return next((sentence for _kind, sentence in findings.faults), None)


def _delete_book(auction: Auction) -> None:
    auction.missions.exclude(winning_bid=None).update(first_bid=F("winning_bid"))
    shown = auction.missions.exclude(first_bid=None).values("first_bid")
    worked_out = (Draft, Enquiry, SheetImport, CapPreview, SpoilerCheck, Search)
    for rows in (
        *(model.objects.filter(auction=auction) for model in worked_out),
        auction.analyses.all(),
        auction.heat_slots.all(),
        Bill.objects.filter(result__auction=auction).exclude(result=auction.result_id),
        auction.results.exclude(pk=auction.result_id or 0),
        Bid.objects.filter(mission__auction=auction, booked=False).exclude(pk__in=shown),
        auction.events.filter(action__in=("bid.placed", "bid.raised")),
    ):
        ids = list(rows.values_list("pk", flat=True))
        for start in range(0, len(ids), ROWS_PER_TRANSACTION):
            with write_transaction():
                # The base manager, as an event's own refuses to delete.
                rows.model._base_manager.filter(pk__in=ids[start : start + ROWS_PER_TRANSACTION]).only(
                    "pk"
                ).delete()
