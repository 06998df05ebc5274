"""The calendar's pages, and repeating an auction."""

from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from auction.core.errors import Refusal
from auction.market.models import Auction
from auction.market.schedules import calendars, clashes, selectors
from auction.market.schedules.opening import open_due_rounds
from auction.market.schedules.services import repeat_auction, stop_schedule
from auction.market.selectors import listings
from auction.market.services.lifecycle import settings_of
from auction.web.control.calendar_form import CalendarForm
from auction.web.control.fields import posted_reason
from auction.web.control.setup import starting_point
from auction.web.forms import WholeField, cleaned, show_refusal
from auction.web.viewing import Request, for_admins

SCHEDULES_PER_PAGE = 10
OPENING_SECONDS = 3  # so that the next page shows the first auctions open; the sweep opens the rest


class RepeatForm(forms.Form):
    every_minutes = WholeField()
    bidding_minutes = WholeField()


@require_safe
@for_admins
def schedule_list(request: Request) -> HttpResponse:
    page = Paginator(selectors.schedules(request.user), SCHEDULES_PER_PAGE).get_page(request.GET.get("page"))
    cards = []
    for schedule in page:
        card: dict[str, Any] = {"schedule": schedule, "coming": selectors.coming(schedule)}
        if not schedule.stopped_at:
            left_out = listings.left_out(request.user, schedule.pattern)
            card["left_out"] = left_out.exclude(pk__in=schedule.newcomers.all())
            card["clashes"] = [
                clashes.sentence(clash, schedule.pattern.zone) for clash in clashes.of_schedule(schedule)
            ]
        card["weekdays"] = [WEEKDAYS_ABBR[day - 1] for day in schedule.weekdays]
        cards.append(card)
    return render(request, "control/schedules.html", {"page": page, "cards": cards, "now": timezone.now()})


@require_http_methods(["GET", "HEAD", "POST"])
@for_admins
def new_calendar(request: Request) -> HttpResponse:
    """Starts as tomorrow's working day."""
    _latest, model, initial = starting_point(request.user)
    tomorrow = timezone.localdate(timezone=model.zone) + timedelta(days=1)
    hours = asdict(calendars.Hours(first_day=tomorrow, last_day=tomorrow))
    return _set_calendar(request, None, initial | hours | {"name": _("Flights")}, model)


@require_http_methods(["GET", "HEAD", "POST"])
@for_admins
def edit_calendar(request: Request, calendar_id: int) -> HttpResponse:
    schedule = selectors.calendar(request.user, calendar_id)
    pattern = schedule.pattern
    initial = (
        settings_of(pattern) | asdict(calendars.hours_of(schedule)) | {"companies": pattern.companies.all()}
    )
    return _set_calendar(request, calendar_id, initial, pattern)


def _set_calendar(
    request: Request, calendar_id: int | None, initial: dict[str, Any], own: Auction
) -> HttpResponse:
    form = CalendarForm(request.POST if request.method == "POST" else None, initial=initial, own=own)
    context = {"form": form, "is_new": calendar_id is None}
    if form.is_valid():
        hours, settings = form.split()
        try:
            schedule = calendars.set_calendar(
                request.user, calendar_id, hours, allow_clashes="allow_clashes" in request.POST, **settings
            )
        except calendars.Clashing as clashing:
            return render(
                request, "control/calendar.html", context | {"clashes": clashing.sentences}, status=409
            )
        except Refusal as refusal:
            show_refusal(form, refusal)
        else:
            open_due_rounds(schedule.pk, OPENING_SECONDS)
            return redirect("schedules")
    return render(request, "control/calendar.html", context, status=422 if form.errors else 200)


@require_POST
@for_admins
def apply_caps(request: Request, calendar_id: int) -> HttpResponse:
    calendars.apply_caps(request.user, calendar_id, reason=posted_reason(request))
    messages.info(request, _("The calendar's open auctions now have its caps."))
    return redirect("schedules")


@require_POST
@for_admins
def repeat(request: Request, auction_id: int) -> JsonResponse:
    return JsonResponse(
        {"id": repeat_auction(request.user, auction_id, **cleaned(RepeatForm(request.POST))).pk}
    )


@require_POST
@for_admins
def stop(request: Request, schedule_id: int) -> HttpResponse:
    stop_schedule(request.user, schedule_id)
    return redirect("schedules")
