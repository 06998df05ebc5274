"""The company's day, and the way from a date and time to the desk that serves it."""

from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.core.paginator import Paginator
from django.db.models import Count, F
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from auction.accounts.roles import company_of
from auction.airspace import Grid, Position
from auction.core.errors import Refusal
from auction.market.days import selectors
from auction.market.days.selectors import Outcome
from auction.market.days.wording import why_not
from auction.market.models import Hub, Mission
from auction.market.planning import gazetteer
from auction.market.schedules.serving import Serving, Way, serving
from auction.market.selectors import access
from auction.web.desk.forms import BookingForm, ClockField, MissionForm
from auction.web.forms import DayField, cleaned
from auction.web.viewing import Request, for_operators, is_from_script

FLIGHTS_PER_PAGE = 50
TIME_TO_ORDER = timedelta(minutes=5)
CARRIED = {*MissionForm.base_fields, *BookingForm.base_fields} - {"key"}


class DayChoice(forms.Form):
    day = DayField(required=False)
    again = forms.IntegerField(required=False)  # a mission to start the order from


class OrderForm(forms.Form):
    destination = forms.CharField(
        label=_("Where to?"),
        required=False,
        max_length=100,
        help_text=_("A place name or coordinates. Or leave it empty, and click the map next."),
        widget=forms.TextInput(attrs={"list": "places", "autocomplete": "off"}),
    )
    day = DayField(label=_("Date"))
    departure = ClockField(label=_("Leave at"))
    latest_departure = ClockField(label=_("Or as late as"), required=False)
    name = forms.CharField(required=False, widget=forms.HiddenInput)
    hub = forms.CharField(required=False, widget=forms.HiddenInput)
    value = forms.CharField(required=False, widget=forms.HiddenInput)


@require_safe
@for_operators
def day(request: Request) -> HttpResponse:
    day = chosen_day(request)
    again = cleaned(DayChoice(request.GET))["again"]
    return _page(
        request, day, like=_like(access.one(selectors.flights(request.user, day), again)) if again else {}
    )


def _like(mission: Mission) -> dict[str, Any]:
    """A mission keeps its flights, not its destination, which is taken to be the point farthest out."""
    assert mission.first_bid
    track = [Position(*point[:2]) for point in mission.first_bid.track]
    to = max(track, key=lambda point: Grid.distance_m(track[0], point))
    facts = {"name": mission.name, "hub": mission.hub_id, "value": mission.value or None}
    return facts | {"destination": f"{to.lat:.5f}, {to.lon:.5f}"}


def chosen_day(request: Request) -> date:
    """From here on the request reads and writes times on the company's clock."""
    timezone.activate(selectors.zone_of(request.user))
    return cleaned(DayChoice(request.GET))["day"] or selectors.next_day(request.user)


@require_safe
@for_operators
def order(request: Request) -> HttpResponse:
    """On to the desk that serves the departure, with all that was typed. Nothing is stored."""
    zone = selectors.zone_of(request.user)
    timezone.activate(zone)
    form = OrderForm(request.GET)
    if form.is_valid():
        departure = datetime.combine(form.cleaned_data["day"], form.cleaned_data["departure"], zone)
        found = serving(company_of(request.user).pk, departure, _place(request))
        if problem := why_not(departure, found):
            form.add_error("departure", problem)
        else:
            assert found and found.auction
            typed = {name: text for name, text in request.GET.items() if name in CARRIED and text}
            url = f"{reverse('auction', args=[found.auction.pk])}?{urlencode(typed)}"
            return JsonResponse({"url": url}) if is_from_script(request) else redirect(url)
    if is_from_script(request):
        cleaned(form)
    return _page(request, form.cleaned_data.get("day") or selectors.next_day(request.user), form)


def _place(request: Request) -> Position | None:
    """Tells apart auctions over different regions. What is mistyped is left for the desk to point out."""
    with suppress(Refusal, ValueError):
        if hub := request.GET.get("hub"):
            return access.one(access.hubs(request.user), int(hub)).position
        if destination := request.GET.get("destination"):
            return gazetteer.locate(destination)
    return None


def _page(
    request: Request, day: date, form: OrderForm | None = None, like: dict[str, Any] | None = None
) -> HttpResponse:
    flights, periods = selectors.flights(request.user, day), selectors.periods(request.user, day)
    counts = dict(flights.order_by().values_list("outcome").annotate(Count("pk")))
    shown = request.GET.get("show") if request.GET.get("show") in counts else None
    rows = (flights.filter(outcome=shown) if shown else flights).values(
        *("id", "name", "auction", "standing", "departure", "arrival", "outcome"),
        hub_name=F("hub__name"),
        state=F("auction__state"),
        priority=F("booking__priority"),
        free_departure=F("free_way__departure"),
        booked_as=F("replacement"),
    )
    page = Paginator(rows, FLIGHTS_PER_PAGE).get_page(request.GET.get("page"))
    starts, _ends = selectors.limits(request.user, day)
    context = {
        "day": day,
        "starts": starts,
        "neighbours": [day - timedelta(days=1), day + timedelta(days=1)],
        "now": timezone.now(),
        "form": form
        or OrderForm(initial={"day": day, "departure": _soonest(periods, starts), **(like or {})}),
        "has_hub": access.hubs(request.user).filter(status=Hub.Status.APPROVED).exists(),
        "periods": periods,
        "total": sum(counts.values()),
        "tabs": [(each.value, each.label, counts[each]) for each in Outcome if each in counts],
        "shown": shown,
        "page": page,
        "flights": [row | {"label": Outcome(row["outcome"]).label} for row in page],
    }
    return render(request, "day/day.html", context)


def _soonest(periods: list[Serving], starts: datetime) -> time | None:
    earliest = max(starts, timezone.now() + TIME_TO_ORDER)
    usable = [each for each in periods if each.way in (Way.BID, Way.BOOK) and each.ends_at > earliest]
    return timezone.localtime(max(earliest, usable[0].starts_at)).time() if usable else None
