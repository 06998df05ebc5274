"""From an operator's route file to a flight in one auction. Nothing here is stored."""

import shapely
from django.utils.translation import gettext as _

from auction.accounts.models import User
from auction.airspace import AirspaceError, Flight, Position, Trajectory, formats
from auction.airspace.formats import Answers, Question, RouteFile, asking
from auction.airspace.formats.draping import IntoHillside
from auction.airspace.shapes import heights_of
from auction.core.errors import Refusal
from auction.market.errors import sentence
from auction.market.flights import claim, starts_near
from auction.market.models import Auction, Hub
from auction.market.planning import gazetteer
from auction.market.selectors import access
from auction.market.terrain import ground_of

_FIELD_OF_CODE = {
    "bad_ground": "ground_lowest_m",
    "bad_elevation": "takeoff_elevation_m",
    "departs_too_late": "departure",
    "outside_window": "departure",
    "already_sold": "departure",
}


class RefusedFlight(Refusal):
    """With what can be shown of it: the flight, and the place at fault."""

    def __init__(self, refusal: Refusal, flight: Flight | None, at: Position | None) -> None:
        near = at and gazetteer.describe("", at)
        super().__init__(
            refusal.code, f"{near}: {refusal.message}" if near else refusal.message, field=refusal.field
        )
        self.flight, self.at = flight, at


def flight_of(actor: User, auction: Auction, route: RouteFile, answers: Answers) -> Flight:
    """A flight that the auction would take. A refusal's `field` is the answer to change, if one can help."""
    try:
        flight = formats.build_flight(route, ground_of(auction), answers)
    except IntoHillside as error:
        raise RefusedFlight(refusal_of(error), error.flight, error.place) from error
    except AirspaceError as error:
        raise refusal_of(error) from error
    try:
        claim(actor, auction, flight)
    except Refusal as refusal:
        too_high = refusal.code == "above_ceiling" and auction.elevation_model_id
        explained = _explained(refusal, auction, route, answers, flight)
        raise RefusedFlight(explained, flight, _highest_place(flight) if too_high else None) from refusal
    return flight


def refusal_of(error: AirspaceError) -> Refusal:
    field = error.blanks["question"] if "question" in error.blanks else _FIELD_OF_CODE.get(error.code)
    return Refusal(error.code, sentence(error), field=str(field) if field else None)


def ground_matters(auction: Auction, route: RouteFile, answers: Answers) -> bool:
    """Whether the flight's heights above the ground rest on the auction's stated range."""
    line, ground = asking.chosen_line(route, answers), ground_of(auction)
    if not (ground.relief_m and asking.depends_on_ground(line, answers)):
        return False
    places = [corner for area in line.volumes for corner in area.rings[0]]
    places += filter(None, (answers.takeoff or line.home, *(point.position for point in line.points)))
    reach_m = max((area.radius_m or 0 for area in line.volumes), default=0)
    return not ground.is_known_under(shapely.multipoints(places).convex_hull.buffer((reach_m + 1) / 80_000))


def _highest_place(flight: Flight) -> Position:
    if isinstance(flight, Trajectory):
        return Position(*max(flight.points, key=lambda point: point.height_m)[:2])
    highest = max(flight.volumes, key=lambda volume: volume.ceiling_m or 0)
    return Position(*highest.outline.point_on_surface().coords[0])


def hub_of(actor: User, auction: Auction, flight: Flight) -> Hub | None:
    """One of the company's hubs that the flight takes off from."""
    return next(
        (hub for hub in access.hubs(actor, auction) if starts_near(auction, flight, hub.position)), None
    )


def _explained(
    refusal: Refusal, auction: Auction, route: RouteFile, answers: Answers, flight: Flight
) -> Refusal:
    ground = asking.ground_along(ground_of(auction), answers)
    if refusal.code == "above_ceiling" and ground_matters(auction, route, answers):
        message = _(
            "Where the ground is as low as %(lowest)s m above sea level, this flight is %(height)s m above it, "
            "and the ceiling is %(ceiling)s m. If the ground along your route is never that low, give its "
            "lowest and highest points. Otherwise plan the flight lower."
        )
        metres = {
            "lowest": ground.lowest_m,
            "height": heights_of(flight)[1],
            "ceiling": auction.grid.ceiling_m,
        }
        blanks = {name: f"{round(number, 1):g}" for name, number in metres.items()}
        return Refusal(refusal.code, message % blanks, field="ground_lowest_m")
    timed = Question.DEPARTURE not in formats.questions(route, ground_of(auction), answers)
    if timed and answers.new_departure and _FIELD_OF_CODE.get(refusal.code) == "departure":
        return Refusal(refusal.code, refusal.message, field="new_departure")
    if timed and refusal.code in ("outside_window", "departs_too_late"):
        message = _(
            "The file's volumes run from %(first)s to %(last)s, which is not within this auction's flying time. "
            "Give another departure."
        )
        first, last = (
            f"{moment.astimezone(auction.zone):%Y-%m-%d %H:%M %Z}"
            for moment in (flight.departure, flight.arrival)
        )
        return Refusal(refusal.code, message % {"first": first, "last": last}, field="new_departure")
    return Refusal(refusal.code, refusal.message, field=_FIELD_OF_CODE.get(refusal.code))
