"""Reserved pads: the squares round hubs that are kept out of the auction, and whose they are when."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from .grid import ROUTE_MARGIN_M, Grid
from .shapes import Position
from .squares import Square, steps_reached

# Twice the time that it takes to climb through 150 m and leave, so that a turn fits flights in any layer.
TURN_SECONDS = 120

# A pad's company, or the companies that take turns on it, in their order.
Owners = str | tuple[str, ...]


def reserved_pads(grid: Grid, hubs: Iterable[tuple[str, Position]]) -> dict[Square, Owners]:
    """Each square that holds hubs of one company only, with that company.

    A pad column also takes the squares that a hub's buffer reaches, and may be shared in turns.
    """
    companies: defaultdict[Square, set[str]] = defaultdict(set)
    footprints = [(company, footprint(grid, position)) for company, position in hubs]
    for company, squares in footprints:
        for square in squares:
            companies[square].add(company)
    shared = {square for square, owners in companies.items() if len(owners) > 1}
    pads: dict[Square, Owners] = {
        square: min(owners) for square, owners in companies.items() if square not in shared
    }
    if grid.pad_columns:
        # A hub needs all its squares at once, so those that one hub joins must keep the same turns.
        for group in _joined(shared.intersection(squares) for _company, squares in footprints):
            turns = tuple(sorted(set().union(*(companies[square] for square in group))))
            pads |= dict.fromkeys(sorted(group), turns)
    return pads


def pads_with(
    grid: Grid, pads: Mapping[Square, Owners], hubs: Sequence[tuple[str, Position]], new: tuple[str, Position]
) -> dict[Square, Owners]:
    """The pads in force, changed only as far as one more hub needs."""
    before, after = reserved_pads(grid, hubs), reserved_pads(grid, [*hubs, new])
    changed = {square for square in before if before[square] != after.get(square)}
    changed.update(footprint(grid, new[1]))
    kept = {square: owners for square, owners in pads.items() if square not in changed}
    return kept | {square: in_turn(after[square]) for square in sorted(changed) if square in after}


def footprint(grid: Grid, hub: Position) -> list[Square]:
    if not (square := grid.square_at(hub)):
        return []
    if not grid.pad_columns:
        return [square]
    x, y = grid.to_plane(*hub)
    reach = (grid.buffer_m + ROUTE_MARGIN_M) / grid.cell_m
    around = product(steps_reached(y, y, reach), steps_reached(x, x, reach))
    return [(row, column) for row, column in around if 0 <= row < grid.rows and 0 <= column < grid.columns]


def _joined(sets: Iterable[set[Square]]) -> list[set[Square]]:
    groups: list[set[Square]] = []
    for squares in filter(None, sets):
        met = squares.union(*(group for group in groups if group & squares))
        groups = [*(group for group in groups if not group & squares), met]
    return groups


def in_turn(owners: Owners) -> tuple[str, ...]:
    return (owners,) if isinstance(owners, str) else owners


def turn_slots(grid: Grid) -> int:
    """The length of one company's turn on a shared pad."""
    return math.ceil(TURN_SECONDS / grid.slot_seconds)


def pads_as_rows(pads: Mapping[Square, Owners]) -> list[list[Any]]:
    """As stored: row, column and company. A shared pad has one entry for each turn, in order."""
    return [[*square, company] for square, owners in pads.items() for company in in_turn(owners)]


def pads_from_rows(rows: Iterable[Sequence[Any]]) -> dict[Square, tuple[str, ...]]:
    pads: dict[Square, tuple[str, ...]] = {}
    for row, column, company in rows:
        pads[row, column] = (*pads.get((row, column), ()), company)
    return pads
