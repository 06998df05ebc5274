"""Flights and volumes, to and from the airspace's own shapes."""

import json
from datetime import UTC
from typing import Annotated, Any, Literal, Self

import shapely
from pydantic import ConfigDict, Field, model_validator

from auction import airspace
from auction.airspace import formats
from auction.airspace.checks import MAX_POINTS, MAX_VOLUMES, check_volume
from auction.api.schemas.common import Input, Latitude, Longitude, Many, Time
from auction.market.errors import as_refusals
from auction.market.models import Auction
from auction.market.terrain import ground_of

Metres = Annotated[float, Field(ge=-100_000, le=100_000)]


class Position(Input):
    lon: Longitude
    lat: Latitude

    def shape(self) -> airspace.Position:
        return airspace.Position(self.lon, self.lat)


class Point(Position):
    height_m: Metres = Field(description="Above the ground.")
    seconds: float = Field(ge=0, le=7 * 86_400, description="After the departure.")


class Standard(Input):
    """Part of another standard, which allows fields that the auction has no use for."""

    model_config = ConfigDict(extra="ignore")


class LatLng(Standard):
    lat: Latitude
    lng: Longitude


class Radius(Standard):
    value: Metres
    units: Literal["M"]


class Altitude(Radius):
    reference: Literal["W84"]


class Instant(Standard):
    value: Time
    format: Literal["RFC3339"]


class OutlinePolygon(Standard):
    vertices: Many[LatLng] = Field(min_length=3)


class OutlineCircle(Standard):
    center: LatLng
    radius: Radius


class Volume3D(Standard):
    outline_polygon: OutlinePolygon | None = None
    outline_circle: OutlineCircle | None = None
    altitude_lower: Altitude
    altitude_upper: Altitude

    @model_validator(mode="after")
    def _one_outline(self) -> Self:
        self.require_one_of("outline_polygon", "outline_circle")
        return self


class Volume4D(Standard):
    """A volume of ASTM F3548."""

    volume: Volume3D
    time_start: Instant
    time_end: Instant


class Flight(Input):
    """Either a departure and timed points, flown straight from each to the next, or F3548 volumes."""

    departure: Time | None = None
    points: Many[Point] | None = Field(None, min_length=2, max_length=MAX_POINTS)
    volumes: Many[Volume4D] | None = Field(None, min_length=1, max_length=MAX_VOLUMES)

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.require_one_of("points", "volumes")
        if (self.departure is None) != (self.points is None):
            raise ValueError("Give a departure with points, and none with volumes")
        return self

    def shape(self, auction: Auction) -> airspace.Flight:
        if self.departure and self.points:
            points = (airspace.Waypoint(**vars(point)) for point in self.points)
            return airspace.Trajectory(self.departure, tuple(points))
        with as_refusals():
            route = formats.read_route(self.model_dump_json(exclude_none=True).encode())
            return formats.build_flight(route, ground_of(auction), formats.Answers())


def flight_json(flight: airspace.Flight, auction: Auction) -> dict[str, Any]:
    if isinstance(flight, airspace.Trajectory):
        return {"departure": flight.departure, "points": [point._asdict() for point in flight.points]}
    unbuffered = formats.ExportSettings(ground_of(auction), UTC)
    return {"volumes": formats.operational_intent(flight, unbuffered)["volumes"]}


Corner = Annotated[list[float], Field(min_length=2, max_length=3)]
Rings = Annotated[Many[Annotated[Many[Corner], Field(min_length=3)]], Field(min_length=1)]


class Outline(Input):
    model_config = ConfigDict(extra="allow")  # kept only to be listed as not used


class Polygon(Outline):
    """GeoJSON: rings of `[lon, lat]`, the outline first and then its holes."""

    type: Literal["Polygon"]
    coordinates: Rings


class MultiPolygon(Outline):
    """GeoJSON: a list of polygons' coordinates."""

    type: Literal["MultiPolygon"]
    coordinates: Many[Rings] = Field(min_length=1)


class Area(Input):
    """An outline between two heights above the ground and two times. A limit of null is open."""

    outline: Polygon | MultiPolygon = Field(discriminator="type")
    floor_m: float = Field(0, ge=0, le=100_000)
    ceiling_m: float | None = Field(None, gt=0, le=100_000)
    starts: Time | None = None
    ends: Time | None = None

    def shape(self, name: str) -> airspace.Volume:
        geometry = {"type": self.outline.type, "coordinates": self.outline.coordinates}
        feature = {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
        with as_refusals():
            # Read as a file would be, so that a ring that crosses itself is refused with the place.
            parts = formats.read_zones(json.dumps(feature).encode(), formats.Ground(0, 0, 0))
            outline = shapely.union_all([part.volume.outline for part in parts])
            assert isinstance(outline, shapely.Polygon | shapely.MultiPolygon)
            volume = airspace.Volume(outline, self.floor_m, self.ceiling_m, self.starts, self.ends)
            check_volume(volume)
        return volume
