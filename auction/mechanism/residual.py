"""The integer program that is left once a certificate has settled most bids.

An allocation worth `target` or more can fall short of the certificate's bound by only so much. That rules
out each bid whose margin is too far below 0, and forces each dearly priced row to be nearly full. What
remains in doubt goes to the solver, with one row for each maximal set of bids that share a resource.
"""

import math

import numpy as np

from .arrays import Mask, Matrix, rows_of_ones, stacked
from .certificate import Certificate
from .deadline import Deadline
from .relaxation import Relaxation
from .solvers import IntegerProgram

_SOLVER_ERROR = 0.25


def solve_residual(
    relaxation: Relaxation, certificate: Certificate, target: int, one_of: Mask | None, deadline: Deadline
) -> tuple[Mask | None, int]:
    """Search the allocations worth at least `target` (that include one of `one_of`, if it is given).

    Returns the best allocation met, which may be worth less, and a bound on all of them.
    """
    catalogue = relaxation.catalogue
    doubtful = np.flatnonzero(certificate.bounds_with() >= target)
    if not len(doubtful):
        return None, target - 1
    priced = np.flatnonzero(certificate.row_prices)
    rows, most = relaxation.rows[priced][:, doubtful], relaxation.limits[priced]
    least = most - certificate.spare(target) // certificate.row_prices[priced]

    users = catalogue.usage[doubtful].T.tocsr()
    at_risk = users.sum(axis=1) > relaxation.room
    exclusive = catalogue.limits == 1
    clashes, shared = _maximal(users[at_risk & exclusive]), at_risk & ~exclusive
    shared[relaxation.sources[priced][relaxation.sources[priced] >= 0]] = False
    rows = stacked(stacked(rows, clashes), users[shared])
    most = np.concatenate([most, np.ones(clashes.shape[0], np.int64), relaxation.room[shared]])
    least = np.concatenate([least, np.zeros(len(most) - len(least), np.int64)])
    if one_of is not None:
        rows = stacked(rows, rows_of_ones([np.flatnonzero(one_of[doubtful]).tolist()], len(doubtful)))
        most, least = np.append(most, len(doubtful)), np.append(least, 1)

    program = IntegerProgram(relaxation.values[doubtful], rows, least, most, target)
    result = relaxation.solver.solve(program, deadline.remaining)
    bound = math.floor(min(max(result.bound + _SOLVER_ERROR, target - 1), certificate.bound))
    if result.chosen is None:
        return None, bound
    chosen = np.zeros(len(catalogue), np.bool_)
    chosen[doubtful[result.chosen]] = True
    return chosen, bound


def _maximal(rows: Matrix) -> Matrix:
    """Drop each row of ones that another contains."""
    # Two different rows could share a fingerprint only by a 2**-64 chance; the checker would catch the result.
    fingerprints = rows @ np.random.default_rng(0).integers(2**63, size=rows.shape[1])
    rows = rows[np.unique(fingerprints, return_index=True)[1]]
    sizes = np.diff(rows.indptr)
    overlaps = (rows @ rows.T).tocoo()
    contained = overlaps.row[(overlaps.data == sizes[overlaps.row]) & (overlaps.row != overlaps.col)]
    return rows[np.setdiff1d(np.arange(len(sizes)), contained)]
