"""Finding a place in the bundled map by its Japanese or English name, or by its coordinates."""

import json
import re
from functools import cache

from django.conf import settings
from django.utils.translation import get_language
from django.utils.translation import gettext as _

from auction.airspace import Grid, Position
from auction.core.errors import Refusal
from auction.market.errors import as_refusals
from auction.market.planning.typed_text import parse_position, plain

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


def _key(name: str) -> str:
    return re.sub(r"[\s'’.-]", "", plain(name).casefold())


@cache
def _places() -> dict[str, tuple[str, list[Position]]]:
    places: dict[str, tuple[str, list[Position]]] = {}
    for file, japanese, english in SOURCES:
        for feature in json.loads((settings.CITY_DIR / file).read_text(encoding="utf-8"))["features"]:
            properties = feature["properties"]
            position = Position(*(properties.get("center") or feature["geometry"]["coordinates"]))
            for name, suffix in ((properties.get("name"), japanese), (properties.get("name_en"), english)):
                if name:
                    name = name.removesuffix(suffix) + suffix
                    places.setdefault(_key(name), (name, []))[1].append(position)
    return places


def suggest(text: str) -> list[str]:
    typed = _key(text)
    found = sorted(
        (not key.startswith(typed), name) for key, (name, _at) in _places().items() if typed in key
    )
    return [name for _later, name in found[:SUGGESTIONS]] if typed else []


def locate(text: str, *, field: str = "destination") -> Position:
    """Never a guess: a name must match whole, and must mean one place."""
    if found := _places().get(_key(text)):
        first, *others = found[1]
        if all(Grid.distance_m(first, other) <= SAME_PLACE_M for other in others):
            return first
        message = _("More than one place is called “%(name)s”. Click the map or give coordinates.")
        raise Refusal("ambiguous_place", message % {"name": found[0]}, field=field)
    if re.match(r"[NSEW+-]?\s*\d", plain(text)):
        with as_refusals(field):
            return parse_position(text)
    if similar := suggest(text):
        message = _("Did you mean %(names)s? Give the whole name, or click the map.")
        raise Refusal("unknown_place", message % {"names": " / ".join(similar[:3])}, field=field)
    message = _("No place has that name. Click the map, or give coordinates such as 38.26, 140.88.")
    raise Refusal("unknown_place", message, field=field)


def describe(typed: str, position: Position) -> str:
    """A name for a destination: the one typed or, for coordinates, the nearest in the reader's script."""
    if found := _places().get(_key(typed)):
        return found[0]
    readable = [place for place in _places().values() if place[0].isascii() != (get_language() == "ja")]
    metres, name = min((Grid.distance_m(position, at), name) for name, spots in readable for at in spots)
    return _("Near %(place)s") % {"place": name} if metres <= NEAR_M else typed
