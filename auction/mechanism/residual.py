"""The integer program that is left once a certificate has settled most bids.

An allocation worth `target` or more can fall short of the certificate's bound by only so much. That rules
out each bid whose margin is too far below 0, and forces each dearly priced row to be nearly full. What
doubt.py cannot settle goes to the solver, with one row for each maximal set of bids that share a resource.
"""

import math

import numpy as np

from .arrays import Ints, Mask, Matrix, matrix, padded, rows_of_ones, some_rows, stacked
from .certificate import Certificate
from .deadline import Deadline
from .doubt import settle
from .relaxation import Relaxation
from .solvers import IntegerProgram

_SOLVER_ERROR = 0.25
_FEW_ROWS = 200


def solve_residual(
    relaxation: Relaxation, certificate: Certificate, target: int, one_of: Mask | None, deadline: Deadline
) -> tuple[Mask | None, int]:
    """Search the allocations worth at least `target` (that include one of `one_of`, if it is given).

    Returns the best allocation met, which may be worth less, and a bound on all of them.
    """
    settled = settle(relaxation, certificate, target)
    if settled is None:
        return None, target - 1
    sure, doubtful = settled
    chosen = np.zeros(len(relaxation.values), np.bool_)
    chosen[sure] = True
    room, value = relaxation.room - relaxation.catalogue.load(chosen), int(relaxation.values @ chosen)
    if room.min() < 0:
        return None, target - 1
    if not len(doubtful):
        return chosen, max(value, target - 1)

    rows, least, most = _rows(relaxation, certificate, target, chosen, doubtful, room)
    if one_of is not None and not one_of[sure].any():
        rows = stacked(rows, rows_of_ones([np.flatnonzero(one_of[doubtful]).tolist()], len(doubtful)))
        most, least = np.append(most, len(doubtful)), np.append(least, 1)

    program = IntegerProgram(relaxation.values[doubtful], rows, least, most, target - value)
    result = relaxation.solver.solve(program, deadline.remaining)
    bound = math.floor(min(max(value + result.bound + _SOLVER_ERROR, target - 1), certificate.bound))
    if result.chosen is None:
        return None, bound
    chosen[doubtful[result.chosen]] = True
    return chosen, bound


def _rows(
    relaxation: Relaxation, certificate: Certificate, target: int, sure: Mask, doubtful: Ints, room: Ints
) -> tuple[Matrix, Ints, Ints]:
    """The priced rows, then what else could be overdrawn; with the least and most that each may be given."""
    rows = relaxation.rows[:, doubtful]
    priced = np.flatnonzero((certificate.row_prices > 0) & (np.diff(rows.indptr) > 0))
    most = (relaxation.limits - relaxation.rows @ sure)[priced]
    least = most - certificate.spare(target) // certificate.row_prices[priced]

    claims, draws = relaxation.catalogue.contended(doubtful, room)
    clashes, users = _maximal(claims), draws.T.tocsr()
    shared = np.setdiff1d(draws.indices, relaxation.sources[priced])
    most = np.concatenate([most, np.ones(clashes.shape[0], np.int64), room[shared]])
    rows = stacked(some_rows(rows, priced), clashes, some_rows(users, shared))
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
