"""Flights and zones as geometry. Positions are WGS84; heights are metres above the ground."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from shapely import MultiPolygon, Polygon
from shapely.geometry import mapping, shape


class Position(NamedTuple):
    lon: float
    lat: float


class Waypoint(NamedTuple):
    lon: float
    lat: float
    height_m: float
    seconds: float  # after departure


@dataclass(frozen=True)
class Trajectory:
    """A flight that moves straight, at a steady speed, from each waypoint to the next."""

    departure: datetime
    points: tuple[Waypoint, ...]

    @property
    def arrival(self) -> datetime:
        return self.departure + timedelta(seconds=self.points[-1].seconds)

    def delayed(self, delay: timedelta) -> "Trajectory":
        return replace(self, departure=self.departure + delay)

    def to_dict(self) -> dict[str, Any]:
        return {"departure": self.departure.isoformat(), "points": [list(point) for point in self.points]}


@dataclass(frozen=True)
class Volume:
    """An outline between two heights and two times. A limit of None is open."""

    outline: Polygon | MultiPolygon
    floor_m: float = 0
    ceiling_m: float | None = None
    starts: datetime | None = None
    ends: datetime | None = None

    def to_dict(self) -> dict[str, Any]:
        return {
            "outline": mapping(self.outline),
            "floor_m": self.floor_m,
            "ceiling_m": self.ceiling_m,
            "starts": self.starts and self.starts.isoformat(),
            "ends": self.ends and self.ends.isoformat(),
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Volume":
        outline = shape(data["outline"])
        assert isinstance(outline, Polygon | MultiPolygon)
        starts, ends = (data[key] and datetime.fromisoformat(data[key]) for key in ("starts", "ends"))
        return cls(outline, data["floor_m"], data["ceiling_m"], starts, ends)


@dataclass(frozen=True)
class VolumeFlight:
    """A flight declared as volumes, as ASTM F3548 does. Every volume has all its limits."""

    volumes: tuple[Volume, ...]

    @property
    def departure(self) -> datetime:
        return min(volume.starts for volume in self.volumes if volume.starts)

    @property
    def arrival(self) -> datetime:
        return max(volume.ends for volume in self.volumes if volume.ends)

    def delayed(self, delay: timedelta) -> "VolumeFlight":
        return VolumeFlight(
            tuple(
                replace(one, starts=one.starts and one.starts + delay, ends=one.ends and one.ends + delay)
                for one in self.volumes
            )
        )

    def to_dict(self) -> dict[str, Any]:
        return {"volumes": [volume.to_dict() for volume in self.volumes]}


Flight = Trajectory | VolumeFlight


def heights_of(flight: Flight) -> tuple[float, float]:
    """The least and the greatest height above the ground."""
    if isinstance(flight, Trajectory):
        heights = [point.height_m for point in flight.points]
    else:
        heights = [limit or 0 for volume in flight.volumes for limit in (volume.floor_m, volume.ceiling_m)]
    return min(heights), max(heights)


def flight_from_dict(data: dict[str, Any]) -> Flight:
    if "volumes" in data:
        return VolumeFlight(tuple(Volume.from_dict(volume) for volume in data["volumes"]))
    points = tuple(Waypoint(*point) for point in data["points"])
    return Trajectory(datetime.fromisoformat(data["departure"]), points)


@dataclass(frozen=True)
class Zone:
    """A no-fly zone."""

    name: str
    volume: Volume
