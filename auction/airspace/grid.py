"""The 4D grid that an auction sells: squares on a local map, height layers and time slots."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from numbers import Integral
from typing import Any

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely import Polygon

from .checks import GRID_LIMITS, check_position, check_range, check_time, check_volume
from .errors import N_, AirspaceError
from .shapes import Position, Volume
from .squares import Mask, Point, Square, squares_under

# Positions travel as rounded longitudes and latitudes, so nothing finer than this can be trusted.
TOLERANCE_M = 0.05
# Routes keep a little more room than claims ask for, so rounding their positions cannot spoil them.
ROUTE_MARGIN_M = 2 * TOLERANCE_M
DECIMALS = 7  # about a centimetre
WGS84 = pyproj.Geod(ellps="WGS84")


@lru_cache(maxsize=64)
def _projection(centre: Position) -> pyproj.Proj:
    return pyproj.Proj(proj="tmerc", lon_0=centre.lon, lat_0=centre.lat, ellps="WGS84")


def _steps_between(low: float, high: float, count: int) -> range:
    """The unit steps, of `count`, that overlap the half-open span from `low` to `high`."""
    if high <= low:
        return range(0)
    low, high = (round(min(max(edge, 0), count), 9) for edge in (low, high))
    return range(math.floor(low), math.ceil(high))


@dataclass(frozen=True)
class Grid:
    """Cells are half-open on every axis. Row 0 is the southmost, layer 0 starts at the ground."""

    centre: Position
    columns: int
    rows: int
    cell_m: float
    layers: int
    layer_m: float
    starts: datetime
    slots: int
    slot_seconds: int
    buffer_m: float = 0
    buffer_seconds: float = 0
    lowest_cruise_m: float = 0
    pad_columns: bool = False  # reserved pads reach through all layers, not just the first

    def __post_init__(self) -> None:
        object.__setattr__(self, "centre", Position(*self.centre))
        _check(self)
        # Arithmetic in a zone with summer time would follow the wall clock.
        object.__setattr__(self, "starts", self.starts.astimezone(UTC))

    @classmethod
    def covering(
        cls, west: float, south: float, east: float, north: float, *, cell_m: float, **rest: Any
    ) -> "Grid":
        """The smallest grid about the middle of a box that covers it. Other keywords are Grid's own."""
        check_position(Position(west, south))
        check_position(Position(east, north))
        if west >= east or south >= north:
            raise AirspaceError(
                "bad_grid", N_("The region has no area. Put west before east, and south before north.")
            )
        middle = Position((west + east) / 2, (south + north) / 2)
        seed = cls(middle, 1, 1, cell_m, **rest)
        lons, lats = np.meshgrid([west, middle.lon, east], [south, middle.lat, north])
        width, height = (2 * float(np.abs(axis).max()) for axis in _projection(middle)(lons, lats))
        check_range("columns × cell_m", width)
        check_range("rows × cell_m", height)
        columns, rows = (max(1, math.ceil((side - TOLERANCE_M) / cell_m)) for side in (width, height))
        return replace(seed, columns=columns, rows=rows)

    @property
    def ends(self) -> datetime:
        return self.starts + timedelta(seconds=self.slots * self.slot_seconds)

    @property
    def ceiling_m(self) -> float:
        return self.layers * self.layer_m

    @property
    def size(self) -> int:
        return self.slots * self.layers * self.rows * self.columns

    @property
    def cruise_layers(self) -> list[int]:
        """The layers whose middle is not under the lowest cruise height."""
        return [layer for layer in range(self.layers) if self.cruise_height(layer) >= self.lowest_cruise_m]

    def cruise_height(self, layer: int) -> float:
        if not 0 <= layer < self.layers:
            raise AirspaceError(
                "no_such_layer", N_("Choose one of the auction's %(layers)s layers."), layers=self.layers
            )
        return (layer + 0.5) * self.layer_m

    def cell_id(self, slot: int, layer: int, row: int, column: int) -> int:
        return ((slot * self.layers + layer) * self.rows + row) * self.columns + column

    def locate(self, cell: int) -> tuple[int, int, int, int]:
        """A cell's slot, layer, row and column."""
        rest, column = divmod(cell, self.columns)
        rest, row = divmod(rest, self.rows)
        slot, layer = divmod(rest, self.layers)
        return slot, layer, row, column

    def slot_cells(self, slot: int) -> range:
        return range(self.cell_id(slot, 0, 0, 0), self.cell_id(slot + 1, 0, 0, 0))

    def slots_between(self, starts: datetime | None, ends: datetime | None, buffer: float = 0) -> range:
        first = (starts - self.starts).total_seconds() - buffer if starts else -math.inf
        last = (ends - self.starts).total_seconds() + buffer if ends else math.inf
        return _steps_between(first / self.slot_seconds, last / self.slot_seconds, self.slots)

    def layers_between(self, floor_m: float, ceiling_m: float | None, buffer: float = 0) -> range:
        top = math.inf if ceiling_m is None else ceiling_m + buffer
        return _steps_between((floor_m - buffer) / self.layer_m, top / self.layer_m, self.layers)

    def to_plane(self, lon: Any, lat: Any) -> tuple[Any, Any]:
        """Squares east and north of the south-west corner, for numbers or arrays."""
        east, north = _projection(self.centre)(lon, lat)
        return east / self.cell_m + self.columns / 2, north / self.cell_m + self.rows / 2

    def from_plane(self, x: Any, y: Any) -> tuple[Any, Any]:
        east, north = (x - self.columns / 2) * self.cell_m, (y - self.rows / 2) * self.cell_m
        return _projection(self.centre)(east, north, inverse=True)

    def position_of(self, point: Point) -> Position:
        lon, lat = self.from_plane(*point)
        return Position(round(float(lon), DECIMALS), round(float(lat), DECIMALS))

    def centre_of(self, row: int, column: int) -> Position:
        return self.position_of((column + 0.5, row + 0.5))

    def square_at(self, position: Position) -> Square | None:
        x, y = self.to_plane(*position)
        return (int(y), int(x)) if 0 <= x < self.columns and 0 <= y < self.rows else None

    def squares_at(self, lons: ArrayLike, lats: ArrayLike) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Rows and columns, not clipped to the grid. A point that cannot be projected gets -1."""
        x, y = self.to_plane(*np.broadcast_arrays(np.asarray(lons, float), np.asarray(lats, float)))
        rows, columns = (np.floor(np.where(np.isfinite(axis), axis, -1)).astype(np.int64) for axis in (y, x))
        return rows, columns

    def distances_from(self, position: Position) -> NDArray[np.float64]:
        """Metres to the centre of every square, by row and column."""
        x, y = self.to_plane(*position)
        east, north = np.arange(self.columns) + 0.5 - x, np.arange(self.rows) + 0.5 - y
        return np.hypot(east[None, :], north[:, None]) * self.cell_m

    def squares_within(self, position: Position, radius_m: float) -> Mask:
        """The squares whose centres are within the radius, and the one that holds the position."""
        within = self.distances_from(position) <= radius_m
        if square := self.square_at(position):
            within[square] = True
        return within

    @staticmethod
    def distance_m(a: Position, b: Position) -> float:
        return float(WGS84.inv(a[0], a[1], b[0], b[1])[2])

    def outline(self) -> Polygon:
        return self._rectangle(0, 0, self.columns, self.rows)

    def cell_volume(self, cell: int) -> Volume:
        slot, layer, row, column = self.locate(cell)
        length = timedelta(seconds=self.slot_seconds)
        return Volume(
            self._rectangle(column, row, column + 1, row + 1),
            layer * self.layer_m,
            (layer + 1) * self.layer_m,
            self.starts + slot * length,
            self.starts + (slot + 1) * length,
        )

    def _rectangle(self, west: int, south: int, east: int, north: int) -> Polygon:
        # A straight edge on the grid curves in longitude and latitude: by under a centimetre in 500 m.
        edges = shapely.box(west, south, east, north).segmentize(max(500 / self.cell_m, 1e-3))
        return shapely.transform(edges, lambda xy: np.column_stack(self.from_plane(*xy.T)))

    def project(self, outline: shapely.Geometry) -> shapely.Geometry:
        """The part of an outline that lies over or near the grid, on the grid's plane."""
        near = shapely.box(*_surroundings(self))
        part = shapely.segmentize(shapely.intersection(_repaired(outline), near), 0.004)
        return shapely.transform(part, lambda lonlat: np.column_stack(self.to_plane(*lonlat.T)))

    def squares_touching(self, outline: shapely.Geometry, buffer_m: float = 0) -> Mask:
        shape = (self.rows, self.columns)
        return squares_under(self.project(outline), shape, buffer_m / self.cell_m, TOLERANCE_M / self.cell_m)

    def cells_over(self, squares: Mask, layers: range, slots: range) -> list[int]:
        floors = [self.cell_id(slot, layer, 0, 0) for slot in slots for layer in layers]
        return np.add.outer(np.array(floors, np.int64), np.flatnonzero(squares)).ravel().tolist()

    def cells_touching(self, volume: Volume) -> frozenset[int]:
        """The cells that a volume reaches into, with no buffer. What lies outside the grid is left out."""
        check_volume(volume)
        layers = self.layers_between(volume.floor_m, volume.ceiling_m)
        slots = self.slots_between(volume.starts, volume.ends)
        return frozenset(self.cells_over(self.squares_touching(volume.outline), layers, slots))


