from django.urls import path

from auction.web.live import basemap, views

AUCTION = "auctions/<int:auction_id>"
HEAT = f"{AUCTION}/heat/<int:slot>/<int:layer>"

urlpatterns = [
    path("map.js", basemap.script, name="map-script"),
    path("places", views.places, name="places"),
    path("places/labels", views.labels, name="place-labels"),
    path(f"{AUCTION}/setting", views.setting, name="setting"),
    path(f"{AUCTION}/feed", views.changes, name="feed"),
    path(f"{HEAT}/legend", views.legend, name="heat-legend"),
    path(f"{HEAT}/cell", views.cell, name="heat-cell"),
    path(f"{HEAT}/<int:z>/<int:x>/<int:y>.png", views.tile, name="heat-tile"),
]
