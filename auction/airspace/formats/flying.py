"""From a route file and the operator's answers to a flight that can be bid."""

from dataclasses import replace
from datetime import UTC
from itertools import pairwise
from typing import NamedTuple

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import areas, asking, geometry, limits
from auction.airspace.formats.asking import Answers
from auction.airspace.formats.geometry import Fix
from auction.airspace.formats.heights import ON_GROUND, Ground, Height, Reference, Unit
from auction.airspace.formats.model import Ending, Line, RouteFile, Stop
from auction.airspace.shapes import Flight, Position, Trajectory, VolumeFlight, Waypoint

_NEGLIGIBLE_M = 1  # less than satellite positioning resolves


def build_flight(route: RouteFile, ground: Ground, answers: Answers) -> Flight:
    """A trajectory where the path and its heights above ground are known; else volumes that enclose it."""
    for question in asking.questions(route, ground, answers):
        if getattr(answers, question) is None:
            raise AirspaceError("unanswered", question.sentence, question=question.value)
    line, ground = asking.chosen_line(route, answers), asking.ground_along(ground, answers)
    if line.volumes:
        return _declared_flight(line, ground)
    if answers.departure is None or answers.departure.tzinfo is None:
        raise ValueError("The departure needs a time zone.")
    fixes = _Pilot(line, ground, answers).fly()
    if fixes[-1].seconds == 0:
        raise AirspaceError("no_flight", N_("The route never leaves the ground."))
    if any(fix.stray_m or fix.high_m - fix.low_m > 0.001 for fix in fixes):
        return VolumeFlight(tuple(geometry.corridor(answers.departure, fixes)))
    points = (Waypoint(fix.lon, fix.lat, max(fix.high_m, 0), fix.seconds) for fix in fixes)
    return Trajectory(answers.departure.astimezone(UTC), tuple(points))


def _declared_flight(line: Line, ground: Ground) -> VolumeFlight:
    if len(line.volumes) > limits.MAX_VOLUMES:
        raise AirspaceError(
            "too_many_volumes", N_("The flight has more than %(limit)s volumes."), limit=limits.MAX_VOLUMES
        )
    volumes = [volume for area in line.volumes for volume in areas.volumes_of(area, area.name, ground)]
    if any(None in (volume.ceiling_m, volume.starts, volume.ends) for volume in volumes):
        raise AirspaceError("open_volume", N_("Every volume of a flight needs a top, a start and an end."))
    flight = VolumeFlight(tuple(volumes))
    _check_duration((flight.arrival - flight.departure).total_seconds())
    return flight


