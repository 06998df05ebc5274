"""The core problem: the integer program on the columns that presolve leaves free.

An allocation worth `target` or more can fall short of the dual bound by only so much, which forces each row
with a high dual to be nearly tight. Of the packing rows, only the maximal ones go to the solver.
"""

import math

import numpy as np

from ..arrays import Ints, Mask, Matrix, matrix, padded, rows_of_ones, some_rows, stacked
from ..solvers import IntegerProgram
from .branching import branch_and_bound
from .certificate import Certificate
from .deadline import Deadline
from .presolve import presolve
from .relaxation import Relaxation

_SOLVER_ERROR = 0.25
# A solver's tolerances are about 1e-9 of a value, so above this its proof could be whole yen short.
_MAX_TRUSTED_VALUE = 10**7
_FEW_ROWS = 200


def solve_core(
    relaxation: Relaxation, certificate: Certificate, target: int, one_of: Mask | None, deadline: Deadline
) -> tuple[Mask | None, int]:
    """Search the allocations worth at least `target` (that include one of `one_of`, if it is given).

    Returns the best allocation met, which may be worth less, and a bound on all of them.
    """
    reduced = presolve(relaxation, certificate, target)
    if reduced is None:
        return None, target - 1
    fixed, free = reduced
    chosen = np.zeros(len(relaxation.values), np.bool_)
    chosen[fixed] = True
    capacity, value = relaxation.capacity - relaxation.packing.load(chosen), int(relaxation.values @ chosen)
    if capacity.min() < 0:
        return None, target - 1
    if not len(free):
        return chosen, max(value, target - 1)

    rows, least, most = _rows(relaxation, certificate, target, chosen, free, capacity)
    if one_of is not None and not one_of[fixed].any():
        rows = stacked(rows, rows_of_ones([np.flatnonzero(one_of[free]).tolist()], len(free)))
        most, least = np.append(most, len(free)), np.append(least, 1)

    program = IntegerProgram(relaxation.values[free], rows, least, most, target - value)
    result = relaxation.solver.solve(program, deadline.remaining)
    if program.values.max() > _MAX_TRUSTED_VALUE:
        result = branch_and_bound(relaxation.solver, program, result.chosen, deadline)
    bound = math.floor(min(max(value + result.bound + _SOLVER_ERROR, target - 1), certificate.bound))
    if result.chosen is None:
        return None, bound
    chosen[free[result.chosen]] = True
    return chosen, bound


def _rows(
    relaxation: Relaxation, certificate: Certificate, target: int, fixed: Mask, free: Ints, capacity: Ints
) -> tuple[Matrix, Ints, Ints]:
    """The priced rows, then what else could be violated; with the least and most that each may be given."""
    rows = relaxation.rows[:, free]
    priced = np.flatnonzero((certificate.row_prices > 0) & (np.diff(rows.indptr) > 0))
    most = (relaxation.limits - relaxation.rows @ fixed)[priced]
    least = most - certificate.gap_to(target) // certificate.row_prices[priced]

    claims, draws = relaxation.packing.contended(free, capacity)
    conflicts, users = _maximal(claims), draws.T.tocsr()
    shared = np.setdiff1d(draws.indices, relaxation.sources[priced])
    most = np.concatenate([most, np.ones(conflicts.shape[0], np.int64), capacity[shared]])
    rows = stacked(some_rows(rows, priced), conflicts, some_rows(users, shared))
    return rows, padded(least, len(most)), most


def _maximal(claims: Matrix) -> Matrix:
    """For each resource the columns that claim it, unless those of another resource include them all."""
    resources, place_of = np.unique(claims.indices, return_inverse=True)
    rows = matrix(claims.data, place_of, claims.indptr, len(resources)).T.tocsr()
    # Two different rows could share a fingerprint only by a 2**-64 chance; the checker would catch the result.
    fingerprints = rows @ np.random.default_rng(0).integers(2**63, size=rows.shape[1])
    rows = some_rows(rows, np.unique(fingerprints, return_index=True)[1])
    if rows.shape[0] < _FEW_ROWS:
        return rows
    sizes = np.diff(rows.indptr)
    overlaps = (rows @ rows.T).tocoo()
    contained = overlaps.row[(overlaps.data == sizes[overlaps.row]) & (overlaps.row != overlaps.col)]
    return some_rows(rows, np.setdiff1d(np.arange(len(sizes)), contained))
