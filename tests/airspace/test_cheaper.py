from random import Random

from auction.airspace import Sky, Volume, cheaper_ways, fly

from .town import GRID, START, after, box, place, refusal, zone

SKY = Sky(GRID)
HUB, DOOR = place(2.5, 2.5), place(12.5, 2.5)
WALL = box(7, 0, 8, 10)  # too long for any of the usual routes to pass


def priced(price, outline, **limits):
    return dict.fromkeys(GRID.cells_touching(Volume(outline, **limits)), price)


def search(prices, sky=SKY, **changes):
    usual = {"departures": [START], "layers": [0], "value_at": lambda _: 100}
    return cheaper_ways(sky, HUB, DOOR, "A", prices=prices, **{**usual, **changes})


def test_with_no_prices_the_straight_flight_comes_first():
    assert search({})[0] == (fly([HUB, DOOR], START, height_m=25), 0)


def test_it_finds_a_detour_that_the_usual_routes_miss():
    prices = priced(500, WALL)
    for route in SKY.routes(HUB, DOOR, "A"):
        assert not SKY.claim(fly(route, START, height_m=25), "A").cells.isdisjoint(prices)
    flight, bound = search(prices)[0]
    assert bound == 0 and SKY.claim(flight, "A").cells.isdisjoint(prices)


def test_where_nothing_is_free_it_finds_the_cheapest_gap():
    prices = priced(90, box(7, 0, 8, 12)) | priced(60, box(7, 6, 8, 7)) | priced(20, box(7, 10, 8, 11))
    assert search(prices)[0][1] == 20


def test_it_waits_for_a_dear_hub_only_while_waiting_pays():
    prices = priced(40, box(2, 2, 3, 3), ends=after(60))
    for loss, departure in ((10, after(60)), (50, START)):
        values = {START: 100, after(60): 100 - loss}
        assert search(prices, departures=list(values), value_at=values.get)[0][0].departure == departure


def test_it_climbs_over_a_dear_layer():
    flight, bound = search(priced(70, box(7, 0, 8, 12), ceiling_m=50), layers=[0, 1])[0]
    assert (max(point.height_m for point in flight.points), bound) == (75, 0)


def test_a_bound_over_the_value_is_dropped():
    assert search(priced(101, box(12, 2, 13, 3))) == []
    assert search(priced(100, box(12, 2, 13, 3)))[0][1] == 100


def test_it_goes_round_cells_that_are_already_sold():
    sky = Sky(GRID, sold=GRID.cells_touching(Volume(WALL)))
    ways = search({}, sky)
    assert ways and all(sky.claim(flight, "A").cells for flight, _ in ways)


def test_ways_are_different_claimable_and_truly_bounded():
    rng, sky = Random(3), Sky(GRID, [zone(6, 2, 8, 4)], {(2, 2): "A", (5, 7): "B"})
    prices = {cell: rng.randint(1, 150) for cell in rng.sample(range(GRID.size), GRID.size // 4)}
    ways = search(prices, sky, departures=[after(60 * step) for step in range(20)], layers=[0, 1])
    claims = [sky.claim(flight, "A").cells for flight, _ in ways]
    bounds = [bound for _, bound in ways]
    assert len(set(claims)) == 4
    assert bounds == sorted(bounds) == [max(prices.get(cell, 0) for cell in cells) for cells in claims]


def test_a_flight_that_is_impossible_at_any_price_is_refused_with_the_reason():
    assert refusal(search, {}, Sky(GRID, [zone(12, 2, 13, 3)])).code == "no_fly_zone"
    assert refusal(search, {}, departures=[after(1190)]).code == "outside_window"


def test_too_wide_a_search_is_refused():
    assert refusal(search, {}, departures=[START] * 2001).code == "too_many_departures"
