"""From a route file and the operator's answers to a flight that can be bid."""

import math
from dataclasses import replace
from datetime import UTC
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

from auction.airspace import pacing
from auction.airspace.aircraft import UNDESCRIBED, Aircraft
from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import asking, geometry, limits
from auction.airspace.formats.asking import Answers
from auction.airspace.formats.declared import declared_flight
from auction.airspace.formats.draping import TOUCHING_M, draped
from auction.airspace.formats.geometry import Fix, Leeway
from auction.airspace.formats.heights import LEVEL, ON_GROUND, Ground, Height, Reference, Unit
from auction.airspace.formats.leeway import with_leeway
from auction.airspace.formats.model import Ending, Line, RouteFile, Stop
from auction.airspace.shapes import Flight, Position, Trajectory, VolumeFlight, Waypoint

_NEGLIGIBLE_M = 1  # less than satellite positioning resolves
_MISJUDGED_M = 10  # by which a file's own idea of the ground at take-off or landing may be under the terrain


def build_flight(route: RouteFile, ground: Ground, answers: Answers) -> Flight:
    """A trajectory where the path and its heights above ground are known; else volumes that enclose it."""
    usual = asking.answers_from(answers.aircraft)
    gaps: dict[str, Any] = {key.value: value for key, value in usual.items() if getattr(answers, key) is None}
    answers = replace(answers, **gaps)
    for question in asking.questions(route, ground, answers):
        if getattr(answers, question) is None:
            code = "under_ground" if question == asking.Question.TRUE_REFERENCE else "unanswered"
            raise AirspaceError(code, question.sentence, question=question.value)
    line, ground = asking.chosen_line(route, answers), asking.ground_along(ground, answers)
    if line.volumes:
        return declared_flight(line, ground, answers)
    if answers.departure is None or answers.departure.tzinfo is None:
        raise ValueError("The departure needs a time zone.")
    fixes = _paced(_Pilot(line, ground, answers).fly(), line, answers.aircraft)
    if fixes[-1].seconds == 0:
        raise AirspaceError("no_flight", N_("The route never leaves the ground."))
    if ground.terrain:
        fixes, collision = draped([_off_roof(fix, fixes[0], answers.roof_m) for fix in fixes], ground)
        if collision:
            path = (Waypoint(fix.lon, fix.lat, fix.high_m, fix.seconds) for fix in fixes)
            collision.flight = Trajectory(answers.departure, tuple(path))
            raise collision
    uncertain = any(fix.stray_m or any(fix.leeway) or fix.high_m - fix.low_m > 0.001 for fix in fixes)
    if uncertain or (ground.terrain and len(fixes) > limits.MAX_STOPS):
        return VolumeFlight(with_leeway(geometry.corridor(answers.departure, fixes), fixes))
    points = (Waypoint(fix.lon, fix.lat, max(fix.high_m, 0), fix.seconds) for fix in fixes)
    return Trajectory(answers.departure.astimezone(UTC), tuple(points))


def _paced(fixes: list[Fix], line: Line, aircraft: Aircraft) -> list[Fix]:
    def points() -> list[Waypoint]:
        return [Waypoint(fix.lon, fix.lat, fix.high_m, fix.seconds) for fix in fixes]

    fixes = [
        fixes[at]._replace(seconds=seconds, low_m=min(fixes[at].low_m, high_m), high_m=high_m)
        for at, (_, _, high_m, seconds) in pacing.with_slow_landings(points(), aircraft)
    ]
    if all(stop.leg_s is None for stop in line.stops):  # a file's own times allow for braking already
        stopping = [(fixes[at], point.seconds) for at, point in pacing.with_stops(points(), aircraft)]
        if any(fix.stray_m for fix in fixes):  # round curves it may hardly slow down
            fixes = [
                fix._replace(leeway=fix.leeway._replace(late_s=fix.leeway.late_s + seconds - fix.seconds))
                for fix, seconds in stopping
            ]
        else:
            fixes = [fix._replace(seconds=seconds) for fix, seconds in stopping]
    limits.check_duration(fixes[-1].seconds + fixes[-1].leeway.late_s)
    return fixes


