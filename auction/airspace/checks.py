"""Limits on grids, flights and volumes, checked before any work is done on them."""

import math
from datetime import datetime
from itertools import pairwise

import numpy as np
import shapely

from .errors import N_, AirspaceError
from .shapes import Position, Trajectory, Volume, VolumeFlight

MAX_POINTS = 10_000
MAX_VOLUMES = 500
MAX_FLIGHT_CELLS = 20_000
MIN_SECONDS = 0.001

GRID_LIMITS = {
    "columns": (1, 2_000),
    "rows": (1, 2_000),
    "cell_m": (10, 5_000),
    "layers": (1, 20),
    "layer_m": (5, 1_000),
    "slots": (1, 5_000),
    "slot_seconds": (5, 86_400),
    "buffer_m": (0, 1_000),
    "buffer_seconds": (0, 3_600),
    "lowest_cruise_m": (0, 20_000),
    "columns × cell_m": (0, 100_000),
    "rows × cell_m": (0, 100_000),
    "columns × rows": (1, 250_000),
    "columns × rows × layers × slots": (1, 25_000_000),
    "latitude": (-80, 80),
    "year": (2000, 2200),
}


def check_range(name: str, value: float) -> None:
    low, high = GRID_LIMITS[name]
    if not low <= value <= high:
        if "×" in name:
            sentence = N_(
                "The grid is too large: %(name)s may be %(high)s at most. "
                "Choose a smaller region, larger cells or a shorter window."
            )
            raise AirspaceError("grid_too_large", sentence, name=name, high=f"{high:,}")
        sentence = N_("Set the grid's %(name)s between %(low)s and %(high)s.")
        raise AirspaceError("bad_grid", sentence, name=name, low=low, high=high)


def check_finite(*numbers: float) -> None:
    try:
        finite = all(map(math.isfinite, numbers))
    except OverflowError:
        finite = False
    if not finite:
        raise AirspaceError(
            "not_finite", N_("A position, height or time is not a number. Correct it and try again.")
        )


def check_position(position: Position) -> None:
    lon, lat = position
    check_finite(lon, lat)
    if abs(lon) > 180 or abs(lat) > 90:
        sentence = N_("Longitude %(lon)s, latitude %(lat)s is not on Earth. Check that they are not swapped.")
        raise AirspaceError("bad_position", sentence, lon=lon, lat=lat)


def check_time(moment: datetime) -> None:
    if moment.utcoffset() is None:
        raise AirspaceError("no_time_zone", N_("A time has no time zone. Add one, such as +09:00."))


def time_backwards() -> AirspaceError:
    return AirspaceError("time_backwards", N_("Time runs backwards or stands still. Put the times in order."))


def too_few_points() -> AirspaceError:
    return AirspaceError("too_few_points", N_("A flight needs at least two points. Add another."))


def too_many_points(limit: int) -> AirspaceError:
    sentence = N_("The flight has more than %(limit)s points or volumes. Simplify it.")
    return AirspaceError("too_many_points", sentence, limit=f"{limit:,}")


def too_many_cells() -> AirspaceError:
    sentence = N_("The flight covers too much airspace (at most %(limit)s cells). Shorten it or split it.")
    return AirspaceError("too_many_cells", sentence, limit=f"{MAX_FLIGHT_CELLS:,}")


def check_trajectory(flight: Trajectory) -> None:
    points = flight.points
    if len(points) > MAX_POINTS:
        raise too_many_points(MAX_POINTS)
    if len(points) < 2:
        raise too_few_points()
    check_time(flight.departure)
    for lon, lat, height_m, seconds in points:
        check_finite(height_m, seconds)
        check_position(Position(lon, lat))
    if points[0].seconds < 0 or points[-1].seconds - points[0].seconds < MIN_SECONDS:
        raise time_backwards()
    if any(after.seconds < before.seconds for before, after in pairwise(points)):
        raise time_backwards()


def check_volume(volume: Volume) -> None:
    corners = shapely.get_coordinates(volume.outline)
    if not len(corners):
        raise AirspaceError("bad_volume", N_("An outline is empty. Give it at least three corners."))
    check_position(Position(*np.min(corners, axis=0).tolist()))
    check_position(Position(*np.max(corners, axis=0).tolist()))
    check_finite(volume.floor_m, volume.ceiling_m or 0)
    if volume.ceiling_m is not None and volume.ceiling_m <= volume.floor_m:
        raise AirspaceError("bad_volume", N_("A volume has no height. Put its ceiling above its floor."))
    for moment in filter(None, (volume.starts, volume.ends)):
        check_time(moment)
    if volume.starts and volume.ends and volume.ends <= volume.starts:
        raise time_backwards()


def check_volume_flight(flight: VolumeFlight) -> None:
    volumes = flight.volumes
    if len(volumes) > MAX_VOLUMES:
        raise too_many_points(MAX_VOLUMES)
    if sum(shapely.get_num_coordinates(volume.outline) for volume in volumes) > MAX_POINTS:
        raise too_many_points(MAX_POINTS)
    if not volumes or any(None in (volume.ceiling_m, volume.starts, volume.ends) for volume in volumes):
        raise AirspaceError(
            "bad_volume", N_("Give the flight at least one volume, each with a ceiling, a start and an end.")
        )
    for volume in volumes:
        check_volume(volume)
