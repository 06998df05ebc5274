"""Won flights as the details of ASTM F3548 operational intents."""

import math
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any

import shapely

from auction.airspace.formats import geometry
from auction.airspace.formats.contours import divided
from auction.airspace.formats.writers.room import Prism, room_won
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, json_bytes
from auction.airspace.shapes import Flight, Trajectory


def write_f3548(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    intents = (  # encoded one by one, as a busy hour has very many volumes
        json_bytes({**won.properties, "name": won.name, "details": operational_intent(won.flight, settings)})
        for won in flights
    )
    return b'{"operational_intents": [%b]}' % b", ".join(intents)


def operational_intent(flight: Flight, settings: ExportSettings) -> dict[str, Any]:
    """`OperationalIntentDetails`: the room that the flight won on the grid, or with none, what it needs."""
    grid, ground = settings.grid, settings.ground
    prisms = room_won(flight, grid, ground) if grid else _enclosing(flight, settings)
    return {
        "volumes": [_volume_4d(prism, ground.geoid_offset_m) for prism in prisms],
        "off_nominal_volumes": [],
        "priority": 0,
    }


def _enclosing(flight: Flight, settings: ExportSettings) -> Iterator[Prism]:
    buffer_m, buffer = settings.buffer_m, timedelta(seconds=settings.buffer_s)
    if isinstance(flight, Trajectory):
        volumes, widen_m = geometry.corridor(flight.departure, geometry.fixes_of(flight), buffer_m), 0.0
    else:
        volumes, widen_m = list(flight.volumes), buffer_m
    widened = [geometry.widened(volume.outline, widen_m) for volume in volumes]
    plots = divided(*shapely.get_parts(widened, return_index=True), settings.ground)
    for outline, owner, lowest_m, highest_m, _ in zip(*plots, strict=True):
        volume = volumes[owner]
        assert volume.starts and volume.ends and volume.ceiling_m is not None
        yield Prism(
            shapely.get_coordinates(geometry.solid_parts(outline)).tolist(),
            lowest_m + max(volume.floor_m - buffer_m, 0),
            highest_m + volume.ceiling_m + buffer_m,
            volume.starts.astimezone(UTC) - buffer,
            volume.ends.astimezone(UTC) + buffer,
        )


def _volume_4d(prism: Prism, geoid_offset_m: float) -> dict[str, Any]:
    vertices = dict.fromkeys(map(tuple, prism.corners))  # no vertex may repeat, the closing one included
    return {
        "volume": {
            "outline_polygon": {"vertices": [{"lat": lat, "lng": lon} for lon, lat in vertices]},
            "altitude_lower": _altitude(math.floor((prism.floor_m + geoid_offset_m) * 100) / 100),
            "altitude_upper": _altitude(math.ceil((prism.top_m + geoid_offset_m) * 100) / 100),
        },
        "time_start": _time(prism.starts),
        "time_end": _time(prism.ends),
    }


def _altitude(metres: float) -> dict[str, object]:
    return {"value": metres, "reference": "W84", "units": "M"}


def _time(time: datetime) -> dict[str, str]:
    return {"value": time.isoformat().replace("+00:00", "Z"), "format": "RFC3339"}
