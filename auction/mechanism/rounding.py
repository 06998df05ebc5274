"""Quick valid allocations. They prove nothing: they give a search its start, and its answer if time runs out."""

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, Mask, entries, offsets, row_numbers
from .catalogue import Catalogue

_BATCH = 512


def _greedy(catalogue: Catalogue, room: Ints, order: Ints) -> Mask:
    """Take each of these columns in turn if it still fits."""
    usage, room = catalogue.usage, room.copy()
    chosen = np.zeros(len(catalogue), np.bool_)
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        places, starts = entries(usage, batch)
        batch = batch[~np.logical_or.reduceat(usage.data[places] > room[usage.indices[places]], starts[:-1])]
        places, starts = entries(usage, batch)
        resources, amounts, bids = usage.indices[places], usage.data[places], row_numbers(starts)
        short = np.bincount(resources, amounts)[resources] > room[resources]
        fits = _in_turn(resources[short], amounts[short], offsets(short)[starts], room)
        np.subtract.at(room, resources[fits[bids]], amounts[fits[bids]])
        chosen[batch[fits]] = True
    return chosen


def _in_turn(resources: Ints, amounts: Ints, starts: Ints, room: Ints) -> Mask:
    """Which bids fit when their turn comes, given what each draws on the resources that will run short."""
    left = dict(zip(resources.tolist(), room[resources].tolist(), strict=True))
    draws, ends = list(zip(resources.tolist(), amounts.tolist(), strict=True)), starts.tolist()
    fits = np.ones(len(starts) - 1, np.bool_)
    for bid in np.flatnonzero(np.diff(starts)).tolist():
        own = draws[ends[bid] : ends[bid + 1]]
        if any(amount > left[resource] for resource, amount in own):
            fits[bid] = False
        else:
            for resource, amount in own:
                left[resource] -= amount
    return fits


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
