"""Won flights as QGroundControl plans."""

import io
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any

from auction.airspace.aircraft import Autopilot
from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.readers import commands as mav
from auction.airspace.formats.writers.f3548 import write_f3548
from auction.airspace.formats.writers.mission import Mission
from auction.airspace.formats.writers.parameters import older_names
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, json_bytes
from auction.airspace.shapes import Trajectory

_QUADROTOR = 2
_ALTITUDE_MODES = {mav.FRAME_TAKEOFF: 1, mav.FRAME_TERRAIN: 4}
_ROUNDING_S = 1  # holds are whole seconds


def mission_of(won: WonFlight, settings: ExportSettings, *, px4: bool = False) -> Mission:
    """For PX4 if that is asked for or is what the aircraft has; else for ArduPilot."""
    if not isinstance(won.flight, Trajectory):
        raise AirspaceError(
            "volumes_have_no_plan",
            N_("This flight was won as volumes, which hold no waypoints. Fly it from your own file."),
        )
    return Mission(won.flight, won.aircraft, settings, px4=px4 or won.aircraft.autopilot == Autopilot.PX4)


def seconds_off(mission: Mission) -> int:
    """How far the aircraft will be from the award's times, if that is more than rounding."""
    return math.ceil(mission.off_s) if mission.off_s > _ROUNDING_S else 0


def write_plan(flights: Sequence[WonFlight], settings: ExportSettings, *, px4: bool = False) -> bytes:
    if len(flights) != 1:
        raise AirspaceError("one_flight_a_plan", N_("A plan holds one flight. Download the zip for several."))
    mission = mission_of(flights[0], settings, px4=px4)
    speed = mission.needs.top_speed_mps or mission.aircraft.speed_mps
    return json_bytes(
        {
            "fileType": "Plan",
            "version": 1,
            "groundStation": "QGroundControl",
            "award": {  # ground stations pass over this
                "departure": settings.local(flights[0].flight.departure),
                "parameters": mission.parameters,
                "older_parameters": dict(older_names(mission.parameters).values()),
                "seconds_off": seconds_off(mission),
            },
            "mission": {
                "version": 2,
                "firmwareType": mav.FIRMWARE_PX4 if mission.px4 else mav.FIRMWARE_ARDUPILOT,
                "vehicleType": _QUADROTOR,
                "globalPlanAltitudeMode": _ALTITUDE_MODES[mission.frame],
                "cruiseSpeed": speed,
                "hoverSpeed": speed,
                "plannedHomePosition": [
                    mission.home.lat,
                    mission.home.lon,
                    round(mission.altitudes.home_m, 2),
                ],
                "items": [_simple_item(number, item) for number, item in enumerate(mission.items, 1)],
            },
            "geoFence": {"version": 2, "circles": [], "polygons": []},
            "rallyPoints": {"version": 2, "points": []},
        }
    )


def write_plan_archive(flights: Sequence[WonFlight], settings: ExportSettings, *, px4: bool = False) -> bytes:
    """No ground station shows a departure time, so each file's name has it. A flight with no plan goes in as F3548."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for number, won in enumerate(flights, 1):
            departure = won.flight.departure.astimezone(settings.time_zone)
            name = re.sub(r"\W+", "-", won.name).strip("-")[:50]
            stem = f"{number:04}_{departure:%Y%m%d-%H%M%S}_{name}"
            try:
                archive.writestr(f"{stem}.plan", write_plan([won], settings, px4=px4))
            except AirspaceError:
                archive.writestr(f"{stem}.f3548.json", write_f3548([won], settings))
    return out.getvalue()


def _simple_item(number: int, item: dict[str, Any]) -> dict[str, Any]:
    entry = {"type": "SimpleItem", "autoContinue": True, "doJumpId": number, **item}
    if mode := _ALTITUDE_MODES.get(item["frame"]):
        entry |= {"Altitude": item["params"][6], "AltitudeMode": mode, "AMSLAltAboveTerrain": None}
    return entry
