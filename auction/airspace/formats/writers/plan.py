"""Won flights as QGroundControl plans."""

import io
import re
import zipfile
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.geometry import distance_m
from auction.airspace.formats.heights import Ground
from auction.airspace.formats.limits import MIN_SPEED_MPS
from auction.airspace.formats.readers import commands as mavlink
from auction.airspace.formats.writers.f3548 import write_f3548
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, json_bytes
from auction.airspace.shapes import Position, Trajectory, Waypoint

_GROUND_SPEED = 1
_QUADROTOR, _GENERIC_FIRMWARE, _ARDUPILOT = 2, 0, 3
_RELATIVE_MODE, _TERRAIN_MODE = 1, 4
_LOWEST_WAYPOINT_M = 0.5  # to some autopilots 0 means "keep the present height"


def write_plan(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    if len(flights) != 1:
        raise AirspaceError("one_flight_a_plan", N_("A plan holds one flight. Download the zip for several."))
    flight = flights[0].flight
    if not isinstance(flight, Trajectory):
        raise AirspaceError(
            "volumes_have_no_plan",
            N_("This flight was won as volumes, which hold no waypoints. Fly it from your own file."),
        )
    mission = _Mission(settings.ground)
    mission.follow(flight.points)
    return json_bytes(
        {
            "fileType": "Plan",
            "version": 1,
            "groundStation": "QGroundControl",
            "mission": mission.to_dict(flight.points[0]),
            "geoFence": {"version": 2, "circles": [], "polygons": []},
            "rallyPoints": {"version": 2, "points": []},
        }
    )


def write_plan_archive(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    """A plan has no departure time, so each file's name carries it. Volumes go in as F3548."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, won in enumerate(flights, 1):
            departure = won.flight.departure.astimezone(settings.time_zone)
            name = re.sub(r"\W+", "-", won.name).strip("-")[:50]
            stem = f"{number:04}_{departure:%Y%m%d-%H%M%S}_{name}"
            if isinstance(won.flight, Trajectory):
                archive.writestr(f"{stem}.plan", write_plan([won], settings))
            else:
                archive.writestr(f"{stem}.f3548.json", write_f3548([won], settings))
    return out.getvalue()


class _Mission:
    def __init__(self, ground: Ground) -> None:
        self.ground = ground
        # Only over flat ground is a height above the take-off point also a height above the ground.
        self.frame = mavlink.FRAME_TERRAIN if ground.relief_m else mavlink.FRAME_TAKEOFF
        self.mode = _TERRAIN_MODE if ground.relief_m else _RELATIVE_MODE
        self.items: list[dict[str, Any]] = []
        self.speeds: dict[int, float] = {}

    def follow(self, points: Sequence[Waypoint]) -> None:
        airborne = points[0].height_m > 0
        if airborne:
            self._go(mavlink.TAKEOFF, points[0])
        for start, end in pairwise(points):
            seconds, rise_m = end.seconds - start.seconds, end.height_m - start.height_m
            metres = distance_m(Position(start.lon, start.lat), Position(end.lon, end.lat))
            if not metres and not rise_m:
                self._do(mavlink.DELAY, seconds, -1, -1, -1)
                continue
            self._set_speed(_GROUND_SPEED, metres, seconds)
            self._set_speed(
                mavlink.CLIMB_SPEED if rise_m > 0 else mavlink.DESCENT_SPEED, abs(rise_m), seconds
            )
            if metres and not airborne:
                self._go(mavlink.TAKEOFF, start)
            airborne, took_off = bool(metres) or end.height_m > 0, not airborne
            vertical = mavlink.TAKEOFF if took_off else mavlink.WAYPOINT if airborne else mavlink.LAND
            self._go(mavlink.WAYPOINT if metres else vertical, end)
        if airborne:
            self._go(mavlink.LAND, points[-1])

    def to_dict(self, home: Waypoint) -> dict[str, Any]:
        speed = self.speeds.get(_GROUND_SPEED, 5)
        return {
            "version": 2,
            "firmwareType": _ARDUPILOT if self.ground.relief_m else _GENERIC_FIRMWARE,
            "vehicleType": _QUADROTOR,
            "globalPlanAltitudeMode": self.mode,
            "cruiseSpeed": speed,
            "hoverSpeed": speed,
            "plannedHomePosition": [home.lat, home.lon, 0 if self.ground.relief_m else self.ground.lowest_m],
            "items": self.items,
        }

    def _set_speed(self, kind: int, metres: float, seconds: float) -> None:
        if not metres or not seconds:
            return
        speed = max(round(metres / seconds, 3), MIN_SPEED_MPS)
        if self.speeds.get(kind) != speed:
            self.speeds[kind] = speed
            self._do(mavlink.CHANGE_SPEED, kind, speed, -1, 0)

    def _go(self, command: int, to: Waypoint) -> None:
        height = 0 if command == mavlink.LAND else max(to.height_m, _LOWEST_WAYPOINT_M)
        self._add(command, self.frame, [0, 0, 0, None, to.lat, to.lon, height])
        self.items[-1] |= {"Altitude": height, "AltitudeMode": self.mode, "AMSLAltAboveTerrain": None}

    def _do(self, command: int, *params: float) -> None:
        self._add(command, mavlink.FRAME_MISSION, [*params, 0, 0, 0])

    def _add(self, command: int, frame: int, params: list[float | None]) -> None:
        number = len(self.items) + 1
        item = {"type": "SimpleItem", "autoContinue": True, "doJumpId": number}
        self.items.append(item | {"command": command, "frame": frame, "params": params})
