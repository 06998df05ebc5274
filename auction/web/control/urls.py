from django.urls import path

from auction.web.control import caps, city, running, schedules, setup, zones

CONTROL = "auctions/<int:auction_id>/control"

urlpatterns = [
    path("auctions/new/", setup.new_auction, name="new-auction"),
    path(f"{CONTROL}/", running.control, name="control"),
    path(f"{CONTROL}/edit/", setup.edit_draft, name="control-edit"),
    path(f"{CONTROL}/open", running.open_auction, name="control-open"),
    path(f"{CONTROL}/admit", running.admit, name="control-admit"),
    path(f"{CONTROL}/close", running.close_auction, name="control-close"),
    path(f"{CONTROL}/pause", running.pause_auction, name="control-pause"),
    path(f"{CONTROL}/resume", running.resume_auction, name="control-resume"),
    path(f"{CONTROL}/cancel", running.cancel_auction, name="control-cancel"),
    path(f"{CONTROL}/health", running.health, name="control-health"),
    path(f"{CONTROL}/accept-gap", running.accept_gap, name="control-accept-gap"),
    path(f"{CONTROL}/missions/<int:mission_id>", running.mission_bids, name="control-mission"),
    path(f"{CONTROL}/void", running.void_bids, name="control-void"),
    path(f"{CONTROL}/caps", caps.apply_caps, name="control-caps"),
    path(f"{CONTROL}/previews", caps.ask_for_preview, name="control-ask-preview"),
    path(f"{CONTROL}/previews/<int:preview_id>", caps.preview, name="control-preview"),
    path(f"{CONTROL}/repeat", schedules.repeat, name="control-repeat"),
    path("schedules/", schedules.schedule_list, name="schedules"),
    path("schedules/<int:schedule_id>/stop", schedules.stop, name="schedule-stop"),
    path("schedules/new/", schedules.new_calendar, name="new-calendar"),
    path("schedules/<int:calendar_id>/edit/", schedules.edit_calendar, name="calendar-edit"),
    path("schedules/<int:calendar_id>/caps", schedules.apply_caps, name="calendar-caps"),
    path("city/", city.page, name="city"),
    path("city/terrain", city.import_terrain, name="city-terrain"),
    path("city/terrain/<uuid:model_id>/withdraw", city.withdraw_terrain, name="city-withdraw-terrain"),
    path("city/tiles", city.set_tiles, name="city-tiles"),
    path("city/places", city.set_places, name="city-places"),
    path("city/places/clear", city.clear_places, name="city-clear-places"),
    path("zones/", zones.zone_page, name="zones"),
    path("zones/outlines", zones.outlines, name="zone-outlines"),
    path("zones/traffic", zones.flights, name="zone-traffic"),
    path("zones/weather-stop", zones.weather_stop, name="weather-stop"),
    path("zones/preview", zones.preview, name="zone-preview"),
    path("zones/add", zones.add, name="zone-add"),
    path("zones/<int:zone_id>/lift", zones.lift, name="zone-lift"),
]
