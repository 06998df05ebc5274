"""An elevation model: the ground's height above sea level, bilinear between the centres of its pixels."""

import math

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray

from .grid import WGS84
from .shapes import Position

Floats = NDArray[np.float64]

# Along a line the surface is a parabola within each pixel. Chords this short follow it to centimetres.
_STEP_PIXELS = 1 / 8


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
        self.outline = shapely.transform(edge, self._places)
        middle, east, south = self._places(self._last / 2 + np.array([[0, 0], [1, 0], [0, 1]]))
        self.pixel_m = min(float(WGS84.inv(*middle, *other)[2]) for other in (east, south))

    def heights(self, lons: ArrayLike, lats: ArrayLike) -> Floats:
        return self._sample(self.pixels(lons, lats))

    def profile(self, start: Position, end: Position) -> tuple[Floats, Floats]:
        """Shares of the way from 0 to 1, and the ground at each. Between them it is as good as straight."""
        bearing, _, metres = WGS84.inv(*start, *end)
        count = math.ceil(metres / self.pixel_m / _STEP_PIXELS) + 2
        shares = np.linspace(0, 1, count)
        lons, lats, _ = WGS84.fwd(*(np.full(count, value) for value in (*start, bearing)), shares * metres)
        steps, heights = self._along(self.pixels(lons, lats))
        return steps / (count - 1), heights

    def samples(self, outline: shapely.Geometry) -> tuple[Floats, Floats]:
        """Places in and on an outline, among which are its lowest and highest, and the ground at each."""
        part = shapely.intersection(outline, self.outline).segmentize(0.002)
        if not part.area:
            return shapely.get_coordinates(outline)[:1], np.array([np.nan])
        part = shapely.transform(part, lambda places: self.pixels(*places.T))
        left, top, right, bottom = (math.ceil(edge) for edge in part.bounds)
        centres = np.mgrid[left:right, top:bottom].reshape(2, -1).T
        pixels = [centres[shapely.contains_xy(part, *centres.T)]]
        for ring in shapely.get_rings(shapely.get_parts(part)):
            line = shapely.get_coordinates(ring.segmentize(_STEP_PIXELS))
            pixels.append(_points_at(line, self._along(line)[0]))
        found = np.vstack(pixels)
        return self._places(found), self._sample(found)

    def window(self, pixels: Floats) -> Floats:
        """The heights at which the ground is lowest and highest, among others, in the box around `pixels`."""
        (left, top), (right, bottom) = pixels.min(axis=0).tolist(), pixels.max(axis=0).tolist()
        found = self._heights[int(top) : int(bottom) + 2, int(left) : int(right) + 2].astype(float)
        for lines, first, last in ((found, top % 1, bottom % 1), (found.T, left % 1, right % 1)):
            lines[0], lines[-1] = (
                lines[0] + (lines[1] - lines[0]) * first,
                lines[-2] + (lines[-1] - lines[-2]) * last,
            )
        return found

    def pixels(self, lons: ArrayLike, lats: ArrayLike) -> Floats:
        """A column and a row for each place. What lies beyond the edge is moved to just beyond it."""
        projected = np.column_stack(self._projection.transform(np.ravel(lons), np.ravel(lats)))
        pixels = (np.where(np.isfinite(projected), projected, 1e30) - self._origin) @ self._inverse
        return np.clip(pixels, 0, self._last)

    def _places(self, pixels: Floats) -> Floats:
        east, north = (pixels @ self._scale + self._origin).T
        return np.column_stack(self._projection.transform(east, north, direction="INVERSE"))

    def _sample(self, pixels: Floats) -> Floats:
        (columns, rows), (across, down) = pixels.astype(int).T, (pixels % 1).T
        upper, lower = (
            self._heights[row, columns] * (1 - across) + self._heights[row, columns + 1] * across
            for row in (rows, rows + 1)
        )
        return upper * (1 - down) + lower * down

    def _along(self, line: Floats) -> tuple[Floats, Floats]:
        """A line of short steps, cut again where the surface has a crease: steps taken, and heights."""
        steps = [np.arange(len(line), dtype=float)]
        for axis in line.T:
            whole = np.floor(axis)
            at = np.flatnonzero(np.diff(whole))
            steps.append(at + (np.maximum(whole[at], whole[at + 1]) - axis[at]) / (axis[at + 1] - axis[at]))
        taken = np.unique(np.concatenate(steps))
        return taken, self._sample(_points_at(line, taken))


def _points_at(line: Floats, steps: Floats) -> Floats:
    return np.column_stack([np.interp(steps, np.arange(len(line)), axis) for axis in line.T])


def simplified(shares: Floats, heights: Floats, tolerance_m: float) -> NDArray[np.intp]:
    """Which points of a profile to keep, so that straight lines between them stay within the tolerance."""
    # Stretched so far, distance from a line is distance above or below it.
    line = shapely.linestrings(shares * 1e9, heights, np.arange(len(shares)))
    kept = shapely.simplify(line, tolerance_m, preserve_topology=False)
    return shapely.get_coordinates(kept, include_z=True)[:, 2].astype(np.intp)
