"""Cardinality cuts: rows on the number of wins, for caps on cells.

When bids are worth about the same, a relaxation fills a cap with, say, 163.6 of the shortest flights, and
branching on single bids never disposes of the 0.6. Wins are whole, so a proven bound on how many of some
bids can win, rounded down, is a valid row.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from ...arrays import TOLERANCE, Mask, rows_of_ones
from ..deadline import Deadline
from ..relaxation import Relaxation
from .clique import add_clique_cuts
from .zero_half import add_zero_half_cuts

_MAX_ROUNDS = 30
_PATIENCE = 2
_FAR = 1.03
_BACKOFF_TURNS = 20


def add_cardinality_cuts(relaxation: Relaxation, deadline: Deadline, ceiling: int | None = None) -> bool:
    """Try all bidders together and each whose cap binds. False if the last solution still stands.

    `ceiling` is a proven bound on the value. It rules out any count that would have to be worth more.
    """
    bidders = relaxation.capped_bidders()
    if not bidders:
        return False
    if relaxation.cardinality_backoff.turns and ceiling is None:
        relaxation.cardinality_backoff.turns -= 1
        return False
    live = relaxation.values > 0
    groups = [live & relaxation.packing.owned_by(bidder) for bidder in bidders]
    groups = [group for group in groups if not np.array_equal(group, live)]
    if ceiling is None:  # a whole count is one that the relaxation can reach
        groups = [group for group in [live, *groups] if not _is_whole(relaxation.primal[group].sum())]
    else:
        groups.append(live)
    if not groups:
        return False
    first_cut = len(relaxation.limits)
    for group in groups:
        _add_cut(relaxation, group, deadline, ceiling)
        is_cut_off = (relaxation.rows @ relaxation.primal > relaxation.limits + TOLERANCE)[first_cut:].any()
        if is_cut_off and ceiling is None:
            break
    if len(relaxation.limits) > first_cut:
        relaxation.cardinality_backoff.turns = 0
    elif not deadline.passed:
        # Where values differ enough that nobody wins nearly as many flights as it could, they go on doing so.
        relaxation.cardinality_backoff.turns = _BACKOFF_TURNS
    return bool(is_cut_off)


def _is_whole(count: float) -> bool:
    return abs(count - round(count)) < TOLERANCE


def _add_cut(relaxation: Relaxation, group: Mask, deadline: Deadline, ceiling: int | None) -> None:
    """Bound the wins among these columns, unless the bound is too far above the last solution's to matter."""
    wins = relaxation.primal @ group
    near = math.ceil(wins - TOLERANCE) + 1
    counter = relaxation.fork()
    if ceiling is not None:
        counter.add_cuts(csr_array(relaxation.values[np.newaxis]), np.array([ceiling]))
    counter.set_values(group.astype(np.int64))
    most, level, stalled = math.inf, math.inf, 0
    for _ in range(_MAX_ROUNDS):
        if not counter.solve(deadline) or counter.primal.sum() > near * _FAR:
            break
        certificate = counter.certificate()
        most = min(most, certificate.bound)
        if ceiling is None and most < wins - TOLERANCE:
            break
        if counter.extend(certificate):
            continue
        stalled = stalled + 1 if certificate.level > level - TOLERANCE else 0
        level = certificate.level
        if stalled > _PATIENCE or not (add_clique_cuts(counter, certificate) or add_zero_half_cuts(counter)):
            break
    if most <= near:
        relaxation.add_cuts(rows_of_ones([np.flatnonzero(group)], len(group)), np.array([most]))
