"""Probing: bounds on the optimum with some columns fixed at 0 (a ban), for many bans from one warm solve.

Banning a winner moves only the duals near it. So several bans are solved together, and each moved dual is
attributed to one of them. Each bound then comes from a certificate for that ban alone, so a poor attribution
could weaken it but not falsify it. Bans whose effects meet get no bound, and are for the caller to try again.
"""

from collections.abc import Sequence

import numpy as np

from ..arrays import (
    TOLERANCE,
    Floats,
    Ints,
    entries,
    padded,
    pieces,
    row_numbers,
    rows_of_ones,
    some_rows,
    stacked,
)
from .certificate import Certificate
from .cuts.clique import add_clique_cuts
from .cuts.zero_half import add_zero_half_cuts
from .deadline import Deadline
from .relaxation import LARGE_LIMIT, Relaxation

_CUT_ROUNDS = 6
_CUT_POOL_SIZE = 10_000
_MIN_EXCESS = 0.01


class Prober:
    """Serves one revision. Cuts hold whatever is banned, so those that helped one ban go into a pool."""

    def __init__(self, base: Relaxation, deadline: Deadline) -> None:
        self._base, self._deadline = base, deadline
        self._cuts, self._cut_limits = rows_of_ones([], len(base.values)), np.zeros(0, np.int64)
        # One ban barely moves the price of a large cap, but that little would tie all bans together.
        if len(large := np.flatnonzero(base.limits > LARGE_LIMIT)):
            self._base = base.dualised(large)
            self._solve(self._base)

    def bounds(self, bans: Sequence[Ints]) -> tuple[list[int | None], Floats]:
        """A bound for each ban, and the LP solution under them all."""
        base, joint = self._base, self._base.fork()
        joint.set_values(_without(base.values, np.concatenate(bans)))
        self._solve(joint)

        before = padded(base.duals, len(joint.duals))
        moved = np.flatnonzero(np.abs(joint.duals - before) > TOLERANCE)
        ban_pieces, row_pieces = _attribute(base, joint, bans, moved, (joint.duals - before)[moved])
        crowding = np.bincount(ban_pieces)
        bounds: list[int | None] = []
        for ban, piece in zip(bans, ban_pieces.tolist(), strict=True):
            if crowding[piece] > 1:
                bounds.append(None)
                continue
            duals, own = before.copy(), moved[row_pieces == piece]
            duals[own] = joint.duals[own]
            bounds.append(Certificate(_without(base.values, ban), joint.rows, joint.limits, duals).bound)
        return bounds, joint.primal

    def _solve(self, relaxation: Relaxation) -> None:
        rounds = 0
        found: list[int] = []
        while relaxation.solve(self._deadline):
            certificate = relaxation.certificate()
            incomplete = relaxation.extend(certificate)
            rounds += not incomplete
            if rounds > _CUT_ROUNDS:
                break
            violated = np.flatnonzero(self._cuts @ relaxation.primal > self._cut_limits + _MIN_EXCESS)
            if len(violated):
                relaxation.add_cuts(some_rows(self._cuts, violated), self._cut_limits[violated])
            first_new = len(relaxation.limits)
            if add_clique_cuts(relaxation, certificate) or (
                not incomplete and add_zero_half_cuts(relaxation)
            ):
                found += range(first_new, len(relaxation.limits))
            elif not incomplete and not len(violated):
                break
        useful = np.array(found, np.int64)[relaxation.duals[found] > TOLERANCE]
        if len(useful) and len(self._cut_limits) < _CUT_POOL_SIZE:
            self._cuts = stacked(self._cuts, some_rows(relaxation.rows, useful))
            self._cut_limits = np.concatenate([self._cut_limits, relaxation.limits[useful]])


def _without(values: Ints, columns: Ints) -> Ints:
    values = values.copy()
    values[columns] = 0
    return values


def _attribute(
    base: Relaxation, joint: Relaxation, bans: Sequence[Ints], moved: Ints, changes: Floats
) -> tuple[Ints, Ints]:
    """A piece for each ban and each moved row. A column joins its rows if their moves could make it attractive."""
    if len(bans) == 1:
        return np.zeros(1, np.int64), np.zeros(len(moved), np.int64)
    places, starts = entries(joint.rows, moved)
    rows, columns = row_numbers(starts), joint.rows.indices[places]
    relief = np.bincount(columns, np.maximum(-changes[rows], 0) * joint.rows.data[places], len(base.values))
    matters = (base.certificate().reduced_costs + relief > TOLERANCE) & (base.values > 0)
    nodes = np.concatenate([np.repeat(np.arange(len(bans)), [len(ban) for ban in bans]), len(bans) + rows])
    links = np.concatenate([*bans, columns])
    labels = pieces(len(bans) + len(moved), nodes[matters[links]], links[matters[links]])
    return labels[: len(bans)], labels[len(bans) :]
