from typing import Any

from django import template
from django.urls import reverse

from auction.market.city import selectors
from auction.web.guards.headers import allow_images

register = template.Library()


@register.simple_tag(takes_context=True)
def city_map(context: template.RequestContext) -> dict[str, Any]:
    """What admins have set of the map. The page that asks may then load its tiles."""
    city = selectors.city_map()
    if city.tile_url:
        allow_images(context.request, city.tile_origin)
    return {
        "tile_url": city.tile_url,
        "tile_credit": city.tile_credit,
        "labels_url": city.places_version and f"{reverse('place-labels')}?v={city.places_version}",
        "home": selectors.home(city),
    }
