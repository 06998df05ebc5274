"""Files for the regulator. Column names are fixed and in English, for the sake of scripts that read them."""

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from auction.airspace import flight_from_dict
from auction.airspace.formats import EXPORT_FORMATS, WonFlight, write_csv
from auction.market.models import Auction
from auction.market.models.analyses import Analysis
from auction.market.oversight.holdings import Holdings, Row
from auction.market.oversight.shares import shares
from auction.market.record.selectors import record_file
from auction.market.selectors.awards import export_settings
from auction.web.oversight.analyses import with_analysis
from auction.web.oversight.asking import asked_filter, asked_holdings, overseeing
from auction.web.viewing import Request, for_authority, viewed_auction

CSV = EXPORT_FORMATS["csv"].content_type


def _file(content: bytes, content_type: str, auction: Auction, name: str) -> HttpResponse:
    disposition = content_disposition_header(True, f"auction-{auction.pk}-{name}")
    return HttpResponse(content, content_type=content_type, headers={"Content-Disposition": disposition})


@with_analysis
def payments(request: Request, analysis: Analysis) -> HttpResponse:
    rows = [
        {
            "revision": analysis.revision,
            "company": part.name,
            "missions": part.missions,
            "missions_won": part.missions_won,
            "cells_won": part.cells_won,
            "value_won_yen": part.value_won,
            "optimum_yen": analysis.value,
            "optimum_without_yen": part.payment.value_without,
            "others_value_yen": part.payment.others_value,
            "payment_yen": part.payment.amount,
            "credit_yen": part.tally.credits if part.tally else 0,
            "proven": "yes" if part.payment.proven else "no",
            "worked_out": "afterwards" if part.afterwards else "at the time",
            "booking_fees_yen": part.tally.booking_fees if part.tally else 0,
            "to_pay_yen": part.tally.to_pay if part.tally else part.payment.amount,
            "flight_fees_yen": part.fees,
        }
        for part in shares(request.user, analysis)
    ]
    table = write_csv([rows[0].keys(), *(row.values() for row in rows)])
    return _file(table, CSV, analysis.auction, f"revision-{analysis.revision}-payments.csv")


FLIGHT_FACTS = ("revision", "company", "mission", "bid", "standing", "value_yen", "cells")


def _flights(request: Request, holdings: Holdings, *fields: str) -> list[tuple[Row, Row]]:
    """Each winning bid that passes the map's filters, with its `FLIGHT_FACTS`."""
    names = dict(holdings.auction.companies.values_list("pk", "name"))
    found = []
    for row in holdings.rows("cells", *fields, only=asked_filter(request)):
        whose = (holdings.revision, names[row["company"]], row["mission"], row["id"])
        facts = (*whose, row["standing"], row["value"], len(row["cells"]))
        found.append((row, dict(zip(FLIGHT_FACTS, facts, strict=True))))
    return found


@overseeing
def flights_table(request: Request, auction: Auction) -> HttpResponse:
    holdings = asked_holdings(request, auction)
    rows = (
        [
            *facts.values(),
            row["name"],
            *map(timezone.localtime, (row["departure"], row["arrival"])),
            auction.time_zone,
        ]
        for row, facts in _flights(request, holdings, "departure", "arrival")
    )
    table = write_csv([[*FLIGHT_FACTS, "name", "departure", "arrival", "time_zone"], *rows])
    return _file(table, CSV, auction, f"revision-{holdings.revision}-flights.csv")


@gzip_page
@overseeing
def flights_map(request: Request, auction: Auction) -> HttpResponse:
    holdings, geojson = asked_holdings(request, auction), EXPORT_FORMATS["geojson"]
    flights = [
        WonFlight(row["name"], flight_from_dict(row["geometry"]), facts)
        for row, facts in _flights(request, holdings, "geometry")
    ]
    content = geojson.write(flights, export_settings(auction))
    return _file(content, geojson.content_type, auction, f"revision-{holdings.revision}-flights.geojson")


@gzip_page
@require_safe
@for_authority
def record(request: Request, auction_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    return _file(b"".join(record_file(request.user, auction)), "application/json", auction, "record.json")
