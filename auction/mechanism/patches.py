"""Solving again only the parts of a large linear program that its last solution no longer fits.

The rows and columns that a relaxation holds fall into many parts that share nothing. A part in which the old
shares are still feasible and the old duals still complement them is still optimal. A solver's warm start would
pivot just as little, but only after a pass over the whole program.
"""

import numpy as np
from scipy.sparse import csr_array

from .arrays import TOLERANCE, Floats, Ints, Matrix, components, row_numbers, some_rows
from .solvers import Solver

_LARGEST_PATCH = 0.1


def patched(
    solver: Solver, rows: Matrix, limits: Ints, values: Ints, old: tuple[Floats, Floats], seconds: float
) -> tuple[Floats, Floats] | None:
    """The optimal shares and duals. None if too much has changed for this to be the quicker way."""
    shares, duals = (part.copy() for part in old)
    slack, margins = limits - rows @ shares, values - duals @ rows
    unsettled_rows = (slack < -TOLERANCE) | ((slack > TOLERANCE) & (duals > TOLERANCE))
    too_little = (values > 0) & (margins > TOLERANCE) & (shares < 1 - TOLERANCE)
    too_much = ((values == 0) | (margins < -TOLERANCE)) & (shares > TOLERANCE)
    unsettled = np.concatenate([too_little | too_much, unsettled_rows])
    if not unsettled.any():
        return shares, duals
    if unsettled.mean() > _LARGEST_PATCH:
        return None

    width = len(values)
    part_of = components(len(unsettled), rows.indices, width + row_numbers(rows.indptr))
    inside = np.isin(part_of, part_of[unsettled])
    columns, places = np.flatnonzero(inside[:width]), np.flatnonzero(inside[width:])
    if inside.mean() > _LARGEST_PATCH or not len(columns):
        return None
    program = solver.linear_program()
    program.add_columns(values[columns], csr_array((len(columns), 0), dtype=np.int64))
    program.add_rows(some_rows(rows, places)[:, columns], limits[places])
    solution = program.solve(seconds)
    if solution is None:
        return None
    shares[columns], duals[places] = solution
    return shares, duals
