"""Presolve: fixing most columns before a MIP solver sees them.

Each step keeps at least one best allocation among those that reach the target:

- Reduced-cost fixing drops a column whose reduced cost exceeds the gap between the dual bound and the target.
- Dominance drops a column that conflicts with one worth as much, whose conflicts and knapsack use are no more.
- Slack in a row with a positive dual comes off the bound. A column is fixed at 1 if the slack that it would
  leave exceeds the gap, and at 0 if the slack left by the columns in conflict with it does.
"""

import numpy as np

from ..arrays import Ints, Mask, Matrix, entries, matrix, offsets, row_numbers
from .certificate import Certificate
from .relaxation import Relaxation

_MAX_STEPS = 10**7  # of one sparse product; past that a solver's own presolve is the better tool
_WORTH_ANOTHER_PASS = 0.9

Conflicts = tuple[Ints, Ints]  # each pair both ways round, and each bid with itself, in order of the first


def presolve(relaxation: Relaxation, certificate: Certificate, target: int) -> tuple[Ints, Ints] | None:
    """The columns fixed at 1, and those still free. None if nothing can reach the target."""
    columns = np.flatnonzero(certificate.bounds_if_fixed() >= target)
    if not len(columns):
        return None
    claims, draws = relaxation.packing.contended(columns, relaxation.capacity)
    if (np.bincount(claims.indices) ** 2).sum() > _MAX_STEPS:
        return columns[:0], columns
    conflicts = claims @ claims.T
    conflicts = row_numbers(conflicts.indptr), conflicts.indices
    penalties = _Penalties(relaxation, certificate, target, columns)
    alive = np.ones(len(columns), np.bool_)
    while True:
        before = alive.sum()
        alive &= ~_dominated(conflicts, relaxation.values[columns], draws)
        first, second = conflicts = _among(conflicts, alive)
        gap, without = penalties.of_leaving_out(alive)
        taking = penalties.of_taking.copy()
        np.add.at(taking, first, without[second] * (first != second))
        alive &= taking <= gap
        fixed = without > gap
        if gap < 0 or (fixed & ~alive).any():
            return None
        if alive.sum() >= _WORTH_ANOTHER_PASS * before:
            return columns[fixed], columns[alive & ~fixed]
        conflicts = _among(conflicts, alive)


def _among(conflicts: Conflicts, alive: Mask) -> Conflicts:
    kept = alive[conflicts[0]] & alive[conflicts[1]]
    return conflicts[0][kept], conflicts[1][kept]


def _dominated(conflicts: Conflicts, values: Ints, draws: Matrix) -> Mask:
    """Which columns another dominates."""
    degrees = np.bincount(conflicts[0], minlength=len(values))
    dominated = np.zeros(len(values), np.bool_)
    if degrees @ degrees > _MAX_STEPS:
        return dominated
    graph = matrix(np.ones(len(conflicts[1]), np.int32), conflicts[1], offsets(degrees), len(values))
    in_common = graph @ graph
    better = row_numbers(in_common.indptr)
    within = in_common.data == degrees[better]
    better, worse = better[within], in_common.indices[within]

    # The order is strict, so of bids that are alike in every way one stays.
    drawers = row_numbers(draws.indptr)
    ranks = np.lexsort((np.bincount(drawers, draws.data, len(values)), degrees, -values)).argsort()
    ahead = ranks[better] < ranks[worse]
    better, worse = better[ahead], worse[ahead]
    places, starts = entries(draws, better)
    if len(places):
        pair = row_numbers(starts)
        worse = np.delete(worse, pair[draws.data[places] > draws[worse[pair], draws.indices[places]]])
    dominated[worse] = True
    return dominated


class _Penalties:
    """What choices among some columns take off a certificate's bound, in the units of its prices."""

    def __init__(self, relaxation: Relaxation, certificate: Certificate, target: int, columns: Ints) -> None:
        priced = np.flatnonzero(certificate.row_prices)
        place_of = np.full(len(relaxation.values), -1)
        place_of[columns] = np.arange(len(columns))
        places, starts = entries(relaxation.rows, priced)
        members = place_of[relaxation.rows.indices[places]]
        kept = members >= 0
        self._rows, self._columns = row_numbers(starts)[kept], members[kept]
        self._amounts = relaxation.rows.data[places[kept]]
        self._prices, self._limits = certificate.row_prices[priced], relaxation.limits[priced]
        self._surplus = certificate.surplus[columns]
        self._gap = certificate.gap_to(target) - int(certificate.surplus.sum() - self._surplus.sum())
        self.of_taking = certificate.deficit[columns]

    def of_leaving_out(self, alive: Mask) -> tuple[int, Ints]:
        """The gap with only these columns, and the further penalty without each. Such penalties add up."""
        amounts = self._amounts * alive[self._columns]
        unfilled = self._limits - np.bincount(self._rows, amounts, len(self._limits)).astype(np.int64)
        gap = self._gap - int(self._surplus[~alive].sum()) - int(self._prices @ np.maximum(unfilled, 0))
        further = np.maximum(amounts + np.minimum(unfilled, 0)[self._rows], 0)
        without = self._surplus * alive
        np.add.at(without, self._columns, self._prices[self._rows] * further)
        return gap, without
