"""Bidding a route from a file. The browser sends the file with every step, so the server keeps none of it."""

from dataclasses import asdict, replace
from typing import Any

import shapely
from django.http import HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_POST, require_safe

from auction.airspace import AirspaceError, Flight, Trajectory, formats
from auction.airspace.formats import Question, Reference, RouteFile, asking, geometry
from auction.airspace.formats.model import Area
from auction.airspace.formats.unused import grouped
from auction.airspace.shapes import heights_of
from auction.core.errors import Refusal, TooMany, Unavailable
from auction.market.errors import as_refusals
from auction.market.flights import claim
from auction.market.models import Auction
from auction.market.planning import own_routes, typos
from auction.market.services import bidding, quoting
from auction.market.services.bidding import NewMission, Offer
from auction.market.terrain import ground_of
from auction.web.files.route_form import AnswersForm, ValueForm
from auction.web.files.route_heights import height_notes, side_view_json
from auction.web.files.transfer import uploaded
from auction.web.forms import cleaned
from auction.web.viewing import Request, for_operators, viewed_auction


@require_safe
@for_operators
def page(request: Request, auction_id: int) -> HttpResponse:
    auction = viewed_auction(request, auction_id)
    context = {
        "auction": auction,
        "answers": AnswersForm(request.user, auction),
        "terms": ValueForm(),
        "most_bytes": formats.MAX_FILE_BYTES,
    }
    return render(request, "files/route.html", context)


@require_POST
@for_operators
@gzip_page
def read(request: Request, auction_id: int) -> JsonResponse:
    """What the file holds, to draw, whether or not it can be bid."""
    auction, route = _route(request, auction_id)
    lines = [
        {
            "name": line.name,
            "points": [point.position for point in line.points],
            "home": line.home,
            "outlines": [_outline(area) for area in line.volumes],
        }
        for line in route.flights
    ]
    areas = [_outline(area) for area in route.areas]
    left_out = grouped(route.unused_by_flights, _)
    return JsonResponse(
        {"lines": lines, "areas": areas, "unused": left_out, "notice": _misplaced(auction, route)}
    )


@require_POST
@for_operators
@gzip_page
def check(request: Request, auction_id: int) -> JsonResponse:
    """The questions that apply now, and then either the flight or what stands in its way."""
    auction, route = _route(request, auction_id)
    form = AnswersForm(request.user, auction, request.POST)
    answers = form.answers(route)
    reply: dict[str, Any] = {
        "questions": [Question.LINE] * (len(route.flights) > 1),
        "notes": [],
        "heights": [],
        "flight": None,
        "problem": None,
    }
    try:
        try:
            if answers.line is not None or len(route.flights) < 2:
                reply["ground_matters"] = own_routes.ground_matters(auction, route, answers)
                line = asking.chosen_line(route, answers)
                reply["home_elevation_m"] = line.home_elevation_m
                reply["notes"] = [_(note) for note in line.notes]
                reply["heights"] = height_notes(auction, line, answers)
                reply["questions"] = _questions(auction, route, answers)
                if Question.DEPARTURE not in reply["questions"]:
                    reply["questions"].append("new_departure")
                if auction.elevation_model_id and Reference.TAKEOFF in asking.references_of(line, answers):
                    reply["questions"].append("roof_m")
        except AirspaceError as error:
            raise own_routes.refusal_of(error) from error
        cleaned(form)
        flight = own_routes.flight_of(request.user, auction, route, answers)
        reply |= {
            "flight": _described(request, auction, flight),
            "side_view": side_view_json(auction, flight),
        }
    except Refusal as refusal:
        reply["problem"] = {"code": refusal.code, "message": refusal.message, "field": refusal.field}
        if isinstance(refusal, own_routes.RefusedFlight):
            reply |= {
                "at": refusal.at,
                "side_view": refusal.flight and side_view_json(auction, refusal.flight),
            }
    return JsonResponse(reply)


