import math
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from auction.airspace import Sky, Trajectory, Volume, VolumeFlight, Waypoint, fly, reserved_pads

from .town import CENTRE, GRID, START, after, area, box, located, make_grid, path, place, refusal, zone

SKY = Sky(GRID)
EASTWARD = path((1.5, 2.5, 25, 0), (4.5, 2.5, 25, 30))


def claimed(flight, sky=SKY):
    return located(sky.claim(flight, "A").cells)


def hover(x, y, height_m=25, departs=0, seconds=10):
    return path((x, y, height_m, 0), (x, y, height_m, seconds), departs=departs)


def volumes(*outlines, floor_m=0, ceiling_m=50, starts=0, ends=60):
    return VolumeFlight(
        tuple(Volume(each, floor_m, ceiling_m, after(starts), after(ends)) for each in outlines)
    )


def test_a_straight_flight_takes_the_cells_under_it():
    assert claimed(EASTWARD) == {(0, 0, 2, column) for column in (1, 2, 3, 4)}


def test_only_the_square_being_crossed_is_taken_in_both_slots():
    flight = replace(EASTWARD, departure=after(50))
    assert claimed(flight) == {(0, 0, 2, 1), (0, 0, 2, 2), (1, 0, 2, 2), (1, 0, 2, 3), (1, 0, 2, 4)}


def test_crossing_a_corner_takes_the_four_cells_round_it():
    assert len(claimed(path((1.5, 1.5, 25, 0), (2.5, 2.5, 25, 10)))) == 4
    assert len(claimed(path((1.5, 1.51, 25, 0), (2.5, 2.51, 25, 10)))) == 3


def test_slots_and_layers_are_half_open():
    assert claimed(hover(1.5, 1.5, height_m=50, departs=60, seconds=60)) == {(1, 1, 1, 1)}
    assert claimed(hover(1.5, 1.5, departs=1140, seconds=60)) == {(19, 0, 1, 1)}


def test_an_instant_climb_takes_every_layer_that_it_passes():
    flight = path((1.5, 1.5, 0, 0), (1.5, 1.5, 125, 0), (2.5, 1.5, 125, 10))
    assert claimed(flight) == {(0, 0, 1, 1), (0, 1, 1, 1), (0, 2, 1, 1), (0, 2, 1, 2)}


def test_buffers_widen_a_claim_on_every_axis():
    sky = Sky(make_grid(buffer_m=30, buffer_seconds=10))
    assert claimed(hover(5.8, 5.2, departs=65), sky) == set(product((0, 1), (0, 1), (4, 5), (5, 6)))


def test_the_buffer_stops_at_the_ground_and_the_ceiling():
    sky = Sky(make_grid(buffer_m=10))
    assert claimed(hover(5.5, 5.5, 0), sky) == {(0, 0, 5, 5)}
    assert claimed(hover(5.5, 5.5, 149), sky) == {(0, 2, 5, 5)}


@pytest.mark.parametrize(("buffer_m", "buffer_seconds"), [(0, 0), (20, 7), (130, 70)])
def test_a_claim_is_what_dense_sampling_finds_and_no_more(buffer_m, buffer_seconds):
    rng, sky = Random(1), Sky(make_grid(buffer_m=buffer_m, buffer_seconds=buffer_seconds))

    def sampled(points, slack):
        dense = np.concatenate([np.linspace(points[leg], points[leg + 1], 3000) for leg in (0, 1)])
        reach = np.array([buffer_m / 100, buffer_m / 100, buffer_m, buffer_seconds])
        ends = [(dense + side * reach) / (1, 1, 50, 60) + side * slack for side in (-1, 1)]
        spans = np.floor(np.hstack(ends)).astype(int)
        return {
            (slot, layer, row, column)
            for span in set(map(tuple, spans.tolist()))
            for column, row, layer, slot in product(
                *(range(span[axis], span[axis + 4] + 1) for axis in range(4))
            )
            if 0 <= layer < 3
        }

    for _ in range(25):
        times = (0, rng.uniform(1, 150), rng.uniform(151, 300))
        points = [(rng.uniform(2, 18), rng.uniform(2, 10), rng.uniform(0, 149), time) for time in times]
        cells = claimed(path(*points, departs=100), sky)
        points = np.add(points, (0, 0, 0, 100))
        assert sampled(points, 0) <= cells <= sampled(points, 0.006)


