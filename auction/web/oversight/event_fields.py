"""Any event's data as tables of words. A field that `LABELS` does not know is shown under its own name."""

from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

from django.utils import timezone
from django.utils.dateparse import parse_datetime
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from auction.accounts.models import Company
from auction.airspace import Trajectory, Volume, flight_from_dict
from auction.airspace.shapes import heights_of
from auction.market.models import Auction, Cap
from auction.market.models.schedules import Schedule

MAX_LISTED = 20
NOTHING = "–"
LABELS = {
    "amount": gettext_lazy("Bill"),
    "area": gettext_lazy("Area"),
    "auction": gettext_lazy("Auction"),
    "bid": gettext_lazy("Bid number"),
    "bidder": gettext_lazy("Company"),
    "bidders": gettext_lazy("Companies"),
    "bids": gettext_lazy("Bids"),
    "bound": gettext_lazy("The best possible is at most"),
    "bound_without": gettext_lazy("The best possible without it is at most"),
    "caps": gettext_lazy("Caps"),
    "cells": gettext_lazy("Cells"),
    "cells_total": gettext_lazy("Cells on sale"),
    "cleared_at": gettext_lazy("Cleared for priority"),
    "cleared_by": gettext_lazy("Cleared by"),
    "credit": gettext_lazy("Credit"),
    "elevation_model": gettext_lazy("Elevation model"),
    "emergency": gettext_lazy("Emergency"),
    "evidence": gettext_lazy("Evidence"),
    "fee": gettext_lazy("Fee"),
    "flight": gettext_lazy("Flight"),
    "flights": gettext_lazy("Flights"),
    "freed": gettext_lazy("Cells freed"),
    "gap": gettext_lazy("Short of the best possible by at most"),
    "id": gettext_lazy("Number"),
    "kind": gettext_lazy("Kind"),
    "lat": gettext_lazy("Latitude"),
    "lifted": gettext_lazy("Zones lifted"),
    "limit": gettext_lazy("Limit"),
    "lon": gettext_lazy("Longitude"),
    "mission": gettext_lazy("Mission"),
    "name": gettext_lazy("Name"),
    "old": gettext_lazy("In place of"),
    "others_value": gettext_lazy("The others' value with it"),
    "pads": gettext_lazy("Reserved pads"),
    "payments": gettext_lazy("Payments"),
    "percent": gettext_lazy("Percent"),
    "priority": gettext_lazy("Priority flight"),
    "radius_m": gettext_lazy("Radius (m)"),
    "reason": gettext_lazy("Reason"),
    "reopened": gettext_lazy("Cells reopened"),
    "replaces": gettext_lazy("In place of"),
    "settings": gettext_lazy("Settings"),
    "sold": gettext_lazy("Cells held in other auctions"),
    "state": gettext_lazy("State"),
    "value": gettext_lazy("Value"),
    "value_without": gettext_lazy("The others' value without it"),
    "values": gettext_lazy("New values"),
    "volume": gettext_lazy("Area"),
    "winners": gettext_lazy("Winning bids"),
    "zone": gettext_lazy("No-fly zone"),
    "zones": gettext_lazy("No-fly zones"),
    # Of a wait, and of a calendar.
    "earlier": gettext_lazy("Earlier auction"),
    "auction_minutes": gettext_lazy("Minutes of departures in each auction"),
    "closes_minutes_before": gettext_lazy("Bidding closes (minutes before)"),
    "opens_hours_before": gettext_lazy("Bidding opens (hours before)"),
}
YEN = {"amount", "bound", "bound_without", "credit", "fee", "gap", "others_value"}
YEN |= {"value", "value_without", "values"}
COUNTED = {
    "cells",
    "freed",
    "pads",
    "reopened",
    "sold",
    "winners",
}  # lists of numbers that tell a reader nothing
IN_A_PHRASE = {"area", "evidence", "flight", "volume"}
KEYED_BY = {"bidders": "id", "caps": "id", "payments": "bidder", "values": "bid"}
CHOICES = {"kind": dict(Cap.Kind.choices), "state": dict(Auction.State.choices)}
HIDDEN = {"act", "earlier"}  # identifiers that only programs need
_SETTINGS = {field.name: field.verbose_name for model in (Schedule, Auction) for field in model._meta.fields}


class Table(NamedTuple):
    title: str
    headings: list[str]  # none for a table of labels and their values
    rows: list[list[str]]


