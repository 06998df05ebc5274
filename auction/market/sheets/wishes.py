"""Between a sheet's rows and the planner: hubs and places by name, and the template's example."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import fields
from datetime import datetime, timedelta
from functools import cache
from itertools import product
from typing import Any

from django.conf import settings
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from auction.accounts.models import User
from auction.airspace import Position
from auction.airspace.formats.geometry import around
from auction.core.errors import Refusal
from auction.market.aircraft import aircraft_of
from auction.market.checks import check_value
from auction.market.models import Auction, Hub
from auction.market.planning import gazetteer, typos, wishes
from auction.market.planning.wishes import Wish
from auction.market.selectors import access
from auction.market.sheets import MissionRow
from auction.market.sheets.keys import minute_of, name_key

EXAMPLE_NAME = gettext_noop("Example: replace this row")
EXAMPLE_YEN = 1000
MAX_HUBS_NAMED = 5


def hubs_by_label(viewer: User, auction: Auction | None) -> dict[str, Hub]:
    """What to write in the sheet for each hub: its name, with its number where two share one."""
    found = access.hubs(viewer, auction)
    hubs = list(found if auction else found.filter(status=Hub.Status.APPROVED))
    count = Counter(name_key(hub.name) for hub in hubs)
    return {hub.name if count[name_key(hub.name)] == 1 else f"{hub.name[:85]} #{hub.pk}": hub for hub in hubs}


class RowReader:
    """Each refusal's `field` is the key of the column that it is about."""

    def __init__(self, viewer: User, auction: Auction | None) -> None:
        self._hubs = hubs_by_label(viewer, auction)
        self._labels = defaultdict(list)
        for label, hub in self._hubs.items():
            for key in {name_key(label), name_key(hub.name)}:
                self._labels[key].append(label)
        self._locate = cache(_locate)
        self._speed_mps = aircraft_of(viewer.company_id).speed_mps

    def wish(self, row: MissionRow) -> Wish | list[Refusal]:
        hub = self._hub(row.hub)
        destination = self._locate(row.destination) if isinstance(row.destination, str) else row.destination
        problems = [found for found in (hub, destination) if isinstance(found, Refusal)]
        for column, amount in (("value", row.value), ("less_per_minute", row.less_per_minute or 1)):
            try:
                check_value(amount)
            except Refusal as refusal:
                problems.append(Refusal(refusal.code, refusal.message, field=column))
        if problems or isinstance(hub, Refusal) or isinstance(destination, Refusal):
            return problems
        return Wish(
            hub=hub,
            destination=destination,
            departure=row.departure,
            latest_departure=row.latest_departure,
            value=row.value,
            delay_cost=row.less_per_minute or 0,
            speed_mps=row.speed_mps or self._speed_mps,
            on_site_seconds=Wish.on_site_seconds if row.time_on_site_s is None else row.time_on_site_s,
            round_trip=not row.one_way,
        )

    def unknown_names(self, hub: str | None, place: str | None) -> list[Refusal]:
        """What else is wrong with a row that could not be read whole."""
        found = (hub and self._hub(hub), place and self._locate(place))
        return [each for each in found if isinstance(each, Refusal)]

    def _hub(self, name: str) -> Hub | Refusal:
        labels = self._labels.get(name_key(name), [])
        if len(labels) == 1:
            return self._hubs[labels[0]]
        if labels:
            message = _("Several of your hubs are called “%(name)s”. Write one of these: %(hubs)s")
        else:
            message = _("You have no hub called “%(name)s” in this auction. Yours include: %(hubs)s")
        named = " / ".join((labels or list(self._hubs))[:MAX_HUBS_NAMED])
        return Refusal("unknown_hub", message % {"name": name, "hubs": named}, field="hub")


