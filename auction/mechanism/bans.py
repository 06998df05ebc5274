"""Bounds on the optimum with some bids banned, for many bans from one warm solve.

Banning a winner moves only the duals near it. So several bans are solved together, and the moved duals are
shared out among them. Each bound then comes from a certificate for that ban alone, so a poor sharing could
weaken it but not falsify it. Bans whose effects meet get no bound, and are for the caller to try again.
"""

from collections.abc import Sequence

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, entries, padded, pieces, row_numbers
from .certificate import Certificate
from .cliques import add_clique_cuts
from .deadline import Deadline
from .parity import add_parity_cuts
from .relaxation import LARGE_LIMIT, Relaxation

_CUT_ROUNDS = 8


def uncoupled(relaxation: Relaxation, deadline: Deadline) -> Relaxation:
    """One ban barely moves the price of a large cap, but that little would tie all bans together."""
    large = np.flatnonzero(relaxation.limits > LARGE_LIMIT)
    if not len(large):
        return relaxation
    relaxation = relaxation.at_fixed_prices(large)
    _solve(relaxation, deadline)
    return relaxation


def bounds_under_bans(
    base: Relaxation, bans: Sequence[Ints], deadline: Deadline
) -> tuple[list[int | None], Floats]:
    """A bound for each ban, and the linear solution under them all."""
    joint = base.fork()
    joint.set_values(_without(base.values, np.concatenate(bans)))
    _solve(joint, deadline)

    before = padded(base.duals, len(joint.duals))
    moved = np.flatnonzero(np.abs(joint.duals - before) > TOLERANCE)
    ban_pieces, row_pieces = _share_out(base, joint, bans, moved, (joint.duals - before)[moved])
    crowding = np.bincount(ban_pieces)
    bounds: list[int | None] = []
    for ban, piece in zip(bans, ban_pieces.tolist(), strict=True):
        if crowding[piece] > 1:
            bounds.append(None)
            continue
        duals, own = before.copy(), moved[row_pieces == piece]
        duals[own] = joint.duals[own]
        bounds.append(Certificate(_without(base.values, ban), joint.rows, joint.limits, duals).bound)
    return bounds, joint.shares


def _without(values: Ints, columns: Ints) -> Ints:
    values = values.copy()
    values[columns] = 0
    return values


def _solve(relaxation: Relaxation, deadline: Deadline) -> None:
    rounds = 0
    while relaxation.solve(deadline):
        certificate = relaxation.certificate()
        incomplete = relaxation.complete(certificate)
        rounds += not incomplete
        if rounds > _CUT_ROUNDS:
            return
        cut = add_clique_cuts(relaxation, certificate) or (not incomplete and add_parity_cuts(relaxation))
        if not incomplete and not cut:
            return


def _share_out(
    base: Relaxation, joint: Relaxation, bans: Sequence[Ints], moved: Ints, changes: Floats
) -> tuple[Ints, Ints]:
    """A piece for each ban and each moved row. A column joins its rows if their moves could give it a margin."""
    if len(bans) == 1:
        return np.zeros(1, np.int64), np.zeros(len(moved), np.int64)
    places, starts = entries(joint.rows, moved)
    rows, columns = row_numbers(starts), joint.rows.indices[places]
    relief = np.bincount(columns, np.maximum(-changes[rows], 0) * joint.rows.data[places], len(base.values))
    matters = (base.certificate().margins + relief > TOLERANCE) & (base.values > 0)
    nodes = np.concatenate([np.repeat(np.arange(len(bans)), [len(ban) for ban in bans]), len(bans) + rows])
    links = np.concatenate([*bans, columns])
    labels = pieces(len(bans) + len(moved), nodes[matters[links]], links[matters[links]])
    return labels[: len(bans)], labels[len(bans) :]
