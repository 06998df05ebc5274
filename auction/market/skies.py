"""An auction's airspace as the geometry code wants it."""

from functools import lru_cache
from uuid import UUID

from django.utils.translation import gettext as _

from auction.airspace import Grid, Sky, Volume, Zone
from auction.airspace.pads import pads_from_rows
from auction.core.errors import Conflict
from auction.market.models import Airspace, Auction


def sky_of(auction: Auction) -> Sky:
    if auction.airspace_id is None:
        raise Conflict("not_open", _("This auction has not opened yet. Come back when it has."))
    return _sky(auction.airspace_id, auction.grid)


@lru_cache(maxsize=32)
def _sky(airspace_id: UUID, grid: Grid) -> Sky:
    airspace = Airspace.objects.get(pk=airspace_id)
    zones = [Zone(zone["name"], Volume.from_dict(zone["volume"])) for zone in airspace.zones]
    return Sky(grid, zones, pads_from_rows(airspace.pads), airspace.sold)
