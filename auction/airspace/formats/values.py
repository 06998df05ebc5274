"""Single values out of a file, checked."""

import math
import re
import unicodedata
from datetime import UTC, datetime

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import coordinates
from auction.airspace.formats.spelling import plain
from auction.airspace.shapes import Position


def number(value: object) -> float:
    try:
        if isinstance(value, str) and len(value) < 400 and "_" not in value:
            value = float(unicodedata.normalize("NFKC", value).replace("−", "-"))
        if isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except (ValueError, OverflowError):
        pass
    raise AirspaceError(
        "not_a_number", N_("The file has “%(text)s” where a number belongs."), text=label(str(value))[:40]
    )


def optional_number(value: object) -> float | None:
    return None if value is None or (isinstance(value, str) and not value.strip()) else number(value)


def degrees(value: object, axis: coordinates.Axis) -> float:
    try:
        return number(value)
    except AirspaceError:
        if isinstance(value, str) and (angle := coordinates.degrees(value, axis)) is not None:
            return angle
        raise


def position(lon: object, lat: object) -> Position:
    place = Position(degrees(lon, "lon"), degrees(lat, "lat"))
    if abs(place.lon) <= 180 and abs(place.lat) <= 90:
        return place
    if abs(place.lon) <= 90 and abs(place.lat) <= 180:
        raise AirspaceError(
            "swapped_position",
            N_("Latitude %(lat)s is impossible: latitude and longitude look swapped in this file."),
            lat=place.lat,
        )
    raise AirspaceError(
        "position_out_of_range",
        N_("Latitude %(lat)s, longitude %(lon)s is not a position in degrees. Export the file in WGS84."),
        lat=place.lat,
        lon=place.lon,
    )


def moment(value: object) -> datetime:
    """A time that states its offset, in ISO 8601 or as GIS programs write it: 2027/04/01 09:00:00+09."""
    text = re.sub(r" ?(UTC|GMT)$", "Z", re.sub(r" ?JST$", "+09", plain(label(value)).upper()))
    try:
        time = datetime.fromisoformat(text.replace("/", "-"))
        if time.tzinfo and time.year > 1900:
            return time.astimezone(UTC)
    except (ValueError, OverflowError):
        pass
    raise AirspaceError(
        "bad_time",
        N_("“%(text)s” is not a time with its zone. Write it like 2027-04-01T09:00:00+09:00."),
        text=label(value)[:40],
    )


def label(value: object) -> str:
    """A name on one line, short, and free of characters that no page or database takes."""
    text = "" if value is None or isinstance(value, dict | list) else str(value)[:400]
    text = re.sub(r"[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)
    return unicodedata.normalize("NFC", " ".join(text.split()))[:100]
