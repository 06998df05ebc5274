"""Quick valid allocations. They prove nothing: they give a search its start, and its answer if time runs out."""

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, Mask, entries
from .catalogue import Catalogue

_BATCH = 512


def _greedy(catalogue: Catalogue, room: Ints, order: Ints) -> Mask:
    """Take each of these columns in turn if it still fits."""
    usage, room = catalogue.usage, room.copy()
    chosen = np.zeros(len(catalogue), np.bool_)
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        places, starts = entries(usage, batch)
        blocked = np.logical_or.reduceat(usage.data[places] > room[usage.indices[places]], starts[:-1])
        for column in batch[~blocked].tolist():
            span = slice(usage.indptr[column], usage.indptr[column + 1])
            left = room[usage.indices[span]] - usage.data[span]
            if left.min() >= 0:
                room[usage.indices[span]] = left
                chosen[column] = True
    return chosen


def valid_part(catalogue: Catalogue, room: Ints, values: Ints, chosen: Mask) -> Mask:
    """`chosen`, less the columns that are ruled out and the cheapest of any that overdraw a resource."""
    chosen = chosen & (values > 0)
    if (catalogue.load(chosen) <= room).all():
        return chosen
    columns = np.flatnonzero(chosen)
    return _greedy(catalogue, room, columns[np.argsort(-values[columns], kind="stable")])


def rounded(catalogue: Catalogue, room: Ints, values: Ints, shares: Floats) -> Mask:
    """The columns that a linear solution takes most of, then whatever else fits, dearest first."""
    whole = valid_part(catalogue, room, values, shares > 1 - TOLERANCE)
    left = room - catalogue.load(whole)
    rest = np.flatnonzero((values > 0) & (catalogue.usage @ (left == 0) == 0))
    return whole | _greedy(catalogue, left, rest[np.lexsort((-values[rest], -shares[rest]))])
