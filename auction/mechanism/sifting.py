"""Which columns and rows a relaxation should take in next. These are guesses: they decide only the speed."""

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, Mask, best_in_each_row, entries
from .catalogue import Catalogue

_FEW_COLUMNS = 200
_COLUMNS_PER_RESOURCE = 3
_FEW_CLASHES = 20


def most_contested(catalogue: Catalogue, columns: Ints) -> Ints:
    """For each column, the cell or mission that most other bids want too: usually its hub's cell."""
    usage = catalogue.usage
    if 2 * len(columns) > len(catalogue):
        return best_in_each_row(usage.indices, usage.indptr, catalogue.crowds)[columns]
    places, starts = entries(usage, columns)
    return best_in_each_row(usage.indices[places], starts, catalogue.crowds)


def ranked(contested: Ints, merits: Ints | Floats) -> Ints:
    """Each column's place, from 0, among those that contest the same resource."""
    order = np.lexsort((-merits, contested))
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(contested[order], contested[order])
    return ranks


def worth_holding(ranks: Ints) -> Mask:
    """Only one bid can have a resource, so of many that want the same one the best few will do."""
    return (ranks < _COLUMNS_PER_RESOURCE) | (len(ranks) < _FEW_COLUMNS)


def most_wanted(catalogue: Catalogue, columns: Ints, margins: Floats) -> Ints:
    if len(columns) < _FEW_COLUMNS:
        return columns
    return columns[worth_holding(ranked(most_contested(catalogue, columns), margins[columns]))]


def overdrawn(catalogue: Catalogue, room: Ints, shares: Floats, taken: Ints) -> Ints:
    """Resources that a solution overdraws: for each bid in it the most contested one, then caps and pads."""
    usage = catalogue.usage
    places, starts = entries(usage, taken)
    resources = usage.indices[places]
    amounts = usage.data[places] * np.repeat(shares[taken], np.diff(starts))
    over = (np.bincount(resources, amounts)[resources] - room[resources]) > 10 * TOLERANCE
    if not over.any():
        return np.zeros(0, np.int64)
    crowds = catalogue.crowds[resources]
    worst = best_in_each_row(np.arange(len(resources)), starts, crowds * over)
    clashes = np.unique(resources[worst[over[worst] & (crowds[worst] > 0)]])
    # While many flights overlap, a cap can seem overdrawn that will not be once they are apart.
    return clashes if len(clashes) > _FEW_CLASHES else np.union1d(clashes, resources[over & (crowds == 0)])
