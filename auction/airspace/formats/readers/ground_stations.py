"""QGroundControl plans and Mission Planner waypoint lists: two spellings of a MAVLink mission."""

import re
from typing import Any

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import limits, values
from auction.airspace.formats.model import Kind, Line, Refusal, RouteFile
from auction.airspace.formats.readers.mavlink import WAYPOINT, WINGED, Item, mission_line

_WINGED_VEHICLES = (1, *range(19, 26))  # MAV_TYPE: fixed wing, and the kinds of VTOL


def read_plan(plan: dict[str, Any]) -> RouteFile:
    mission = plan["mission"]
    items: list[Item] = []
    missing = None
    for entry in mission["items"]:
        if entry["type"] == "SimpleItem":
            items.append(_plan_item(entry))
        elif entry["type"] != "ComplexItem":
            raise KeyError("type")
        elif stored := entry.get("TransectStyleComplexItem", {}).get("Items"):
            items += map(_plan_item, stored)
        else:
            missing = Refusal(
                "incomplete_route",
                N_(
                    "The plan does not hold the path of its “%(pattern)s” pattern. Replace it with waypoints."
                ),
                {"pattern": values.label(entry.get("complexItemType"))},
            )
    lat, lon, elevation = (_param(value) for value in mission.get("plannedHomePosition") or (0, 0, 0))
    refusal = missing or (WINGED if mission.get("vehicleType") in _WINGED_VEHICLES else None)
    speed = values.optional_number(mission.get("hoverSpeed")) or None
    line = mission_line(items, _start(lat, lon, elevation, refusal), speed)
    return RouteFile("qgc-plan", Kind.INCOMPLETE_ROUTE if missing else Kind.ROUTE, (line,))


def _plan_item(entry: dict[str, Any]) -> Item:
    # Early plans kept the last three parameters apart.
    params = [*entry["params"], *entry.get("coordinate", ())]
    return _item(entry.get("doJumpId", -1), entry["command"], entry["frame"], params)


def read_waypoint_list(text: str) -> RouteFile:
    if text.count("\n") + text.count("\r") > limits.MAX_TABLE_LINES:
        raise limits.too_many_stops()
    rows = re.split(r"\r\n?|\n", text)
    items = []
    for row_number, row in enumerate(rows[1:], 2):
        if not row.strip() or row.lstrip().startswith("#"):
            continue
        fields = re.split(r"\s+", row.partition("#")[0].strip(), maxsplit=12)
        if len(fields) != 12:
            raise AirspaceError(
                "bad_row", N_("Line %(row)s does not have the 12 fields of a waypoint."), row=row_number
            )
        # Some locales write decimal commas.
        items.append(
            _item(fields[0], fields[3], fields[2], [text.replace(",", ".") for text in fields[4:11]])
        )
    start = Line()
    if items and items[0].number == 0 and items[0].command == WAYPOINT:
        lat, lon, elevation = items.pop(0).params[4:]
        start = _start(lat, lon, elevation, None)
    return RouteFile("qgc-wpl", Kind.ROUTE, (mission_line(items, start),))


def _item(number: object, command: object, frame: object, params: list[Any]) -> Item:
    if len(params) != 7:
        raise KeyError("params")
    whole = [int(values.number(value)) for value in (number, command, frame)]
    return Item(whole[0], whole[1], whole[2], tuple(map(_param, params)))


def _param(value: object) -> float:
    return 0 if value is None or str(value).lower() == "nan" else values.number(value)


def _start(lat: float, lon: float, elevation_m: float, refusal: Refusal | None) -> Line:
    # Ground stations write 0 for what they do not know.
    home = values.position(lon, lat) if lat or lon else None
    return Line(home=home, home_elevation_m=(elevation_m or None) if home else None, refusal=refusal)
