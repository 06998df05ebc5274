from typing import Any

from shapely import Point

from auction.accounts.models import User
from auction.market.models import Auction, Hub, NoFlyZone
from auction.market.selectors import access

STATUS_ORDER = (Hub.Status.PROPOSED, Hub.Status.APPROVED, Hub.Status.REJECTED)


def hub_map(viewer: User) -> dict[str, Any]:
    """The viewer's hubs, those waiting for a decision first, and the city's no-fly zones."""
    zones = [zone for zone in NoFlyZone.objects.filter(lifted_at=None, weather=False) if not zone.has_ended]
    outlines = [(zone.name, zone.as_zone().volume.outline) for zone in zones]
    running = access.auctions(viewer).filter(state__in=Auction.RUNNING)
    in_use = set(running.values_list("hubs", flat=True))
    hubs = access.hubs(viewer).select_related("company").order_by("company__name", "name", "pk")
    return {
        "zones": [
            {"name": zone.name, "outline": zone.volume["outline"], "emergency": zone.emergency}
            for zone in zones
        ],
        "hubs": [
            {
                "id": hub.pk,
                "name": hub.name,
                "company": hub.company.name,
                "lon": hub.lon,
                "lat": hub.lat,
                "radius_m": hub.radius_m,
                "status": hub.status,
                "status_name": hub.get_status_display(),
                "note": hub.decision_note,
                "in_use": hub.pk in in_use,
                "zone": next(
                    (name for name, outline in outlines if outline.intersects(Point(hub.position))), None
                ),
            }
            for hub in sorted(hubs, key=lambda hub: STATUS_ORDER.index(hub.status))
        ],
    }
