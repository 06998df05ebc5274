"""Outlines in degrees that enclose shapes measured in metres."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from pyproj import Geod
from shapely import MultiPolygon, Polygon, affinity
from shapely.geometry.base import BaseGeometry

from auction.airspace import checks
from auction.airspace.shapes import Position, Trajectory, Volume

GEOD = Geod(ellps="WGS84")
MARGIN_M = 0.5  # gives a line some width, and covers rounding
_VOLUME_SECONDS = 10


class Fix(NamedTuple):
    """Where an aircraft can be at one time. Between fixes each value changes steadily, but for `stray_m`."""

    seconds: float
    lon: float
    lat: float
    low_m: float
    high_m: float
    stray_m: float = 0  # on the way here


def distance_m(start: Position, end: Position) -> float:
    return float(GEOD.inv(*start, *end)[2])


def around(centre: Position, radius_m: float, sides: int = 64) -> np.ndarray:
    """The corners of a regular polygon that contains the circle."""
    reach = np.full(sides, radius_m / math.cos(math.pi / sides))
    bearings = (np.arange(sides) + 0.5) * 360 / sides
    lons, lats, _ = GEOD.fwd(np.full(sides, centre.lon), np.full(sides, centre.lat), bearings, reach)
    return np.column_stack([lons, lats])


def solid_parts(outline: shapely.Geometry) -> list[Polygon]:
    """Each part without its holes, anticlockwise."""
    parts = [outline] if isinstance(outline, Polygon) else shapely.get_parts(outline)
    return [shapely.orient_polygons(Polygon(part.exterior) if part.interiors else part) for part in parts]


def widened(outline: Polygon | MultiPolygon, metres: float) -> Polygon | MultiPolygon:
    if not metres:
        return outline
    _, south, _, north = outline.bounds
    lat = min(max(abs(south), abs(north)), 89)  # where a degree of longitude is shortest
    east_m = distance_m(Position(0, lat), Position(0.001, lat)) * 1000
    north_m = 110_574  # the shortest degree of latitude
    flat = affinity.scale(outline, east_m, north_m, origin=(0, 0)).buffer(
        metres, join_style="mitre", mitre_limit=2
    )
    return affinity.scale(flat, 1 / east_m, 1 / north_m, origin=(0, 0))


def fixes_of(trajectory: Trajectory) -> list[Fix]:
    return [Fix(at.seconds, at.lon, at.lat, at.height_m, at.height_m) for at in trajectory.points]


def corridor(departure: datetime, fixes: Sequence[Fix], buffer_m: float = 0) -> list[Volume]:
    """Volumes that contain the whole path, each starting when the one before it ends."""
    total = max(math.ceil(fixes[-1].seconds), 1)
    step = max(_VOLUME_SECONDS, math.ceil(total / checks.MAX_VOLUMES))
    times = [fix.seconds for fix in fixes]
    most_corners = checks.MAX_POINTS // math.ceil(total / step)
    departure = departure.astimezone(UTC)  # adding seconds must not follow summer time
    volumes = []
    for starts, ends in pairwise([*range(0, total, step), total]):
        first, last = bisect_left(times, starts), bisect_right(times, ends)
        part = [_between(fixes, first, starts), *fixes[first:last], _between(fixes, last, ends)]
        legs = [_swept(start, end, end.stray_m + buffer_m + MARGIN_M) for start, end in pairwise(part)]
        volumes.append(
            Volume(
                _one_outline(legs, most_corners),
                max(min(fix.low_m for fix in part) - MARGIN_M, 0),
                max(max(fix.high_m for fix in part), 0) + MARGIN_M,
                departure + timedelta(seconds=starts),
                departure + timedelta(seconds=ends),
            )
        )
    return volumes


def _between(fixes: Sequence[Fix], index: int, seconds: float) -> Fix:
    """The fix at a time on the leg that ends at `index`."""
    if index in (0, len(fixes)):
        return fixes[min(index, len(fixes) - 1)]
    start, end = fixes[index - 1], fixes[index]
    share = (seconds - start.seconds) / (end.seconds - start.seconds)
    bearing, _, length = GEOD.inv(start.lon, start.lat, end.lon, end.lat)
    lon, lat, _ = GEOD.fwd(start.lon, start.lat, bearing, length * share)
    low, high = (
        start.low_m + (end.low_m - start.low_m) * share,
        start.high_m + (end.high_m - start.high_m) * share,
    )
    return Fix(seconds, lon, lat, low, high, end.stray_m)


def _swept(start: Fix, end: Fix, radius_m: float) -> BaseGeometry:
    corners = around(Position(start.lon, start.lat), radius_m, sides=8)
    moved = corners + np.array([end.lon - start.lon, end.lat - start.lat])
    return shapely.LineString(np.concatenate([corners, moved])).convex_hull


def _one_outline(legs: Sequence[BaseGeometry], most_corners: int) -> Polygon:
    """The tightest of three outlines around the legs that keeps within its share of corners."""
    outline = legs[0] if len(legs) == 1 else solid_parts(shapely.union_all(legs).simplify(1e-8))[0]
    if shapely.get_num_coordinates(outline) > most_corners:
        outline = outline.convex_hull
    if shapely.get_num_coordinates(outline) > most_corners:
        outline = outline.oriented_envelope
    assert isinstance(outline, Polygon)
    return outline
