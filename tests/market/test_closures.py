"""Cells of an opened auction close and reopen, and its record shows that they did so rightly."""

import pytest

from auction.core.errors import Refusal
from auction.market.locking import locked_auction, locked_city
from auction.market.services.closures import update_airspace
from tests.cast import NORTH, SOUTH
from tests.oversight.conftest import declare_zone
from tests.oversight.forging import Forgery


def update(cast, **change):
    with locked_city(), locked_auction(cast.auction_id) as auction:
        return update_airspace(auction, cast.admin, reason="A change", **change)


def lift(cast, name):
    return update(cast, lifted=[zone for zone in cast.auction.airspace.zones if zone["name"] == name])


def standing(mission):
    mission.refresh_from_db()
    return mission.standing, mission.loss_reason


def test_cells_held_elsewhere_close_at_once_and_reopen_when_freed(cast, tmp_path):
    mission = cast.bid(cast.operator, 500)
    cast.catch_up()
    held = mission.bids.get().cells[:1]
    assert update(cast, sold=held) and not update(cast, sold=held)
    assert standing(mission) == ("losing", "sold")
    cast.catch_up()
    assert standing(mission) == ("losing", "sold")
    with pytest.raises(Refusal, match="earlier auction"):
        cast.bid(cast.operator, 900)
    update(cast, sold=[])
    cast.settle()
    assert standing(mission) == ("winning", "")
    record = Forgery(cast, tmp_path)
    assert (record.document["version"], record.verify()) == (2, [])
    record.data("airspace.changed", 1)["freed"] = []
    assert any("uses a closed cell" in fault for fault in record.verify(rechain=True))


def test_a_lifted_zone_reopens_only_what_no_other_zone_covers(cast, tmp_path):
    north, south = cast.bid(cast.operator, 500, NORTH), cast.bid(cast.rival, 500, SOUTH)
    for at, name in (NORTH, "Fire"), (SOUTH, "Fire"), (SOUTH, "Flood"):
        declare_zone(cast, at, name)
    lift(cast, "Fire")
    cast.settle()
    assert (standing(north), standing(south)) == (("winning", ""), ("losing", "zone"))
    revision = cast.auction.revision
    assert lift(cast, "Flood") and cast.auction.revision == revision
    record = Forgery(cast, tmp_path)
    assert record.verify() == []
    record.data("airspace.changed")["reopened"] = record.data("cells.closed", 2)["cells"]
    faults = " ".join(record.verify(rechain=True))
    assert "which a zone still covers" in faults and "closed, under no zone" in faults
