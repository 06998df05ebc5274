from datetime import timedelta

import pytest
from shapely import LineString, MultiPolygon, Point

from auction.airspace import AirspaceError, Grid, Trajectory, Volume, VolumeFlight, Waypoint, fly
from auction.airspace.flyable import blocks_in, check_flyable, check_quotable
from auction.core.errors import Refusal
from auction.market.services import bidding, quoting
from auction.market.services.bidding import NewMission, Offer
from scenarios import generator, sendai
from tests.cast import EAST_HUB, SOUTH, WEST_HUB

START = generator.DEFAULT_START
GRID = Grid.covering(
    *sendai.REGION, cell_m=150, layers=1, layer_m=150, starts=START, slots=20, slot_seconds=180
)
FINE = Grid.covering(
    *sendai.REGION, cell_m=60, layers=3, layer_m=50, starts=START, slots=60, slot_seconds=60, buffer_m=50
)
WEST, EAST = (Point(hub).buffer(1e-4) for hub in (WEST_HUB, EAST_HUB))
BETWEEN = LineString([WEST_HUB, EAST_HUB]).buffer(1e-5)


def volumes(*parts, start=START):
    """Each part is an outline with its first and last minute."""
    minute = timedelta(minutes=1)
    return VolumeFlight(
        tuple(Volume(shape, 0, 100, start + a * minute, start + b * minute) for shape, a, b in parts)
    )


@pytest.mark.parametrize(
    "flight",
    [
        fly((WEST_HUB, EAST_HUB), START, height_m=75, speed_mps=100, climb_mps=None),
        volumes((WEST, 0, 1), (BETWEEN, 1, 3), (EAST, 3, 4)),
        volumes((EAST, 2, 5), (WEST, 0, 2), (BETWEEN, 1, 3)),
        volumes((BETWEEN, 0, 3), (BETWEEN, 20, 23)),
    ],
    ids=["top speed", "end to end", "overlapping and out of order", "a wait on the ground"],
)
def test_what_one_aircraft_could_fly_is_a_flight(flight):
    check_flyable(GRID, flight)


@pytest.mark.parametrize(
    "flight",
    [
        volumes((WEST, 0, 9), (EAST, 0, 9)),
        volumes((MultiPolygon([WEST, EAST]), 0, 9)),
        volumes((WEST, 0, 1), (EAST, 5, 6)),
        volumes((WEST, 0, 40), (BETWEEN, 0, 1), (EAST, 0, 40)),
    ],
    ids=["two places", "one outline in pieces", "no way between", "joined for a moment"],
)
def test_scattered_volumes_are_not_a_flight(flight):
    with pytest.raises(AirspaceError, match="Join the volumes"):
        check_flyable(GRID, flight)


def test_many_short_jumps_are_too_fast_even_after_a_long_wait():
    jumps = [Waypoint(WEST_HUB.lon + step * 5e-4, WEST_HUB.lat, 50, 600) for step in range(20)]
    with pytest.raises(AirspaceError, match="100 m/s to reach point 5"):
        check_flyable(GRID, Trajectory(START, (Waypoint(*WEST_HUB, 0, 0), *jumps)))


@pytest.mark.parametrize("speed", [8, 15, 60])
@pytest.mark.parametrize("grid", [GRID, FINE], ids=["default", "fine and buffered"])
def test_a_round_trip_between_the_region_s_corners_can_be_quoted(grid, speed):
    corners = (GRID.centre_of(1, 1), GRID.centre_of(GRID.rows - 2, GRID.columns - 2))
    flight = fly(corners, START, height_m=75, speed_mps=speed, on_site_seconds=600)
    check_quotable(grid, flight)
    assert blocks_in(grid, flight) == blocks_in(GRID, flight) > GRID.columns


def test_scattered_volumes_get_neither_a_quote_nor_a_bid(cast):
    flight = volumes((WEST, 0, 40), (EAST, 0, 40), start=cast.auction.starts_at)
    with pytest.raises(Refusal, match="Volume 2"):
        quoting.ask(cast.operator, cast.auction_id, [(flight, None)])
    with pytest.raises(Refusal, match="Volume 2"):
        bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Survey", [Offer(flight, 9)])])


def test_a_flight_too_large_to_quote_uses_no_quota_and_can_still_be_bid(cast):
    flight = volumes(
        (LineString([WEST_HUB, EAST_HUB, SOUTH]).buffer(1e-5), 0, 60), start=cast.auction.starts_at
    )
    with pytest.raises(quoting.TooLarge, match=r"1\d\d% of the limit") as refused:
        quoting.ask(cast.operator, cast.auction_id, [(flight, None)])

    assert (refused.value.code, refused.value.status) == ("too_large_to_quote", 422)
    assert cast.auction.participants.get(company=cast.operator.company).quotes_used == 0
    bidding.place_missions(cast.operator, cast.auction_id, [NewMission("Patrol", [Offer(flight, 9)])])
    assert cast.auction.missions.get().name == "Patrol"
