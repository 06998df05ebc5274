"""A won flight's heights above the ground, as altitudes that an autopilot can fly to."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import shapely

from auction.airspace.formats.geometry import GEOD, distance_m
from auction.airspace.formats.writers.won import ExportSettings
from auction.airspace.hills import FOLLOWS_WITHIN_M
from auction.airspace.shapes import Position, Waypoint
from auction.airspace.terrain import simplified

_EXACT_M = 0.5
_EXACT_DEGREES = 3e-6  # about 0.3 m


class Altitudes:
    """Above the take-off point if the ground is `known` all along the flight; else above the ground."""

    def __init__(self, points: Sequence[Waypoint], settings: ExportSettings) -> None:
        self.settings = settings
        places = [Position(point.lon, point.lat) for point in points]
        self.profiles = {leg: settings.ground.along(*leg) for leg in pairwise(places)}
        self.known = all((lowest == highest).all() for _, lowest, highest in self.profiles.values())
        self.ground_m = {
            place: float(lowest[end]) * self.known
            for leg, (_, lowest, _) in self.profiles.items()
            for place, end in zip(leg, (0, -1), strict=True)
        }
        self.home_m = self.ground_m[places[0]]

    def of(self, point: Waypoint) -> float:
        return point.height_m + self.ground_m[Position(point.lon, point.lat)] - self.home_m

    def along(self, points: Sequence[Waypoint]) -> list[tuple[Position, float]]:
        """Places with their altitudes, from the first point to the last, joined by straight lines."""
        if not (self.known and self.settings.ground.terrain):
            return [(Position(point.lon, point.lat), self.of(point)) for point in points]
        parts, reached_m = [np.array([[0, points[0].lon, points[0].lat, self.of(points[0])]])], 0.0
        for start, end in pairwise(points):
            leg = Position(start.lon, start.lat), Position(end.lon, end.lat)
            shares, ground = (values[1:] for values in self.profiles[leg][:2])
            bearing, metres = GEOD.inv(*leg[0], *leg[1])[0], distance_m(*leg)
            lon, lat, bearings = (np.full(len(shares), value) for value in (*leg[0], bearing))
            lons, lats, _ = GEOD.fwd(lon, lat, bearings, shares * metres)
            altitudes = ground - self.home_m + start.height_m + shares * (end.height_m - start.height_m)
            parts.append(np.column_stack([reached_m + shares * metres, lons, lats, altitudes]))
            reached_m += metres
        samples, own = np.vstack(parts), np.cumsum([len(part) for part in parts]) - 1
        shares, altitudes = samples[:, 0] / reached_m, samples[:, 3]
        # The flight's own points stay, unless they lie in line: its speeds were chosen for the slopes between them.
        track = shapely.simplify(
            shapely.LineString(np.column_stack([samples[own, 1:3], own])),
            _EXACT_DEGREES,
            preserve_topology=False,
        )
        corners = shapely.get_coordinates(track, include_z=True)[:, 2].astype(int)
        kept = set(corners.tolist()) | set(own[simplified(shares[own], altitudes[own], _EXACT_M)].tolist())
        tolerance_m = min(self._tolerance_m(point.height_m) for point in points)
        for first, last in pairwise(sorted(kept)):
            between = slice(first, last + 1)
            kept.update((first + simplified(shares[between], altitudes[between], tolerance_m)).tolist())
        return [(Position(lon, lat), altitude) for _, lon, lat, altitude in samples[sorted(kept)].tolist()]

    def _tolerance_m(self, height_m: float) -> float:
        """What the layers that were won leave over, beyond the buffer."""
        spare_m = height_m / 2
        if grid := self.settings.grid:
            below, above = ((height_m + sign * grid.buffer_m) % grid.layer_m for sign in (-1, 1))
            spare_m = min(spare_m, below, grid.layer_m - above)
        return min(max(spare_m, _EXACT_M), FOLLOWS_WITHIN_M + _EXACT_M)
