"""Calendars: admins set them, and regulators read them."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from ninja import Query

from auction.accounts.models.keys import Scope
from auction.api.access import Routes
from auction.api.calls import Call
from auction.api.idempotency import once
from auction.api.paging import Paging
from auction.api.routes.control import companies_named
from auction.api.schemas import calendars as schemas
from auction.api.schemas.authority import Reason
from auction.market.models.schedules import Schedule
from auction.market.schedules import calendars, clashes, selectors
from auction.market.schedules.services import stop_schedule
from auction.market.selectors import listings

routes = Routes("Calendars")
CALENDAR = "/calendars/{int:calendar_id}"


def _json(request: Call, schedule: Schedule) -> schemas.Calendar:
    pattern = schedule.pattern
    return schemas.Calendar.model_validate(
        {name: getattr(pattern, name) for name in calendars.SETTINGS}
        | {name: getattr(schedule, name) for name in ("id", "stopped_at", "problem", "missed")}
        | asdict(calendars.hours_of(schedule))
        | {
            "pattern": pattern.pk,
            "companies": list(pattern.companies.values_list("pk", flat=True)),
            "left_out": list(listings.left_out(request.user, pattern).values("id", "name")),
            "clashes": [clashes.sentence(clash, pattern.zone) for clash in clashes.of_schedule(schedule)],
            "coming": [
                times._asdict()
                | {"auction": opened and opened.pk, "state": opened and opened.state}
                | {"left_to": left_to and left_to.pk}
                for times, opened, left_to in selectors.coming(schedule)
            ],
        }
    )


def _set(request: Call, calendar_id: int | None, body: schemas.NewCalendar, status: int) -> HttpResponse:
    settings = body.settings() | {"companies": companies_named(request, body.companies)}

    def save() -> schemas.Calendar:
        hours, allowed = body.hours(), body.allow_clashes
        return _json(
            request,
            calendars.set_calendar(request.user, calendar_id, hours, allow_clashes=allowed, **settings),
        )

    return once(request, save, status=status)


@routes.read("/calendars", schemas.CalendarPage)
def list_calendars(request: Call, query: Query[Paging]) -> Any:
    """List calendars"""
    return query.of(selectors.calendars(request.user), lambda schedule: _json(request, schedule))


@routes.add("POST", "/calendars", Scope.ADMIN, schemas.Calendar, status=201)
def create_calendar(request: Call, body: schemas.NewCalendar) -> Any:
    """Set operating hours

    Auctions that are due open within seconds.
    """
    return _set(request, None, body, 201)


@routes.read(CALENDAR, schemas.Calendar)
def get_calendar(request: Call, calendar_id: int) -> Any:
    """A calendar, with its coming auctions and its clashes"""
    return _json(request, selectors.calendar(request.user, calendar_id))


@routes.add("PUT", CALENDAR, Scope.ADMIN, schemas.Calendar)
def change_calendar(request: Call, calendar_id: int, body: schemas.NewCalendar) -> Any:
    """Replace a calendar's hours and settings

    Auctions that have opened keep theirs, but admit the companies added.
    """
    return _set(request, calendar_id, body, 200)


@routes.add("POST", f"{CALENDAR}/apply-caps", Scope.ADMIN, schemas.Calendar)
def apply_calendar_caps(request: Call, calendar_id: int, body: Reason) -> Any:
    """Give the caps of its pattern to its open auctions"""
    return once(
        request, lambda: _json(request, calendars.apply_caps(request.user, calendar_id, reason=body.reason))
    )


@routes.add("POST", f"{CALENDAR}/stop", Scope.ADMIN, schemas.Calendar)
def stop_calendar(request: Call, calendar_id: int) -> Any:
    """Open no more of its auctions"""
    selectors.calendar(request.user, calendar_id)
    return once(request, lambda: _json(request, stop_schedule(request.user, calendar_id)))
