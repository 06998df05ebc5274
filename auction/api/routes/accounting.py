"""Money and flights across auctions, and the archive."""

from datetime import date
from typing import Any

from django.http import HttpResponse
from ninja import Query

from auction.accounts.models.keys import Scope
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.idempotency import once
from auction.api.paging import Paging
from auction.api.routes.auctions import AUCTION
from auction.api.schemas import accounting as schemas
from auction.market.accounting.invoices import Invoice, invoices
from auction.market.accounting.statistics import statistics
from auction.market.record import archiving
from auction.market.record.selectors import record_file
from auction.market.selectors import access

routes = Routes("Invoices, statistics and the archive")


@routes.read("/invoices", schemas.Invoices)
def list_invoices(request: Call, query: Query[schemas.Month]) -> Any:
    """A month's invoices

    An operator gets its own. An auction belongs to the month of its first departure, in its own time zone.
    """

    def show(invoice: Invoice) -> dict[str, Any]:
        lines = [
            vars(line) | {"auction": line.auction.pk, "name": line.auction.name} for line in invoice.lines
        ]
        about = {"number": invoice.number, "month": query.month, "total": invoice.total}
        return vars(invoice) | about | {"lines": lines}

    found = invoices(request.user, date.fromisoformat(f"{query.month}-01"), query.company)
    return {"items": [show(invoice) for invoice in found]}


@routes.read("/statistics", schemas.Statistics)
def get_statistics(request: Call, query: Query[schemas.Dates]) -> Any:
    """Flights, revenue and use of the sky over a range of dates

    For admins and regulators. It covers the settled auctions whose first departure is on those local dates.
    """
    found = statistics(request.user, query.first, query.last)
    companies = [{"id": each.pk, "name": each.name, "tally": tally} for each, tally in found.companies]
    return vars(found) | {"companies": companies}


@routes.read(f"{AUCTION}/record", schemas.Record)
def get_record(request: Call, auction_id: int) -> Any:
    """A settled auction's record, archived or not

    For admins and regulators. `verify_record` checks the file.
    """
    chunks = record_file(request.user, access.auction(request.user, auction_id))
    return HttpResponse(b"".join(chunks), content_type="application/json")


@routes.read("/archive", schemas.ArchivePage)
def list_archive(request: Call, query: Query[Paging]) -> Any:
    """List the archived auctions"""
    return query.of(archiving.archives(request.user), vars)


@routes.add("POST", "/archive", Scope.ADMIN, schemas.Archivings)
def archive_auctions(request: Call, body: schemas.Archiving) -> Any:
    """Archive old auctions

    A worker keeps each one's record, then deletes its losing alternatives, bid events and past results.
    """

    def ask() -> schemas.Archivings:
        chosen = archiving.ask(request.user, through=body.through, auction_id=body.auction)
        return schemas.Archivings(auctions=[auction.pk for auction in chosen])

    return once(request, ask)
