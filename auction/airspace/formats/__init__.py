"""Flights and zones from other software's files, and won flights back out. See docs/formats.md.

    route = read_route(data)
    questions(route, ground, answers)    # show these, then
    flight = build_flight(route, ground, answers)

    zones = read_zones(data, ground)

    EXPORT_FORMATS["kml"].write([WonFlight(name, flight)], ExportSettings(ground, time_zone))

Every refusal is an `AirspaceError`.
"""

from auction.airspace.formats.asking import Answers, Question, looks_swapped, questions
from auction.airspace.formats.exporting import EXPORT_FORMATS
from auction.airspace.formats.flying import build_flight
from auction.airspace.formats.geotiff import read_terrain
from auction.airspace.formats.heights import Ground, Reference, Unit
from auction.airspace.formats.limits import MAX_FILE_BYTES
from auction.airspace.formats.model import Ending, Kind, RouteFile
from auction.airspace.formats.reading import read_route
from auction.airspace.formats.tables import write_csv
from auction.airspace.formats.writers.f3548 import operational_intent
from auction.airspace.formats.writers.won import ExportSettings, WonFlight
from auction.airspace.formats.zones import read_zones, review_zones

__all__ = [
    "EXPORT_FORMATS",
    "MAX_FILE_BYTES",
    "Answers",
    "Ending",
    "ExportSettings",
    "Ground",
    "Kind",
    "Question",
    "Reference",
    "RouteFile",
    "Unit",
    "WonFlight",
    "build_flight",
    "looks_swapped",
    "operational_intent",
    "questions",
    "read_route",
    "read_terrain",
    "read_zones",
    "review_zones",
    "write_csv",
]
