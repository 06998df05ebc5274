import pytest
from shapely import Point

from auction.airspace import Volume, Zone
from auction.market.oversight import tasks as oversight_tasks
from auction.market.services import raising
from auction.market.zones import services as zone_services
from tests.cast import NORTH, SOUTH


def declare_zone(cast, at, name="Fire"):
    zone_services.add_zones(
        cast.admin, [Zone(name, Volume(Point(at).buffer(0.0004)))], reason="Smoke", emergency=True
    )


def opened(client, path, **query):
    """A page, once the worker has done what the page asked of it."""
    for _computation in range(3):
        response = client.get(path, query, follow=True)
        if response.status_code != 202:
            return response
        oversight_tasks.analyse()
    raise AssertionError(f"{path} is still waiting")


@pytest.fixture
def contest(cast):
    """Revisions 2 to 6, none cleared. The operator ends by winning the middle at ¥900 from the rival's ¥700."""
    cast.middle = cast.bid(cast.operator, 500, name="West to the middle")
    cast.outbid = cast.bid(cast.rival, 700, name="East to the middle")
    cast.north = cast.bid(cast.operator, 300, NORTH, minute=20, name="North")
    cast.south = cast.bid(cast.rival, 200, SOUTH, minute=20, name="South")
    raising.raise_missions(cast.operator, cast.auction_id, {cast.middle.pk: 900})
    return cast
