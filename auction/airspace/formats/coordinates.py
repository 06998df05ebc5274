"""Latitudes and longitudes as people, maps and aviation notices write them."""

import re
from typing import Literal, NamedTuple

from auction.airspace.formats.spelling import plain

Axis = Literal["lat", "lon"]
_LONGEST = 100
_SPELLINGS = [
    (re.compile(pattern), standard)
    for pattern, standard in (
        (r"北緯|NORTH", "N"),
        (r"南緯|SOUTH", "S"),
        (r"東経|EAST", "E"),
        (r"西経|WEST", "W"),
        (r"(?<=\d) ?D ?(\d\d?) ?M ?([\d.]+) ?S", r"°\1'\2″"),
        (r"(?<=\d) ?(?:度|DEG(?:REES)?|D)", "°"),
        (r"[分′’‘`]| \u0301", "'"),
        (r"秒(?=\d+(?![\d.°]| ?°))", "."),  # 33秒60 is 33.60 seconds
        (r"''|[秒\"”“″]", "″"),
        (r"″(?=\.\d)", ""),
        (r"\b(?:LAT(?:ITUDE)?|LONG?(?:ITUDE)?|LNG)\b ?[:=]? ?|(?:緯度|経度) ?[:=]? ?", ""),
    )
]
_LONGITUDE_FIRST = re.compile(r"\W*(?:LON|LNG|経度)")
_DECIMAL = r"(?:[.,][0-9]+)?"
_SIXTIETHS = rf"[0-5]?[0-9]{_DECIMAL}"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>[0-9]{{1,7}}{_DECIMAL})"
    rf"(?: ?°|(?: ?° ?|[ :-])(?P<minutes>{_SIXTIETHS})"
    rf"(?: ?'|(?: ?' ?|[ :-])(?P<seconds>{_SIXTIETHS})(?: ?″)?)?)? ?(?P<after>[NSEW])?"
)
_BETWEEN = re.compile(r" ?[,、;/] ?| |(?<=[NSEW])(?=[0-9])|(?<=[^ ])(?=[NSEW])")
# A geo: address, WKT and ISO 6709.
_STANDARDS = [
    re.compile(pattern.format(lat=r"(?P<lat>[+-]?[0-9.]+)", lon=r"(?P<lon>[+-]?[0-9.]+)"))
    for pattern in (
        r"GEO:{lat},{lon}(?:[,;?].*)?",
        r"POINT ?\( ?{lon} {lat} ?\)",
        r"(?=[+-]){lat}(?=[+-]){lon}/",
    )
]


class _Angle(NamedTuple):
    degrees: float
    axis: Axis | None  # if it names a hemisphere


def degrees(text: str, axis: Axis) -> float | None:
    """One coordinate, such as "38,276", "38°16'34″N", "北緯38度16分34秒" or "381634N"."""
    angle = _angle(_standard(text)) if len(text) <= _LONGEST else None
    return angle.degrees if angle and angle.axis in (axis, None) else None


def latitude_and_longitude(text: str) -> tuple[float, float] | None:
    """None unless there is exactly one reading. The latitude is first unless the text says otherwise."""
    if len(text) > _LONGEST:
        return None
    written = _upper(text)
    if match := next(filter(None, (pattern.fullmatch(written) for pattern in _STANDARDS)), None):
        written = f"{match['lat']} {match['lon']}"
    said_swapped = bool(_LONGITUDE_FIRST.match(written))
    written = _standard(written).strip("()[] ")
    readings = set()
    for gap in _BETWEEN.finditer(written):
        first, second = _angle(written[: gap.start()]), _angle(written[gap.end() :])
        if not (first and second):
            continue
        if said_swapped or (first.axis, second.axis) == ("lon", "lat"):
            first, second = second, first
        if first.axis != "lon" and second.axis != "lat":
            readings.add((first.degrees, second.degrees))
    return readings.pop() if len(readings) == 1 else None


def _upper(text: str) -> str:
    # These pass for a degree sign, but would be normalised to a letter or an accent.
    return plain(re.sub("[º˚゜ﾟ]", "°", text)).upper()


def _standard(text: str) -> str:
    text = _upper(text)
    for pattern, standard in _SPELLINGS:
        text = pattern.sub(standard, text)
    return text


def _angle(text: str) -> _Angle | None:
    match = _ANGLE.fullmatch(text)
    if not match or (match["before"] and match["after"]):
        return None
    side = match["before"] or match["after"]
    axis: Axis | None = None if not side else "lat" if side in "NS" else "lon"
    parts = [part.replace(",", ".") for part in match.group("degrees", "minutes", "seconds") if part]
    digits = len(parts[0].partition(".")[0])
    if digits > 3:
        # Run together, as in notices to airmen. Without a hemisphere it may just have lost its point.
        width = 2 if axis == "lat" else 3
        if not axis or len(parts) > 1 or digits - width not in (2, 4):
            return None
        rest = parts[0][width:]
        parts = [parts[0][:width], *([rest] if digits - width == 2 else [rest[:2], rest[2:]])]
    if any("." in part for part in parts[:-1]) or any(float(part) >= 60 for part in parts[1:]):
        return None
    size = sum(float(part) / 60**place for place, part in enumerate(parts))
    return _Angle(-size if match["sign"] == "-" or side in ("S", "W") else size, axis)
