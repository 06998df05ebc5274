"""The city's no-fly zones: listing, previewing, adding and lifting them."""

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe

from auction.airspace.errors import MAX_FAULTS
from auction.airspace.formats.unused import grouped
from auction.airspace.formats.zones import ZoneFault
from auction.market.errors import as_refusals, sentence
from auction.market.models import Auction
from auction.market.selectors import access
from auction.market.zones.selectors import city_zones, effects
from auction.market.zones.services import add_zones, checked_zones, lift_zone, stop_for_weather
from auction.market.zones.traffic import calls_about_revoked, traffic
from auction.web.control.fields import ReasonForm, posted_reason
from auction.web.control.zone_forms import DrawnZoneForm, ZoneFileForm
from auction.web.forms import cleaned
from auction.web.viewing import Request, for_admins, for_authority, viewed_auction

ZONES_PER_PAGE = 30


class NearQuery(forms.Form):
    auction = forms.IntegerField(required=False)


class WeatherStopForm(ReasonForm):
    minutes = forms.IntegerField()


def _nearby_auction(request: Request) -> Auction:
    """The auction that lends the page its region, clock and ground: the one named, or else the latest."""
    if auction_id := cleaned(NearQuery(request.GET))["auction"]:
        return viewed_auction(request, auction_id)
    latest = access.auctions(request.user).exclude(state=Auction.State.CANCELLED).first() or Auction()
    timezone.activate(latest.zone)
    return latest


def _posted_form(request: Request) -> DrawnZoneForm | ZoneFileForm:
    near = _nearby_auction(request)
    return (
        DrawnZoneForm(request.POST)
        if "shape" in request.POST
        else ZoneFileForm(near, request.POST, request.FILES)
    )


@require_safe
@for_authority
def zone_page(request: Request) -> HttpResponse:
    near = _nearby_auction(request)
    context = {
        "near": near,
        "page": Paginator(city_zones(request.user), ZONES_PER_PAGE).get_page(request.GET.get("page")),
        "drawn": DrawnZoneForm(),
        "upload": ZoneFileForm(near),
    }
    return render(request, "control/zones.html", context)


@require_safe
@for_authority
@gzip_page
def outlines(request: Request) -> JsonResponse:
    zones = city_zones(request.user).filter(lifted_at=None)
    return JsonResponse({"zones": list(zones.values("id", "name", "volume", "emergency", "weather"))})


@require_safe
@for_authority
@gzip_page
def flights(request: Request) -> JsonResponse:
    return JsonResponse(traffic(request.user) | {"calls": calls_about_revoked(request.user)})


@require_POST
@for_admins
def preview(request: Request) -> JsonResponse:
    """Stores nothing. A fault that has a place comes back with it, for the map to show."""
    form = _posted_form(request)
    with as_refusals():
        found = form.review()
        faults = [_fault_json(fault) for fault in found.faults[:MAX_FAULTS]]
        placed = next((fault for fault in faults if "at" in fault), None)
        if not found.zones and not placed:
            raise found.refusal()
    zones = found.zones and checked_zones(found.zones)
    return JsonResponse(
        {
            "zones": [{"name": zone.name, "volume": zone.volume.to_dict()} for zone in zones],
            **effects(request.user, zones),
            "fault": placed,
            "faults": faults,
            "fault_count": len(found.faults),
            "unused": grouped(found.unused, gettext),
            "warnings": form.warnings(zones) if isinstance(form, ZoneFileForm) else [],
        }
    )


def _fault_json(fault: ZoneFault) -> dict[str, object]:
    shown: dict[str, object] = {"message": sentence(fault.error)}
    if fault.error.code in ("self_crossing", "bad_hole"):
        shown |= {"at": [fault.error.blanks["lon"], fault.error.blanks["lat"]], "rings": fault.rings}
    return shown


@require_POST
@for_admins
def add(request: Request) -> JsonResponse:
    form = _posted_form(request)
    with as_refusals():
        found = form.review()
        if found.faults and not (found.zones and "skip_faults" in request.POST):
            raise found.refusal()
    emergency = form.cleaned_data.get("emergency", False)
    added = add_zones(request.user, found.zones, reason=posted_reason(request), emergency=emergency)
    return JsonResponse({"ids": [zone.pk for zone in added]})


@require_POST
@for_admins
def lift(request: Request, zone_id: int) -> JsonResponse:
    return JsonResponse({"id": lift_zone(request.user, zone_id, reason=posted_reason(request)).pk})


@require_POST
@for_admins
def weather_stop(request: Request) -> JsonResponse:
    return JsonResponse({"id": stop_for_weather(request.user, **cleaned(WeatherStopForm(request.POST))).pk})
