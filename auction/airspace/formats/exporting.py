"""The formats that won flights can be downloaded in."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from auction.airspace.formats.writers import f3548, maps, plan, table
from auction.airspace.formats.writers.won import ExportSettings, WonFlight


class ExportFormat(NamedTuple):
    write: Callable[[Sequence[WonFlight], ExportSettings], bytes]
    extension: str
    content_type: str


EXPORT_FORMATS = {
    "geojson": ExportFormat(maps.write_geojson, "geojson", "application/geo+json"),
    "kml": ExportFormat(maps.write_kml, "kml", "application/vnd.google-earth.kml+xml"),
    "csv": ExportFormat(table.write_table, "csv", "text/csv; charset=utf-8"),
    "f3548": ExportFormat(f3548.write_f3548, "json", "application/json"),
    "plan": ExportFormat(plan.write_plan, "plan", "application/json"),
    "plans": ExportFormat(plan.write_plan_archive, "zip", "application/zip"),
    "px4-plan": ExportFormat(partial(plan.write_plan, px4=True), "plan", "application/json"),
    "px4-plans": ExportFormat(partial(plan.write_plan_archive, px4=True), "zip", "application/zip"),
}
