"""What a route file leaves open, for the operator to answer."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import StrEnum

import shapely

from auction.airspace.aircraft import IDEAL, Aircraft, Delivery
from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import geometry, limits
from auction.airspace.formats.heights import LEVEL, Ground, Reference, Unit
from auction.airspace.formats.model import Ending, Line, RouteFile, Stop
from auction.airspace.shapes import Position

SAME_SITE_M = 30
_UNDER_GROUND_M = 1
_UNSTATED = {Reference.NONE, Reference.UNSPECIFIED}


class Question(StrEnum):
    """Each value names the field of `Answers` that answers it."""

    LINE = "line"
    DEPARTURE = "departure"
    DURATION = "duration_min"
    TOP = "top_m"
    TAKEOFF = "takeoff"
    SPEED = "speed_mps"
    HEIGHT = "height"
    HEIGHT_UNIT = "height_unit"
    HEIGHT_REFERENCE = "height_reference"
    TRUE_REFERENCE = "true_reference"
    WINCH_SPEED = "winch_mps"
    DELIVERY_WAIT = "delivery_s"
    ENDING = "ending"
    RETURN_HEIGHT = "return_height_m"
    TAKEOFF_ELEVATION = "takeoff_elevation_m"

    @property
    def sentence(self) -> str:
        return _SENTENCES[self]


_SENTENCES = {
    Question.LINE: N_("The file holds several flights. Which one is this bid for?"),
    Question.DEPARTURE: N_("When does the flight take off?"),
    Question.DURATION: N_("For how many minutes does it fly in the area?"),
    Question.TOP: N_("How many metres above the ground does it fly, at most?"),
    Question.TAKEOFF: N_("Where does the flight take off?"),
    Question.SPEED: N_("How fast does it fly, in metres a second?"),
    Question.HEIGHT: N_("How high does it fly?"),
    Question.HEIGHT_UNIT: N_("Are the heights in metres or in feet?"),
    Question.HEIGHT_REFERENCE: N_("What are the heights measured from?"),
    Question.TRUE_REFERENCE: N_(
        "The file says that its heights are above sea level, which puts them under the ground. "
        "What will they be measured from in the mission that you fly?"
    ),
    Question.WINCH_SPEED: N_("How fast does the winch run, in metres a second?"),
    Question.DELIVERY_WAIT: N_("How many seconds does it take to release the load?"),
    Question.ENDING: N_("What does the aircraft do after the last point?"),
    Question.RETURN_HEIGHT: N_(
        "What return height is the aircraft set to, in metres above the take-off point?"
    ),
    Question.TAKEOFF_ELEVATION: N_("How many metres above sea level is the take-off point?"),
}


@dataclass(frozen=True, kw_only=True)
class Answers:
    """An answer fills a gap. Only `takeoff`, `true_reference` and `new_departure` override the file."""

    line: int | None = None  # an index into `RouteFile.flights`
    departure: datetime | None = None
    duration_min: float | None = None
    top_m: float | None = None
    takeoff: Position | None = None
    speed_mps: float | None = None
    height: float | None = None
    height_unit: Unit | None = None
    height_reference: Reference | None = None
    true_reference: Reference | None = None
    winch_mps: float | None = None
    delivery_s: float | None = None
    ending: Ending | None = None
    return_height_m: float | None = None
    takeoff_elevation_m: float | None = None
    # The rest are never required.
    ground_lowest_m: float | None = None  # along this route, within the auction's range
    ground_highest_m: float | None = None
    vertical_speed_mps: float | None = None  # in place of the aircraft's
    roof_m: float = 0  # how far the take-off point is above the terrain
    time_on_site_s: float = 0  # spent at the last point
    new_departure: datetime | None = None  # for volumes, which all move by as much
    aircraft: Aircraft = IDEAL


def answers_from(aircraft: Aircraft) -> dict[Question, float]:
    """What a company has said once and for all by describing its aircraft."""
    known = {
        Question.SPEED: aircraft.speed_mps,
        Question.RETURN_HEIGHT: aircraft.return_height_m,
        Question.WINCH_SPEED: aircraft.winch_mps if aircraft.delivery == Delivery.WINCH else None,
    }
    return {question: value for question, value in known.items() if aircraft.autopilot and value is not None}


def questions(route: RouteFile, ground: Ground, answers: Answers | None = None) -> list[Question]:
    """Every question that applies, answered or not. An answer can raise further ones, so ask again.

    Raises the reason if the file, or the chosen line, cannot be bid whatever the answers.
    """
    answers = answers or Answers()
    ground = ground_along(ground, answers)
    asked = [Question.LINE] if len(route.flights) > 1 else []
    if asked and answers.line is None and not route.refusal:
        return asked
    line = chosen_line(route, answers)
    if line.volumes:
        areas = line.volumes if line.is_area else ()
        asked += [Question.DEPARTURE, Question.DURATION] * any(not area.is_timed for area in areas)
        return asked + [Question.TOP] * any(not area.has_top for area in areas)
    written = (stop.height for stop in chosen_line(route, replace(answers, true_reference=None)).stops)
    above_sea = [height.value for height in written if height and height.reference == Reference.SEA]
    heights = [stop.height for stop in line.stops if stop.height]
    references = {height.reference for height in heights}
    returns = (line.ending or answers.ending) == Ending.RETURN
    applies = {
        Question.DEPARTURE: True,
        Question.TAKEOFF: not (line.home or line.starts_at_first_point),
        Question.SPEED: any(map(_needs_speed, stops_from_home(line, answers)))
        or (returns and not line.stops[-1].speed_mps),
        Question.HEIGHT: Reference.NONE in references,
        Question.HEIGHT_UNIT: any(height.unit is None for height in heights),
        Question.HEIGHT_REFERENCE: references & _UNSTATED,
        Question.TRUE_REFERENCE: above_sea
        and max(above_sea) < ground.at(home_of(line, answers)).lowest_m - _UNDER_GROUND_M,
        Question.WINCH_SPEED: any(stop.winch_m and not stop.winch_mps for stop in line.stops),
        Question.DELIVERY_WAIT: any(stop.hold_asked for stop in line.stops),
        Question.ENDING: not line.ending,
        Question.RETURN_HEIGHT: returns and line.return_height_m is None,
        Question.TAKEOFF_ELEVATION: depends_on_ground(line, answers)
        and known_elevation_m(line, ground, answers) is None,
    }
    return asked + [question for question, needed in applies.items() if needed]


def references_of(line: Line, answers: Answers) -> set[Reference]:
    """What the line's heights are measured from, as far as the file and the answers say."""
    heights = [stop.height for stop in line.stops]
    heights += [limit for area in line.volumes for limit in (area.floor, area.ceiling or area.drawn_top)]
    references = {height.reference for height in heights if height}
    if references & _UNSTATED and answers.height_reference and not line.volumes:
        references.add(answers.height_reference)
    return references - _UNSTATED