class EventFields:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction

    def tables(self, data: dict[str, Any], shown: slice, title: str = "") -> list[Table]:
        """First the plain fields, then a table for each field that has parts. Lists keep the rows `shown`."""
        plain, tables = [], []
        for key, value in data.items():
            if rows := _rows(key, value):
                columns = list(dict.fromkeys(column for row in rows for column in row))
                cells = [[self.text(column, row.get(column)) for column in columns] for row in rows[shown]]
                tables.append(Table(label(key), list(map(label, columns)), cells))
            elif value and isinstance(value, dict) and key not in IN_A_PHRASE:
                tables += self.tables(value, shown, label(key))
            elif key not in HIDDEN:
                plain.append([label(key), self.text(key, value)])
        return [Table(title, [], plain), *tables] if plain else tables

    def text(self, key: str, value: Any) -> str:
        match value:
            case list() if key in COUNTED:
                return f"{len(value):,}"
            case _ if value is None or value in ("", [], {}):
                return NOTHING
            case bool():
                return _("Yes") if value else _("No")
            case int() | float():
                return f"¥{value:,}" if key in YEN else f"{value:,}"
            case list():
                listed = [self.text(key, each) for each in value[:MAX_LISTED]]
                more = _("and %(count)s more") % {"count": f"{len(value) - MAX_LISTED:,}"}
                return ", ".join([*listed, more] if len(value) > MAX_LISTED else listed)
            case dict() if key in IN_A_PHRASE:
                return _phrase(key, value)
            case dict():
                return "; ".join(f"{label(name)}: {self.text(name, part)}" for name, part in value.items())
        return self._words(key, value)

    def _words(self, key: str, text: str) -> str:
        if key in ("bidder", "mission", "replaces"):
            return (self._companies if key == "bidder" else self._missions).get(text, text)
        if key in CHOICES:
            return str(CHOICES[key].get(text, text))
        if key == "auction":
            return Auction.objects.filter(uid=text).values_list("name", flat=True).first() or text
        moment = parse_datetime(text) if key.endswith(("_at", "_close")) else None
        return _clock(moment) if moment else text

    @cached_property
    def _companies(self) -> dict[str, str]:
        return {str(pk): name for pk, name in Company.objects.values_list("pk", "name")}

    @cached_property
    def _missions(self) -> dict[str, str]:
        return {str(pk): f"{name} (#{pk})" for pk, name in self.auction.missions.values_list("pk", "name")}


def label(key: str) -> str:
    return str(LABELS.get(key) or capfirst(_SETTINGS.get(key) or key.replace("_", " ")))


def longest_table(data: dict[str, Any]) -> int:
    return max((len(_rows(key, value)) for key, value in data.items()), default=0)


def _rows(key: str, value: Any) -> list[dict[str, Any]]:
    if isinstance(value, dict) and key in KEYED_BY:
        return [
            {KEYED_BY[key]: name} | (each if isinstance(each, dict) else {key: each})
            for name, each in value.items()
        ]
    return value if isinstance(value, list) and all(isinstance(each, dict) for each in value) else []


def _phrase(key: str, value: dict[str, Any]) -> str:
    if key == "evidence":
        return _("The plans and prices that the bills rest on. They are in the full record, to be verified.")
    if key == "flight":
        flight = flight_from_dict(value)
        [lon, lat, *_rest] = (
            flight.points[0]
            if isinstance(flight, Trajectory)
            else flight.volumes[0].outline.centroid.coords[0]
        )
        return _("%(first)s to %(last)s, from %(place)s, up to %(height)s m") % {
            "first": _clock(flight.departure),
            "last": f"{timezone.localtime(flight.arrival):%H:%M:%S}",
            "place": f"{lat:.5f}, {lon:.5f}",
            "height": f"{heights_of(flight)[1]:.0f}",
        }
    volume = Volume.from_dict(value)
    centre, ceiling = volume.outline.centroid, f"{volume.ceiling_m:g}" if volume.ceiling_m else "…"
    times = [_clock(moment) if moment else "…" for moment in (volume.starts, volume.ends)]
    parts = [
        _("Around %(place)s") % {"place": f"{centre.y:.5f}, {centre.x:.5f}"},
        f"{volume.floor_m:g}–{ceiling} m" if volume.floor_m or volume.ceiling_m else "",
        " – ".join(times) if volume.starts or volume.ends else "",
    ]
    return "; ".join(filter(None, parts))


def _clock(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M:%S %Z}"
