"""Solving again only those blocks of a large LP in which its last solution is no longer optimal.

The restricted LP falls into many blocks that share no row. One in which the old primal solution is still
feasible and complementary to the old duals is still optimal. A solver's warm start would pivot just as little,
but only after a pass over the whole program.
"""

import numpy as np
from scipy.sparse import csr_array

from ..arrays import TOLERANCE, Floats, Ints, Matrix, components, row_numbers, some_rows
from ..solvers import Solver

_MAX_SHARE = 0.1


def resolve_blocks(
    solver: Solver, rows: Matrix, limits: Ints, values: Ints, old: tuple[Floats, Floats], seconds: float
) -> tuple[Floats, Floats] | None:
    """The optimal primal and dual solutions. None if too much has changed for this to be the quicker way."""
    primal, duals = (part.copy() for part in old)
    slack, reduced_costs = limits - rows @ primal, values - duals @ rows
    stale_rows = (slack < -TOLERANCE) | ((slack > TOLERANCE) & (duals > TOLERANCE))
    too_little = (values > 0) & (reduced_costs > TOLERANCE) & (primal < 1 - TOLERANCE)
    too_much = ((values == 0) | (reduced_costs < -TOLERANCE)) & (primal > TOLERANCE)
    stale = np.concatenate([too_little | too_much, stale_rows])
    if not stale.any():
        return primal, duals
    if stale.mean() > _MAX_SHARE:
        return None

    width = len(values)
    block_of = components(len(stale), rows.indices, width + row_numbers(rows.indptr))
    inside = np.isin(block_of, block_of[stale])
    columns, places = np.flatnonzero(inside[:width]), np.flatnonzero(inside[width:])
    if inside.mean() > _MAX_SHARE or not len(columns):
        return None
    program = solver.linear_program()
    program.add_columns(values[columns], csr_array((len(columns), 0), dtype=np.int64))
    program.add_rows(some_rows(rows, places)[:, columns], limits[places])
    solution = program.solve(seconds)
    if solution is None:
        return None
    primal[columns], duals[places] = solution
    return primal, duals
