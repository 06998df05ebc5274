"""QGroundControl plans and Mission Planner waypoint lists: two spellings of a MAVLink mission."""

import re
from dataclasses import replace
from typing import Any

import shapely

from auction.airspace.aircraft import Autopilot
from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import geometry, limits, values
from auction.airspace.formats.faults import Faults
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Kind, Line, Refusal, RouteFile, Stop
from auction.airspace.formats.readers import commands as mav
from auction.airspace.formats.readers.mavlink import WINGED, Item, mission_line
from auction.airspace.formats.unused import Unused
from auction.airspace.shapes import Position

_WINGED_VEHICLES = (1, *range(19, 26))  # MAV_TYPE: fixed wing, and the kinds of VTOL
_FIRMWARES = {mav.FIRMWARE_ARDUPILOT: Autopilot.ARDUPILOT, mav.FIRMWARE_PX4: Autopilot.PX4}
_SCANNED = N_(
    "The plan does not hold its structure scan's path, so the bid covers a cylinder that contains it."
)
_ESTIMATES = ("estimated_speeds", N_("Speeds that only feed QGroundControl's estimate of the flight time"))
EMERGENCY_SETTINGS = ("emergency_settings", N_("Settings for emergencies"))
_RALLY = AirspaceError(
    "rally_points",
    N_(
        "The return to launch may end at one of the plan's rally points instead. "
        "End the mission that you will fly with waypoints and a landing."
    ),
)


def read_plan(plan: dict[str, Any]) -> RouteFile:
    mission = plan["mission"]
    items: list[Item] = []
    missing, faults = [], Faults()
    for entry in mission["items"]:
        with faults:
            if entry["type"] == "SimpleItem":
                items.append(_plan_item(entry))
            elif entry["type"] != "ComplexItem":
                raise KeyError("type")
            elif stored := entry.get("TransectStyleComplexItem", {}).get("Items"):
                items += map(_plan_item, stored)
            elif entry.get("complexItemType") == "StructureScan" and "EntranceAltitude" in entry:
                items.append(Item(-1, -1, mav.FRAME_MISSION, (0,) * 7, _structure_scan(entry)))
            else:
                missing.append(_no_path(values.label(entry.get("complexItemType"))))
    faults.check()
    scans = any(item.pattern for item in items)
    home = _start(*(_param(value) for value in mission.get("plannedHomePosition") or (0, 0, 0)))
    refused = missing + [WINGED.error()] * (mission.get("vehicleType") in _WINGED_VEHICLES)
    rallies = bool((plan.get("rallyPoints") or {}).get("points"))
    refused += [_RALLY] * (rallies and any(item.command == mav.RETURN for item in items))
    start = replace(
        home, notes=(_SCANNED,) * scans, refusal=Refusal.of(together(refused)) if refused else None
    )
    autopilot = _FIRMWARES.get(mission.get("firmwareType"))
    line, unused = mission_line(items, start, autopilot, named=bool(autopilot))
    unused += [Unused(*_ESTIMATES, key) for key in ("hoverSpeed", "cruiseSpeed") if mission.get(key)]
    fence = plan.get("geoFence") or {}
    fallbacks = {"geoFence": fence.get("polygons") or fence.get("circles"), "rallyPoints": rallies}
    unused += [Unused(*EMERGENCY_SETTINGS, key) for key, present in fallbacks.items() if present]
    kind = Kind.INCOMPLETE_ROUTE if missing or scans else Kind.ROUTE
    return RouteFile("qgc-plan", kind, (line,), unused=tuple(unused))


def _no_path(pattern: str) -> AirspaceError:
    sentence = N_(
        "The plan does not hold the path of its “%(pattern)s” pattern. Bid the area that the flight stays in instead."
    )
    return AirspaceError("incomplete_route", sentence, pattern=pattern)


