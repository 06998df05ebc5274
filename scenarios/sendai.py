"""The JAXA study's Sendai: its region, no-fly zones and two layouts of hubs. Credits are in data/sendai."""

import json
from collections import Counter
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from shapely import Polygon

from auction.airspace import Grid, Position, Volume, Zone
from auction.airspace.formats import Ground
from auction.airspace.formats.geotiff import read_terrain

DATA_DIR = Path(__file__).parent / "data" / "sendai"
REGION = (140.8252, 38.2376, 140.9396, 38.2826)  # west, south, east, north: 10 km by 5 km
EDGES = dict(zip(("west", "south", "east", "north"), REGION, strict=True))
TIME_ZONE = "Asia/Tokyo"
MODELS = (1, 2)
OPERATORS = ("A", "B", "C")
WORKING_HOURS = 10


@dataclass(frozen=True)
class Hub:
    name: str
    operator: str
    position: Position
    radius_m: float
    daily_missions: int

    @property
    def hourly_missions(self) -> int:
        return self.daily_missions // WORKING_HOURS


def zones() -> list[Zone]:
    return [
        Zone(properties["name"], Volume(Polygon(rings[0], rings[1:])))
        for properties, rings in _features("no-fly.geojson")
    ]


@cache
def ground() -> Ground:
    return Ground(0, 220, 41.8, read_terrain((DATA_DIR / "terrain.tif").read_bytes()))


def hubs(model: int) -> list[Hub]:
    """Model 1 flies from today's ground depots, Model 2 mostly from schools."""
    if model not in MODELS:
        raise ValueError(f"The study has models 1 and 2, not {model}.")
    found = []
    uses: Counter[str] = Counter()
    for properties, coordinates in _features(f"hubs-model{model}.geojson"):
        position = Position(*coordinates)
        place = _nearest_place(position)
        uses[place] += 1
        name = place if uses[place] == 1 else f"{place} {uses[place]}"
        found.append(Hub(name=name, position=position, **properties))
    return found


@cache
def _nearest_place(position: Position) -> str:
    places = [(school["name_en"], at) for school, at in _features("schools.geojson")]
    places += [(f"{stop['name_en']} Station", at) for stop, at in _features("basemap/stations.geojson")]
    return min(places, key=lambda place: Grid.distance_m(position, place[1]))[0]


@cache
def _features(name: str) -> tuple[tuple[dict[str, Any], Any], ...]:
    collection = json.loads((DATA_DIR / name).read_text(encoding="utf-8"))
    return tuple((item["properties"], item["geometry"]["coordinates"]) for item in collection["features"])
