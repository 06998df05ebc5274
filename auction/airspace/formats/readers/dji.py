"""DJI WPML: the waylines that the aircraft executes."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import accumulate
from xml.etree.ElementTree import Element

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import values
from auction.airspace.formats.faults import MAX_FAULTS
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Ending, Kind, Line, Point, Refusal, RouteFile, Stop
from auction.airspace.formats.readers import curves
from auction.airspace.formats.readers.ground_stations import EMERGENCY_SETTINGS
from auction.airspace.formats.readers.kml import coordinates
from auction.airspace.formats.unused import Unused

_REFERENCES = {
    "relativeToStartPoint": Reference.TAKEOFF,
    "WGS84": Reference.ELLIPSOID,
    "EGM96": Reference.SEA,
    "realTimeFollowSurface": Reference.GROUND,
}
_ENDINGS = {"goHome": Ending.RETURN, "autoLand": Ending.LAND}
_TEMPLATE_ONLY = Refusal(
    "incomplete_route",
    N_("This DJI template does not hold the path that is flown. Upload the KMZ that contains waylines.wpml."),
    {},
)
# Actions that work the camera, the gimbal or another payload, or turn on the spot. Any other may move the aircraft.
_HARMLESS = re.compile(
    "photo|record|focus|zoom|gimbal|shoot|shot|timelapse|oblique|dirname|yaw|megaphone|searchlight",
    re.IGNORECASE,
)
UNTIMED_ACTIONS = ("untimed_actions", N_("Camera and heading actions, whose time is not counted"))


def read_wpml(root: Element) -> RouteFile:
    folders = [folder for folder in root.iter("Folder") if folder.find("Placemark/executeHeight") is not None]
    if not folders:
        return RouteFile("dji-wpml", Kind.INCOMPLETE_ROUTE, refusal=_TEMPLATE_ONLY)
    config = next(root.iter("missionConfig"))
    unused = [Unused(*UNTIMED_ACTIONS, name) for name in _actions(root) if _HARMLESS.search(name)]
    unused += [
        Unused(*EMERGENCY_SETTINGS, tag)
        for tag in ("exitOnRCLost", "executeRCLostAction")
        if _text(config, tag)
    ]
    lines = tuple(_wayline(folder, config) for folder in folders)
    return RouteFile("dji-wpml", Kind.ROUTE, lines, unused=tuple(unused))


def _wayline(folder: Element, config: Element) -> Line:
    reference = _REFERENCES.get(_text(folder, "executeHeightMode"), Reference.UNSPECIFIED)
    marks = sorted(folder.findall("Placemark"), key=lambda mark: _number(mark, "index") or 0)
    hovers = _hover_seconds(folder, len(marks))
    cruise, transit = _number(folder, "autoFlightSpeed"), _number(config, "globalTransitionalSpeed")
    points, stops = [], []
    speed = transit
    for index, mark in enumerate(marks):
        lon, lat, *_ = coordinates(_text(mark, "Point/coordinates"))[0]
        point = Point(
            values.position(lon, lat), Height(values.number(_text(mark, "executeHeight")), reference)
        )
        # A rounded corner stays within half its damping distance of the legs.
        stray = abs(_number(mark, "waypointTurnParam/waypointTurnDampingDist") or 0) / 2
        points.append(point)
        stops.append(Stop(point.position, point.height, speed, hold_s=hovers[index], stray_m=stray))
        speed = _number(mark, "waypointSpeed") or cruise
    free = {index for index, mark in enumerate(marks) if _curves_freely(mark)}
    stops = curves.enclosed(stops, free | {index + 1 for index in free})
    finish = _text(config, "finishAction")
    if finish == "gotoFirstWaypoint":
        stops.append(replace(stops[0], speed_mps=transit, hold_s=0))
    return Line(
        points=tuple(points),
        stops=(*_approach(config, stops[0]), *stops, Stop(None, None, transit)),
        ending=_ENDINGS.get(finish),
        return_height_m=_number(config, "globalRTHHeight"),
        notes=(curves.CURVED,) * any(stop.bow_m for stop in stops),
        refusal=_unknown_actions(folder),
    )


def _actions(element: Element) -> list[str]:
    names = dict.fromkeys(values.label(found.text) for found in element.iter("actionActuatorFunc"))
    return [name for name in names if name not in ("", "hover")]


def _unknown_actions(folder: Element) -> Refusal | None:
    sentence = N_(
        "The action “%(action)s” may move or delay the aircraft in a way that the file does not show. "
        "Bid the area that the flight stays in instead."
    )
    unknown = [name for name in _actions(folder) if not _HARMLESS.search(name)][:MAX_FAULTS]
    faults = [AirspaceError("unknown_command", sentence, action=name) for name in unknown]
    return Refusal.of(together(faults)) if faults else None


def _approach(config: Element, first: Stop) -> list[Stop]:
    stops = []
    if safe_height := _number(config, "takeOffSecurityHeight"):
        stops.append(Stop(None, Height(safe_height, Reference.TAKEOFF), only_up=True))
    if not stops or _text(config, "flyToWaylineMode") != "pointToPoint":
        stops += [Stop(None, first.height, only_up=True), Stop(first.position, None, first.speed_mps)]
    return stops


def _curves_freely(mark: Element) -> bool:
    curved = _text(mark, "waypointTurnParam/waypointTurnMode").endswith("WithContinuityCurvature")
    return curved and _text(mark, "useStraightLine") != "1"


def _hover_seconds(folder: Element, count: int) -> dict[int, float]:
    """A group of actions runs at every waypoint in its range."""
    changes: dict[int, float] = defaultdict(float)
    for group in folder.iter("actionGroup"):
        seconds = sum(max(values.number(hover.text), 0) for hover in group.iter("hoverTime"))
        first = max(int(_number(group, "actionGroupStartIndex") or 0), 0)
        changes[first] += seconds
        changes[max(int(_number(group, "actionGroupEndIndex") or 0), first) + 1] -= seconds
    return dict(enumerate(accumulate(changes[index] for index in range(count))))


def _text(element: Element, path: str) -> str:
    return element.findtext(path, "").strip()


def _number(element: Element, path: str) -> float | None:
    return values.optional_number(element.findtext(path))
