"""An elevation model: the ground's height above sea level, bilinear between the centres of its pixels."""

import math
from typing import NamedTuple

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from .grid import WGS84, Grid
from .shapes import Position

Floats = NDArray[np.float64]
Shapes = NDArray[np.object_]

# Along a line the surface is a parabola within each pixel. Chords this short follow it to centimetres.
_STEP_PIXELS = 1 / 8
_MAX_SURVEYED = 2_000_000


class Survey(NamedTuple):
    owners: NDArray[np.intp]  # which outline each point belongs to
    pixels: Floats
    heights: Floats


class Terrain:
    """Heights are NaN in a hole and beyond the edge. Threads may share one."""

    def __init__(self, heights: NDArray[np.float32], crs: pyproj.CRS, transform: ArrayLike) -> None:
        """`transform` is the 2 × 3 matrix from the column and row of a pixel's corner to `crs`."""
        self._heights = np.pad(heights, 2, constant_values=np.nan)
        self._last = np.array(self._heights.shape[::-1]) - 1.5
        self._projection = pyproj.Transformer.from_crs("EPSG:4326", crs.to_2d(), always_xy=True)
        matrix = np.reshape(np.asarray(transform, float), (2, 3))
        self._scale, self._inverse = matrix[:, :2].T, np.linalg.inv(matrix[:, :2]).T
        self._origin = matrix[:, 2] - np.array([1.5, 1.5]) @ self._scale
        rows, columns = heights.shape
        edge = shapely.box(1.5, 1.5, columns + 1.5, rows + 1.5).segmentize(max(rows, columns) / 16)
        self.outline = shapely.transform(edge, self.places)
        shapely.prepare(self.outline)
        middle, east, south = self.places(self._last / 2 + np.array([[0, 0], [1, 0], [0, 1]]))
        self.pixel_m = min(float(WGS84.inv(*middle, *other)[2]) for other in (east, south))

    def heights(self, lons: ArrayLike, lats: ArrayLike) -> Floats:
        return self._sample(self.pixels(lons, lats))

    def profile(self, start: Position, end: Position) -> tuple[Floats, Floats]:
        """Shares of the way from 0 to 1, and the ground at each. Between them it is as good as straight."""
        count = math.ceil(Grid.distance_m(start, end) / self.pixel_m / _STEP_PIXELS) + 2
        line = self.pixels(*places_between(start, end, np.linspace(0, 1, count)))
        steps = steps_cut_at_whole_numbers(line)  # where the surface has a crease
        return steps / (count - 1), self._sample(points_at(line, steps))

    def survey(self, outlines: Shapes) -> Survey:
        """Points in and on each outline, among which are its lowest and its highest.

        Where that would be too many, the box around an outline stands for it.
        """
        beyond = np.flatnonzero(~shapely.covers(self.outline, outlines))
        outlines = outlines.copy()
        outlines[beyond] = shapely.intersection(outlines[beyond], self.outline)
        parts, owners = shapely.get_parts(shapely.segmentize(outlines, 0.002), return_index=True)
        solid = shapely.area(parts) > 0
        parts, owners = shapely.transform(parts[solid], lambda places: self.pixels(*places.T)), owners[solid]

        work = shapely.area(shapely.envelope(parts)) + shapely.length(parts) / _STEP_PIXELS
        large = (work > _MAX_SURVEYED / max(len(parts), 1)) & (work.sum() > _MAX_SURVEYED)
        # A bilinear surface has no peak within a pixel, so the centres and the outline are enough.
        centres, of_centre = _centres_in(parts[~large])
        edges, of_edge = _points_round(parts[~large])
        extremes = map(self._extremes, shapely.bounds(parts[large]))
        pixels = np.vstack([centres, edges, *extremes, np.zeros((len(beyond), 2))])
        owners = np.concatenate(
            [owners[~large][np.append(of_centre, of_edge)], owners[large].repeat(3), beyond]
        )
        return Survey(owners, pixels, self._sample(pixels))

    def _extremes(self, bounds: Floats) -> Floats:
        """The lowest pixel in a box, the highest, and a hole if it has one."""
        left, top, right, bottom = bounds.astype(int)
        box = self._heights[top : bottom + 2, left : right + 2]
        holes = np.isnan(box)
        found = [
            np.where(holes, np.inf, box).argmin(),
            np.where(holes, -np.inf, box).argmax(),
            holes.argmax(),
        ]
        rows, columns = np.unravel_index(found, box.shape)
        return np.minimum(np.column_stack([columns + left, rows + top]), self._last)

    def pixels(self, lons: ArrayLike, lats: ArrayLike) -> Floats:
        """A column and a row for each place. What lies beyond the edge is moved to just beyond it."""
        projected = np.column_stack(self._projection.transform(np.ravel(lons), np.ravel(lats)))
        pixels = (np.where(np.isfinite(projected), projected, 1e30) - self._origin) @ self._inverse
        return np.clip(pixels, 0, self._last)

    def places(self, pixels: Floats) -> Floats:
        east, north = (pixels @ self._scale + self._origin).T
        return np.column_stack(self._projection.transform(east, north, direction="INVERSE"))

    def _sample(self, pixels: Floats) -> Floats:
        (columns, rows), (across, down) = pixels.astype(int).T, (pixels % 1).T
        right, below = (
            columns + (across > 0),
            rows + (down > 0),
        )  # a hole spoils nothing where it has no weight
        upper, lower = (
            self._heights[row, columns] * (1 - across) + self._heights[row, right] * across
            for row in (rows, below)
        )
        return upper * (1 - down) + lower * down


