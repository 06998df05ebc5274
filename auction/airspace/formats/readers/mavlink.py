"""What a multirotor does with a list of MAVLink mission items. docs/routes.md gives the sources."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from auction.airspace.aircraft import Autopilot
from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import limits, values
from auction.airspace.formats.faults import Faults
from auction.airspace.formats.heights import ON_GROUND, Height, Reference
from auction.airspace.formats.model import Ending, Line, Point, Refusal, Stop
from auction.airspace.formats.readers import commands as mav
from auction.airspace.formats.readers import curves
from auction.airspace.formats.unused import Unused
from auction.airspace.shapes import Position

_AIRBORNE = {mav.WAYPOINT, mav.TAKEOFF, mav.SPLINE, mav.LOITER_TO_HEIGHT}
_AIRBORNE |= {mav.LOITER_FOR_EVER, mav.LOITER_TURNS, mav.LOITER_TIME}
_POSITIONED = _AIRBORNE | {mav.LAND, mav.VTOL_TAKEOFF, mav.VTOL_LAND}
_REFERENCES = {
    **dict.fromkeys((0, 5), Reference.SEA),
    **dict.fromkeys((mav.FRAME_TAKEOFF, 6), Reference.TAKEOFF),
    **dict.fromkeys((mav.FRAME_TERRAIN, 11), Reference.GROUND),
}

WINGED = Refusal(
    "winged_flight",
    N_(
        "A winged aircraft's turns are not in its mission file. Bid the area that it flies in, or F3548 volumes."
    ),
    {},
)
_FAULTS = {
    "unknown_frame": N_("Item %(item)s uses frame %(frame)s, which is not latitude and longitude."),
    "unknown_command": N_(
        "Item %(item)s (command %(command)s) may move or delay the aircraft in a way that the file does not "
        "show. Bid the area that the flight stays in instead."
    ),
    "endless_loiter": N_("Item %(item)s loiters for ever. Give it a time in the mission that you will fly."),
    "endless_jump": N_(
        "Item %(item)s jumps back for ever. Give it a repeat count in the mission that you will fly."
    ),
    "bad_jump": N_("Item %(item)s jumps to an item that does not exist."),
    "zero_height": N_(
        "Item %(item)s has height 0, which autopilots read differently. "
        "Give it a height in the mission that you will fly."
    ),
    "unknown_radius": N_(
        "Item %(item)s circles with no radius. Give it one in the mission that you will fly."
    ),
    "free_curve": N_(
        "The curve to item %(item)s depends on the home position, which the file does not hold."
    ),
}
_STAYS_LANDED = N_(
    "Neither ArduPilot nor PX4 takes off again for a return to launch that follows a landing. "
    "The bid includes the way home, which you will have to start yourself."
)
_NEEDS_OPTION = N_(
    "This mission lands and goes on. ArduPilot does so only if MIS_OPTIONS has bit 2 set and a take-off is next."
)
_WINCH_RUNS_ON = N_(
    "ArduPilot flies on while the winch runs, unless a delay follows. "
    "The bid covers both waiting and flying on, and the line below the aircraft."
)
_NO_EFFECT = ("harmless_items", N_("Mission items that do not move the aircraft"))
_NEVER_FLOWN = (
    "unreached_items",
    N_("Mission items after the return to launch, or jumped over, which are not flown"),
)


class Item(NamedTuple):
    number: int  # what a jump refers to
    command: int
    frame: int
    params: tuple[float, ...]  # all seven; an unset one is 0
    pattern: tuple[Stop, ...] = ()  # in place of a command, for a pattern that the ground station expands

    @property
    def position(self) -> Position | None:
        lat, lon = self.params[4:6]
        return values.position(lon, lat) if lat or lon else None

    @property
    def height(self) -> Height:
        if self.frame not in _REFERENCES:
            raise self.fault("unknown_frame")
        return Height(self.params[6], _REFERENCES[self.frame])

    def fault(self, code: str) -> AirspaceError:
        return AirspaceError(code, _FAULTS[code], item=self.number, command=self.command, frame=self.frame)


def mission_line(
    items: Sequence[Item], start: Line, autopilot: Autopilot | None, *, named: bool
) -> tuple[Line, list[Unused]]:
    """`start` holds what the file says beside the items. Unless the file `named` it, `autopilot` is a guess."""
    points, faults = [], Faults()
    for item in items:
        with faults:
            if item.command in _POSITIONED and any(item.params[4:6]):
                height, position = item.height, item.position
                points += [Point(position, height)] if position else []
    faults.check()
    first = next((item for item in items if item.command in _POSITIONED), None)
    takes_off_there = bool(first and first.command == mav.TAKEOFF and first.position)
    start = replace(start, points=tuple(points), starts_at_first_point=takes_off_there)
    mission = _Mission(items, start, autopilot)
    line = mission.line()
    others = () if named else (other for other in (Autopilot.ARDUPILOT, Autopilot.PX4) if other != autopilot)
    flown = ((other, _Mission(items, start, other).line()) for other in others)
    return replace(line, variants=tuple(pair for pair in flown if pair[1] != line)), mission.unused()


class _Mission:
    def __init__(self, items: Sequence[Item], start: Line, autopilot: Autopilot | None) -> None:
        self.items, self.start, self.autopilot = items, start, autopilot
        self.stops: list[Stop] = []
        self.pace = Stop(None, None)  # what holds until an item changes it
        self.ending: Ending | None = None
        self.notes = dict.fromkeys(start.notes)
        self.faults = Faults()
        self.reached: set[int] = set()
        self.passed_over: dict[Item, None] = {}
        self.curved: set[int] = set()
        self.places_passed = 0
        self.condition: Item | None = None  # which ArduPilot waits for before the next DO command
        self.winching: int | None = None  # the stop that further delays belong to

    def line(self) -> Line:
        try:
            for item in self._in_flying_order():
                with self.faults:
                    self._carry_out(item)
                if self.ending == Ending.RETURN:
                    break
            self.faults.check()
        except AirspaceError as error:
            known = [self.start.refusal.error()] if self.start.refusal else []
            return replace(self.start, refusal=Refusal.of(together([*known, error])))
        stops = curves.enclosed(self.stops, self.curved, self.start.home) if self.curved else self.stops
        return replace(self.start, stops=tuple(stops), ending=self.ending, notes=tuple(self.notes))

    def unused(self) -> list[Unused]:
        left = [item for index, item in enumerate(self.items) if index not in self.reached]
        return [
            *(
                Unused(*_NO_EFFECT, f"#{item.number} {mav.HARMLESS[item.command]}")
                for item in self.passed_over
            ),
            *(Unused(*_NEVER_FLOWN, f"#{item.number}") for item in left),
        ]

    def _carry_out(self, item: Item) -> None:
        command, (first, second) = item.command, item.params[:2]
        if item.pattern or command in _POSITIONED or command in (mav.RETURN, mav.PAYLOAD_PLACE):
            self._navigate(item)
        elif command == mav.VTOL_TRANSITION:
            raise WINGED.error()
        elif command == mav.CHANGE_SPEED:
            if self.condition:
                raise self.condition.fault("unknown_command")
            self._change_speed(first, second)
        elif command == mav.WINCH:
            self._winch(*item.params[1:4])
        elif (command == mav.DELAY and (first > 0 or max(item.params[1:4]) < 0)) or (
            command == mav.CONDITION_DELAY and self.autopilot == Autopilot.PX4
        ):  # not until a time of day
            self._wait(first)
        elif command in mav.HARMLESS:
            self.passed_over[item] = None
            if command in (mav.CONDITION_DELAY, mav.CONDITION_DISTANCE):
                self.condition = item
        elif command != mav.JUMP:
            raise item.fault("unknown_command")
        if command == mav.JUMP or command in mav.HARMLESS:
            self.stops.append(self.pace)  # it moves nothing, but counts against the limit on steps

    def _navigate(self, item: Item) -> None:
        pace, landed = self.pace, self.ending == Ending.LAND
        self.ending = self.condition = self.winching = None
        if landed and item.command == mav.RETURN:
            self.notes[_STAYS_LANDED] = None
        elif landed and self.autopilot != Autopilot.PX4:
            self.notes[_NEEDS_OPTION] = None
        if item.pattern:
            self.stops += [replace(stop, speed_mps=pace.speed_mps) for stop in item.pattern]
        elif item.command == mav.RETURN:  # another flight mode, in which the mission's speeds no longer hold
            self.stops.append(Stop(None, None, below_m=pace.below_m))
            self.ending = Ending.RETURN
        elif item.command == mav.LAND:
            self.stops += [replace(pace, position=item.position), replace(pace, height=ON_GROUND)]
            self.ending = Ending.LAND
        elif item.command == mav.PAYLOAD_PLACE:
            self.stops += [replace(pace, position=item.position), replace(pace, places=True, hold_asked=True)]
        elif item.command in _AIRBORNE:
            self.stops.append(self._airborne_stop(item))
        else:
            raise WINGED.error()
        self.places_passed += any(item.params[4:6])

    def _airborne_stop(self, item: Item) -> Stop:
        first, second, third = item.params[:3]
        if item.command == mav.LOITER_FOR_EVER:
            raise item.fault("endless_loiter")
        if item.position and not item.params[6]:
            raise item.fault("zero_height")
        stop = replace(self.pace, position=item.position, height=item.height if item.params[6] else None)
        in_place = self.autopilot == Autopilot.ARDUPILOT or (
            not self.places_passed and item.position == self.start.home
        )
        if item.command == mav.TAKEOFF and self.start.home and in_place:  # ArduPilot climbs where it stands
            return replace(stop, position=None)
        if item.command == mav.SPLINE:
            if not (self.start.home or self.start.starts_at_first_point or self.places_passed > 1):
                raise item.fault("free_curve")
            self.curved.add(len(self.stops))
            self.notes[curves.CURVED] = None
            return replace(stop, hold_s=max(first, 0))
        if item.command == mav.WAYPOINT:  # it may turn within the acceptance radius, or pass at a distance
            return replace(stop, hold_s=max(first, 0), stray_m=max(abs(second), abs(third)))
        if item.command == mav.LOITER_TIME:
            return replace(stop, hold_s=max(first, 0), stray_m=abs(third))
        if item.command == mav.LOITER_TO_HEIGHT:
            return replace(stop, stray_m=abs(second))
        if item.command == mav.LOITER_TURNS:
            if not third:
                raise item.fault("unknown_radius")
            return replace(stop, circle_m=abs(first * third) * math.tau, stray_m=abs(third))
        return stop

    def _change_speed(self, kind: float, speed: float) -> None:
        if speed <= 0 and speed != -2:  # -2 restores the default; -1 changes nothing
            return
        new = speed if speed > 0 else None
        if (
            kind == mav.CLIMB_SPEED and self.autopilot != Autopilot.PX4
        ):  # to PX4 every kind is the cruise speed
            self.pace = replace(self.pace, climb_mps=new)
        elif kind == mav.DESCENT_SPEED and self.autopilot != Autopilot.PX4:
            self.pace = replace(self.pace, descent_mps=new)
        else:
            self.pace = replace(self.pace, speed_mps=new)
        self.stops.append(self.pace)

    def _winch(self, action: float, length_m: float, rate_mps: float) -> None:
        before_m = self.pace.below_m
        if action == mav.WINCH_LENGTH:
            self.pace = replace(self.pace, below_m=max(before_m + length_m, 0))
            stop = replace(self.pace, below_m=max(before_m, self.pace.below_m), winch_m=abs(length_m))
            stop = replace(stop, winch_mps=abs(rate_mps) or None)
        else:  # the line may reach the ground
            timed = action in (mav.WINCH_RELAX, mav.WINCH_RATE)
            stop = replace(self.pace, below_m=limits.MAX_HEIGHT_M, hold_asked=not timed)
        self.winching = len(self.stops)
        self.stops.append(stop)
        self.notes[_WINCH_RUNS_ON] = None

    def _wait(self, seconds: float) -> None:
        if self.winching is None:
            self.stops.append(replace(self.pace, hold_s=max(seconds, 0)))
        else:
            stop = self.stops[self.winching]
            self.stops[self.winching] = replace(stop, hold_s=stop.hold_s + max(seconds, 0))

    def _in_flying_order(self) -> Iterator[Item]:
        index_of = {item.number: index for index, item in enumerate(self.items)}
        jumps_made: Counter[int] = Counter()
        index = 0
        for _ in range(limits.MAX_STOPS + 1):
            if index == len(self.items):
                return
            item = self.items[index]
            self.reached.add(index)
            index += 1
            yield item
            if item.command != mav.JUMP:
                continue
            target, repeats = item.params[:2]
            with self.faults:
                if repeats < 0:
                    raise item.fault("endless_jump")
                if jumps_made[index] < repeats:
                    if target not in index_of:
                        raise item.fault("bad_jump")
                    jumps_made[index] += 1
                    index = index_of[int(target)]
        with self.faults:
            raise limits.too_many_stops()