@require_POST
@for_operators
def price(request: Request, auction_id: int) -> JsonResponse:
    """With no quote to be had, an operator can still bid its true value."""
    auction, flight = _flight(request, auction_id)
    if own_routes.hub_of(request.user, auction, flight) is None:
        notice = _(
            "Prices are only for flights from your own hubs. You can still bid what this one is worth."
        )
        return JsonResponse({"quote": None, "notice": notice})
    try:
        [priced] = quoting.quote(request.user, auction_id, [(flight, None)])
    except (TooMany, Unavailable) as refusal:
        return JsonResponse({"quote": None, "notice": refusal.message})
    return JsonResponse({"quote": asdict(priced), "notice": ""})


@require_POST
@for_operators
def review(request: Request, auction_id: int) -> JsonResponse:
    auction = viewed_auction(request, auction_id)
    _name, value = ValueForm(request.POST).terms()
    return JsonResponse(
        {"value": value, "warning": typos.warning(value, typos.usual_value(request.user, auction))}
    )


@require_POST
@for_operators
def bid(request: Request, auction_id: int) -> JsonResponse:
    auction, flight = _flight(request, auction_id)
    name, value = ValueForm(request.POST).terms()
    hub = own_routes.hub_of(request.user, auction, flight)
    new = NewMission(name, [Offer(flight, value)], hub.pk if hub else None, key=request.POST.get("key", ""))
    [mission] = bidding.place_missions(request.user, auction_id, [new])
    bidding.require_as_sent(mission, new)
    return JsonResponse({"mission": mission.pk, "name": mission.name, "value": mission.value})


def _route(request: Request, auction_id: int) -> tuple[Auction, RouteFile]:
    auction = viewed_auction(request, auction_id)
    with as_refusals("file"):
        return auction, formats.read_route(uploaded(request))


def _flight(request: Request, auction_id: int) -> tuple[Auction, Flight]:
    auction, route = _route(request, auction_id)
    form = AnswersForm(request.user, auction, request.POST)
    cleaned(form)
    return auction, own_routes.flight_of(request.user, auction, route, form.answers(route))


def _questions(auction: Auction, route: RouteFile, answers: formats.Answers) -> list[Question]:
    """While the ground's range is half typed, the questions are those of the auction's whole range."""
    try:
        return formats.questions(route, ground_of(auction), answers)
    except AirspaceError:
        whole_range = replace(answers, ground_lowest_m=None, ground_highest_m=None)
        return formats.questions(route, ground_of(auction), whole_range)


def _outline(area: Area) -> dict[str, Any]:
    return {"ring": area.rings[0], "radius_m": area.radius_m}


def _misplaced(auction: Auction, route: RouteFile) -> str:
    region, places = auction.grid.outline(), route.positions
    if not places or shapely.intersects_xy(region, places).any():
        return ""
    if formats.looks_swapped(route, region):
        return _(
            "Latitude and longitude look swapped: the other way round, this would lie inside the auction."
        )
    kilometres = geometry.distance_m(auction.grid.centre, places[0]) / 1000
    message = _(
        "This lies outside the auction's area, %(kilometres)s km from its centre, so it cannot be bid here."
    )
    return message % {"kilometres": f"{kilometres:,.0f}"}


def _described(request: Request, auction: Auction, flight: Flight) -> dict[str, Any]:
    hub = own_routes.hub_of(request.user, auction, flight)
    cells = claim(request.user, auction, flight).cells
    grid = auction.grid
    squares = {grid.locate(cell)[2:] for cell in cells}
    outlines = [grid.cell_volume(grid.cell_id(0, 0, *square)).outline for square in squares]
    if isinstance(flight, Trajectory):
        path = [[point[:2] for point in flight.points]]
    else:
        path = [shapely.get_coordinates(volume.outline).tolist() for volume in flight.volumes]
    return {
        "departure": flight.departure,
        "arrival": flight.arrival,
        "highest_m": heights_of(flight)[1],
        "cells": len(cells),
        "hub": hub and hub.name,
        "path": path,
        "squares": [shapely.get_coordinates(outline).round(6).tolist() for outline in outlines],
    }