def _check_duration(seconds: float) -> None:
    if not 0 <= seconds <= limits.MAX_FLIGHT_HOURS * 3600:
        raise AirspaceError(
            "flight_too_long",
            N_("The flight must last at most %(limit)s hours."),
            limit=limits.MAX_FLIGHT_HOURS,
        )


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
        self.home = self.position = answers.takeoff or line.home or line.points[0].position
        self.level = _LANDED
        self.stray_m = 0.0
        self.fixes = [Fix(0, *self.home, 0, 0)]

    def fly(self) -> list[Fix]:
        for stop in asking.stops_from_home(self.line, self.answers):
            self._visit(stop)
        _check_duration(self.answers.time_on_site_s)
        self._note(self.answers.time_on_site_s, self.stray_m)
        pace = replace(
            self.line.stops[-1], position=None, height=None, leg_s=None, hold_s=0, circle_m=0, stray_m=0
        )
        ending = self.line.ending or self.answers.ending
        if ending == Ending.RETRACE:
            self._retrace()
            return self.fixes
        if ending == Ending.RETURN:
            self._return(pace)
        self._visit(replace(pace, height=ON_GROUND))
        return self.fixes

    def _return(self, pace: Stop) -> None:
        low, high, over_home = self.level
        if low == high and self.position != self.home:  # it stops following the ground, and flies level
            self.level = _Level(low - self.ground.relief_m, high + self.ground.relief_m, over_home)
            self._note(0, 0)
        stated = self.line.return_height_m
        metres = (self.answers.return_height_m or 0) if stated is None else stated
        self._visit(replace(pace, height=Height(metres, Reference.TAKEOFF), only_up=True))
        self._visit(replace(pace, position=self.home))

    def _retrace(self) -> None:
        for start, end in reversed(list(pairwise(self.fixes))):
            if start[1:5] != end[1:5]:  # waits are not repeated
                seconds = self.fixes[-1].seconds + end.seconds - start.seconds
                self.fixes.append(start._replace(seconds=seconds, stray_m=end.stray_m))
        _check_duration(self.fixes[-1].seconds)

    def _visit(self, stop: Stop) -> None:
        level = self._level(stop.height) if stop.height else self.level
        if stop.only_up:
            level = _Level(*map(max, level, self.level))
        position, away = stop.position or self.position, self.position != self.home
        if self.level == _LANDED and stop.leg_s is None and (level.over_home_m > 0 or away):
            self._move(self.position, level, stop, 0)  # straight up first
        stray_m = stop.stray_m if stop.stray_m >= _NEGLIGIBLE_M else 0
        if stray_m > limits.MAX_RADIUS_M:
            raise AirspaceError(
                "bad_radius", N_("A turn is wider than %(limit)s m."), limit=limits.MAX_RADIUS_M
            )
        self._move(position, level, stop, max(self.stray_m, stray_m))
        self.stray_m = stray_m if stop.position else max(self.stray_m, stray_m)
        circling_s = stop.circle_m / self._speed(stop) if stop.circle_m else 0
        self._note(stop.hold_s + circling_s, self.stray_m)

    def _move(self, position: Position, level: _Level, stop: Stop, stray_m: float) -> None:
        metres = geometry.distance_m(self.position, position)
        rise_m = level.over_home_m - self.level.over_home_m
        if _LANDED in (level, self.level) and self.position != self.home:
            # Away from home the ground may be at its lowest, which takes longest, or at its highest.
            rise_m = level.high_m - self.level.high_m
            if level == _LANDED and self.level.low_m < self.level.high_m:
                self.level = self.level._replace(low_m=0)
                self._note(0, stray_m)
        if stop.leg_s is None:
            rate = (stop.climb_mps if rise_m > 0 else stop.descent_mps) or self.answers.vertical_speed_mps
            seconds = max(metres / self._speed(stop) if metres else 0, abs(rise_m) / _checked_speed(rate))
        else:
            seconds = stop.leg_s
            if metres > limits.MAX_SPEED_MPS * seconds + _NEGLIGIBLE_M:
                raise limits.bad_speed()
        self.position, self.level = position, level
        self._note(seconds, stray_m)

    def _note(self, seconds_later: float, stray_m: float) -> None:
        last = self.fixes[-1]
        fix = Fix(last.seconds + seconds_later, *self.position, self.level.low_m, self.level.high_m, stray_m)
        _check_duration(fix.seconds)
        if fix[:5] != last[:5]:
            self.fixes.append(fix)

    def _speed(self, stop: Stop) -> float:
        return _checked_speed(self.answers.speed_mps if stop.speed_mps is None else stop.speed_mps)

    def _level(self, height: Height) -> _Level:
        value, reference = height.value, height.reference
        if reference == Reference.NONE:
            value = self.answers.height or 0
        if reference in (Reference.NONE, Reference.UNSPECIFIED):
            reference = self.answers.height_reference or reference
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
            low, high = self.ground.above_ground(metres, reference)
            level = _Level(*(round(m, 6) for m in (low, high, high + self.ground.lowest_m - elevation)))
        if level.high_m < -_NEGLIGIBLE_M:
            raise AirspaceError(
                "under_ground",
                N_("A height of %(height)s puts the route under the ground. Check what it is measured from."),
                height=f"{value:g}",
            )
        if not level.high_m <= limits.MAX_HEIGHT_M:
            raise AirspaceError(
                "bad_heights", N_("A height is above %(limit)s m."), limit=limits.MAX_HEIGHT_M
            )
        return level

    def _elevation_m(self) -> float:
        known = asking.known_elevation_m(self.line, self.ground, self.answers)
        elevation = self.answers.takeoff_elevation_m if known is None else known
        if elevation is None or not self.ground.lowest_m <= elevation <= self.ground.highest_m:
            raise AirspaceError(
                "bad_elevation",
                N_("The take-off point must be on the ground: %(lowest)s to %(highest)s m above sea level."),
                lowest=f"{self.ground.lowest_m:g}",
                highest=f"{self.ground.highest_m:g}",
            )
        return elevation
