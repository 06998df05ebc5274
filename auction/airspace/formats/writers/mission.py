"""MAVLink mission items that keep an aircraft to a won flight, by the rules of its autopilot."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import Any

from auction.airspace import pacing
from auction.airspace.aircraft import (
    FACTORY_SETTINGS,
    MAX_PLACING_S,
    PX4_SLOWEST_LANDING_MPS,
    SLOW_LANDING_M,
    Aircraft,
    Autopilot,
    Delivery,
)
from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.geometry import distance_m
from auction.airspace.formats.limits import MIN_SPEED_MPS
from auction.airspace.formats.readers import commands as mav
from auction.airspace.formats.writers import parameters
from auction.airspace.formats.writers.altitudes import Altitudes
from auction.airspace.formats.writers.won import ExportSettings
from auction.airspace.shapes import Position, Trajectory, Waypoint

_LOWEST_WAYPOINT_M = 0.5
_SHORTEST_WAIT_S = 0.05
_PX4_ARRIVES_EARLY_S = 1.5  # it times a hold from the edge of the waypoint's radius
_GROUND_ERROR_M = 5  # how far the real ground may lie from the elevation model's


class Mission:
    """Keeps a clock of when the aircraft will get to each stop, and waits there until the award moves on."""

    def __init__(
        self, flight: Trajectory, aircraft: Aircraft, settings: ExportSettings, *, px4: bool
    ) -> None:
        first, last = flight.points[0], flight.points[-1]
        points = [first._replace(height_m=0), *flight.points, last._replace(height_m=0)]
        runs = pacing.runs(points)
        self.px4, self.aircraft = px4, _as_set_for(aircraft, points, runs, px4)
        self.altitudes = Altitudes(points, settings)
        if px4 and not self.altitudes.known:
            raise _ground_unknown()
        self.frame = mav.FRAME_TAKEOFF if self.altitudes.known else mav.FRAME_TERRAIN
        self.needs = parameters.Needs(follows_own_terrain=not self.altitudes.known)
        self.items: list[dict[str, Any]] = []
        self.home = self.at = points[0]
        self.landed = True
        self.placed_from_m: float | None = None
        self.speed_mps = self.clock_s = 0.0
        self.off_s = 0.0  # the most that it will be ahead of the award, or behind

        if not px4:  # which would take these for its cruise speed
            self._do(mav.CHANGE_SPEED, mav.CLIMB_SPEED, self.aircraft.climb_mps, -1, 0)
            self._do(mav.CHANGE_SPEED, mav.DESCENT_SPEED, self.aircraft.descent_mps, -1, 0)
        for run in runs:
            self._follow(run, points[run.first : run.last + 1], is_last=run is runs[-1])
        if not self.landed:
            self._land(is_last=True)
        if aircraft.autopilot is None:  # its award allows nothing for inertia, but it will have some
            autopilot = Autopilot.PX4 if px4 else Autopilot.ARDUPILOT
            real = Aircraft(
                autopilot=autopilot, acceleration_mps2=FACTORY_SETTINGS[autopilot]["acceleration_mps2"]
            )
            self.off_s += sum(
                real.lag_s(run.metres, run.speed_mps, vertical=run.vertical) for run in runs if run.seconds
            )

    @property
    def parameters(self) -> dict[str, float]:
        return (parameters.for_px4 if self.px4 else parameters.for_ardupilot)(self.aircraft, self.needs)

    def _follow(self, run: pacing.Run, points: list[Waypoint], *, is_last: bool) -> None:
        start, end = points[0], points[-1]
        lag_s = self.aircraft.lag_s(run.metres, run.speed_mps, vertical=run.vertical) if run.seconds else 0
        self._wait(start.seconds - lag_s / 2 - self.clock_s)
        if run.vertical and end.height_m <= 0:
            self._land(is_last=is_last)
        elif run.vertical:
            self._climb(end.height_m)
        else:
            self._cruise(run, points)
        late_s = self.clock_s - lag_s / 2 - end.seconds
        self.off_s = max(self.off_s, abs(late_s) if end.height_m > 0 else late_s)  # landing early is safe

    def _wait(self, seconds: float) -> None:
        aircraft, height_m = self.aircraft, self.at.height_m
        winding_s = height_m / aircraft.winch_mps
        winches = aircraft.delivery == Delivery.WINCH and 0 < height_m <= aircraft.winch_height_m
        if self.placed_from_m is not None:
            if self.needs.placing_s is None:
                self.needs.placing_s = round(min(max(seconds, 0), MAX_PLACING_S), 1)
            self.clock_s += self.needs.placing_s + self._vertical_s(self.placed_from_m, aircraft.climb_mps)
            self.at, self.placed_from_m = self.at._replace(height_m=self.placed_from_m), None
        elif winches and seconds >= 2 * winding_s and not self.px4:
            self.needs.winches = True
            for length_m, delay_s in ((height_m, seconds - winding_s), (-height_m, winding_s)):
                self._do(mav.WINCH, 1, mav.WINCH_LENGTH, length_m, aircraft.winch_mps)
                self._delay(delay_s)
        elif seconds >= 0.5 and self.items and self.items[-1]["command"] == mav.WAYPOINT:
            early_s = _PX4_ARRIVES_EARLY_S if self.px4 and math.isfinite(aircraft.acceleration_mps2) else 0
            self.items[-1]["params"][0] = (
                round(seconds) + early_s
            )  # PX4 brakes for a hold, but not for a delay
            self.clock_s += round(seconds)
        elif seconds >= _SHORTEST_WAIT_S:
            self._delay(seconds)

    def _climb(self, height_m: float) -> None:
        """Or descend, straight."""
        height_m = max(height_m, _LOWEST_WAYPOINT_M)
        if rise_m := height_m - self.at.height_m:
            # PX4 rejects a second take-off, and ArduPilot goes on after a landing only with one.
            takes_off = self.landed and not (self.px4 and self.needs.lands_on_the_way)
            self.clock_s += self._vertical_s(abs(rise_m), self._rate(rise_m))
            self.at, self.landed = self.at._replace(height_m=height_m), False
            self._go(mav.TAKEOFF if takes_off else mav.WAYPOINT, self._place, self.altitudes.of(self.at))

    def _land(self, *, is_last: bool) -> None:
        aircraft = self.aircraft
        if math.isfinite(aircraft.landing_mps) and self.at.height_m > SLOW_LANDING_M:
            self._climb(SLOW_LANDING_M)
        height_m, self.at = self.at.height_m, self.at._replace(height_m=0)
        self.clock_s += self._vertical_s(height_m, min(aircraft.landing_mps, aircraft.descent_mps))
        ground_m = self.altitudes.of(self.at)
        if aircraft.delivery == Delivery.PLACE and not (is_last or self.px4):
            self._go(mav.PAYLOAD_PLACE, self._place, ground_m, height_m + _GROUND_ERROR_M)
            self.placed_from_m = height_m
            return
        if ground_m:  # without a range finder, an autopilot may measure from the take-off point
            slowing_m = SLOW_LANDING_M + max(ground_m, 0) + _GROUND_ERROR_M
            self.needs.slowing_height_m = max(self.needs.slowing_height_m, slowing_m)
        self._go(mav.LAND, self._place, ground_m)
        self.landed = True
        self.needs.lands_on_the_way |= not is_last

    def _cruise(self, run: pacing.Run, points: list[Waypoint]) -> None:
        if self.landed:
            self._climb(0)
        speed_mps = max(round(run.speed_mps if run.seconds else self.aircraft.speed_mps, 3), MIN_SPEED_MPS)
        if speed_mps != self.speed_mps:
            self.speed_mps, self.needs.top_speed_mps = speed_mps, max(speed_mps, self.needs.top_speed_mps)
            self._do(mav.CHANGE_SPEED, mav.GROUND_SPEED, speed_mps, -1, 0)
        aloft = [point._replace(height_m=max(point.height_m, _LOWEST_WAYPOINT_M)) for point in points]
        for (before, from_m), (place, to_m) in pairwise(self.altitudes.along(aloft)):
            self._go(mav.WAYPOINT, place, to_m)
            self.clock_s += max(
                distance_m(before, place) / speed_mps, abs(to_m - from_m) / self._rate(to_m - from_m)
            )
        self.clock_s += self.aircraft.lag_s(run.metres, speed_mps)
        self.at = aloft[-1]

    @property
    def _place(self) -> Position:
        return Position(self.at.lon, self.at.lat)

    def _rate(self, rise_m: float) -> float:
        return self.aircraft.climb_mps if rise_m > 0 else self.aircraft.descent_mps

    def _vertical_s(self, metres: float, rate_mps: float) -> float:
        return metres / rate_mps + self.aircraft.lag_s(metres, rate_mps, vertical=True)

    def _delay(self, seconds: float) -> None:
        self._do(mav.DELAY, round(seconds, 2), -1, -1, -1)
        self.clock_s += seconds

    def _go(self, command: int, place: Position, altitude_m: float, first: float = 0) -> None:
        # To some autopilots a waypoint at 0 means "keep the present height".
        altitude_m = round(altitude_m, 2) or (0.01 if command in (mav.WAYPOINT, mav.TAKEOFF) else 0)
        self._add(command, self.frame, [first, 0, 0, None, place.lat, place.lon, altitude_m])

    def _do(self, command: int, *params: float) -> None:
        self._add(command, mav.FRAME_MISSION, [*params, 0, 0, 0])

    def _add(self, command: int, frame: int, params: list[float | None]) -> None:
        self.items.append({"command": command, "frame": frame, "params": params})


def _as_set_for(aircraft: Aircraft, points: list[Waypoint], runs: list[pacing.Run], px4: bool) -> Aircraft:
    """With the award's own rates of climb and descent, as far as the aircraft is known to manage them."""

    def rate(sign: int, most_mps: float) -> float:
        rates = [
            round(run.speed_mps, 2)
            for run in runs
            if run.vertical
            and run.seconds
            and sign * (points[run.last].height_m - points[run.first].height_m) > 0
            if points[run.last].height_m > 0 or points[run.first].height_m > SLOW_LANDING_M
        ]
        wanted = max(max(rates, default=most_mps), MIN_SPEED_MPS)
        return min(wanted, most_mps) if aircraft.autopilot else wanted

    aircraft = replace(
        aircraft, climb_mps=rate(1, aircraft.climb_mps), descent_mps=rate(-1, aircraft.descent_mps)
    )
    if px4:
        landing_mps = max(aircraft.landing_mps, PX4_SLOWEST_LANDING_MPS)
        return replace(aircraft, autopilot=Autopilot.PX4, landing_mps=landing_mps)
    return aircraft


def _ground_unknown() -> AirspaceError:
    return AirspaceError(
        "ground_unknown",
        N_(
            "PX4 does not follow the ground, and this auction does not know the ground's height along this flight. "
            "Plan the award's route and heights in a ground station that has terrain data."
        ),
    )
