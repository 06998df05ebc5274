"""Form parts that several of the admin's pages share."""

import zoneinfo
from functools import cache
from typing import Any

import shapely
from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from shapely import MultiPolygon, Polygon

from auction.airspace import Position, Volume
from auction.airspace.formats import Ground
from auction.airspace.formats.areas import volumes_of
from auction.airspace.formats.model import Area
from auction.market.planning.typed_text import parse_position
from auction.web.forms import LocalTimeField, NumberField, cleaned, parsed
from auction.web.viewing import Request

MAX_OUTLINE_TEXT_LENGTH = 500_000
Outline = Polygon | MultiPolygon


@cache
def time_zones() -> list[str]:
    return sorted(zoneinfo.available_timezones())


class ReasonForm(forms.Form):
    reason = forms.CharField(required=False)  # the services say what a reason must be


def posted_reason(request: Request) -> str:
    return cleaned(ReasonForm(request.POST))["reason"]


def corners_in(text: str) -> list[Position]:
    return [parsed(parse_position, line) for line in text.splitlines() if line.strip()]


def drawn_outline(name: str, corners: list[Position], radius_m: float | None = None) -> Outline:
    """Checked as a zone file's outlines are."""
    return volumes_of(Area(name, (tuple(corners),), radius_m), name, Ground(0, 0, 0))[0].outline


def outline_text(outline: Outline) -> str:
    """Corners, one a line. An outline with holes or several parts, which only the API makes, is WKT."""
    if isinstance(outline, Polygon) and not outline.interiors:
        return "\n".join(f"{lat}, {lon}" for lon, lat, *_height in outline.exterior.coords[:-1])
    return outline.wkt


def outline_in(text: str) -> Outline:
    if not text.startswith(("POLYGON", "MULTIPOLYGON")):
        return drawn_outline(gettext("Capped area"), corners_in(text))
    outline = shapely.from_wkt(text, on_invalid="ignore")
    if not isinstance(outline, Polygon | MultiPolygon):
        raise forms.ValidationError(gettext("Give one corner a line, as latitude, longitude."))
    return outline


class VolumeForm(forms.Form):
    """The heights and times that go with an outline. A blank limit is open."""

    starts = LocalTimeField(label=_("From"), required=False)
    ends = LocalTimeField(label=_("Until"), required=False)
    floor_m = NumberField(label=_("Above (m)"), required=False, min_value=0, max_value=100_000)
    ceiling_m = NumberField(label=_("Below (m)"), required=False, min_value=0, max_value=100_000)

    def volume(self, outline: Outline) -> Volume:
        data: dict[str, Any] = self.cleaned_data
        if data["starts"] and data["ends"] and data["ends"] <= data["starts"]:
            raise forms.ValidationError({"ends": gettext("Give an end that is after the start.")})
        return Volume(outline, data["floor_m"] or 0, data["ceiling_m"], data["starts"], data["ends"])
