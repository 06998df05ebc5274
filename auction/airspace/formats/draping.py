"""Heights that keep their level above the sea, turned into heights above the terrain all along a flight."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon, affinity

from auction.airspace import checks
from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import areas, geometry
from auction.airspace.formats.contours import Plots, divided
from auction.airspace.formats.geometry import Fix
from auction.airspace.formats.heights import LEVEL, Ground
from auction.airspace.formats.model import Area
from auction.airspace.shapes import Position, Trajectory, Volume
from auction.airspace.terrain import Floats, places_between, simplified

TOUCHING_M = 1  # a flight may be this far under the model's ground, which is no more exact
_TOLERANCE_M = 0.1
_MAX_METRES = 1_000_000
_STRETCH_M = 20  # of a leg that strays
_PLOT_RELIEF_M, _PLOT_M, _MAX_CUTS = 10, 100, 100


class IntoHillside(AirspaceError):
    flight: Trajectory | None = None  # to show, where there is a path

    @property
    def place(self) -> Position:
        return Position(*(float(str(self.blanks[axis])) for axis in ("lon", "lat")))


def draped(fixes: Sequence[Fix], ground: Ground) -> tuple[list[Fix], IntoHillside | None]:
    """With fixes added wherever the ground bends under a level leg, and the first place where one meets it."""
    if sum(_metres(start, end) for start, end in pairwise(fixes) if end.level) > _MAX_METRES:
        raise checks.too_many_cells()
    found, collision, ground_at = [fixes[0]], None, cache(ground.at)
    for start, end in pairwise(fixes):
        if not end.level:
            found.append(end)
            continue
        seas = np.array([ground_at(fix.position).above_sea(fix.low_m, fix.high_m) for fix in (start, end)])
        shares, lowest, highest = ground.along(start.position, end.position)
        lows, highs = _between(seas[:, 0], shares) - highest, _between(seas[:, 1], shares) - lowest
        if not collision and highs.min() < -TOUCHING_M:
            deep = int(np.argmax(highs < -TOUCHING_M))
            first = next(iter(np.flatnonzero(highs[:deep] >= 0)[::-1]), -1) + 1
            [place] = _places(start, end, shares[[first]])
            collision = _hillside(place, lowest[first] + highs[first], lowest[first:].max())
        if end.stray_m and end.high_m > 0:
            shares, lows, highs = _straying(start, end, seas, ground)
        else:
            kept = np.union1d(*(simplified(shares, metres, _TOLERANCE_M) for metres in (lows, highs)))[1:]
            shares, lows, highs = shares[kept], lows[kept], highs[kept]
        seconds = _between([start.seconds, end.seconds], shares).tolist()
        rows = zip(
            seconds, _places(start, end, shares), lows.round(3).tolist(), highs.round(3).tolist(), strict=True
        )
        found += (Fix(at, *place, low, high, end.stray_m, end.leeway) for at, place, low, high in rows)
    return found, collision


def _straying(start: Fix, end: Fix, seas: Floats, ground: Ground) -> tuple[Floats, Floats, Floats]:
    """The ends of stretches, each with the heights that hold over all the ground beside it."""
    shares = np.linspace(0, 1, math.ceil(_metres(start, end) / max(end.stray_m, _STRETCH_M)) + 2)
    legs = [(*one, *other, end.stray_m) for one, other in pairwise(_places(start, end, shares))]
    plots = divided(geometry.swept(legs, 0), np.arange(len(legs)), ground)
    lowest, highest = (np.pad(metres, 1, mode="edge") for metres in (plots.lowest_m, plots.highest_m))
    lows = _between(seas[:, 0], shares) - np.maximum(highest[:-1], highest[1:])
    return shares, lows, _between(seas[:, 1], shares) - np.minimum(lowest[:-1], lowest[1:])


def _between(ends: Sequence[float] | Floats, shares: Floats) -> Floats:
    return np.interp(shares, (0, 1), ends)


def _metres(start: Fix, end: Fix) -> float:
    return geometry.distance_m(start.position, end.position)


def _places(start: Fix, end: Fix, shares: Floats) -> list[Position]:
    lons, lats = (axis.tolist() for axis in places_between(start.position, end.position, shares))
    return [
        end.position if share == 1 or start.position == end.position else Position(lon, lat)
        for share, lon, lat in zip(shares, lons, lats, strict=True)
    ]


def draped_volumes(stated: Sequence[tuple[Area, Volume]], ground: Ground) -> list[Volume]:
    """Each volume with its area's limits worked out plot by plot, so that none claims layers it never nears."""
    outlines, owners = np.array([volume.outline for _, volume in stated]), np.arange(len(stated))
    limits = [(area.floor, area.ceiling or area.drawn_top) for area, _ in stated]
    level = np.array([any(limit and limit.reference in LEVEL for limit in both) for both in limits])

    def allowed_m(plots: Plots) -> Floats:
        large = shapely.minimum_bounding_radius(plots.outlines) * 111_000 > _PLOT_M / 2
        return np.where(level[plots.owners] & large, _PLOT_RELIEF_M, np.inf)

    whole = divided(outlines, owners, ground)
    for (_, top), (_, volume), highest_m in zip(limits, stated, whole.highest_m, strict=True):
        if top and top.reference in LEVEL and (top_m := ground.sea_height(top)) < highest_m:
            _check_passable(volume, top_m, ground)
    plots = divided(
        outlines, owners, ground, allowed_m, min(_MAX_CUTS, (checks.MAX_VOLUMES - len(stated)) // 2)
    )
    if (
        len(plots.owners) > checks.MAX_VOLUMES
        or shapely.get_num_coordinates(plots.outlines).sum() > checks.MAX_POINTS
    ):
        plots = whole
    volumes = []
    for outline, owner, lowest_m, highest_m, _ in sorted(zip(*plots, strict=True), key=lambda plot: plot[1]):
        (area, volume), top = stated[owner], limits[owner][1]
        if top and top.reference in LEVEL and ground.sea_height(top) <= lowest_m:
            continue  # a hill that rises through the edge of a wide volume
        under = Ground(float(lowest_m), float(highest_m), ground.geoid_offset_m)
        floor_m, ceiling_m = areas.limits_above(under, area, area.name or str(owner + 1))
        volumes.append(replace(volume, outline=outline, floor_m=floor_m, ceiling_m=ceiling_m))
    return volumes


def _check_passable(volume: Volume, top_m: float, ground: Ground) -> None:
    """The ground may rise through a volume's edge, but not through its middle, where its flight must go."""
    assert ground.terrain and isinstance(volume.outline, Polygon)
    squeeze = math.cos(math.radians(volume.outline.centroid.y))
    flat = affinity.scale(volume.outline, squeeze, 1, origin=(0, 0))
    middle = flat.buffer(-0.9 * shapely.maximum_inscribed_circle(flat).length)
    _, pixels, heights = ground.terrain.survey(
        np.array([affinity.scale(middle, 1 / squeeze, 1, origin=(0, 0))])
    )
    lowest, _ = ground.bounds(heights)
    if lowest.max(initial=-np.inf) > top_m:
        first = np.where(lowest > top_m, lowest, np.inf).argmin()
        place = (
            volume.outline.point_on_surface().coords[0]
            if np.isnan(heights[first])
            else ground.terrain.places(pixels[[first]])[0]
        )
        raise _hillside(Position(*place), top_m, lowest.max())


def _hillside(place: Position, flight_m: float, ground_m: float) -> IntoHillside:
    return IntoHillside(
        "into_hillside",
        N_(
            "The flight meets the ground at latitude %(lat)s, longitude %(lon)s. It is %(flight)s m above sea "
            "level there, and the ground on its way rises to %(ground)s m. Plan it higher, or go round."
        ),
        lat=round(float(place.lat), 5),
        lon=round(float(place.lon), 5),
        flight=round(flight_m),
        ground=math.ceil(ground_m),
    )
