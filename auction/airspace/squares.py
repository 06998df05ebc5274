"""Which unit squares a line or an outline touches. Square (row, column) starts at x = column, y = row."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

Point = tuple[float, float]  # x, y
Square = tuple[int, int]  # row, column
Mask = NDArray[np.bool_]


def crossings(
    start: float, end: float, reach: float, enter: float = 0, leave: float = 1
) -> Iterator[tuple[int, float, float]]:
    """Follow a leg along one axis, from the fraction `enter` of its length to the fraction `leave`.

    Yields each unit step that comes within `reach`, with the fractions between which it does.
    Nesting this, one axis inside another, gives exactly the cells that a moving box touches.
    """
    change = end - start
    steps = steps_reached(start + change * enter, start + change * leave, reach)
    if len(steps) == 1 or not change:
        for step in steps:
            yield step, enter, leave
        return
    for step in steps:
        first, last = (step - reach - start) / change, (step + 1 + reach - start) / change
        if change < 0:
            first, last = last, first
        yield step, max(first, enter), min(last, leave)


def steps_reached(a: float, b: float, reach: float) -> range:
    if b < a:
        a, b = b, a
    return range(math.floor(a - reach), math.floor(b + reach) + 1)


def rows_along(a: Point, b: Point, reach: float) -> Iterator[tuple[int, range]]:
    """Each row that the line comes within `reach` of, with the columns that it touches there."""
    x, run = a[0], b[0] - a[0]
    for row, enter, leave in crossings(a[1], b[1], reach):
        yield row, steps_reached(x + run * enter, x + run * leave, reach)


def squares_under(outline: shapely.Geometry, shape: tuple[int, int], reach: float, tolerance: float) -> Mask:
    """The squares that an outline, widened by `reach`, goes into. Meeting an edge is not going in."""
    under = np.zeros(shape, bool)
    if shapely.is_empty(outline):
        return under
    west, south, east, north = shapely.bounds(outline)
    margin = reach + tolerance
    rows, columns = np.meshgrid(
        np.arange(max(math.floor(south - margin), 0), min(math.ceil(north + margin), shape[0])),
        np.arange(max(math.floor(west - margin), 0), min(math.ceil(east + margin), shape[1])),
    )
    shapely.prepare(outline)
    near = shapely.intersects(outline, boxes(rows, columns, margin))
    rows, columns = rows[near], columns[near]
    entered = shapely.intersects(outline, boxes(rows, columns, reach - tolerance))
    if reach < tolerance and not entered.all():
        # A sliver that runs along an edge enters neither side, yet it must belong to some square.
        covered = shapely.union_all(boxes(rows[entered], columns[entered], 2 * tolerance))
        entered |= shapely.intersects(shapely.difference(outline, covered), boxes(rows, columns, 0))
    under[rows[entered], columns[entered]] = True
    return under


def boxes(rows: NDArray[np.integer], columns: NDArray[np.integer], grown: float) -> NDArray[np.object_]:
    return shapely.box(columns - grown, rows - grown, columns + 1 + grown, rows + 1 + grown)