def _structure_scan(scan: dict[str, Any]) -> tuple[Stop, ...]:
    """QGroundControl flies round the structure once a layer, entering and leaving at a corner that is not saved."""
    limits.check_points(len(scan["polygon"]))
    camera, layers = scan["CameraCalc"], max(values.number(scan["Layers"]), 1)
    structure = shapely.Polygon([values.position(lon, lat) for lat, lon in scan["polygon"]])
    path = geometry.widened(structure, abs(values.number(camera["DistanceToSurface"])), sharpest=100)
    centre = Position(*shapely.minimum_bounding_circle(path).centroid.coords[0])
    radius_m = max(geometry.distance_m(centre, Position(*corner)) for corner in shapely.get_coordinates(path))
    step_m = values.number(camera["AdjustedFootprintFrontal"]) * (-1 if scan["StartFromTop"] else 1)
    edge_m = values.number(scan["StructureHeight" if scan["StartFromTop"] else "ScanBottomAlt"])
    entrance_m = values.number(scan["EntranceAltitude"])
    heights = (entrance_m, edge_m + step_m / 2, edge_m + step_m * (layers - 0.5))
    entering = Stop(centre, Height(entrance_m, Reference.TAKEOFF), stray_m=radius_m)
    circling = Stop(
        None,
        None,
        stray_m=radius_m,
        below_m=entrance_m - min(heights),
        above_m=max(heights) - entrance_m,
        # The corner may be nearer or further than the centre, both coming and going.
        circle_m=max(layers * geometry.GEOD.geometry_length(path) - 2 * radius_m, 1),
        slack_m=4 * radius_m,
        slack_s=2 * (max(heights) - min(heights)),  # up and down, at 1 m/s or faster
    )
    return entering, circling


def _plan_item(entry: dict[str, Any]) -> Item:
    # Early plans kept the last three parameters apart.
    params = [*entry["params"], *entry.get("coordinate", ())]
    return _item(entry.get("doJumpId", -1), entry["command"], entry["frame"], params)


def read_waypoint_list(text: str) -> RouteFile:
    if text.count("\n") + text.count("\r") > limits.MAX_TABLE_LINES:
        raise limits.too_many_stops()
    items, faults = [], Faults()
    for row_number, row in enumerate(re.split(r"\r\n?|\n", text)[1:], 2):
        if content := row.partition("#")[0].strip():
            with faults:
                items.append(_listed_item(content, row_number))
    faults.check()
    start = Line()
    if items and items[0].number == 0 and items[0].command == mav.WAYPOINT:
        start = _start(*items.pop(0).params[4:])
    # Only ArduPilot keeps its home as item 0.
    line, unused = mission_line(items, start, Autopilot.ARDUPILOT if start.home else None, named=False)
    return RouteFile("qgc-wpl", Kind.ROUTE, (line,), unused=tuple(unused))


def _listed_item(row: str, row_number: int) -> Item:
    fields = re.split(r"\s+", row, maxsplit=12)
    if len(fields) != 12:
        sentence = N_("Line %(row)s does not have the 12 fields of a waypoint.")
        raise AirspaceError("bad_row", sentence, row=row_number)
    try:  # some locales write decimal commas
        return _item(fields[0], fields[3], fields[2], [text.replace(",", ".") for text in fields[4:11]])
    except AirspaceError as error:
        sentence = N_("Line %(row)s has “%(text)s” where a number belongs.")
        raise AirspaceError(error.code, sentence, row=row_number, **error.blanks) from error


def _item(number: object, command: object, frame: object, params: list[Any]) -> Item:
    if len(params) != 7:
        raise KeyError("params")
    whole = [int(values.number(value)) for value in (number, command, frame)]
    return Item(whole[0], whole[1], whole[2], tuple(map(_param, params)))


def _param(value: object) -> float:
    return 0 if value is None or str(value).lower() == "nan" else values.number(value)


def _start(lat: float, lon: float, elevation_m: float) -> Line:
    # Ground stations write 0 for what they do not know.
    home = values.position(lon, lat) if lat or lon else None
    return Line(home=home, home_elevation_m=(elevation_m or None) if home else None)
