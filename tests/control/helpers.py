import json
from contextlib import contextmanager
from unittest.mock import patch

import pytest
import shapely

from auction.airspace import Volume, Zone
from auction.core.errors import Refusal
from auction.market.models import Mission
from auction.market.zones.services import add_zones

# A bow tie that crosses itself at 140.9, 38.27.
CROSSED_RING = [[140.89, 38.26], [140.91, 38.28], [140.91, 38.26], [140.89, 38.28], [140.89, 38.26]]


def square(at, half=0.0004):
    return shapely.box(at.lon - half, at.lat - half, at.lon + half, at.lat + half)


def close(cast, at, name="Fire", **limits):
    zone = Zone(name, Volume(square(at), **limits))
    return add_zones(cast.admin, [zone], reason="Smoke", emergency=True)[0]


def zone_file(ring, name="Stadium", **properties):
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return json.dumps(
        {"type": "Feature", "properties": {"name": name, **properties}, "geometry": geometry}
    ).encode()


def standing(mission):
    return Mission.objects.get(pk=mission.pk).standing


def at_time(moment):
    return patch("django.utils.timezone.now", return_value=moment)


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert caught.value.code == code


def post(cast, path, **fields):
    """As the admin's browser does from a script."""
    return cast.client(cast.admin).post(path, fields, headers={"Accept": "application/json"})


def leave_unproven(cast, gap):
    """Close the auction as if the solver had stopped `gap` yen short of a proof for the operator's bill."""
    auction = cast.auction
    bill = auction.result.bills.get(company=cast.operator.company)
    bill.bound_without, bill.proven = bill.value_without + gap, False
    bill.save()
    assert post(cast, cast.path("control/close")).json() == {"state": "closed"}
