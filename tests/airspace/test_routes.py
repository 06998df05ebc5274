import math
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from random import Random

import pytest

from auction.airspace import AirspaceError, Sky, fly

from .town import GRID, START, after, make_grid, place, refusal, zone

WEST, EAST = place(2.5, 5.5), place(16.5, 5.5)
WALL = (9, 0, 10, 12)


def metres(route):
    return sum(GRID.distance_m(a, b) for a, b in pairwise(route))


def test_an_open_sky_gives_the_straight_line_then_longer_routes_over_other_cells():
    sky = Sky(GRID)
    routes = sky.routes(WEST, EAST, "A")
    assert routes[0] == (WEST, EAST)
    assert [round(metres(route)) for route in routes] == sorted(round(metres(route)) for route in routes)
    assert len({sky.claim(fly(route, START, height_m=25), "A").cells for route in routes}) == 4
    assert len(sky.routes(WEST, EAST, "A", count=2)) == 2


def test_a_hop_to_the_next_square_has_no_pointless_alternative():
    assert len(Sky(GRID).routes(WEST, place(3.5, 5.5), "A")) == 1


def test_a_route_round_a_zone_is_taut():
    best = Sky(GRID, [zone(8, 3, 11, 8)]).routes(WEST, EAST, "A")[0]
    round_the_corners = 100 * (2 * math.hypot(5.5, 2.5) + 3)
    assert len(best) <= 4 and round_the_corners < metres(best) < 1.06 * round_the_corners


def test_alternatives_pass_a_zone_on_both_sides():
    routes = Sky(GRID, [zone(9, 4, 10, 7)]).routes(WEST, EAST, "A")
    assert {route[1].lat > WEST.lat for route in routes} == {True, False}


def test_a_zone_is_in_the_way_only_at_its_times_and_heights():
    sky = Sky(GRID, [zone(*WALL, ceiling_m=50, starts=after(600))])
    assert refusal(sky.routes, WEST, EAST, "A").code == "no_route"
    assert sky.routes(WEST, EAST, "A", during=(START, after(300)))[0] == (WEST, EAST)
    assert sky.routes(WEST, EAST, "A", layer=1)[0] == (WEST, EAST)


def test_only_rivals_go_round_a_pad_and_only_near_the_ground():
    sky = Sky(GRID, pads={(5, 9): "B"})
    assert len(sky.routes(WEST, EAST, "A")[0]) > 2
    assert sky.routes(WEST, EAST, "B")[0] == sky.routes(WEST, EAST, "A", layer=1)[0] == (WEST, EAST)


def test_a_route_does_not_slip_between_zones_that_meet_at_a_corner():
    sky = Sky(GRID, [zone(9, 0, 10, 6), zone(10, 6, 11, 12)])
    assert refusal(sky.routes, WEST, EAST, "A").code == "no_route"


@pytest.mark.parametrize(
    ("at", "code"), [((9.5, 9.5), "no_fly_zone"), ((25, 5), "outside_grid"), ((5.5, 1.5), "reserved_pad")]
)
def test_a_refusal_says_which_end_is_closed(at, code):
    sky = Sky(GRID, [zone(9, 9, 10, 10, ceiling_m=20)], {(1, 5): "B"})
    to, back = (refusal(sky.routes, *ends, "A", layer=2) for ends in ((WEST, place(*at)), (place(*at), WEST)))
    assert to.code == back.code == code
    assert "destination" in str(to) and "hub" in str(back)


def test_a_missing_layer_is_refused():
    assert refusal(Sky(GRID).routes, WEST, EAST, "A", layer=3).code == "no_such_layer"


@pytest.mark.parametrize("buffer_m", [0, 25, 50, 80])
def test_every_planned_route_can_be_claimed(buffer_m):
    rng, grid, planned = Random(buffer_m), make_grid(buffer_m=buffer_m, buffer_seconds=10), 0

    def anywhere():
        return rng.uniform(0, 20), rng.uniform(0, 12)

    for _ in range(12):
        corners = [anywhere() for _ in range(5)]
        zones = [zone(x, y, x + 1, y + 2, floor_m=rng.choice((0, 0, 60, 100))) for x, y in corners]
        sky = Sky(grid, zones, {(rng.randrange(12), rng.randrange(20)): owner for owner in "AABBB"})
        for layer in [0, 1, 2] * 5:
            try:
                routes = sky.routes(place(*anywhere()), place(*anywhere()), "A", layer=layer)
            except AirspaceError:
                continue
            for route in routes:
                assert sky.claim(fly(route, after(10), height_m=grid.cruise_height(layer)), "A").cells
                planned += 1
    assert planned > 80


def test_threads_sharing_a_sky_get_the_same_routes():
    ends = [place(16.5, row + 0.5) for row in range(12)] * 3
    shared, alone = (Sky(GRID, [zone(8, 3, 11, 8)]) for _ in range(2))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda end: shared.routes(WEST, end, "A"), ends))
    assert found == [alone.routes(WEST, end, "A") for end in ends]


def test_nearest_open_moves_only_a_closed_position():
    sky = Sky(GRID, [zone(4, 4, 7, 7)])
    assert sky.nearest_open(place(3.9, 4.2)) == place(3.9, 4.2)
    assert sky.nearest_open(place(4.2, 5.4)) == GRID.centre_of(5, 3)
    assert sky.nearest_open(place(-4, 0.6)) == GRID.centre_of(0, 0)
    assert refusal(Sky(GRID, [zone(0, 0, 20, 12)]).nearest_open, WEST).code == "no_route"


def test_a_round_trip_climbs_cruises_lands_waits_and_returns():
    flight = fly([WEST, EAST], START, height_m=30, speed_mps=14, on_site_seconds=45)
    assert [(point[:2], point.height_m, round(point.seconds)) for point in flight.points] == [
        *[(WEST, 0, 0), (WEST, 30, 10), (EAST, 30, 110), (EAST, 0, 120)],
        *[(EAST, 0, 165), (EAST, 30, 175), (WEST, 30, 275), (WEST, 0, 285)],
    ]


def test_a_one_way_flight_ends_on_the_ground_at_the_destination():
    flight = fly([WEST, EAST], START, height_m=30, speed_mps=14, round_trip=False, climb_mps=None)
    assert flight.points[-1] == pytest.approx((*EAST, 0, 100), abs=0.01)


@pytest.mark.parametrize(
    "bad",
    [{"speed_mps": 0}, {"speed_mps": math.nan}, {"on_site_seconds": -1}, {"height_m": 0}, {"climb_mps": 0}],
)
def test_an_impossible_flight_is_refused(bad):
    assert refusal(fly, [WEST, EAST], START, **{"height_m": 30, **bad}).code in {"bad_flight", "not_finite"}
