"""Where every drone is at each second, by geodesy of its own. It uses nothing of auction.airspace."""

import math
from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

EQUATOR_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def _earth_centred(lon, lat):
    lon, lat = np.radians(lon), np.radians(lat)
    radius = EQUATOR_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    ring = radius * np.cos(lat)
    return np.stack(
        [ring * np.cos(lon), ring * np.sin(lon), radius * (1 - ECCENTRICITY_SQUARED) * np.sin(lat)], -1
    )


class Radar:
    """`echoes` has a row for each drone and second: east, north, height and time. It reads only the
    grid's plain numbers, and measures on the plane that touches the Earth at the grid's centre."""

    def __init__(self, grid, flights):
        self.grid = grid
        tracks = [self._track(flight) for flight in flights]
        self.echoes = np.concatenate(tracks)
        self.drones = np.repeat(np.arange(len(tracks)), [len(track) for track in tracks])

    def metres(self, positions):
        lon, lat = map(math.radians, self.grid.centre)
        east = (-math.sin(lon), math.cos(lon), 0)
        north = (-math.sin(lat) * math.cos(lon), -math.sin(lat) * math.sin(lon), math.cos(lat))
        offsets = _earth_centred(*np.array(positions)[:, :2].T) - _earth_centred(*self.grid.centre)
        return offsets @ np.array([east, north]).T

    def _track(self, flight):
        points = np.array(flight.points)
        times = points[:, 3] + (flight.departure - self.grid.starts).total_seconds()
        ticks = np.arange(math.ceil(times[0]), math.ceil(times[-1]))
        axes = (*self.metres(points).T, points[:, 2])
        return np.column_stack([*(np.interp(ticks, times, axis) for axis in axes), ticks])

    def squares(self, metres):
        """Column and row."""
        return np.floor(metres / self.grid.cell_m + (self.grid.columns / 2, self.grid.rows / 2)).astype(int)

    def drones_by_cell(self):
        """Keyed by column, row, layer and slot."""
        levels = (self.echoes[:, 2:] // (self.grid.layer_m, self.grid.slot_seconds)).astype(int)
        seen = defaultdict(set)
        for *cell, drone in np.column_stack([self.squares(self.echoes[:, :2]), levels, self.drones]).tolist():
            seen[tuple(cell)].add(drone)
        return seen

    def close_pairs(self, metres, seconds):
        """Pairs of echoes, from different drones, that are this close on all four axes."""
        tree = KDTree(self.echoes / (metres, metres, metres, seconds))
        pairs = tree.query_pairs(1, p=np.inf, output_type="ndarray")
        return pairs[self.drones[pairs[:, 0]] != self.drones[pairs[:, 1]]]

    def inside(self, volume):
        """Which echoes are in a volume, by counting the edges that a ray to the east crosses."""
        x, y, height, time = self.echoes.T
        ring = self.metres(volume.outline.exterior.coords)
        within = np.zeros(len(x), bool)
        for (x0, y0), (x1, y1) in zip(ring, np.roll(ring, 1, axis=0), strict=True):
            if y0 != y1:
                within ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
        within &= (volume.floor_m <= height) & (height < (volume.ceiling_m or math.inf))
        if volume.starts:
            within &= time >= (volume.starts - self.grid.starts).total_seconds()
        if volume.ends:
            within &= time < (volume.ends - self.grid.starts).total_seconds()
        return within
