"""Pad columns, shared pads, the lowest cruise height, and the alternatives that make use of them."""

from functools import partial
from random import Random

import pytest

from auction.airspace import AirspaceError, Sky, Trajectory, Volume, VolumeFlight, fly, reserved_pads
from auction.airspace.alternatives import Planner
from auction.airspace.tracing import cells_touched, trace

from .town import after, box, located, make_grid, path, place, refusal, zone

CITY = make_grid(
    layers=5,
    layer_m=30,
    slots=60,
    slot_seconds=30,
    buffer_m=10,
    buffer_seconds=5,
    lowest_cruise_m=40,
    pad_columns=True,
)
HUB, DOOR = place(2.5, 2.5), place(12.5, 6.5)
OWN, SHARED = Sky(CITY, pads={(2, 2): "A"}), Sky(CITY, pads={(2, 2): ("A", "B")})


def leaving(seconds, height_m=75):
    return fly((HUB, DOOR), after(seconds), height_m=height_m, round_trip=False)


def planned(sky, company="A", departures=21):
    times = [after(5 + 30 * step) for step in range(departures)]
    return Planner(sky, HUB, DOOR, company, times, partial(fly, on_site_seconds=30)).alternatives()


def test_a_flight_counts_once_in_each_slot_of_its_column_and_buys_none_of_it():
    claim = OWN.claim(
        leaving(5, height_m=135), "A"
    )  # up for 45 s and out in 5, so with buffers from 0 to 55 s
    listed = [CITY.locate(cell) for cell in claim.pads]
    assert [slot for slot, layer, *_square in listed if layer == 0] == [0, 1]
    assert (1, 4, 2, 2) in listed and len(set(listed)) == len(listed)
    assert not [cell for cell in located(claim.cells) if cell[2:] == (2, 2)]
    assert OWN.cells_on_sale == CITY.size - CITY.slots * CITY.layers


def test_a_rival_goes_round_a_column_at_every_height():
    west, east = place(0.5, 2.5), place(5.5, 2.5)
    assert refusal(OWN.claim, fly((west, east), after(5), height_m=135), "B").code == "reserved_pad"
    assert OWN.claim(fly(OWN.routes(west, east, "B", layer=4)[0], after(5), height_m=135), "B").cells


def test_a_zone_over_a_column_stops_only_the_flights_that_climb_into_it():
    sky = Sky(CITY, [zone(2.2, 2.2, 2.8, 2.8, floor_m=100)], OWN.pads)
    assert sky.claim(leaving(5, height_m=45), "A").pads
    assert refusal(sky.claim, leaving(5, height_m=105), "A").code == "no_fly_zone"


def test_a_column_covers_a_hubs_buffer_and_squares_that_one_hub_joins_keep_the_same_turns():
    hubs = [("A", place(2.5, 2.5)), ("B", place(2.95, 2.5)), ("C", place(3.5, 2.5)), ("A", place(8.05, 8.5))]
    turns = ("A", "B", "C")
    assert reserved_pads(CITY, hubs) == {(2, 2): turns, (2, 3): turns, (8, 7): "A", (8, 8): "A"}


@pytest.mark.parametrize(("seconds", "companies"), [(5, "A"), (100, ""), (125, "B"), (122, ""), (245, "A")])
def test_a_shared_pad_is_each_companys_for_two_minutes_buffers_included(seconds, companies):
    for company in "AB":
        if company in companies:
            assert SHARED.claim(leaving(seconds), company).pads
        else:
            assert refusal(SHARED.claim, leaving(seconds), company).code == "out_of_turn"
    assert refusal(SHARED.claim, leaving(seconds), "C").code == "reserved_pad"


def low_volumes(count):
    return VolumeFlight(
        tuple(Volume(box(5 + n, 5, 6 + n, 6), 0, 35, after(10 + n), after(12 + n)) for n in range(count))
    )


@pytest.mark.parametrize(
    ("flight", "allowed"),
    [
        (leaving(5, height_m=40), True),
        (leaving(5, height_m=39), False),
        (
            path((5, 5, 0, 0), (7, 5, 40, 15), (12, 5, 40, 50), (14, 5, 0, 65), (16, 5, 40, 80), departs=5),
            True,
        ),
        (path((5, 5, 0, 0), (15, 5, 60, 70), departs=5), False),
        (path(*((5 + step / 2, 5, 30, 4 * step) for step in range(20)), departs=5), False),
        (low_volumes(2), True),
        (low_volumes(8), False),
    ],
)
def test_a_flight_is_low_only_to_take_off_and_land(flight, allowed):
    if allowed:
        assert OWN.claim(flight, "A").cells
    else:
        assert refusal(OWN.claim, flight, "A").code == "too_low"


def test_a_remembered_flight_touches_what_it_would_if_traced_afresh():
    def outcome(work, flight):
        try:
            return sorted(work(CITY, flight))
        except AirspaceError as error:
            return str(error)

    rng, outcomes = Random(1), []
    for _ in range(10):
        points = fly((HUB, place(rng.uniform(1, 19), rng.uniform(1, 11))), after(0), height_m=75).points
        for seconds in range(rng.randrange(-120, -30), 1900, 90):
            flight = Trajectory(after(seconds), points)
            outcomes.append(outcome(cells_touched, flight))
            assert outcomes[-1] == outcome(lambda *both: trace(*both, ()).cells, flight)
    assert {type(each) for each in outcomes} == {list, str}


@pytest.mark.parametrize(("departures", "times"), [(21, 12), (1, 1)])
def test_alternatives_spread_evenly_over_layers_and_times(departures, times):
    flights = planned(OWN, departures=departures).values()
    heights = sorted(max(point.height_m for point in flight.points) for flight in flights)
    assert heights == [45] * 3 + [75] * 3 + [105] * 3 + [135] * 3
    assert len({flight.departure for flight in flights}) == times


@pytest.mark.parametrize("company", "AB")
def test_alternatives_on_a_shared_pad_move_to_the_companys_turns(company):
    claims = planned(SHARED, company)
    assert len(claims) >= 6
    assert {SHARED.pad_owner(cell) for claim in claims for cell in claim.pads} == {company}
