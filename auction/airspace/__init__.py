"""The geometry of the auction: the grid, no-fly zones, the cells that a flight claims, and routes."""

from .cheaper import cheaper_ways
from .errors import AirspaceError
from .flying import fly
from .grid import Grid
from .overlap import cells_sold_elsewhere, grids_overlap
from .pads import reserved_pads
from .reach import Reach
from .shapes import Flight, Position, Trajectory, Volume, VolumeFlight, Waypoint, Zone, flight_from_dict
from .sky import Claim, Route, Sky

__all__ = [
    "AirspaceError",
    "Claim",
    "Flight",
    "Grid",
    "Position",
    "Reach",
    "Route",
    "Sky",
    "Trajectory",
    "Volume",
    "VolumeFlight",
    "Waypoint",
    "Zone",
    "cells_sold_elsewhere",
    "cheaper_ways",
    "flight_from_dict",
    "fly",
    "grids_overlap",
    "reserved_pads",
]