def test_a_volume_flight_takes_what_its_volumes_enter():
    flight = volumes(box(1, 1, 3, 2), floor_m=40, ceiling_m=100, starts=60, ends=120)
    assert claimed(flight) == set(product([1], (0, 1), [1], (1, 2)))


def test_buffers_widen_a_volume_flight():
    sky = Sky(make_grid(buffer_m=10, buffer_seconds=5))
    flight = volumes(box(1, 1, 2, 2), starts=60, ends=120)
    assert claimed(flight, sky) == set(product((0, 1, 2), (0, 1), (0, 1, 2), (0, 1, 2)))


def test_a_sliver_along_an_edge_is_not_free_airspace():
    blob_with_a_tail = area(
        (1.2, 2.5), (1.2, 1.9998), (5.5, 1.9998), (5.5, 2.0002), (1.8, 2.0002), (1.8, 2.5)
    )
    assert {(0, 0, 1, 5), (0, 0, 2, 5)} <= claimed(volumes(blob_with_a_tail))


def test_a_zone_closes_every_cell_that_it_touches_and_is_named():
    error = refusal(Sky(GRID, [zone(3.1, 2.8, 3.2, 2.9)]).claim, EASTWARD, "A")
    assert error.code == "no_fly_zone" and "Castle" in str(error)


@pytest.mark.parametrize("limits", [{"floor_m": 50}, {"starts": after(60)}, {"ends": START}])
def test_a_zone_binds_only_within_its_heights_and_times(limits):
    assert claimed(EASTWARD, Sky(GRID, [zone(3, 2, 4, 3, **limits)])) == claimed(EASTWARD)


def test_the_buffer_may_not_reach_a_closed_cell():
    sky = Sky(make_grid(buffer_m=60), [zone(3, 3, 4, 4)])
    assert refusal(sky.claim, EASTWARD, "A").code == "no_fly_zone"


def test_a_sold_cell_is_refused_only_in_its_slot():
    sky = Sky(GRID, sold={GRID.cell_id(0, 0, 2, 3)})
    assert refusal(sky.claim, EASTWARD, "A").code == "already_sold"
    assert len(claimed(replace(EASTWARD, departure=after(60)), sky)) == 4


def test_cells_on_sale_counts_nothing_twice():
    zones = [zone(0, 0, 2, 1), zone(1, 0, 3, 1, ceiling_m=50, ends=after(120))]
    sold = {GRID.cell_id(0, 0, 0, 0), GRID.cell_id(0, 0, 5, 5), GRID.cell_id(0, 1, 5, 5)}
    sky = Sky(GRID, zones, {(0, 0): "A", (5, 5): "B"}, sold)
    assert sky.cells_on_sale == GRID.size - 2 * 3 * 20 - 2 - 20 - 1


def test_a_square_with_two_companies_hubs_stays_auctioned():
    hubs = [("A", (1.2, 1.2)), ("A", (1.8, 1.8)), ("A", (5.2, 5.2)), ("B", (5.8, 5.8)), ("B", (-3, 0))]
    assert reserved_pads(GRID, [(company, place(*at)) for company, at in hubs]) == {(1, 1): "A"}


@pytest.mark.parametrize(("on_site_seconds", "slots"), [(0, [0, 0]), (60, [0, 1])])
def test_each_visit_to_an_own_pad_is_one_movement(on_site_seconds, slots):
    flight = fly([place(1.5, 2.5), place(2.5, 2.5)], START, height_m=25, on_site_seconds=on_site_seconds)
    claim = Sky(GRID, pads={(2, 1): "A"}).claim(flight, "A")
    assert claim.pads == tuple(GRID.cell_id(slot, 0, 2, 1) for slot in slots)
    assert {cell[2:] for cell in located(claim.cells)} == {(2, 2)}


