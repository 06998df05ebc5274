"""DJI WPML: the waylines that the aircraft executes."""

from collections import defaultdict
from dataclasses import replace
from itertools import accumulate
from xml.etree.ElementTree import Element

from auction.airspace.errors import N_
from auction.airspace.formats import values
from auction.airspace.formats.heights import Height, Reference
from auction.airspace.formats.model import Ending, Kind, Line, Point, Refusal, RouteFile, Stop
from auction.airspace.formats.readers.kml import coordinates
from auction.airspace.formats.readers.mavlink import FREE_CURVE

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


def read_wpml(root: Element) -> RouteFile:
    folders = [folder for folder in root.iter("Folder") if folder.find("Placemark/executeHeight") is not None]
    if not folders:
        return RouteFile("dji-wpml", Kind.INCOMPLETE_ROUTE, refusal=_TEMPLATE_ONLY)
    config = next(root.iter("missionConfig"))
    return RouteFile("dji-wpml", Kind.ROUTE, tuple(_wayline(folder, config) for folder in folders))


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
    finish = _text(config, "finishAction")
    if finish == "gotoFirstWaypoint":
        stops.append(replace(stops[0], speed_mps=transit, hold_s=0))
    return Line(
        points=tuple(points),
        stops=(*_approach(config, stops[0]), *stops, Stop(None, None, transit)),
        ending=_ENDINGS.get(finish),
        return_height_m=_number(config, "globalRTHHeight"),
        refusal=FREE_CURVE if any(map(_curves_freely, marks)) else None,
    )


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
