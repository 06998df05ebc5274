"""One cell as one value."""

import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import time, timedelta

from auction.airspace.errors import N_, AirspaceError
from auction.airspace.formats import coordinates, limits
from auction.airspace.formats.values import label
from auction.airspace.shapes import Position
from auction.market.planning import typed_text
from auction.market.sheets import columns
from auction.market.sheets.cells import Formatted

MAX_TEXT_LENGTH = 100
_TRIPS = {"oneway": True, "片道": True, "return": False, "roundtrip": False, "往復": False}
_YES = ("yes", "y", "true", "1", "はい", "○", "〇", "あり")
_NO = ("no", "n", "false", "0", "いいえ", "×", "なし")


def text(cell: object) -> str:
    """The same whether a spreadsheet stored 7 as text or as a number."""
    written = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
    if len(written) > MAX_TEXT_LENGTH:
        raise AirspaceError("text_too_long", N_("Use at most %(limit)s characters."), limit=MAX_TEXT_LENGTH)
    if not (cleaned := label(written)):
        raise AirspaceError("required", N_("This cell must be filled in."))
    return cleaned


def yen(cell: object) -> int:
    if isinstance(cell, Formatted):
        return typed_text.parse_yen(cell.shown.partition("/")[0])  # 20円/分
    # A formula's 1100.0000000000002 is shown, and meant, as 1100.
    return typed_text.parse_yen(f"{cell:.6f}" if isinstance(cell, float) else str(cell))


def bid(cell: object) -> int:
    if (value := yen(cell)) < 1:
        raise AirspaceError("value_too_low", N_("A bid must be at least 1 yen."))
    return value


def number(cell: object) -> float:
    """Only "1,200" could be thousands; any other lone comma is a decimal one."""
    written = typed_text.plain(str(cell))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", written):
        raise AirspaceError(
            "ambiguous_number",
            N_("“%(text)s” could be thousands or a fraction. Write it with a decimal point, or digits only."),
            text=written,
        )
    return typed_text.parse_number(re.sub(r"^([+-]?\d+),(\d+)$", r"\1.\2", written))


def degrees(cell: object, axis: coordinates.Axis, unit: float) -> float:
    if isinstance(cell, timedelta):  # what Excel makes of 38:16:34
        return cell / timedelta(hours=1)
    written = typed_text.plain(text(cell))
    if unit == columns.SEXAGESIMAL and re.fullmatch(r"[\d.,]+", written):
        # 381634 is plain enough under such a heading, but 38.1634 could be either.
        written = written + {"lat": "N", "lon": "E"}[axis] if re.match(r"\d{6}", written) else ""
    if (angle := coordinates.degrees(written, axis)) is not None:
        return angle
    with suppress(AirspaceError):
        return typed_text.parse_number(written)
    raise AirspaceError(
        "not_a_number",
        N_("“%(text)s” is not a latitude. Write it like 38.276 or 38°16′34″N.")
        if axis == "lat"
        else N_("“%(text)s” is not a longitude. Write it like 140.918 or 140°55′05″E."),
        text=text(cell)[:40],
    )


def position(lat: float, lon: float) -> Position:
    return typed_text.checked_position(round(lat, 7), round(lon, 7))


def pair(cell: object) -> Position:
    lon, lat = typed_text.parse_position(text(cell))
    return position(lat, lon)


def place(cell: object) -> Position | str:
    return pair(cell) if typed_text.looks_like_position(text(cell)) else text(cell)


def _measure(cell: object, units: Mapping[str, float], headings_unit: float) -> float:
    """A cell's own unit, typed or shown by its format, comes before its heading's."""
    written = typed_text.plain(f"{cell}{cell.unit}" if isinstance(cell, Formatted) else str(cell))
    match = re.fullmatch(r"([\d.,]+) ?(\D+)", written)
    if match and (size := units.get(match[2].casefold())):
        return number(match[1]) * size
    return number(written) * headings_unit


def speed_mps(cell: object, unit_mps: float) -> float:
    speed = round(_measure(cell, columns.SPEEDS, unit_mps), 6)
    if not limits.MIN_SPEED_MPS <= speed <= limits.MAX_SPEED_MPS:
        raise limits.bad_speed()
    return speed


def seconds(cell: object, unit_s: float) -> float:
    if isinstance(cell, time | timedelta) or ":" in str(cell):
        raise AirspaceError(
            "ambiguous_duration", N_("Write the time on site as a plain number, in the unit of its heading.")
        )
    stay = round(_measure(cell, columns.DURATIONS, unit_s), 3) + 0.0
    if not 0 <= stay <= limits.MAX_FLIGHT_HOURS * 3600:
        raise AirspaceError(
            "bad_time_on_site",
            N_("The time on site must lie between 0 and %(limit)s hours."),
            limit=limits.MAX_FLIGHT_HOURS,
        )
    return stay


def is_one_way(cell: object, yes_means: bool | None = None) -> bool:
    """Yes and no make sense only under a heading that names one kind of trip."""
    word = re.sub(r"[\s_-]", "", typed_text.plain(text(cell)).casefold())
    if word in _TRIPS:
        return _TRIPS[word]
    if yes_means is not None and word in (*_YES, *_NO):
        return (word in _YES) == yes_means
    raise AirspaceError("not_a_trip", N_("Write “return” or “one-way”."))