def test_volumes_that_overlap_in_time_are_one_movement():
    first, second, third = (
        volumes(box(1, 2, 2, 3), starts=starts, ends=ends).volumes
        for starts, ends in ((0, 10), (5, 20), (40, 50))
    )
    claim = Sky(GRID, pads={(2, 1): "A"}).claim(VolumeFlight(first + second + third), "A")
    assert claim == (frozenset(), (GRID.cell_id(0, 0, 2, 1),) * 2)


def test_a_rivals_pad_is_refused_without_naming_the_rival():
    error = refusal(Sky(GRID, pads={(2, 3): "Kestrel"}).claim, EASTWARD, "A")
    assert error.code == "reserved_pad" and "Kestrel" not in f"{error}{error.blanks}"


def test_the_layers_above_a_pad_are_auctioned():
    assert claimed(hover(3.5, 2.5, 75), Sky(GRID, pads={(2, 3): "B"})) == {(0, 1, 2, 3)}


ZIGZAG = [(0.5 + 19 * (step % 2), 0.5 + 11 * (step % 2), 25, step / 10) for step in range(9_999)]
REFUSED = [
    ("outside_grid", path((1.5, 1.5, 25, 0), (20.5, 1.5, 25, 60))),
    ("outside_grid", Trajectory(START, (Waypoint(*CENTRE, 0, 0), Waypoint(50.88, 0, 0, 9)))),
    ("outside_grid", volumes(box(-1, 1, 2, 2))),
    ("above_ceiling", hover(1.5, 1.5, 150)),
    ("above_ceiling", volumes(box(1, 1, 2, 2), ceiling_m=151)),
    ("below_ground", hover(1.5, 1.5, -3)),
    ("outside_window", hover(1.5, 1.5, departs=-1)),
    ("outside_window", hover(1.5, 1.5, departs=1191)),
    ("outside_window", hover(1.5, 1.5, seconds=1e300)),
    ("outside_window", volumes(box(1, 1, 2, 2), ends=1201)),
    ("not_finite", hover(1.5, 1.5, math.nan)),
    ("not_finite", hover(1.5, 1.5, seconds=math.inf)),
    ("not_finite", hover(1.5, 1.5, 10**400)),
    ("bad_position", Trajectory(START, (Waypoint(38.26, 140.88, 0, 0), Waypoint(*CENTRE, 0, 9)))),
    ("time_backwards", path((1.5, 1.5, 0, 0), (2.5, 1.5, 0, 20), (3.5, 1.5, 0, 10))),
    ("time_backwards", hover(1.5, 1.5, seconds=1e-9)),
    ("time_backwards", volumes(box(1, 1, 2, 2), starts=60, ends=30)),
    ("no_time_zone", replace(EASTWARD, departure=START.replace(tzinfo=None))),
    ("too_few_points", path((1.5, 1.5, 0, 0))),
    ("too_many_points", Trajectory(START, EASTWARD.points * 5001)),
    ("too_many_points", volumes(*[box(1, 1, 2, 2)] * 501)),
    ("bad_volume", volumes()),
    ("bad_volume", volumes(area())),
    ("bad_volume", volumes(box(1, 1, 2, 2), ceiling_m=None)),
    ("bad_volume", volumes(box(1, 1, 2, 2), floor_m=50)),
]


@pytest.mark.parametrize(("code", "flight"), REFUSED)
def test_a_bad_flight_is_refused_with_its_own_code(code, flight):
    assert refusal(SKY.claim, flight, "A").code == code


@pytest.mark.parametrize(
    ("code", "flight"),
    [
        ("outside_grid", hover(0.2, 5, departs=60)),
        ("outside_window", hover(5, 5, departs=9)),
        ("outside_window", hover(5, 5, departs=1181)),
    ],
)
def test_buffers_must_fit_in_the_grid_and_the_window(code, flight):
    assert SKY.claim(flight, "A").cells
    assert refusal(Sky(make_grid(buffer_m=30, buffer_seconds=10)).claim, flight, "A").code == code


@pytest.mark.parametrize("flight", [path(*ZIGZAG), volumes(box(1, 1, 19, 11), ends=1200)])
def test_a_flight_over_too_many_cells_is_refused(flight):
    fine = Sky(make_grid(cell_m=10, columns=200, rows=120))
    assert refusal(fine.claim, flight, "A").code == "too_many_cells"