def _centres_in(polygons: Shapes) -> tuple[Floats, NDArray[np.intp]]:
    """The points with whole coordinates inside each polygon, and which polygon that is."""
    left, top, right, bottom = np.ceil(shapely.bounds(polygons)).astype(int).T
    counts = (right - left) * (bottom - top)
    of = np.repeat(np.arange(len(polygons)), counts)
    down, across = np.divmod(np.arange(len(of)) - (counts.cumsum() - counts)[of], (right - left)[of])
    centres = np.column_stack([left[of] + across, top[of] + down]).astype(float)
    shapely.prepare(polygons)
    inside = shapely.contains_xy(polygons[of], *centres.T)
    return centres[inside], of[inside]


def _points_round(polygons: Shapes) -> tuple[Floats, NDArray[np.intp]]:
    """Likewise, close points on their rings, including each where the surface has a crease."""
    rings, of_ring = shapely.get_rings(shapely.segmentize(polygons, _STEP_PIXELS), return_index=True)
    line, ring = shapely.get_coordinates(rings, return_index=True)
    steps = steps_cut_at_whole_numbers(line)
    steps = steps[
        ring[steps.astype(int)] == ring[np.ceil(steps).astype(int)]
    ]  # not from one ring to the next
    return points_at(line, steps) if len(line) else line, of_ring[ring[steps.astype(int)]]


def places_between(start: Position, end: Position, shares: Floats) -> tuple[Floats, Floats]:
    """Longitudes and latitudes at shares of the shortest way."""
    bearing, _, metres = WGS84.inv(*start, *end)
    lons, lats, bearings = (np.full(len(shares), value) for value in (*start, bearing))
    return WGS84.fwd(lons, lats, bearings, shares * metres)[:2]


def steps_cut_at_whole_numbers(line: Floats) -> Floats:
    """Each row's number, and the fractions between at which a column, changing by under 1, is whole."""
    steps = [np.arange(len(line), dtype=float)]
    for axis in line.T:
        whole = np.floor(axis)
        at = np.flatnonzero(np.diff(whole))
        steps.append(at + (np.maximum(whole[at], whole[at + 1]) - axis[at]) / (axis[at + 1] - axis[at]))
    return np.unique(np.concatenate(steps))


def points_at(line: Floats, steps: Floats) -> Floats:
    return np.column_stack([np.interp(steps, np.arange(len(line)), axis) for axis in line.T])


def simplified(shares: Floats, heights: Floats, tolerance_m: float) -> NDArray[np.intp]:
    """Which points of a profile to keep, so that straight lines between them stay within the tolerance."""
    # Stretched so far, distance from a line is distance above or below it.
    line = shapely.linestrings(shares * 1e9, heights, np.arange(len(shares)))
    kept = shapely.simplify(line, tolerance_m, preserve_topology=False)
    return shapely.get_coordinates(kept, include_z=True)[:, 2].astype(np.intp)
