"""What a multirotor does with a list of MAVLink mission items."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, values
from auction.airspace.formats.heights import ON_GROUND, Height, Reference
from auction.airspace.formats.model import Ending, Line, Point, Refusal, Stop
from auction.airspace.shapes import Position

WAYPOINT, LOITER_FOR_EVER, LOITER_TURNS, LOITER_TIME, RETURN, LAND, TAKEOFF = range(16, 23)
LOITER_TO_HEIGHT, SPLINE, VTOL_TAKEOFF, VTOL_LAND = 31, 82, 84, 85
DELAY, JUMP, CHANGE_SPEED, VTOL_TRANSITION = 93, 177, 178, 3000
CLIMB_SPEED, DESCENT_SPEED = 2, 3
FRAME_MISSION, FRAME_TAKEOFF, FRAME_TERRAIN = 2, 3, 10

_POSITIONED = {WAYPOINT, LOITER_FOR_EVER, LOITER_TURNS, LOITER_TIME, LAND, TAKEOFF}
_POSITIONED |= {LOITER_TO_HEIGHT, SPLINE, VTOL_TAKEOFF, VTOL_LAND}
# Commands up to 95 navigate, but for 80, which aims the camera. These others also move the aircraft or
# its home: change height, set mode, set home, reposition, set current item, jump to tag, run a script.
_STEERING = (set(range(96)) - {80}) | {113, 186, 176, 179, 192, 224, 601, 42702}
_REFERENCES = {
    **dict.fromkeys((0, 5), Reference.SEA),
    **dict.fromkeys((FRAME_TAKEOFF, 6), Reference.TAKEOFF),
    **dict.fromkeys((FRAME_TERRAIN, 11), Reference.GROUND),
}

WINGED = Refusal(
    "winged_flight",
    N_("A winged aircraft's turns are not in its mission file. Bid this flight as F3548 volumes."),
    {},
)
FREE_CURVE = Refusal(
    "free_curve",
    N_(
        "The aircraft works out this route's curves itself, so the file does not hold the path. "
        "Plan it with straight legs."
    ),
    {},
)


class Item(NamedTuple):
    number: int  # what a jump refers to
    command: int
    frame: int
    params: tuple[float, ...]  # all seven; an unset one is 0

    @property
    def position(self) -> Position | None:
        lat, lon = self.params[4:6]
        return values.position(lon, lat) if lat or lon else None

    @property
    def height(self) -> Height:
        if self.frame not in _REFERENCES:
            raise AirspaceError(
                "unknown_frame",
                N_("Item %(item)s uses frame %(frame)s, which is not latitude and longitude."),
                item=self.number,
                frame=self.frame,
            )
        return Height(self.params[6], _REFERENCES[self.frame])


def mission_line(items: Sequence[Item], start: Line, speed_mps: float | None = None) -> Line:
    """`start` holds what the file says beside the items: the home, or a reason to refuse."""
    points = tuple(
        Point(item.position, item.height) for item in items if item.command in _POSITIONED and item.position
    )
    line = replace(start, points=points)
    try:
        stops, ending = _fly(items, speed_mps)
    except AirspaceError as error:
        return replace(line, refusal=line.refusal or Refusal(error.code, error.template, error.blanks))
    first = next((item for item in items if item.command in _POSITIONED), None)
    takes_off_there = bool(first and first.command == TAKEOFF and first.position)
    return replace(line, stops=tuple(stops), ending=ending, starts_at_first_point=takes_off_there)


def _fly(items: Sequence[Item], speed_mps: float | None) -> tuple[list[Stop], Ending | None]:
    stops: list[Stop] = []
    pace = Stop(None, None, speed_mps)
    ending = None
    for item in _in_flying_order(items):
        first, second = item.params[:2]
        if item.command == RETURN:
            return [*stops, pace], Ending.RETURN
        if item.command in (VTOL_TAKEOFF, VTOL_LAND, VTOL_TRANSITION):
            raise WINGED.error()
        if item.command == CHANGE_SPEED:
            pace = _changed_pace(pace, first, second, speed_mps)
            stops.append(pace)
        elif item.command == DELAY and first >= 0:
            stops.append(replace(pace, hold_s=first))
        elif item.command == LAND:
            stops += [replace(pace, position=item.position), replace(pace, height=ON_GROUND)]
            ending = Ending.LAND
        elif item.command in _POSITIONED:
            stops.append(_airborne_stop(item, pace))
            ending = None
        elif item.command in _STEERING:
            raise AirspaceError(
                "unknown_command",
                N_("Item %(item)s (command %(command)s) makes the path or its timing unknown. Remove it."),
                item=item.number,
                command=item.command,
            )
        else:
            stops.append(pace)  # it moves nothing, but counts against the limit on steps
    return stops, ending


def _changed_pace(pace: Stop, kind: float, speed: float, usual_mps: float | None) -> Stop:
    if speed <= 0 and speed != -2:  # -2 restores the default; -1 changes nothing
        return pace
    new = speed if speed > 0 else None
    if kind == CLIMB_SPEED:
        return replace(pace, climb_mps=new)
    if kind == DESCENT_SPEED:
        return replace(pace, descent_mps=new)
    return replace(pace, speed_mps=new or usual_mps)


def _airborne_stop(item: Item, pace: Stop) -> Stop:
    first, second, third = item.params[:3]
    if item.command == SPLINE:
        raise FREE_CURVE.error()
    if item.command == LOITER_FOR_EVER:
        raise AirspaceError(
            "endless_loiter", N_("Item %(item)s loiters for ever. Give it a time."), item=item.number
        )
    if item.position and not item.params[6]:
        raise AirspaceError(
            "zero_height",
            N_("Item %(item)s has height 0, which autopilots read differently. Give it a height."),
            item=item.number,
        )
    stop = replace(pace, position=item.position, height=item.height if item.params[6] else None)
    if item.command == WAYPOINT:  # it may turn within the acceptance radius, or pass at a distance
        return replace(stop, hold_s=max(first, 0), stray_m=max(abs(second), abs(third)))
    if item.command == LOITER_TIME:
        return replace(stop, hold_s=max(first, 0), stray_m=abs(third))
    if item.command == LOITER_TO_HEIGHT:
        return replace(stop, stray_m=abs(second))
    if item.command == LOITER_TURNS:
        if not third:
            raise AirspaceError(
                "unknown_radius", N_("Item %(item)s circles with no radius. Give it one."), item=item.number
            )
        return replace(stop, circle_m=abs(first * third) * math.tau, stray_m=abs(third))
    return stop


def _in_flying_order(items: Sequence[Item]) -> Iterator[Item]:
    index_of = {item.number: index for index, item in enumerate(items)}
    jumps_made: Counter[int] = Counter()
    index = 0
    for _ in range(limits.MAX_STOPS + 1):
        if index == len(items):
            return
        item = items[index]
        index += 1
        yield item
        if item.command != JUMP:
            continue
        target, repeats = item.params[:2]
        if repeats < 0:
            raise AirspaceError(
                "endless_jump",
                N_("Item %(item)s jumps back for ever, so the flight never ends. Give it a repeat count."),
                item=item.number,
            )
        if jumps_made[index] < repeats:
            if target not in index_of:
                raise AirspaceError(
                    "bad_jump", N_("Item %(item)s jumps to an item that does not exist."), item=item.number
                )
            jumps_made[index] += 1
            index = index_of[int(target)]
    raise limits.too_many_stops()
