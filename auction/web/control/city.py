"""The city's ground, map and places."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST, require_safe

from auction.airspace.formats import MAX_FILE_BYTES, geotiff
from auction.airspace.formats.unused import grouped
from auction.core.errors import Refusal
from auction.market.city import selectors, services
from auction.web.forms import NumberField, show_refusal
from auction.web.viewing import Request, for_admins


def _file(most_bytes: int, **field: Any) -> forms.FileField:
    return forms.FileField(widget=forms.FileInput(attrs={"data-most-bytes": str(most_bytes)}), **field)


class TerrainForm(forms.Form):
    file = _file(
        geotiff.MAX_BYTES,
        label=_("GeoTIFF"),
        help_text=_("Heights of the bare ground above sea level, in any projection, up to 24 MB."),
    )
    name = forms.CharField(label=_("Name"), max_length=100)
    geoid_offset_m = NumberField(
        label=_("Geoid offset (m)"),
        help_text=_(
            "How far this model's sea level lies above the WGS84 ellipsoid. Your mapping agency publishes it."
        ),
    )
    credit = forms.CharField(
        label=_("Attribution"),
        max_length=300,
        required=False,
        help_text=_("Shown wherever the ground is drawn."),
    )


class TilesForm(forms.Form):
    tile_url = forms.CharField(
        label=_("Tile address"),
        required=False,
        help_text=_(
            "Such as https://tiles.example.org/{z}/{x}/{y}.png. Each viewer's browser loads it, so its host "
            "learns where they look, and they can read any key in it. Leave it blank for the built-in map."
        ),
    )
    tile_credit = forms.CharField(
        label=_("Attribution"),
        max_length=300,
        required=False,
        help_text=_("As the map's provider asks for it."),
    )


class PlacesForm(forms.Form):
    file = _file(
        MAX_FILE_BYTES,
        label=_("List of places"),
        help_text=_(
            "A CSV with the columns name, latitude and longitude, or named GeoJSON points. It replaces the "
            "last list. Put the best-known places first, as they get the map's labels."
        ),
    )


FORMS: dict[str, type[forms.Form]] = {"terrain": TerrainForm, "tiles": TilesForm, "places": PlacesForm}


@require_safe
@for_admins
def page(request: Request) -> HttpResponse:
    return _page(request)


@require_POST
@for_admins
def import_terrain(request: Request) -> HttpResponse:
    def save(file: Any, **fields: Any) -> None:
        services.import_elevation_model(request.user, file.read(geotiff.MAX_BYTES + 1), **fields)

    return _submit(request, "terrain", save)


@require_POST
@for_admins
def withdraw_terrain(request: Request, model_id: UUID) -> HttpResponse:
    services.withdraw_elevation_model(request.user, model_id)
    return redirect("city")


@require_POST
@for_admins
def set_tiles(request: Request) -> HttpResponse:
    return _submit(request, "tiles", lambda **fields: services.set_tiles(request.user, **fields))


@require_POST
@for_admins
def set_places(request: Request) -> HttpResponse:
    def save(file: Any) -> None:
        unused = services.set_places(request.user, file.read(MAX_FILE_BYTES + 1))
        request.session["unused_places"] = grouped(unused, gettext)

    return _submit(request, "places", save)


@require_POST
@for_admins
def clear_places(request: Request) -> HttpResponse:
    services.clear_places(request.user)
    return redirect("city")


def _submit(request: Request, name: str, save: Callable[..., None]) -> HttpResponse:
    form = FORMS[name](request.POST, request.FILES, auto_id=f"{name}-%s")
    if form.is_valid():
        try:
            save(**form.cleaned_data)
        except Refusal as refusal:
            show_refusal(form, refusal)
        else:
            messages.info(request, gettext("Saved."))
            return redirect("city")
    return _page(request, **{name: form})


def _page(request: Request, **refused: forms.Form) -> HttpResponse:
    city, models = selectors.city_map(), selectors.elevation_models()
    tiles = {"tile_url": city.tile_url, "tile_credit": city.tile_credit}
    context = {
        **{name: form(initial=tiles, auto_id=f"{name}-%s") for name, form in FORMS.items()},
        **refused,
        "models": models,
        "outlines": [model.outline for model in models],
        "place_count": len(city.places),
        "unused": request.session.pop("unused_places", None),
    }
    return render(request, "control/city.html", context, status=422 if refused else 200)
