"""The base map, drawn by folium from bundled data.

Only folium's script is used, served as a file, so pages need no inline script and no CDN.
It is never given text from users: it would not escape it.
"""

import gzip
import hashlib
import json
from functools import cache
from typing import Any

import folium
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.cache import cache_control
from django.views.decorators.http import etag, require_safe

GSI_TILES = "https://cyberjapandata.gsi.go.jp/xyz/pale/{z}/{x}/{y}.png"
GSI_CREDIT = '<a href="https://maps.gsi.go.jp/development/ichiran.html">国土地理院 (GSI)</a>'
CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a> (ODbL) · '
    "国土地理院「指定緊急避難場所・指定避難所データ」、国土交通省「国土数値情報（行政区域データ）」を加工して作成"
)
SENDAI_STATION = (38.2601, 140.8824)

# Bottom first. A style under a class's name refines the layer's own.
STYLES: dict[str, dict[str, Any]] = {
    "wards": {"color": "#cfcabe", "weight": 1, "fillColor": "#f1efe8", "fillOpacity": 1},
    "green": {"stroke": False, "fillColor": "#d9e6cf", "fillOpacity": 1},
    "water": {"stroke": False, "fillColor": "#bcd7e6", "fillOpacity": 1},
    "rivers": {"color": "#bcd7e6", "weight": 2},
    "streets": {"color": "#dedacf", "weight": 0.7},
    "roads": {"color": "#ffffff", "weight": 2},
    "rail": {"color": "#8f939c", "weight": 1.2},
}
CLASS_STYLES: dict[str, dict[str, Any]] = {
    "primary": {"weight": 3},
    "trunk": {"color": "#f6e3b4", "weight": 3.5},
    "motorway": {"color": "#efd299", "weight": 3.5},
    "subway": {"color": "#b9bcc4", "dashArray": "2 4"},
    "shinkansen": {"weight": 2},
}


@cache
def _script(language: str) -> bytes:
    """Makes `map_city` in the element of that id, with `map_city.builtIn` and `map_city.chooser`."""
    city = folium.Map(
        SENDAI_STATION,
        zoom_start=13,
        tiles=None,
        prefer_canvas=True,
        max_zoom=18,
        zoom_snap=0.25,
        fade_animation=False,
    )
    city._id = "city"
    bundled = folium.FeatureGroup(_("Built-in map"), overlay=False).add_to(city)
    for name, style in STYLES.items():
        data = json.loads((settings.CITY_DIR / "basemap" / f"{name}.geojson").read_text(encoding="utf-8"))
        for feature in data["features"]:
            feature["properties"] = {"class": feature["properties"].get("class")}

        def styled(feature: dict[str, Any], style: dict[str, Any] = style) -> dict[str, Any]:
            return style | CLASS_STYLES.get(feature["properties"]["class"], {})

        folium.GeoJson(
            data, style_function=styled, interactive=False, control=False, attribution=CREDIT
        ).add_to(bundled)
    folium.TileLayer(GSI_TILES, name=_("GSI map (online)"), attr=GSI_CREDIT, show=False).add_to(city)
    chooser = folium.LayerControl(position="topleft").add_to(city)
    page = city.get_root()
    page.render()
    parts = f"Object.assign(map_city, {{builtIn: {bundled.get_name()}, chooser: {chooser.get_name()}}});"
    return gzip.compress(f"{page.script.render()}\n{parts}".encode())  # type: ignore[attr-defined]


def _version(request: HttpRequest) -> str:
    return hashlib.sha256(_script(get_language())).hexdigest()


@require_safe
@cache_control(no_cache=True)
@etag(_version)
def script(request: HttpRequest) -> HttpResponse:
    packed = _script(get_language())
    headers = {"Content-Type": "text/javascript; charset=utf-8", "Vary": "Accept-Encoding"}
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(packed, headers=headers | {"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(packed), headers=headers)
