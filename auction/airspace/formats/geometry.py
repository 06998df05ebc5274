"""Outlines in degrees that enclose shapes measured in metres."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice, pairwise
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
_SIDES = 8
_Leg = tuple[float, float, float, float, float]  # from, to, and how far it strays


class Leeway(NamedTuple):
    """How much lower, higher and later than a fix the aircraft or its load may be, on the way there."""

    below_m: float = 0
    above_m: float = 0
    late_s: float = 0


class Fix(NamedTuple):
    """Where an aircraft can be at one time. Between fixes each value changes steadily, but for `stray_m`."""

    seconds: float
    lon: float
    lat: float
    low_m: float
    high_m: float
    stray_m: float = 0  # on the way here
    leeway: Leeway = Leeway()
    level: bool = False  # the way here is straight above the sea, and has yet to be draped over the terrain

    @property
    def position(self) -> Position:
        return Position(self.lon, self.lat)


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


def widened(outline: Polygon | MultiPolygon, metres: float, sharpest: float = 2) -> Polygon | MultiPolygon:
    """A corner reaches out at most `sharpest` times as far as an edge."""
    if not metres:
        return outline
    _, south, _, north = outline.bounds
    lat = min(max(abs(south), abs(north)), 89)  # where a degree of longitude is shortest
    east_m = distance_m(Position(0, lat), Position(0.001, lat)) * 1000
    north_m = 110_574  # the shortest degree of latitude
    flat = affinity.scale(outline, east_m, north_m, origin=(0, 0)).buffer(
        metres, join_style="mitre", mitre_limit=sharpest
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
    spans, parts = list(pairwise([*range(0, total, step), total])), []
    for starts, ends in spans:
        first, last = bisect_left(times, starts), bisect_right(times, ends)
        parts.append([_between(fixes, first, starts), *fixes[first:last], _between(fixes, last, ends)])
    legs = [_distinct_legs(part) for part in parts]
    outlines = iter(swept([leg for some in legs for leg in some], buffer_m + MARGIN_M))
    return [
        Volume(
            _one_outline(list(islice(outlines, len(some))), most_corners),
            max(min(fix.low_m for fix in part) - MARGIN_M, 0),
            max(max(fix.high_m for fix in part), 0) + MARGIN_M,
            departure + timedelta(seconds=starts),
            departure + timedelta(seconds=ends),
        )
        for (starts, ends), part, some in zip(spans, parts, legs, strict=True)
    ]


def _between(fixes: Sequence[Fix], index: int, seconds: float) -> Fix:
    """The fix at a time on the leg that ends at `index`."""
    if index in (0, len(fixes)):
        return fixes[min(index, len(fixes) - 1)]
    start, end = fixes[index - 1], fixes[index]
    share = (seconds - start.seconds) / (end.seconds - start.seconds)
    lon, lat = start.lon, start.lat
    if (lon, lat) != (end.lon, end.lat):
        bearing, _, length = GEOD.inv(lon, lat, end.lon, end.lat)
        lon, lat, _ = GEOD.fwd(lon, lat, bearing, length * share)
    low, high = (
        start.low_m + (end.low_m - start.low_m) * share,
        start.high_m + (end.high_m - start.high_m) * share,
    )
    return Fix(seconds, lon, lat, low, high, end.stray_m)


def _distinct_legs(part: Sequence[Fix]) -> list[_Leg]:
    """A climb or a wait covers no ground that the legs beside it do not, unless it strays further."""
    legs = dict.fromkeys(
        (start.lon, start.lat, end.lon, end.lat, end.stray_m) for start, end in pairwise(part)
    )
    moving = [leg for leg in legs if leg[:2] != leg[2:4]]
    least_stray_m = min((leg[4] for leg in moving), default=-1)
    return [leg for leg in legs if leg[:2] != leg[2:4] or leg[4] > least_stray_m]


def swept(legs: Sequence[_Leg], margin_m: float) -> np.ndarray:
    """For each leg, the ground that an octagon around the aircraft passes over."""
    table = np.array(legs)
    lons, lats, _, _, strays = np.repeat(table, _SIDES, axis=0).T
    bearings = np.tile((np.arange(_SIDES) + 0.5) * 360 / _SIDES, len(legs))
    lons, lats, _ = GEOD.fwd(lons, lats, bearings, (strays + margin_m) / math.cos(math.pi / _SIDES))
    corners = np.column_stack([lons, lats]).reshape(-1, _SIDES, 2)
    moved = corners + (table[:, 2:4] - table[:, :2])[:, None]
    return np.asarray(shapely.convex_hull(shapely.linestrings(np.concatenate([corners, moved], axis=1))))


def _one_outline(legs: Sequence[BaseGeometry], most_corners: int) -> Polygon:
    """The tightest of three outlines around the legs that keeps within its share of corners."""
    outline = legs[0] if len(legs) == 1 else solid_parts(shapely.union_all(legs).simplify(1e-8))[0]
    assert isinstance(outline, Polygon)
    if len(legs) == 1 and most_corners > 2 * _SIDES:
        return outline
    if shapely.get_num_coordinates(outline) > most_corners:
        outline = outline.convex_hull
    if shapely.get_num_coordinates(outline) > most_corners:
        outline = outline.oriented_envelope
    assert isinstance(outline, Polygon)
    return outline
