"""A list of named places, from CSV or GeoJSON."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from auction.airspace.errors import N_, AirspaceError, together
from auction.airspace.formats import decoding, source, tables, values
from auction.airspace.formats.readers import geojson
from auction.airspace.formats.readers.drawings import fault_of
from auction.airspace.formats.readers.properties import Properties
from auction.airspace.formats.unused import Unused

MAX_PLACES = 20_000
_LATITUDE = ("latitude", "lat", "latitude (deg)", "y", "緯度", "北緯")
_LONGITUDE = ("longitude", "lon", "lng", "long", "longitude (deg)", "x", "経度", "東経")
_NAME = ("name", "place", "place name", "title", "label", "名称", "名前", "地名", "施設名")
_ENGLISH_NAME = ("name_en", "English name", "英語名")

# What to call it in a message, its properties, and its longitude and latitude if it is a point.
_Entry = tuple[str, Properties, Any]


class Place(NamedTuple):
    name: str
    name_en: str
    lon: float
    lat: float


def read_places(data: bytes) -> tuple[list[Place], list[Unused]]:
    source.check_size(data)
    if source.is_archive(data):
        raise _no_places()
    text = decoding.decode(data).lstrip()
    places, unused, faults = [], [], []
    with source.as_laid_out():
        for count, (label, properties, at) in enumerate(
            _features(text) if text[:1] == "{" else _rows(text), 1
        ):
            if count > MAX_PLACES:
                sentence = N_("The list has more than %(limit)s places.")
                raise AirspaceError("too_many_places", sentence, limit=f"{MAX_PLACES:,}")
            name, name_en = (values.label(properties.take(*names)) for names in (_NAME, _ENGLISH_NAME))
            if not (at and (name or name_en)):
                why = N_("Entries that lack a name or are not a point")
                unused.append(Unused("not_a_place", why, name or name_en or label))
                continue
            try:
                places.append(Place(name or name_en, name_en, *values.position(*at[:2])))
            except AirspaceError as error:
                faults.append(fault_of(name or name_en, error))
            unused += (Unused("field", N_("Fields"), field) for field in properties.unused())
    if faults:
        raise together(faults)
    if not places:
        raise _no_places()
    return places, unused


def _features(text: str) -> Iterator[_Entry]:
    for number, feature in enumerate(geojson.features(source.parse_json(text)), 1):
        parts = list(geojson.parts(feature["geometry"]))
        at = parts[0]["coordinates"] if [part["type"] for part in parts] == ["Point"] else None
        yield f"#{number}", Properties(feature.get("properties") or {}), at


def _rows(text: str) -> Iterator[_Entry]:
    def is_header(cells: Any) -> bool:
        headings = Properties(dict.fromkeys(filter(None, cells), True))
        return bool(headings.peek(*_LATITUDE) and headings.peek(*_LONGITUDE))

    if not (delimiter := tables.find_delimiter(text, is_header)):
        raise _no_places()
    rows = enumerate(tables.read_rows(text, delimiter), 1)
    header = next(cells for _, cells in rows if is_header(cells))
    headings = [heading or f"#{column}" for column, heading in enumerate(header, 1)]
    for number, cells in rows:
        if any(cells[len(header) :]):  # its columns have slipped, so its numbers may be another's
            raise AirspaceError("bad_row", N_("Row %(row)s has more cells than the header."), row=number)
        if any(cells) and cells != header:
            row = Properties(dict(zip(headings, cells, strict=False)))
            at = row.take(*_LONGITUDE) or "", row.take(*_LATITUDE) or ""
            yield f"#{number}", row, at if any(at) else None


def _no_places() -> AirspaceError:
    return AirspaceError(
        "no_places",
        N_(
            "No places were found. Give a CSV with the columns name, latitude and longitude, or named GeoJSON points."
        ),
    )
