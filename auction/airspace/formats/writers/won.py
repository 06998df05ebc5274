"""What every writer is given."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, tzinfo

from auction.airspace.aircraft import IDEAL, Aircraft
from auction.airspace.formats.heights import Ground, range_above_sea
from auction.airspace.grid import Grid
from auction.airspace.shapes import Flight, Volume

Value = str | int | float | None


@dataclass(frozen=True)
class WonFlight:
    name: str
    flight: Flight
    properties: Mapping[str, Value] = field(default_factory=dict)  # such as company, hub and value
    aircraft: Aircraft = IDEAL


@dataclass(frozen=True)
class ExportSettings:
    """The facts of the auction that an export needs."""

    ground: Ground
    time_zone: tzinfo
    buffer_m: float = 0
    buffer_s: float = 0
    grid: Grid | None = None  # without it, the room that a flight won is not known

    def local(self, time: datetime | None) -> str | None:
        return time.astimezone(self.time_zone).isoformat() if time else None


def summary(number: int, won: WonFlight, settings: ExportSettings) -> dict[str, Value]:
    """What the map formats and the table say of a whole flight. The caller's properties cannot replace it."""
    flight = won.flight
    lowest_m, highest_m = range_above_sea(flight, settings.ground)
    own: dict[str, Value] = {
        "flight": number,
        "name": won.name,
        "departure": settings.local(flight.departure),
        "arrival": settings.local(flight.arrival),
        "lowest_amsl_m": round(lowest_m, 3),
        "highest_amsl_m": round(highest_m, 3),
        "buffer_m": settings.buffer_m,
        "buffer_s": settings.buffer_s,
    }
    return {"flight": number, "name": won.name, **won.properties, **own}


def limits_of(volume: Volume, settings: ExportSettings) -> dict[str, Value]:
    return {
        "floor_m": volume.floor_m,
        "ceiling_m": volume.ceiling_m,
        "starts": settings.local(volume.starts),
        "ends": settings.local(volume.ends),
    }


def json_bytes(document: object) -> bytes:
    return json.dumps(document, ensure_ascii=False, allow_nan=False).encode(errors="replace")
