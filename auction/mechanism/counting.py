"""Cuts on the number of wins, for caps on cells.

When bids are worth about the same, a relaxation fills a cap with, say, 163.6 of the shortest flights, and
branching on single bids never disposes of the 0.6. Wins are whole, so a proven bound on how many of some
bids can win, rounded down, is a valid row.
"""

import math

import numpy as np

from .arrays import TOLERANCE, Mask, rows_of_ones
from .cliques import add_clique_cuts
from .deadline import Deadline
from .relaxation import Relaxation

_MOST_ROUNDS = 12


def add_count_cuts(relaxation: Relaxation, deadline: Deadline) -> bool:
    """Try each bidder whose cap binds, and then all bidders together. False if nothing was added."""
    catalogue, live = relaxation.catalogue, relaxation.values > 0
    groups = [live & catalogue.owned_by(bidder) for bidder in relaxation.capped_bidders()]
    if groups and not np.array_equal(groups[0], live):
        groups.append(live)
    added = False
    for group in groups:
        wins = float(relaxation.shares @ group)
        if (most := _most_wins(relaxation, group, math.ceil(wins - TOLERANCE), deadline)) is not None:
            relaxation.add_cuts(rows_of_ones([np.flatnonzero(group).tolist()], len(live)), np.array([most]))
            added = True
    return added


def _most_wins(relaxation: Relaxation, group: Mask, near: int, deadline: Deadline) -> int | None:
    """A bound on the wins among these columns; None once it looks too far above `near` to matter."""
    counter = relaxation.fork()
    counter.set_values(group.astype(np.int64))
    most = None
    for _ in range(_MOST_ROUNDS):
        if not counter.solve(deadline):
            break
        if counter.shares.sum() > near + FAR:
            return None
        certificate = counter.certificate()
        most = certificate.bound if most is None else min(most, certificate.bound)
        if most <= counter.shares.sum() and most < near:
            break
        if not counter.complete(certificate) and not add_clique_cuts(counter, certificate):
            break
    return most if most is not None and most <= near + 1 else None


FAR = 5
