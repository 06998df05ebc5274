"""Amounts, numbers and positions as people type them, on English and Japanese keyboards."""

import math
import re
import unicodedata

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.shapes import Position

_WHOLE = r"(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,5}|[0-9]{1,18})"
# A Japanese code page has the yen sign where ASCII has the backslash.
_YEN = re.compile(rf"(?:[¥\\]|JPY)? ?({_WHOLE})(?:\.([0-9]+))? ?(?:円|yen|JPY)?", re.IGNORECASE)
_NUMBER = re.compile(rf"[+-]?(?:{_WHOLE}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{{1,3}})?")
_DEGREES = r"([+-]?[0-9]{1,3}(?:\.[0-9]+)?) ?°? ?([NSEW])?"
_POSITION = re.compile(rf"\(? ?{_DEGREES}(?: ?[,、;/] ?| ){_DEGREES} ?\)?", re.IGNORECASE)


def plain(text: str) -> str:
    """Full-width letters, digits and signs as ASCII, with single spaces."""
    # Normalising would also turn 10² into 102.
    letters = (
        char if char.isdigit() and not char.isdecimal() else unicodedata.normalize("NFKC", char)
        for char in text
    )
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).replace("−", "-").split())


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
    """Decimal degrees, latitude first, as map sites copy them: "38.26, 140.88" or "38.26°N 140.88°E"."""
    match = _POSITION.fullmatch(plain(text).upper())
    if not match or match[2] in ("E", "W") or match[4] in ("N", "S"):
        raise AirspaceError(
            "not_a_position",
            N_("“%(text)s” is not a position. Write latitude, then longitude, like 38.26, 140.88."),
            text=text[:40],
        )
    lat = -abs(float(match[1])) if match[2] == "S" else float(match[1])
    lon = -abs(float(match[3])) if match[4] == "W" else float(match[3])
    return checked_position(lat, lon)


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