def _off_roof(fix: Fix, home: Fix, roof_m: float) -> Fix:
    """The pilot takes a roof for the ground."""
    if fix.position != home.position:
        return fix
    low_m, high_m = (
        metres + roof_m if fix.level else max(metres, roof_m) for metres in (fix.low_m, fix.high_m)
    )
    return fix._replace(low_m=low_m, high_m=high_m)


def _checked_speed(speed_mps: float | None) -> float:
    if speed_mps is None or not limits.MIN_SPEED_MPS <= speed_mps <= limits.MAX_SPEED_MPS:
        raise limits.bad_speed()
    return speed_mps


class _Level(NamedTuple):
    """The least and greatest height above the ground, and the height above the take-off point's ground."""

    low_m: float
    high_m: float
    over_home_m: float


_LANDED = _Level(0, 0, 0)


class _Pilot:
    """Flies a line stop by stop as a multirotor does, noting where it can be."""

    def __init__(self, line: Line, ground: Ground, answers: Answers) -> None:
        self.line, self.ground, self.answers = line, ground, answers
        self._ground_at = cache(self._find_ground)
        self.home = self.position = asking.home_of(line, answers)
        self.level = self.aloft = _LANDED  # now, and when last in the air
        self.keeps_level = False  # over terrain, which rises and falls beneath it
        self.stray_m = 0.0
        self.leeway = Leeway()
        self.fixes = [Fix(0, *self.home, 0, 0)]

    def fly(self) -> list[Fix]:
        for stop in asking.stops_from_home(self.line, self.answers):
            self._visit(stop)
        limits.check_duration(self.answers.time_on_site_s)
        self._note(self.answers.time_on_site_s, self.stray_m)
        last = self.line.stops[-1]
        pace = Stop(None, None, last.speed_mps, last.climb_mps, last.descent_mps, below_m=last.below_m)
        ending = self.line.ending or self.answers.ending
        if ending == Ending.RETRACE:
            self._retrace()
            return self.fixes
        if ending == Ending.RETURN:
            self._return(pace)
        self._visit(replace(pace, height=ON_GROUND))
        return self.fixes

    def _return(self, pace: Stop) -> None:
        stated = self.line.return_height_m
        height = Height((self.answers.return_height_m or 0) if stated is None else stated, Reference.TAKEOFF)
        low, high, over_home = self.aloft
        relief_m = self._ground_at(self.position).relief_m
        if low == high and self.position != self.home:  # it stops following the ground, and flies level
            low, high = low - relief_m, high + relief_m
        if self.level != _LANDED:
            self.level = _Level(low, high, over_home)
            self._note(0, 0)
        elif relief_m and self.position != self.home:
            # The ground here may be higher, but no higher than it was flying.
            level = self._level(height, self.position)
            self._move(self.position, level._replace(high_m=max(level.high_m, high)), pace, 0)
        self._visit(replace(pace, height=height, only_up=True))
        self._visit(replace(pace, position=self.home))

    def _retrace(self) -> None:
        for start, end in reversed(list(pairwise(self.fixes))):
            if start[1:5] != end[1:5]:  # waits are not repeated
                leg_s, rise_m = end.seconds - start.seconds, end.high_m - start.high_m
                if start.position == end.position:  # a climb becomes a descent
                    there, back = (self._vertical_speed(Stop(None, None), sign * rise_m) for sign in (1, -1))
                    leg_s *= there / back
                seconds = self.fixes[-1].seconds + leg_s
                leeway = end.leeway._replace(late_s=2 * self.leeway.late_s)
                self.fixes.append(
                    start._replace(seconds=seconds, stray_m=end.stray_m, leeway=leeway, level=end.level)
                )
        limits.check_duration(self.fixes[-1].seconds)

    def _visit(self, stop: Stop) -> None:
        self.leeway = Leeway(stop.below_m, stop.above_m, self.leeway.late_s + self._slack_s(stop))
        hold_s = stop.hold_s + (self.answers.delivery_s or 0) * stop.hold_asked
        limits.check_duration(hold_s)
        if stop.places:
            self._place(stop, hold_s)
            return
        position, away = stop.position or self.position, self.position != self.home
        if stop.height:
            self.keeps_level = bool(self.ground.terrain) and self._reference(stop.height) in LEVEL
        kept = self._carried(self.level, self.position, position)
        level = self._level(stop.height, position) if stop.height else kept
        if stop.only_up:
            level = _Level(*map(max, level, kept))
        if self.level == _LANDED and stop.leg_s is None and (level.over_home_m > 0 or away):
            above = self._carried(level, position, self.position)
            if above.high_m > 0 or not self.keeps_level:
                self._move(self.position, above, stop, 0)  # straight up first
        stray_m = stop.stray_m if stop.stray_m >= _NEGLIGIBLE_M else 0
        if max(stray_m, stop.bow_m) > limits.MAX_RADIUS_M:
            raise AirspaceError(
                "bad_radius", N_("A turn is wider than %(limit)s m."), limit=limits.MAX_RADIUS_M
            )
        self._move(position, level, stop, max(self.stray_m, stray_m, stop.bow_m))
        self.stray_m = stray_m if stop.position else max(self.stray_m, stray_m)
        circling_s = stop.circle_m / self._speed(stop) if stop.circle_m else 0
        self._note(hold_s + circling_s, self.stray_m)

    def _slack_s(self, stop: Stop) -> float:
        seconds = stop.slack_s + (stop.slack_m / self._speed(stop) if stop.slack_m else 0)
        if stop.winch_m:
            seconds += max(
                stop.winch_m / _checked_speed(stop.winch_mps or self.answers.winch_mps) - stop.hold_s, 0
            )
        return seconds

    def _place(self, stop: Stop, hold_s: float) -> None:
        """ArduPilot lowers a load at its landing speed all the way, and climbs back to where it was."""
        level, rate = self.level, self.answers.aircraft.landing_mps
        gently = replace(stop, descent_mps=rate if math.isfinite(rate) else UNDESCRIBED.landing_mps)
        self._move(self.position, _LANDED, gently, self.stray_m)
        self._note(hold_s, self.stray_m)
        self._move(self.position, level, stop, self.stray_m)

    def _move(self, position: Position, level: _Level, stop: Stop, stray_m: float) -> None:
        metres = geometry.distance_m(self.position, position)
        rise_m = level.over_home_m - self.level.over_home_m
        if self.ground.terrain:
            here, there = self._ground_at(self.position), self._ground_at(position)
            if not (here.relief_m or there.relief_m):
                rise_m = (
                    level.high_m - self.level.high_m + (there.lowest_m - here.lowest_m) * self.keeps_level
                )
        unsure_m = 0.0
        if _LANDED in (level, self.level) and self.position != self.home:
            # Away from home the ground may be at its lowest, which takes longest, or at its highest.
            rise_m = level.high_m - self.level.high_m
            unsure_m = abs(rise_m) - max(level.low_m, self.level.low_m)
            if level == _LANDED and self.level.low_m < self.level.high_m:
                self.level = self.level._replace(low_m=0)
                self._note(0, stray_m)
        if stop.leg_s is None:
            rate = self._vertical_speed(stop, rise_m)
            seconds = max(metres / self._speed(stop) if metres else 0, (abs(rise_m) - unsure_m) / rate)
            self.leeway = self.leeway._replace(late_s=self.leeway.late_s + unsure_m / rate)
        else:
            seconds = stop.leg_s
            if metres > limits.MAX_SPEED_MPS * seconds + _NEGLIGIBLE_M:
                raise limits.bad_speed()
        self.position, self.level, self.aloft = position, level, self.aloft if level == _LANDED else level
        self._note(seconds, stray_m)

    def _note(self, seconds_later: float, stray_m: float) -> None:
        last = self.fixes[-1]
        fix = Fix(
            last.seconds + seconds_later,
            *self.position,
            *self.level[:2],
            stray_m,
            self.leeway,
            self.keeps_level,
        )
        limits.check_duration(fix.seconds)
        if fix[:5] != last[:5] or fix.leeway != last.leeway:
            self.fixes.append(fix)

    def _speed(self, stop: Stop) -> float:
        return _checked_speed(self.answers.speed_mps if stop.speed_mps is None else stop.speed_mps)

    def _vertical_speed(self, stop: Stop, rise_m: float) -> float:
        aircraft = self.answers.aircraft
        stated, usual = (
            (stop.climb_mps, aircraft.climb_mps) if rise_m > 0 else (stop.descent_mps, aircraft.descent_mps)
        )
        answered = self.answers.vertical_speed_mps
        return _checked_speed(stated or (usual if answered is None else answered))

    def _find_ground(self, position: Position) -> Ground:
        under = self.ground.at(position)
        roof_m = self.answers.roof_m if self.ground.terrain and position == self.home else 0
        return replace(under, lowest_m=under.lowest_m + roof_m, highest_m=under.highest_m + roof_m)

    def _carried(self, level: _Level, start: Position, end: Position) -> _Level:
        """What a height becomes if the aircraft holds it on its way."""
        if not self.keeps_level or start == end:
            return level
        (low, high), under = self._ground_at(start).above_sea(*level[:2]), self._ground_at(end)
        return level._replace(low_m=low - under.highest_m, high_m=high - under.lowest_m)

    def _reference(self, height: Height) -> Reference:
        if height.reference in (Reference.NONE, Reference.UNSPECIFIED):
            return self.answers.height_reference or height.reference
        return height.reference

    def _level(self, height: Height, position: Position) -> _Level:
        value = (self.answers.height or 0) if height.reference == Reference.NONE else height.value
        reference = self._reference(height)
        metres = value * Unit(height.unit or self.answers.height_unit or "").metres
        if reference == Reference.GROUND:
            level = _Level(metres, metres, metres)
        elif reference in (Reference.NONE, Reference.UNSPECIFIED):
            question = asking.Question.HEIGHT_REFERENCE
            raise AirspaceError("unanswered", question.sentence, question=question.value)
        else:
            elevation = self._elevation_m()
            if reference == Reference.TAKEOFF:
                metres, reference = metres + elevation, Reference.SEA
            under = self._ground_at(position)
            low, high = under.above_ground(metres, reference)
            level = _Level(*(round(m, 6) for m in (low, high, high + under.lowest_m - elevation)))
            if self.ground.terrain and high <= 0:  # draping finds the place where it meets a hillside
                ends = self.home, self.line.points[-1].position
                at_end = min(geometry.distance_m(position, end) for end in ends) <= asking.SAME_SITE_M
                return _LANDED if -high <= (_MISJUDGED_M if at_end else TOUCHING_M) else level
        if level.high_m < -_NEGLIGIBLE_M:
            raise AirspaceError(
                "under_ground",
                N_("A height of %(height)s puts the route under the ground. Check what it is measured from."),
                height=f"{value:g}",
            )
        limits.check_height(level.high_m)
        return level

    def _elevation_m(self) -> float:
        known = asking.known_elevation_m(self.line, self.ground, self.answers)
        elevation = self.answers.takeoff_elevation_m if known is None else known
        under = self.ground.at(self.home)
        if elevation is None or not under.lowest_m <= elevation <= under.highest_m:
            raise AirspaceError(
                "bad_elevation",
                N_("The take-off point must be on the ground: %(lowest)s to %(highest)s m above sea level."),
                lowest=f"{self.ground.lowest_m:g}",
                highest=f"{self.ground.highest_m:g}",
            )
        return elevation + self.answers.roof_m * bool(self.ground.terrain)
