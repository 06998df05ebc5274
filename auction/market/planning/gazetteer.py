"""Finding a place of the city by its Japanese or English name, or by its coordinates."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from uuid import UUID

import shapely
from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from auction.airspace import Grid, Position
from auction.core.errors import Refusal
from auction.market.errors import as_refusals
from auction.market.models.maps import CityMap
from auction.market.planning.typed_text import looks_like_position, parse_position, plain
from auction.market.terrain import SENDAI

Places = dict[str, tuple[str, list[Position]]]  # by key: a name, and every place that has it

SUGGESTIONS = 8
SAME_PLACE_M = 500
NEAR_M = 1500
# A file, and what follows its Japanese and its English names.
SOURCES = (
    ("basemap/stations.geojson", "駅", " Station"),
    ("schools.geojson", "", ""),
    ("landmarks.geojson", "", ""),
    ("basemap/places.geojson", "", ""),
)
# What people put before a name. A ward is not among them: another may have a place of the same name.
_PREFIX = re.compile(r"^(?:宮城県)?(?:仙台市[立営]?|市立)?(?:jr|地下鉄)?")
_ADDRESS = re.compile(
    r"〒|\d{3}-\d{4}|丁目 ?\d|\d番|[^\x00-\x7f] ?\d+[-ー‐]\d|[市区].+丁目|\d-?chome\W*\d|\d-\d+-\d+,? [a-z]"
)
# 榴ヶ岡 is also written 榴ケ岡 and 榴が岡, and 二丁目 is 2丁目.
_SAME_LETTERS = str.maketrans("ヶヵがガノ之一二三四五六七八九āīūēō", "ケケケケのの123456789aiueo")


def _key(name: str) -> str:
    return re.sub(r"[\s'’.・-]", "", plain(name).casefold()).translate(_SAME_LETTERS)


def _named(text: str) -> tuple[str, list[Position]] | None:
    typed, places = _key(text), _places()
    return places.get(typed) or places.get(re.sub(r"sta$", "station", _PREFIX.sub("", typed)))


def _places() -> Places:
    return _indexed(CityMap.objects.values_list("places_version", flat=True).first())


@lru_cache(maxsize=2)
def _indexed(version: UUID | None) -> Places:
    """An admin's list adds to Sendai's places if it is about Sendai, and else takes their place."""
    listed = CityMap.objects.get().places if version else []
    named = [(name, Position(*at)) for own, english, *at in listed for name in (own, english) if name]
    places = _index(named)
    if not listed or shapely.intersects_xy(SENDAI, [at for _name, at in named]).any():
        return _index(_built_in()) | places
    return places


def _index(named: Iterable[tuple[str, Position]]) -> Places:
    places: Places = {}
    for name, position in named:
        places.setdefault(_key(name), (name, []))[1].append(position)
    return places


def _built_in() -> Iterator[tuple[str, Position]]:
    for file, japanese, english in SOURCES:
        for feature in json.loads((settings.CITY_DIR / file).read_text(encoding="utf-8"))["features"]:
            properties = feature["properties"]
            position = Position(*(properties.get("center") or feature["geometry"]["coordinates"]))
            for name, suffix in ((properties.get("name"), japanese), (properties.get("name_en"), english)):
                if name:
                    yield name.removesuffix(suffix) + suffix, position


def suggest(text: str) -> list[str]:
    """The names that hold the text or, failing that, those that it holds, longest first."""
    typed = _key(text)
    places = _places().items()
    found: list[tuple[int, str]] = [
        (not key.startswith(typed), name) for key, (name, _at) in places if typed in key
    ] or [(-len(key), name) for key, (name, _at) in places if len(key) > 1 and key in typed]
    return [name for _rank, name in sorted(found)[:SUGGESTIONS]] if typed else []


def is_address(text: str) -> bool:
    return bool(_ADDRESS.search(plain(text).casefold()))


def locate(text: str, *, field: str = "destination") -> Position:
    """Never a guess: a name must match whole, and must mean one place."""
    if found := _named(text):
        first, *others = found[1]
        if all(Grid.distance_m(first, other) <= SAME_PLACE_M for other in others):
            return first
        message = _("More than one place is called “%(name)s”. Click the map or give coordinates.")
        raise Refusal("ambiguous_place", message % {"name": found[0]}, field=field)
    if looks_like_position(text):
        with as_refusals(field):
            return parse_position(text)
    if is_address(text):
        message = _("Street addresses are not read. Click the map, or give coordinates or a place's name.")
        raise Refusal("unknown_place", message, field=field)
    if similar := suggest(text):
        message = _("Did you mean %(names)s? Give the whole name, or click the map.")
        raise Refusal("unknown_place", message % {"names": " / ".join(similar[:3])}, field=field)
    message = _("No place has that name. Click the map, or give coordinates such as 38.26, 140.88.")
    raise Refusal("unknown_place", message, field=field)


def describe(typed: str, position: Position) -> str:
    """A name for a destination: the one typed or, for coordinates, the nearest in the reader's script."""
    if found := _named(typed):
        return found[0]
    places, japanese = _places().values(), get_language() == "ja"
    readable = [place for place in places if (max(place[0]) >= "\u3000") == japanese] or places
    metres, name = min((Grid.distance_m(position, at), name) for name, spots in readable for at in spots)
    return _("Near %(place)s") % {"place": name} if metres <= NEAR_M else typed
