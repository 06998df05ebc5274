"""Won flights as CSV: a row for each waypoint, or for each volume."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from auction.airspace.formats.geometry import solid_parts
from auction.airspace.formats.tables import write_csv
from auction.airspace.formats.writers.won import ExportSettings, WonFlight, limits_of, summary
from auction.airspace.shapes import Flight, Trajectory

_WAYPOINT_COLUMNS = ("local_time", "seconds", "latitude", "longitude", "height_agl_m")


def write_table(flights: Sequence[WonFlight], settings: ExportSettings) -> bytes:
    summaries = [summary(number, won, settings) for number, won in enumerate(flights, 1)]
    rows = [
        {**about, **step}
        for about, won in zip(summaries, flights, strict=True)
        for step in _steps(won.flight, settings)
    ]
    named = ["flight", "name", *(key for about in summaries for key in about), *_WAYPOINT_COLUMNS]
    columns = list(dict.fromkeys([*named, *(key for row in rows for key in row)]))
    return write_csv([columns, *([row.get(column) for column in columns] for row in rows)])


def _steps(flight: Flight, settings: ExportSettings) -> Iterator[dict[str, object]]:
    if isinstance(flight, Trajectory):
        for lon, lat, height_m, seconds in flight.points:
            time = (flight.departure + timedelta(seconds=seconds)).astimezone(settings.time_zone)
            yield dict(zip(_WAYPOINT_COLUMNS, (time, seconds, lat, lon, height_m), strict=True))
        return
    for volume in flight.volumes:
        for part in solid_parts(volume.outline):
            yield {
                "local_time": volume.starts and volume.starts.astimezone(settings.time_zone),
                **limits_of(volume, settings),
                "outline": part.wkt,
            }
