"""A small grid for tests, with places given in squares east and north of its south-west corner."""

from datetime import UTC, datetime, timedelta

import pytest
from shapely import Polygon

from auction.airspace import AirspaceError, Grid, Position, Trajectory, Volume, Waypoint, Zone

START = datetime(2030, 4, 1, tzinfo=UTC)
CENTRE = Position(140.88, 38.26)


def make_grid(**changes):
    usual = {"centre": CENTRE, "columns": 20, "rows": 12, "cell_m": 100, "layers": 3, "layer_m": 50}
    return Grid(**{**usual, "starts": START, "slots": 20, "slot_seconds": 60, **changes})


GRID = make_grid()


def after(seconds):
    return START + timedelta(seconds=seconds)


def place(x, y):
    return GRID.position_of((x, y))


def area(*corners):
    return Polygon([place(x, y) for x, y in corners])


def box(west, south, east, north):
    return area((west, south), (east, south), (east, north), (west, north))


def zone(west, south, east, north, name="Castle", **limits):
    return Zone(name, Volume(box(west, south, east, north), **limits))


def path(*points, departs=0):
    """Each point is x, y, height and seconds."""
    return Trajectory(after(departs), tuple(Waypoint(*place(x, y), *rest) for x, y, *rest in points))


def located(cells):
    return {GRID.locate(cell) for cell in cells}


def refusal(function, *args, **kwargs):
    with pytest.raises(AirspaceError) as caught:
        function(*args, **kwargs)
    return caught.value
