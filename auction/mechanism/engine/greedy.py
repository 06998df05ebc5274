"""Greedy primal heuristics. They prove nothing: they give a search its first incumbent."""

import numpy as np

from ..arrays import TOLERANCE, Floats, Ints, Mask, entries, offsets, row_numbers
from .packing import SetPacking

_BATCH = 512


def _greedy(packing: SetPacking, capacity: Ints, order: Ints) -> Mask:
    """Take each of these columns in turn if it still fits."""
    usage, capacity = packing.usage, capacity.copy()
    chosen = np.zeros(len(packing), np.bool_)
    for first in range(0, len(order), _BATCH):
        batch = order[first : first + _BATCH]
        places, starts = entries(usage, batch)
        batch = batch[
            ~np.logical_or.reduceat(usage.data[places] > capacity[usage.indices[places]], starts[:-1])
        ]
        places, starts = entries(usage, batch)
        resources, amounts, bids = usage.indices[places], usage.data[places], row_numbers(starts)
        short = np.bincount(resources, amounts)[resources] > capacity[resources]
        fits = _in_turn(resources[short], amounts[short], offsets(short)[starts], capacity)
        np.subtract.at(capacity, resources[fits[bids]], amounts[fits[bids]])
        chosen[batch[fits]] = True
    return chosen


def _in_turn(resources: Ints, amounts: Ints, starts: Ints, capacity: Ints) -> Mask:
    """Which bids fit when their turn comes, given what each draws on the resources that will run short."""
    left = dict(zip(resources.tolist(), capacity[resources].tolist(), strict=True))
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


def feasible_part(packing: SetPacking, capacity: Ints, values: Ints, chosen: Mask) -> Mask:
    """`chosen`, less the columns that are ruled out and the cheapest of any that violate a resource."""
    chosen = chosen & (values > 0)
    if (packing.load(chosen) <= capacity).all():
        return chosen
    columns = np.flatnonzero(chosen)
    return _greedy(packing, capacity, columns[np.argsort(-values[columns], kind="stable")])


def filled(packing: SetPacking, values: Ints, chosen: Mask, wanted: Mask) -> Mask:
    """`chosen`, and those of the wanted columns that fit beside it, dearest first."""
    columns = np.flatnonzero(wanted & ~chosen & (values > 0))
    order = columns[np.argsort(-values[columns], kind="stable")]
    return chosen | _greedy(packing, packing.limits - packing.load(chosen), order)


def greedy_by_value(packing: SetPacking) -> Mask:
    return feasible_part(packing, packing.limits, packing.values, np.ones(len(packing), np.bool_))


def rounded(packing: SetPacking, capacity: Ints, values: Ints, primal: Floats) -> Mask:
    """The columns that an LP solution takes most of, then whatever else fits, dearest first."""
    whole = feasible_part(packing, capacity, values, primal > 1 - TOLERANCE)
    left = capacity - packing.load(whole)
    rest = np.flatnonzero((values > 0) & (packing.usage @ (left == 0) == 0))
    return whole | _greedy(packing, left, rest[np.lexsort((-values[rest], -primal[rest]))])
