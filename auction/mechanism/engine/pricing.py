"""Which columns and rows enter the restricted LP next. These are heuristics: they decide only the speed."""

import numpy as np

from ..arrays import TOLERANCE, Floats, Ints, Mask, best_in_each_row, entries
from .packing import SetPacking

_FEW_COLUMNS = 200
_COLUMNS_PER_RESOURCE = 3
_FEW_VIOLATED = 20


def most_contested(packing: SetPacking, columns: Ints) -> Ints:
    """For each column, the cell or mission that most other bids want too: usually its hub's cell."""
    usage = packing.usage
    if 2 * len(columns) > len(packing):
        return best_in_each_row(usage.indices, usage.indptr, packing.demand)[columns]
    places, starts = entries(usage, columns)
    return best_in_each_row(usage.indices[places], starts, packing.demand)


def ranked(contested: Ints, merits: Ints | Floats) -> Ints:
    """Each column's place, from 0, among those that contest the same resource."""
    order = np.lexsort((-merits, contested))
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(contested[order], contested[order])
    return ranks


def worth_adding(ranks: Ints) -> Mask:
    """Only one bid can have a resource, so of many that want the same one the best few will do."""
    return (ranks < _COLUMNS_PER_RESOURCE) | (len(ranks) < _FEW_COLUMNS)


def entering_columns(packing: SetPacking, columns: Ints, reduced_costs: Floats) -> Ints:
    if len(columns) < _FEW_COLUMNS:
        return columns
    return columns[worth_adding(ranked(most_contested(packing, columns), reduced_costs[columns]))]


def violated_resources(packing: SetPacking, capacity: Ints, primal: Floats, taken: Ints) -> Ints:
    """Resources that a solution violates: for each bid in it the most contested one, then caps and pads."""
    usage = packing.usage
    places, starts = entries(usage, taken)
    resources = usage.indices[places]
    amounts = usage.data[places] * np.repeat(primal[taken], np.diff(starts))
    over = (np.bincount(resources, amounts)[resources] - capacity[resources]) > 10 * TOLERANCE
    if not over.any():
        return np.zeros(0, np.int64)
    demand = packing.demand[resources]
    worst = best_in_each_row(np.arange(len(resources)), starts, demand * over)
    conflicts = np.unique(resources[worst[over[worst] & (demand[worst] > 0)]])
    # While many flights overlap, a cap can seem violated that will not be once they are apart.
    return (
        conflicts
        if len(conflicts) > _FEW_VIOLATED
        else np.union1d(conflicts, resources[over & (demand == 0)])
    )
