"""Real winners, flown second by second under an independent radar.

Each check is also run on flights that no auction has sorted out, to show that it can fail.
"""

from collections import defaultdict
from contextlib import suppress
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

from auction.airspace import AirspaceError, Sky, fly, reserved_pads
from auction.mechanism import Bid, Book, winners
from scenarios import busy_hour, generator
from scenarios.generator import TABLE_1, build

from .radar import Radar
from .town import after, make_grid, place, zone

BUFFER_M, BUFFER_SECONDS, PAD_MOVEMENTS = 20, 8, 2
HUBS = [("A", place(2.5, 2.5)), ("A", place(16.4, 9.6)), ("B", place(6.5, 8.5)), ("C", place(14.5, 2.5))]
ZONES = [
    zone(9.2, 4.3, 11.6, 7.1),
    zone(3.4, 5.2, 5.5, 6.4, ceiling_m=45),
    zone(13, 5, 16, 7, starts=after(600)),
]


class Auction:
    def __init__(self, sky, book, flights):
        won = winners(book, time_limit=5).winners
        self.sky, self.flights = sky, flights
        self.owners = np.array([bid.bidder for bid in book.bids if bid.id in won])
        self.radar = Radar(
            sky.grid, [flight for bid, flight in zip(book.bids, flights, strict=True) if bid.id in won]
        )
        self.free_for_all = Radar(sky.grid, flights[:150])


@cache
def sendai():
    scenario = build(TABLE_1["model2-1h-150m"], seed=1)
    flights = [option.trajectory for mission in scenario.missions for option in mission.alternatives]
    return Auction(scenario.sky, scenario.book(), flights)


@cache
def town(pads=False):
    """Three layers, buffers, and zones with limits. Half of the bids ignore the planner and fly straight."""
    rng, grid = (
        Random(7),
        make_grid(buffer_m=BUFFER_M, buffer_seconds=BUFFER_SECONDS, slots=40, slot_seconds=30),
    )
    sky = Sky(grid, ZONES, reserved_pads(grid, HUBS) if pads else {})
    bids, flights = [], []
    for number in range(800):
        (company, hub), door = rng.choice(HUBS), place(rng.uniform(0, 20), rng.uniform(0, 12))
        if number % 10 == 0:
            door = rng.choice([position for owner, position in HUBS if owner != company])
        layer, departure = rng.randrange(3), after(rng.uniform(0, 1100))
        with suppress(AirspaceError):
            route = rng.choice(sky.routes(hub, door, company, layer=layer)) if number % 2 else (hub, door)
            height_m = grid.cruise_height(layer) + rng.uniform(-20, 20)
            flight = fly(route, departure, height_m=height_m, on_site_seconds=20, round_trip=number % 3 == 0)
            claim = sky.claim(flight, company)
            bids.append(Bid(str(number), company, str(number), rng.randint(1, 100), *claim))
            flights.append(flight)
    return Auction(sky, Book(tuple(bids), pad_movements=PAD_MOVEMENTS if pads else None), flights)


@cache
def city():
    """Five minutes of the busy hour's wishes, on the preset."""
    planned = busy_hour.plan([each for each in busy_hour.missions(1) if each.after_start.seconds < 300])
    return Auction(planned.sky, planned.book, [planned.flights[bid.id] for bid in planned.book.bids])


def shared_cells(radar):
    return {cell: drones for cell, drones in radar.drones_by_cell().items() if len(drones) > 1}


def too_close(radar):
    return radar.close_pairs(2 * BUFFER_M, 2 * BUFFER_SECONDS - 0.5)


@pytest.mark.parametrize(("make", "least"), [(sendai, 500), (town, 30)])
def test_no_two_winners_are_ever_in_one_cell(make, least):
    auction = make()
    assert len(auction.owners) > least
    assert shared_cells(auction.free_for_all)
    assert not shared_cells(auction.radar)


