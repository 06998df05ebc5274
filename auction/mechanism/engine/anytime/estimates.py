"""Estimated cell prices: what it would cost the winner on a cell to give it up.

The winner takes its cheapest alternative that avoids the cell, or else does not fly. An alternative costs the
value given up, plus what it costs the winners in its way to move in turn, less what a waiting loser would bring.
"""

import numpy as np

from ...arrays import Floats, Ints, Mask, entries, row_numbers
from .reduction import Reduction

_DEPTH = 3


def estimated_prices(reduction: Reduction, won: Mask, cells: Ints) -> Ints:
    """For these resources, each of which a winner holds."""
    packing, missions = reduction.packing, reduction.missions
    costs, dropping = _switching_costs(reduction, won)
    places, starts = entries(packing.users, cells)
    users, cell_of = packing.users.indices[places], row_numbers(starts)
    owners = missions[users[won[users]]]

    first = reduction.mission_starts[owners]
    counts = reduction.mission_starts[owners + 1] - first
    asked = np.repeat(np.arange(len(cells)), counts)
    options = reduction.alternatives[
        np.repeat(first - counts.cumsum() + counts, counts) + np.arange(len(asked))
    ]
    avoids = ~np.isin(asked * len(packing) + options, cell_of * len(packing) + users)
    prices = dropping[owners]
    np.minimum.at(prices, asked[avoids], costs[options[avoids]])
    return np.rint(prices.clip(0)).astype(np.int64)


def _switching_costs(reduction: Reduction, won: Mask) -> tuple[Floats, Floats]:
    """The loss if each column replaced its mission's winner, and if each mission were dropped."""
    packing, missions, values = reduction.packing, reduction.missions, reduction.packing.values
    winners = np.flatnonzero(won)
    held = np.zeros(len(reduction.mission_rows))
    held[missions[winners]] = values[winners]
    conflicts = (reduction.claims @ reduction.claims[winners].T).tocoo()
    blocked, blocking = conflicts.row, missions[winners[conflicts.col]]
    blocked, blocking = blocked[missions[blocked] != blocking], blocking[missions[blocked] != blocking]

    # A full pad or cap stands in a column's way unless the column's own mission makes the room.
    draws = reduction.draws.tocoo()
    slack = packing.limits[reduction.knapsack_rows] - reduction.knapsacks @ won
    keys = missions[draws.row].astype(np.int64) * len(slack) + draws.col
    holds, crowded = won[draws.row], draws.data > slack[draws.col]
    held_keys = np.sort(keys[holds])
    crowded[crowded] = np.searchsorted(held_keys, keys[crowded]) == np.searchsorted(
        held_keys, keys[crowded], "right"
    )

    obstacles = np.bincount(blocked, minlength=len(values)) + np.bincount(
        draws.row[crowded], minlength=len(values)
    )
    waiting = (obstacles[blocked] == 1) & (held[missions[blocked]] == 0)
    relief = np.zeros(len(held))
    np.maximum.at(relief, blocking[waiting], values[blocked[waiting]])
    dropping = held - np.minimum(relief, held)

    moving = held
    for _ in range(_DEPTH):
        making_room = np.full(len(slack), np.inf)
        np.minimum.at(making_room, draws.col[holds], moving[missions[draws.row[holds]]])
        costs = held[missions] - values + np.bincount(blocked, moving[blocking], len(values))
        costs += np.bincount(draws.row[crowded], making_room[draws.col[crowded]], len(values))
        costs[won | (values == 0)] = np.inf
        moving = held.copy()
        np.minimum.at(moving, missions, costs.clip(0))
    return costs, dropping
