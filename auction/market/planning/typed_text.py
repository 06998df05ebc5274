"""Amounts, numbers and positions as people type them, on English and Japanese keyboards."""

import math
import re

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats.coordinates import latitude_and_longitude
from auction.airspace.formats.spelling import plain
from auction.airspace.shapes import Position

_WHOLE = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,5}|[0-9]{1,18})"
# A Japanese code page has the yen sign where ASCII has the backslash.
_YEN = re.compile(rf"(?:[¥\\]|JPY)? ?({_WHOLE})(?:\.([0-9]+))? ?(?:円|yen|JPY)?", re.IGNORECASE)
_NUMBER = re.compile(rf"[+-]?(?:{_WHOLE}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")
_MEANT_AS_POSITION = re.compile(r"(?=.*\d[.°度])(?:[\d\W]|[NSEW度分秒北南東西緯経])+")


def parse_yen(text: str) -> int:
    """Whole yen, 0 or more: "1200", "¥1,200", "１，２００円", "1200.0"."""
    match = _YEN.fullmatch(plain(text))
    if not match:
        raise AirspaceError(
            "not_yen", N_("“%(text)s” is not an amount in yen. Write it like 1200."), text=text[:40]
        )
    whole, decimals = match[1], match[2] or ""
    if len(decimals) == 3 and len(whole) <= 3:
        raise AirspaceError(
            "ambiguous_yen",
            N_("“%(text)s” could be thousands or a fraction. Write the amount with digits only, like 1200."),
            text=text[:40],
        )
    if decimals.strip("0"):
        raise AirspaceError("fraction_of_yen", N_("“%(text)s” is not a whole number of yen."), text=text[:40])
    return int(whole.replace(",", ""))


def parse_number(text: str) -> float:
    """A finite number with a decimal point; commas may only group thousands."""
    typed = plain(text)
    if _NUMBER.fullmatch(typed) and math.isfinite(number := float(typed.replace(",", ""))):
        return number
    raise AirspaceError("not_a_number", N_("“%(text)s” is not a number. Write it like 12.5."), text=text[:40])


def parse_position(text: str) -> Position:
    """Latitude first, as map sites copy them: "38.26, 140.88" or "38°15'36″N 140°52'48″E"."""
    if not (found := latitude_and_longitude(text)):
        raise AirspaceError(
            "not_a_position",
            N_("“%(text)s” is not a position. Write latitude, then longitude, like 38.26, 140.88."),
            text=text[:40],
        )
    return checked_position(*found)


def looks_like_position(text: str) -> bool:
    """Also one that is mistyped, so that it is not refused as an unknown name."""
    return bool(latitude_and_longitude(text) or _MEANT_AS_POSITION.fullmatch(plain(text[:200])))


def checked_position(lat: float, lon: float) -> Position:
    if abs(lat) <= 90 and abs(lon) <= 180:
        return Position(lon, lat)
    if abs(lon) <= 90 and abs(lat) <= 180:
        raise AirspaceError(
            "swapped_position",
            N_("Latitude and longitude look swapped. Put the latitude first: %(lat)s, %(lon)s."),
            lat=lon,
            lon=lat,
        )
    raise AirspaceError(
        "position_out_of_range",
        N_("Latitude must lie between -90 and 90, and longitude between -180 and 180."),
    )