def depends_on_ground(line: Line, answers: Answers) -> bool:
    """Whether some of the flight keeps its level while the ground rises and falls beneath it."""
    returns = bool(line.stops) and (line.ending or answers.ending) == Ending.RETURN
    return returns or bool(references_of(line, answers) & LEVEL)


def ground_along(ground: Ground, answers: Answers) -> Ground:
    """The auction's ground, narrowed to what the operator states of this route."""
    lowest = ground.lowest_m if answers.ground_lowest_m is None else answers.ground_lowest_m
    highest = ground.highest_m if answers.ground_highest_m is None else answers.ground_highest_m
    if not ground.lowest_m <= lowest <= highest <= ground.highest_m:
        raise AirspaceError(
            "bad_ground",
            N_(
                "Give the lowest ground, then the highest, both within this auction's "
                "%(lowest)s to %(highest)s m above sea level."
            ),
            lowest=f"{ground.lowest_m:g}",
            highest=f"{ground.highest_m:g}",
        )
    return replace(ground, lowest_m=lowest, highest_m=highest)


def looks_swapped(route: RouteFile, outline: shapely.Geometry) -> bool:
    """Whether the file misses the auction's outline, but meets it with latitude and longitude exchanged."""
    lons, lats = [place.lon for place in route.positions], [place.lat for place in route.positions]
    return bool(
        not shapely.intersects_xy(outline, lons, lats).any()
        and shapely.intersects_xy(outline, lats, lons).any()
    )


def chosen_line(route: RouteFile, answers: Answers) -> Line:
    if route.refusal:
        raise route.refusal.error()
    if not (flights := route.flights):
        raise AirspaceError("not_a_route", N_("The file holds no-fly zones, not a flight."))
    index = (answers.line or 0) if len(flights) > 1 else 0
    if not 0 <= index < len(flights):
        raise AirspaceError("no_such_line", N_("The file does not hold that flight."))
    line = next(
        (flown for on, flown in flights[index].variants if on == answers.aircraft.autopilot), flights[index]
    )
    if line.refusal:
        raise line.refusal.error()
    if len(line.stops) > limits.MAX_STOPS:
        raise limits.too_many_stops()
    if not line.volumes and not any(stop.position for stop in line.stops):
        raise AirspaceError("no_flight", N_("The route ends before it reaches any waypoint."))
    if reference := answers.true_reference:
        return replace(line, stops=tuple(_measured_from(reference, stop) for stop in line.stops))
    return line


def _measured_from(reference: Reference, stop: Stop) -> Stop:
    if stop.height and stop.height.reference == Reference.SEA:
        return replace(stop, height=stop.height._replace(reference=reference))
    return stop


def stops_from_home(line: Line, answers: Answers) -> tuple[Stop, ...]:
    """The line's stops. Where it takes off at its first point, getting there needs no speed."""
    if line.home or answers.takeoff or not line.starts_at_first_point:
        return line.stops
    first = next(index for index, stop in enumerate(line.stops) if stop.position)
    return (*line.stops[:first], replace(line.stops[first], position=None), *line.stops[first + 1 :])


def home_of(line: Line, answers: Answers) -> Position:
    return answers.takeoff or line.home or line.points[0].position


def known_elevation_m(line: Line, ground: Ground, answers: Answers) -> float | None:
    if not (under := ground.at(home_of(line, answers))).relief_m:
        return under.lowest_m
    if line.home and answers.takeoff and geometry.distance_m(line.home, answers.takeoff) > SAME_SITE_M:
        return None
    stated = line.home_elevation_m  # a ground station with no terrain data writes 0
    return stated if stated and ground.lowest_m <= stated <= ground.highest_m else None


def _needs_speed(stop: Stop) -> bool:
    return bool(stop.position or stop.circle_m) and stop.speed_mps is None and stop.leg_s is None