@pytest.mark.parametrize("make", [sendai, town, city])
def test_no_winner_enters_a_zone(make):
    auction = make()
    grid = auction.sky.grid
    for volume in (each.volume for each in auction.sky.zones):
        trespasser = fly(
            [grid.centre, volume.outline.centroid.coords[0]], volume.starts or grid.starts, height_m=30
        )
        assert Radar(grid, [trespasser]).inside(volume).any()
        assert not auction.radar.inside(volume).any()


def test_winners_keep_twice_the_buffers_apart():
    assert len(too_close(town().free_for_all))
    assert not len(too_close(town().radar))


def test_winners_pass_over_one_another_in_different_layers():
    cells = town().radar.drones_by_cell()
    above = ((drones, cells.get((x, y, layer + 1, slot))) for (x, y, layer, slot), drones in cells.items())
    assert any(upper and upper != lower for lower, upper in above)


def test_only_its_owner_uses_a_pad_and_no_more_often_than_allowed():
    auction = town(pads=True)
    radar = auction.radar
    squares = radar.squares(radar.metres([position for _, position in HUBS])).tolist()
    pads = {(*square, 0): company for square, (company, _) in zip(squares, HUBS, strict=True)}
    shared = shared_cells(radar)
    assert shared and all(cell[:3] in pads for cell in shared)
    for cell, drones in radar.drones_by_cell().items():
        if cell[:3] in pads:
            assert set(auction.owners[list(drones)]) == {pads[cell[:3]]}
            assert len(drones) <= PAD_MOVEMENTS


def test_with_pads_only_one_companys_drones_come_close_and_only_at_its_pad():
    auction = town(pads=True)
    radar = auction.radar
    pairs = too_close(radar)
    assert len(pairs)
    for first, second in pairs:
        company = auction.owners[radar.drones[first]]
        assert company == auction.owners[radar.drones[second]]
        pads = radar.squares(radar.metres([position for owner, position in HUBS if owner == company]))
        midway = (radar.echoes[first] + radar.echoes[second]) / 2
        assert radar.squares(midway[:2]).tolist() in pads.tolist() and midway[2] < radar.grid.layer_m


def city_breaches(radar, owners):
    """Pairs of echoes within 20 m and 10 s, unless they are one company's and in its pad's column."""
    hubs = generator.open_hubs(busy_hour.DEMAND)
    at = radar.metres([hub.position for hub in hubs])
    columns = {
        (hub.operator, *square)
        for corner in product((-10.1, 10.1), repeat=2)
        for hub, square in zip(hubs, radar.squares(at + corner).tolist(), strict=True)
    }
    pairs = radar.close_pairs(20, 9.5)
    squares = radar.squares(radar.echoes[pairs, :2].mean(axis=1)).tolist()
    companies = owners[radar.drones[pairs]].tolist()
    return [
        one != other or (one, *square) not in columns
        for (one, other), square in zip(companies, squares, strict=True)
    ]


def test_on_the_city_preset_drones_come_close_only_over_their_own_companys_hubs():
    auction = city()
    assert len(auction.owners) > 140
    breaches = city_breaches(auction.radar, auction.owners)
    assert breaches and not any(breaches)
    assert any(city_breaches(auction.free_for_all, np.full(150, "A")))


def test_on_the_city_preset_a_column_holds_one_company_and_six_aircraft_a_slot():
    auction = city()
    in_column = defaultdict(set)
    for (column, row, _layer, slot), drones in auction.radar.drones_by_cell().items():
        if (row, column) in auction.sky.pads:
            in_column[row, column, slot] |= drones
        else:
            assert len(drones) == 1
    assert max(map(len, in_column.values())) in (5, 6)
    users = defaultdict(set)
    for (row, column, _slot), drones in in_column.items():
        [company] = set(auction.owners[list(drones)])
        users[row, column].add(company)
    assert {len(companies) for companies in users.values()} == {1, 2}


def test_on_the_city_preset_nothing_cruises_under_40_m():
    radar = city().radar
    moved = np.hypot(*np.diff(radar.echoes[:, :2], axis=0).T) > 0.01
    highest = np.maximum(radar.echoes[:-1, 2], radar.echoes[1:, 2])
    assert highest[moved & (np.diff(radar.drones) == 0)].min() >= 40