def _locate(name: str) -> Position | Refusal:
    """The gazetteer's own sentences speak of clicking a map, which a sheet does not have."""
    try:
        return gazetteer.locate(name)
    except Refusal as refusal:
        similar = " / ".join(gazetteer.suggest(name)[:3])
        if refusal.code == "ambiguous_place":
            message = _("More than one place is called “%(name)s”. Give its latitude and longitude.")
        elif gazetteer.is_address(name):
            message = _("Street addresses are not read. Give the latitude and longitude, or a place's name.")
        elif similar:
            message = _("No place is called “%(name)s”. Did you mean %(similar)s?")
        else:
            message = _("No place is called “%(name)s”. Give its latitude and longitude.")
        return Refusal(refusal.code, message % {"name": name, "similar": similar}, field="place")


def terms_of(wish: Wish) -> list[object]:
    """All that a row says beside which flight it is."""
    latest = minute_of(wish.latest_departure or wish.departure)
    pace = [round(float(number), 1) for number in (wish.speed_mps, wish.on_site_seconds)]
    return [wish.value, wish.delay_cost, latest, *pace, wish.round_trip]


def wish_to_dict(wish: Wish) -> dict[str, Any]:
    return {field.name: getattr(wish, field.name) for field in fields(wish) if field.name != "via"} | {
        "hub": wish.hub.pk,
        "departure": wish.departure.isoformat(),
        "latest_departure": wish.latest_departure and wish.latest_departure.isoformat(),
    }


def wish_from_dict(stored: Mapping[str, Any], hubs: Mapping[int, Hub]) -> Wish:
    if stored["hub"] not in hubs:
        raise Refusal("unknown_hub", _("This hub is no longer in the auction."), field="hub")
    times = {
        key: stored[key] and datetime.fromisoformat(stored[key]) for key in ("departure", "latest_departure")
    }
    known = {field.name: stored[field.name] for field in fields(Wish) if field.name in stored}
    return Wish(
        **known | times | {"hub": hubs[stored["hub"]], "destination": Position(*stored["destination"])}
    )


def examples(viewer: User, auction: Auction) -> list[MissionRow]:
    """One row that the planner accepts, or none if no hub of the viewer's can fly."""
    reader = RowReader(viewer, auction)
    for row in _candidates(viewer, auction):
        if isinstance(wish := reader.wish(row), Wish):
            try:
                wishes.plan(viewer, auction, wish)
            except Refusal:
                continue
            return [row]
    return []


def left_in_example(row: MissionRow) -> list[Refusal]:
    """The problem of a row that still has the example's name, whatever the template's language was."""
    if name_key(row.name) not in _example_names():
        return []
    message = _("This is the template's example, so it is skipped. To bid the row, give it another name.")
    return [Refusal("example_row", message, field="name")]


@cache
def _example_names() -> frozenset[str]:
    names = set()
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            names.add(name_key(_(EXAMPLE_NAME)))
    return frozenset(names)


def _candidates(viewer: User, auction: Auction) -> Iterator[MissionRow]:
    value = typos.usual_value(viewer, auction) or EXAMPLE_YEN
    length = auction.ends_at - auction.starts_at
    earliest = auction.starts_at + timedelta(seconds=auction.buffer_seconds)
    hubs = list(hubs_by_label(viewer, auction).items())[:10]
    for (label, hub), delay, metres in product(hubs, (timedelta(), length / 2), (500, 50)):
        departure = datetime.fromtimestamp(math.ceil((earliest + delay).timestamp() / 60) * 60, auction.zone)
        latest = departure + timedelta(minutes=min(10, length // timedelta(minutes=4)))
        for lon, lat in around(hub.position, metres, sides=8).round(4).tolist():
            yield MissionRow(
                name=_(EXAMPLE_NAME),
                hub=label,
                destination=Position(lon, lat),
                departure=departure,
                latest_departure=latest,
                value=value,
                speed_mps=aircraft_of(viewer.company_id).speed_mps,
                time_on_site_s=Wish.on_site_seconds,
                one_way=False,
            )
