"""Won flights, to download."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from auction.airspace import AirspaceError
from auction.airspace.aircraft import Autopilot, Delivery
from auction.airspace.formats import EXPORT_FORMATS, ExportSettings, WonFlight
from auction.airspace.formats.writers import plan
from auction.airspace.formats.writers.parameters import older_names
from auction.core.errors import NotFound
from auction.market.aircraft import aircraft_of
from auction.market.errors import as_refusals, sentence
from auction.market.selectors import access, awards
from auction.web.files.transfer import attachment
from auction.web.viewing import Request, for_everyone, viewed_auction

FLIGHTS_PER_PAGE = 50
# The key for all flights, the key for one, a short name, and what it is for.
_PLANS = _("To fly with QGroundControl. A zip, each plan named with its departure.")
OWN_PLANS = (("plans", "plan", ".plan", _PLANS),)
EITHER_PLANS = (("plans", "plan", "ArduPilot .plan", _PLANS), ("px4-plans", "px4-plan", "PX4 .plan", _PLANS))
CHOICES = (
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
    shown, settings = missions.get_page(request.GET.get("page")), awards.export_settings(auction)
    autopilot = aircraft_of(request.user.company_id).autopilot
    either = request.user.is_operator and autopilot not in (Autopilot.ARDUPILOT, Autopilot.PX4)
    plans = EITHER_PLANS if either else OWN_PLANS
    context = {
        "auction": auction,
        "page": shown,
        "flights": [
            (mission, [_plan(awards.won_flight(mission), settings, key) for _all, key, _name, _use in plans])
            for mission in shown
        ],
        "plans": plans,
        "choices": CHOICES,
        "undescribed": request.user.is_operator and autopilot is None,
    }
    return render(request, "files/downloads.html", context)


def _plan(won: WonFlight, settings: ExportSettings, key: str) -> dict[str, Any]:
    """What the pilot must know before flying it, or why there is none."""
    try:
        mission = plan.mission_of(won, settings, px4=key == "px4-plan")
    except AirspaceError as error:
        return {"refusal": sentence(error)}
    older = older_names(mission.parameters)
    return {
        "key": key,
        "autopilot": "PX4" if mission.px4 else "ArduPilot",
        "parameters": [(name, f"{value:g}", older.get(name)) for name, value in mission.parameters.items()],
        "seconds_off": plan.seconds_off(mission),
        "winch_by_hand": mission.px4 and won.aircraft.delivery == Delivery.WINCH,
    }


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
