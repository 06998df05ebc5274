from typing import Any

import shapely
from shapely.geometry import shape

from auction.market.models.maps import CityMap, ElevationModel
from auction.market.terrain import SENDAI

MAX_LABELS = 2000


def city_map() -> CityMap:
    return CityMap.objects.defer("places").first() or CityMap()


def elevation_models() -> list[ElevationModel]:
    """Those that admins imported and that are still on offer, newest first."""
    return list(ElevationModel.objects.filter(on_offer=True))


def labels() -> list[list[Any]]:
    return city_map().places[:MAX_LABELS]


def home(city: CityMap) -> tuple[float, float, float, float] | None:
    """Where a map starts if its page has nothing else to show, unless that is Sendai."""
    model = ElevationModel.objects.filter(on_offer=True).first()
    if model is None and city.places_version is None:
        return None
    known = shape(model.outline) if model else shapely.multipoints([place[2:] for place in city.places])
    return None if known.envelope.intersects(SENDAI) else known.bounds
