"""Won flights as the details of ASTM F3548 operational intents."""

import math
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from itertools import islice
from typing import Any

import shapely

from auction.airspace.formats import geometry
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, json_bytes
from auction.airspace.shapes import Flight, Trajectory, Volume


def write_f3548(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    intents = [
        {**won.properties, "name": won.name, "details": operational_intent(won.flight, settings)}
        for won in flights
    ]
    return json_bytes({"operational_intents": intents})


def operational_intent(flight: Flight, settings: ExportSettings) -> dict[str, Any]:
    """`OperationalIntentDetails` that contain the flight and its buffers over any ground in the range."""
    if isinstance(flight, Trajectory):
        volumes = geometry.corridor(flight.departure, geometry.fixes_of(flight), settings.buffer_m)
        widen_m = 0.0
    else:
        volumes, widen_m = list(flight.volumes), settings.buffer_m
    outlines = [geometry.widened(volume.outline, widen_m) for volume in volumes]
    parts, owners = shapely.get_parts(outlines, return_index=True)
    rings = shapely.get_exterior_ring(shapely.orient_polygons(parts))
    corners = iter(shapely.get_coordinates(rings).tolist())
    return {
        "volumes": [
            _volume_4d(islice(corners, count), volumes[owner], settings)
            for owner, count in zip(owners, shapely.get_num_coordinates(rings), strict=True)
        ],
        "off_nominal_volumes": [],
        "priority": 0,
    }


def _volume_4d(ring: Iterable[list[float]], volume: Volume, settings: ExportSettings) -> dict[str, Any]:
    assert volume.starts and volume.ends and volume.ceiling_m is not None
    ground, buffer = settings.ground, timedelta(seconds=settings.buffer_s)
    lower = ground.lowest_m + max(volume.floor_m - settings.buffer_m, 0) + ground.geoid_offset_m
    upper = ground.highest_m + volume.ceiling_m + settings.buffer_m + ground.geoid_offset_m
    vertices = dict.fromkeys(map(tuple, ring))  # no vertex may repeat, the closing one included
    return {
        "volume": {
            "outline_polygon": {"vertices": [{"lat": lat, "lng": lon} for lon, lat in vertices]},
            "altitude_lower": _altitude(math.floor(lower * 100) / 100),
            "altitude_upper": _altitude(math.ceil(upper * 100) / 100),
        },
        "time_start": _time(volume.starts.astimezone(UTC) - buffer),
        "time_end": _time(volume.ends.astimezone(UTC) + buffer),
    }


def _altitude(metres: float) -> dict[str, object]:
    return {"value": metres, "reference": "W84", "units": "M"}


def _time(time: datetime) -> dict[str, str]:
    return {"value": time.isoformat().replace("+00:00", "Z"), "format": "RFC3339"}
