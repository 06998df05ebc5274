"""Settling most of the bids that a certificate leaves in doubt, before a solver sees them.

Each step keeps at least one best allocation among those that reach the target:

- A bid gives way to a rival that is worth as much, clashes with nothing more and draws no more on any cap or
  pad, since swapping the two spoils no allocation.
- What an allocation leaves unused of a priced row comes off the certificate's bound. A bid is in if leaving it
  out loses more than there is to spare, and out if the rivals that it would push out do.
"""

import numpy as np

from .arrays import Ints, Mask, Matrix, entries, matrix, offsets, row_numbers
from .certificate import Certificate
from .relaxation import Relaxation

_MOST_STEPS = 10**7  # of one sparse product; past that a solver's own presolve is the better tool
_WORTH_ANOTHER_PASS = 0.9

Clashes = tuple[Ints, Ints]  # each pair both ways round, and each bid with itself, in order of the first


def settle(relaxation: Relaxation, certificate: Certificate, target: int) -> tuple[Ints, Ints] | None:
    """The columns that are surely in, and those still in doubt. None if nothing can reach the target."""
    columns = np.flatnonzero(certificate.bounds_with() >= target)
    if not len(columns):
        return None
    claims, draws = relaxation.catalogue.contended(columns, relaxation.room)
    if (np.bincount(claims.indices) ** 2).sum() > _MOST_STEPS:
        return columns[:0], columns
    rivals = claims @ claims.T
    clashes = row_numbers(rivals.indptr), rivals.indices
    losses = _Losses(relaxation, certificate, target, columns)
    alive = np.ones(len(columns), np.bool_)
    while True:
        before = alive.sum()
        alive &= ~_outdone(clashes, relaxation.values[columns], draws)
        first, second = clashes = _among(clashes, alive)
        spare, without = losses.of_leaving_out(alive)
        taking = losses.of_taking.copy()
        np.add.at(taking, first, without[second] * (first != second))
        alive &= taking <= spare
        sure = without > spare
        if spare < 0 or (sure & ~alive).any():
            return None
        if alive.sum() >= _WORTH_ANOTHER_PASS * before:
            return columns[sure], columns[alive & ~sure]
        clashes = _among(clashes, alive)


def _among(clashes: Clashes, alive: Mask) -> Clashes:
    kept = alive[clashes[0]] & alive[clashes[1]]
    return clashes[0][kept], clashes[1][kept]


def _outdone(clashes: Clashes, values: Ints, draws: Matrix) -> Mask:
    """Which bids give way to a rival."""
    degrees = np.bincount(clashes[0], minlength=len(values))
    outdone = np.zeros(len(values), np.bool_)
    if degrees @ degrees > _MOST_STEPS:
        return outdone
    graph = matrix(np.ones(len(clashes[1]), np.int32), clashes[1], offsets(degrees), len(values))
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
    outdone[worse] = True
    return outdone


class _Losses:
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
        self._spare = certificate.spare(target) - int(certificate.surplus.sum() - self._surplus.sum())
        self.of_taking = certificate.deficit[columns]

    def of_leaving_out(self, alive: Mask) -> tuple[int, Ints]:
        """What is spare with only these columns, and the further loss without each. Such losses add up."""
        amounts = self._amounts * alive[self._columns]
        unfilled = self._limits - np.bincount(self._rows, amounts, len(self._limits)).astype(np.int64)
        spare = self._spare - int(self._surplus[~alive].sum()) - int(self._prices @ np.maximum(unfilled, 0))
        further = np.maximum(amounts + np.minimum(unfilled, 0)[self._rows], 0)
        without = self._surplus * alive
        np.add.at(without, self._columns, self._prices[self._rows] * further)
        return spare, without