@lru_cache(maxsize=64)
def _surroundings(grid: Grid) -> tuple[float, float, float, float]:
    west, south, east, north = grid.outline().bounds
    return west - 0.01, south - 0.01, east + 0.01, north + 0.01


def _repaired(outline: shapely.Geometry) -> shapely.Geometry:
    """An outline that crosses itself, or whose parts overlap, keeps all the ground that it encloses."""
    return outline if shapely.is_valid(outline) else shapely.make_valid(outline, method="structure")


def _check(grid: Grid) -> None:
    check_position(grid.centre)
    check_time(grid.starts)
    for name in ("columns", "rows", "layers", "slots"):
        if not isinstance(getattr(grid, name), Integral):
            raise AirspaceError("bad_grid", N_("Give the grid's %(name)s as a whole number."), name=name)
    for name, value in vars(grid).items():
        if name in GRID_LIMITS:
            check_range(name, value)
    check_range("columns × cell_m", grid.columns * grid.cell_m)
    check_range("rows × cell_m", grid.rows * grid.cell_m)
    check_range("columns × rows", grid.columns * grid.rows)
    check_range("columns × rows × layers × slots", grid.size)
    check_range("latitude", grid.centre.lat)
    check_range("year", grid.starts.year)
    west, _, east, _ = grid.outline().bounds
    if east - west > 180:
        raise AirspaceError("bad_grid", N_("The grid crosses longitude 180°. Split the region there."))
