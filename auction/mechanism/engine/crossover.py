"""Keeping the standing winners wherever a change would gain nothing.

The bids on which two allocations differ fall into pieces that share no cell and no mission. Each piece can
go either way by itself, so undoing one that gains nothing loses no value. Only caps and pads tie pieces
together, and they are checked.
"""

import numpy as np

from .arrays import Ints, Mask, entries, pieces, row_numbers
from .packing import SetPacking


def least_change(packing: SetPacking, capacity: Ints, values: Ints, standing: Mask, found: Mask) -> Mask:
    """A valid blend of two valid allocations, worth at least as much as either."""
    if values @ standing >= values @ found:
        return standing
    columns = np.flatnonzero(standing != found)
    places, starts = entries(packing.usage, columns)
    resources, bids = packing.usage.indices[places], row_numbers(starts)
    exclusive = packing.limits[resources] == 1
    piece_of = pieces(len(columns), bids[exclusive], resources[exclusive])
    signs = np.where(found[columns], 1, -1)
    gains = np.zeros(len(columns), np.int64)
    np.add.at(gains, piece_of, signs * values[columns])
    undone = gains <= 0

    if not exclusive.all():
        shared, place_of = np.unique(resources[~exclusive], return_inverse=True)
        amounts = (signs[bids] * packing.usage.data[places])[~exclusive]
        drawn_by = piece_of[bids[~exclusive]]
        left = (capacity - packing.load(found))[shared]
        if (left + np.bincount(place_of, amounts * undone[drawn_by], len(shared))).min() < 0:
            for piece in np.intersect1d(np.flatnonzero(undone), drawn_by).tolist():
                after = left + np.bincount(place_of, amounts * (drawn_by == piece), len(shared))
                undone[piece] = after.min() >= 0
                left = after if undone[piece] else left

    blend = found.copy()
    blend[columns[undone[piece_of]]] ^= True
    return blend
