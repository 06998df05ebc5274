"""An area's radius, heights and times, in our own words, the standards' and those of map tools.

A limit makes a zone smaller, so one whose meaning is in doubt is left unused, and the zone stays closed there.
"""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from auction.airspace.errors import AirspaceError
from auction.airspace.formats import values
from auction.airspace.formats.heights import ON_GROUND, Height, Reference, Unit
from auction.airspace.formats.model import Area
from auction.airspace.formats.readers.properties import Properties
from auction.airspace.formats.spelling import key, plain

Period = tuple[str | None, str | None]
_UNITS = dict.fromkeys(("m", "meters", "metres", "メートル"), Unit.METRES) | dict.fromkeys(
    ("ft", "feet"), Unit.FEET
)
_LENGTHS = {name: unit.metres for name, unit in _UNITS.items()} | {"km": 1000, "nm": 1852}
_REFERENCES = (
    dict.fromkeys(("agl", "対地"), Reference.GROUND)
    | dict.fromkeys(("amsl", "msl", "海抜"), Reference.SEA)
    | {"wgs84": Reference.ELLIPSOID}
)
_RADII = {
    key(name + unit): (is_buffer, _LENGTHS.get(unit))
    for is_buffer, names in ((False, ("radius", "半径")), (True, ("buffer", "bufferzone", "bufferradius")))
    for name in names
    for unit in ("", *_LENGTHS)
}
_AMOUNT = re.compile(r"(-?[\d.,]+) ?([^\d.,].*)?")


def _with_units(*names: str) -> dict[str, tuple[str, Unit | None, Reference | None]]:
    return {
        key(name + ending): (name, _UNITS.get(unit), _REFERENCES.get(reference))
        for name in names
        for unit in ("", *_UNITS)
        for reference in ("", *_REFERENCES)
        for ending in (unit + reference, reference + unit)
    }


@dataclass(eq=False)
class _Side:
    names: dict[str, tuple[str, Unit | None, Reference | None]]
    references: tuple[str, ...]
    declared: str  # in a flight declaration


_FLOOR = _Side(
    _with_units("floor", "lower", "lowerLimit", "下限", "下限高度"),
    ("lowerVerticalReference", "lowerReference"),
    "min_altitude",
)
_CEILING = _Side(
    _with_units("ceiling", "upper", "upperLimit", "上限", "上限高度"),
    ("upperVerticalReference", "upperReference"),
    "max_altitude",
)
_ENDINGS = _with_units("")


def radius_m(properties: Properties) -> float | None:
    # The GSI map's dots keep their size on the screen: their radius is in pixels.
    if properties.peek("_markerType") == "CircleMarker":
        return None
    found = sorted(properties.among(_RADII), key=lambda each: (each[1][0], each[1][1] is None))
    for name, (is_buffer, named_unit) in found:
        try:
            amount, ending = _amount(properties.peek(name), _LENGTHS)
        except AirspaceError:
            if is_buffer:
                continue
            raise
        if unit := _LENGTHS.get(ending) or named_unit or (None if is_buffer else 1):
            properties.take(name)
            return amount * unit
    return None


def limited(area: Area, properties: Properties, standard: Properties | None = None) -> Area:
    """`standard` holds the heights of an ED-269 or ED-318 volume, where one in doubt is a fault."""
    heights = standard or properties.once(_nested_heights) or properties
    restriction = "restriction" if properties.peek("restriction") else "type"
    restricts = key(values.label(properties.peek(restriction))) != "norestriction"
    if standard or not restricts or restriction == "restriction":
        properties.take(restriction)
    return replace(
        area,
        floor=heights.once(_limit, _FLOOR, bool(standard)) or area.floor,
        ceiling=heights.once(_limit, _CEILING, bool(standard)),
        periods=properties.once(_periods),
        restricts=restricts,
    )


def unit_of(volume: Properties) -> Unit | None:
    return _UNITS.get(key(values.label(volume.take("uomDimensions", "uom"))))


def _nested_heights(properties: Properties) -> Properties | None:
    """Where converters from ED-269 put them."""
    volume = properties.peek("geometry")
    if isinstance(volume, list) and len(volume) == 1:
        (volume,) = volume
    if not isinstance(volume, dict):
        return None
    properties.take("geometry")
    return properties.inner("geometry", volume)


def _amount(value: object, endings: Collection[str]) -> tuple[float, str]:
    """A number, and the key of the known words after it."""
    match = _AMOUNT.fullmatch(plain(value[:60])) if isinstance(value, str) else None
    ending = key(match[2] or "") if match else ""
    if not match or (ending and ending not in endings):
        return values.number(value), ""
    grouped = re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", match[1])
    return values.number(match[1].replace(",", "" if grouped else ".")), ending


def _limit(properties: Properties, side: _Side, must_be_whole: bool) -> Height | None:
    for name, (word, named_unit, named_reference) in properties.among(side.names):
        value = properties.peek(name)
        if side is _FLOOR and key(values.label(value)) in ("sfc", "gnd", "地表"):
            properties.take(name)
            return ON_GROUND
        ours = word in ("floor", "ceiling") and named_unit is not None
        try:
            amount, ending = _amount(value, _ENDINGS)
        except AirspaceError:
            if ours or must_be_whole:
                raise
            continue
        _, unit, reference = _ENDINGS[ending]
        unit = unit or named_unit or unit_of(properties)
        reference = reference or named_reference or _reference(properties.take(*side.references))
        reference = reference or (Reference.GROUND if ours else Reference.UNSPECIFIED)
        if must_be_whole or (unit and reference != Reference.UNSPECIFIED):
            properties.take(name)
            return Height(amount, reference, unit)
    if isinstance(declared := properties.peek(side.declared), dict):
        properties.take(side.declared)
        reference = _reference(declared.get("datum"))
        return Height(values.number(declared["meters"]), reference or Reference.UNSPECIFIED)
    return None


def _reference(written: object) -> Reference | None:
    """None if there is none. One that is not known must not pass for the ground."""
    return _REFERENCES.get(key(values.label(written)), Reference.UNSPECIFIED) if written else None


def _periods(properties: Properties) -> tuple[Period, ...]:
    """Each period from its start to its end: that encloses any daily schedule within it."""
    for name in ("applicability", "limitedApplicability"):
        listed = properties.peek(name)
        listed = [listed] if isinstance(listed, dict) else listed
        if isinstance(listed, list) and all(isinstance(period, dict) for period in listed):
            properties.take(name)
            periods = tuple(_period(properties.inner(name, period)) for period in listed)
            return ((None, None),) if (None, None) in periods else periods
    return (_period(properties),)


def _period(fields: Properties) -> Period:
    if key(str(fields.take("permanent"))) in ("yes", "true"):
        return None, None
    return (
        _time(fields, ("starts", "startDateTime"), ("start", "begin", "startTime", "validFrom", "開始日時")),
        _time(fields, ("ends", "endDateTime"), ("end", "endTime", "validTo", "終了日時")),
    )


def _time(fields: Properties, sure: tuple[str, ...], likely: tuple[str, ...]) -> str | None:
    if written := values.label(fields.take(*sure)):
        return written
    with suppress(AirspaceError):
        values.moment(fields.peek(*likely))
        return values.label(fields.take(*likely))
    return None
