"""Won flights, to download."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from auction.airspace.formats import EXPORT_FORMATS
from auction.core.errors import NotFound
from auction.market.errors import as_refusals
from auction.market.selectors import access, awards
from auction.web.files.transfer import attachment
from auction.web.viewing import Request, for_everyone, viewed_auction

FLIGHTS_PER_PAGE = 50
# The key for all flights, the key for one, a short name, and what it is for.
CHOICES = (
    ("plans", "plan", ".plan", _("To fly with QGroundControl. A zip, each plan named with its departure.")),
    ("kml", "kml", "KML", _("To look at in Google Earth.")),
    ("geojson", "geojson", "GeoJSON", _("For maps and GIS software.")),
    ("csv", "csv", "CSV", _("For Excel: a row for each waypoint.")),
    ("f3548", "f3548", "F3548", _("For traffic management: ASTM operational intents.")),
)


@require_safe
@for_everyone
def page(request: Request, auction_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    missions = Paginator(awards.won_missions(request.user, auction), FLIGHTS_PER_PAGE)
    context = {"auction": auction, "page": missions.get_page(request.GET.get("page")), "choices": CHOICES}
    return render(request, "files/downloads.html", context)


@require_safe
@for_everyone
@gzip_page
def download(
    request: Request, auction_id: int, format_key: str, mission_id: int | None = None
) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    if format_key not in EXPORT_FORMATS:
        raise NotFound
    if mission_id is None:
        flights = [won for _mission, won in awards.won_flights(request.user, auction)]
        name, when = auction.name, auction.starts_at
    else:
        flights = [awards.won_flight(access.one(awards.won_missions(request.user, auction), mission_id))]
        name, when = flights[0].name, flights[0].flight.departure
    export = EXPORT_FORMATS[format_key]
    with as_refusals():
        data = export.write(flights, awards.export_settings(auction))
    stem = f"{when.astimezone(auction.zone):%Y%m%d-%H%M%S}_{name}"
    return attachment(data, export.content_type, stem, export.extension)
