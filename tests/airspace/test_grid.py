import math
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import shapely

from auction.airspace import Grid, Position, Volume, cells_sold_elsewhere, grids_overlap

from .town import CENTRE, GRID, START, after, area, box, located, make_grid, place, refusal

REST = {"layers": 1, "layer_m": 150, "starts": START, "slots": 20, "slot_seconds": 180}


def test_the_papers_region_is_67_by_34_squares():
    region = (140.8252, 38.2376, 140.9396, 38.2826)
    grid = Grid.covering(*region, cell_m=150, **REST)
    assert (grid.columns, grid.rows, grid.size) == (67, 34, 45560)
    assert grid.outline().contains(shapely.box(*region))


def test_cell_ids_count_columns_then_rows_then_layers_then_slots():
    assert GRID.cell_id(2, 1, 3, 4) == ((2 * 3 + 1) * 12 + 3) * 20 + 4
    assert GRID.locate(GRID.cell_id(2, 1, 3, 4)) == (2, 1, 3, 4)
    assert GRID.slot_cells(1) == range(720, 1440)


def test_row_zero_is_south_and_column_zero_is_west():
    corner = GRID.centre_of(0, 0)
    assert corner.lon < CENTRE.lon and corner.lat < CENTRE.lat


@pytest.mark.parametrize("centre", [CENTRE, Position(-70.6, -33.4), Position(18.9, 69.6), Position(0, 0)])
def test_squares_are_true_to_size_anywhere(centre):
    grid = make_grid(centre=centre)
    for neighbour in ((0, 1), (1, 0)):
        assert grid.distance_m(grid.centre_of(0, 0), grid.centre_of(*neighbour)) == pytest.approx(
            100, abs=0.03
        )
    assert grid.square_at(grid.centre_of(11, 19)) == (11, 19)


@pytest.mark.parametrize(
    "position", [place(-0.1, 3), place(3, 12.1), (math.nan, 0), (50.9, 0), (-39.1, -38.3)]
)
def test_a_position_off_the_grid_has_no_square(position):
    assert GRID.square_at(Position(*position)) is None


def test_squares_at_keeps_its_shape_and_is_not_clipped():
    lons, lats = np.array([[place(-2.5, 3.5), place(4.5, 30.5)]]).transpose(2, 0, 1)
    rows, columns = GRID.squares_at(lons, lats)
    assert (rows.tolist(), columns.tolist()) == ([[3, 30]], [[-3, 4]])


def test_a_service_area_holds_the_squares_with_centres_in_range():
    assert np.argwhere(GRID.squares_within(place(5.5, 3.5), 101)).tolist() == [
        [2, 5],
        [3, 4],
        [3, 5],
        [3, 6],
        [4, 5],
    ]
    assert np.argwhere(GRID.squares_within(place(5.1, 3.1), 1)).tolist() == [[3, 5]]


@pytest.mark.parametrize("cell_m", [10, 100, 4000])
def test_a_cells_own_volume_touches_no_neighbour(cell_m):
    grid = make_grid(cell_m=cell_m)
    for cell in (0, 1234, grid.size - 1):
        assert grid.cells_touching(grid.cell_volume(cell)) == {cell}


def test_a_volume_is_clipped_to_the_grid():
    volume = Volume(box(-5, -5, 0.5, 1.5), 120, 900, after(-600), after(1))
    assert located(GRID.cells_touching(volume)) == {(0, 2, 0, 0), (0, 2, 1, 0)}
    assert len(GRID.cells_touching(Volume(shapely.box(-170, -80, 170, 80)))) == GRID.size
    assert not GRID.cells_touching(Volume(shapely.box(0, 0, 1, 1)))


def test_a_hole_in_an_outline_is_left_out():
    ring = box(1, 1, 4, 4).difference(box(2, 2, 3, 3))
    assert GRID.squares_touching(ring).sum() == 8


def test_an_outline_that_crosses_itself_keeps_both_halves():
    squares = GRID.squares_touching(area((1, 1), (7, 5), (7, 1), (1, 5)))
    assert squares[3, 1] and squares[3, 6] and not squares[1, 4]


def test_the_window_is_real_time_across_a_clock_change():
    grid = make_grid(starts=datetime(2030, 3, 31, 0, 50, tzinfo=ZoneInfo("Europe/London")), slots=120)
    assert grid.ends.timestamp() - grid.starts.timestamp() == 7200


def test_equal_grids_hash_alike():
    assert {GRID: 1}[make_grid(starts=START.astimezone(ZoneInfo("Asia/Tokyo")))] == 1


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"columns": 0}, "bad_grid"),
        ({"rows": 2.5}, "bad_grid"),
        ({"cell_m": math.nan}, "bad_grid"),
        ({"buffer_m": -1}, "bad_grid"),
        ({"centre": Position(179.999, 0)}, "bad_grid"),
        ({"centre": Position(0, 89)}, "bad_grid"),
        ({"centre": Position(38, 140)}, "bad_position"),
        ({"starts": START.replace(tzinfo=None)}, "no_time_zone"),
        ({"columns": 600, "rows": 600}, "grid_too_large"),
        ({"columns": 500, "rows": 500, "slots": 500}, "grid_too_large"),
        ({"columns": 100, "cell_m": 5000}, "grid_too_large"),
    ],
)
def test_an_absurd_grid_is_refused(changes, code):
    assert refusal(make_grid, **changes).code == code


@pytest.mark.parametrize(
    ("region", "code"), [((141, 38, 140, 39), "bad_grid"), ((-90, -10, 90, 10), "grid_too_large")]
)
def test_an_absurd_region_is_refused(region, code):
    assert refusal(Grid.covering, *region, cell_m=150, **REST).code == code


def test_cells_map_one_to_one_between_grids_on_one_lattice():
    wider_and_later = make_grid(columns=24, starts=after(120))
    sold = [GRID.cell_id(5, 1, 3, 0), GRID.cell_id(1, 0, 0, 0)]
    assert cells_sold_elsewhere(wider_and_later, GRID, sold) == {wider_and_later.cell_id(3, 1, 3, 2)}
    assert cells_sold_elsewhere(GRID, GRID, range(GRID.size)) == set(range(GRID.size))


def test_a_sold_cell_takes_every_cell_that_it_overlaps_in_an_offset_grid():
    other = make_grid(centre=place(10.3, 6.4), cell_m=70, layer_m=40, starts=after(25), slot_seconds=45)
    for cell in range(0, other.size, 397):
        assert cells_sold_elsewhere(GRID, other, [cell]) == GRID.cells_touching(other.cell_volume(cell))
    halfway = make_grid(centre=place(10.5, 6.5), starts=after(30))
    assert len(cells_sold_elsewhere(GRID, halfway, [0])) == 8


def test_grids_overlap_only_where_they_share_both_ground_and_time():
    assert grids_overlap(GRID, make_grid(centre=place(29, 6), starts=GRID.ends - timedelta(seconds=1)))
    assert grids_overlap(GRID, make_grid(columns=1, rows=1)) and grids_overlap(
        make_grid(columns=1, rows=1), GRID
    )
    assert not grids_overlap(GRID, make_grid(starts=GRID.ends))
    assert not grids_overlap(GRID, make_grid(centre=place(10, 18)))
    assert not grids_overlap(GRID, make_grid(centre=Position(-39, -38)))
