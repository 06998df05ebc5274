"""Simulated annealing with ejection chains.

A move inserts a random losing column and ejects the winners in its way. Each ejected mission takes its best
alternative that is free, or else one that a single winner blocks, whose mission then does the same.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ...arrays import Ints, Mask
from ..deadline import Deadline
from .native import arrays, native, unsigned
from .reduction import Reduction

_COLD = 0.003  # temperatures are shares of the median value
_MOVES_PER_STEP = 50_000  # between looks at the clock
_MAX_EJECTED = 2
_MAX_EJECTED_BY_KNAPSACKS = 2
_MAX_CHAIN = 5


class Annealer:
    def __init__(self, reduction: Reduction, capacity: Ints, values: Ints) -> None:
        claims, draws, knapsacks = reduction.claims, reduction.draws, reduction.knapsacks
        self._values = values
        problem: Any = (
            *map(unsigned, (claims.indptr, claims.indices, draws.indptr, draws.indices)),
            *map(unsigned, (reduction.missions, reduction.alternatives)),
            *(reduction.mission_starts, knapsacks.indptr, knapsacks.indices),
            *(draws.data, capacity[reduction.knapsack_rows], values, claims.shape[1]),
        )
        self._anneal: Callable[..., Mask] = partial(_anneal, *problem)
        self._by_value, self._missions = reduction.by_value, reduction.missions

    def descend(self, start: Mask) -> Mask:
        """Dearest first, take each column that fits and betters its mission. From nothing, that is greedy by value."""
        return self._anneal(start, self._by_value, self._by_value, 0, 1.0, 1.0, 0)

    def run(
        self,
        start: Mask,
        candidates: Ints,
        moves: int,
        hot: float,
        rng: np.random.Generator,
        deadline: Deadline,
    ) -> tuple[Mask, bool]:
        """Where one cooling ends, which may be worse than `start`, and whether it ran to its end."""
        chosen, missions = start, self._missions
        steps = math.ceil(moves / _MOVES_PER_STEP)
        levels = np.geomspace(hot, _COLD, steps + 1) * np.median(self._values[candidates])
        for step, seed in enumerate(rng.integers(1, 2**62, steps).tolist()):
            if step and deadline.passed:
                return self.descend(chosen), False
            if step:
                moved = np.isin(missions, missions[chosen != start]) & (self._values > 0)
                moved[candidates] = True
                candidates = np.flatnonzero(moved)
            descent = self._by_value if step == steps - 1 else self._by_value[:0]
            cooling = moves // steps, *levels[step : step + 2], seed
            chosen = self._anneal(chosen, candidates.astype(np.int32), descent, *cooling)
        return chosen, True


@native(
    f"b1[::1]({arrays(*['u4'] * 6, *['i4'] * 3, *['i8'] * 3)}, i8, {arrays('b1', 'i4', 'i4')}, i8, f8, f8, u8)"
)
def _anneal(
    claim_starts: Ints,
    claims: Ints,
    draw_starts: Ints,
    draws: Ints,
    missions: Ints,
    alternatives: Ints,
    mission_starts: Ints,
    knapsack_starts: Ints,
    knapsack_members: Ints,
    amounts: Ints,
    capacity: Ints,
    values: Ints,
    row_count: int,
    start: Mask,
    candidates: Ints,
    descent: Ints,
    moves: int,
    hot: float,
    cold: float,
    seed: int,
) -> Mask:
    """One function, as its steps share all this state and Numba inlines them."""
    none = len(values)
    wins = np.zeros(none + 1, np.bool_)
    holder = np.full(row_count, none, np.uint32)  # the last to hold each row, which may have lost since
    winner = np.full(len(mission_starts) - 1, -1, np.int32)
    blockers = np.full((none, 2), none, np.uint32)  # as last seen; while they win, no row need be read
    slack = capacity.copy()
    ejected = np.empty(_MAX_EJECTED + _MAX_EJECTED_BY_KNAPSACKS + _MAX_CHAIN + 1, np.int32)
    trail = np.empty(2 * len(ejected) + 2, np.int32)  # the move so far: c was inserted, ~c removed
    state = np.full(1, seed, np.uint64)

    def random_below(count: int) -> int:
        state[0] ^= state[0] << np.uint64(13)
        state[0] ^= state[0] >> np.uint64(7)
        state[0] ^= state[0] << np.uint64(17)
        return int(np.int64(state[0] >> np.uint64(33)) * count >> 31)

    def insert(column: int) -> None:
        for place in range(claim_starts[column], claim_starts[column + 1]):
            holder[claims[place]] = column
        for place in range(draw_starts[column], draw_starts[column + 1]):
            slack[draws[place]] -= amounts[place]
        winner[missions[column]], wins[column] = column, True

    def remove(column: int) -> None:
        for place in range(draw_starts[column], draw_starts[column + 1]):
            slack[draws[place]] += amounts[place]
        winner[missions[column]], wins[column] = -1, False

    def full_knapsack(column: int) -> int:
        full = -1
        for place in range(draw_starts[column], draw_starts[column + 1]):
            if slack[draws[place]] < amounts[place]:
                full = draws[place]
                break
        return full

    def count_blockers(column: int) -> int:
        """Up to two."""
        count = 0
        for place in range(claim_starts[column], claim_starts[column + 1]):
            other = holder[claims[place]]
            if wins[other] and (count == 0 or other != blockers[column, 0]):
                blockers[column, count] = other
                count += 1
                if count == 2:
                    break
        if count == 1:
            blockers[column, 1] = none
        return count

    for column in range(none):
        if start[column]:
            insert(column)

    # A mission that is ejected joins the candidates, or nothing would undo the harm to it.
    pool, pooled, size = np.empty(none, np.int32), np.zeros(none, np.bool_), len(candidates)
    for place in range(size):
        pool[place], pooled[candidates[place]] = candidates[place], True

    temperature, cooling, leeway = hot, (cold / hot) ** (1 / max(1, moves)), 0.5 * hot
    for _ in range(moves):
        temperature *= cooling
        entrant = pool[random_below(size)]
        replaced = winner[missions[entrant]]
        if replaced == entrant:
            continue
        threshold = temperature * math.log((random_below(2**24) + 0.5) / 2**24)  # Metropolis
        gain = values[entrant] - (values[replaced] if replaced >= 0 else 0)
        if gain < threshold - leeway:
            continue
        count = 0
        for place in range(claim_starts[entrant], claim_starts[entrant + 1]):
            other = holder[claims[place]]
            if wins[other] and other != replaced:
                known = False
                for earlier in range(count):
                    known |= ejected[earlier] == other
                if not known:
                    ejected[count] = other
                    count += 1
                    if count > _MAX_EJECTED:
                        break
        if count > _MAX_EJECTED:
            continue

        steps = 0
        if replaced >= 0:
            remove(replaced)
            trail[0], steps = ~replaced, 1
        for turn in range(count):
            remove(ejected[turn])
            trail[steps], steps = ~ejected[turn], steps + 1
        full = full_knapsack(entrant)
        while full >= 0 and count < _MAX_EJECTED + _MAX_EJECTED_BY_KNAPSACKS:
            first, end = knapsack_starts[full], knapsack_starts[full + 1]
            place = first + random_below(end - first)
            while not wins[knapsack_members[place]]:  # one does, as a column worth anything fits alone
                place = place + 1 if place + 1 < end else first
            remove(knapsack_members[place])
            ejected[count], count = knapsack_members[place], count + 1
            trail[steps], steps = ~knapsack_members[place], steps + 1
            full = full_knapsack(entrant)
        if full < 0:
            insert(entrant)
            trail[steps], steps = entrant, steps + 1

        turn, chain = 0, _MAX_CHAIN
        while full < 0 and turn < count and gain >= threshold - leeway:
            mission = missions[ejected[turn]]
            gain -= values[ejected[turn]]
            turn += 1
            first, end, taken = mission_starts[mission], mission_starts[mission + 1], -1
            for place in range(first, end):
                column = alternatives[place]
                if wins[blockers[column, 0]] | wins[blockers[column, 1]] or not values[column]:
                    continue
                if full_knapsack(column) < 0 and count_blockers(column) == 0:
                    taken = column
                    break
            if taken < 0 and chain and gain < threshold:
                place = first + random_below(end - first)
                for _ in range(end - first):
                    column, place = alternatives[place], place + 1 if place + 1 < end else first
                    if wins[blockers[column, 0]] & wins[blockers[column, 1]] or not values[column]:
                        continue
                    if (
                        full_knapsack(column) < 0
                        and count_blockers(column) == 1
                        and blockers[column, 0] != entrant
                    ):
                        ejected[count] = blockers[column, 0]
                        remove(ejected[count])
                        trail[steps], steps = ~ejected[count], steps + 1
                        taken, count, chain = column, count + 1, chain - 1
                        break
            if taken >= 0:
                insert(taken)
                trail[steps], steps = taken, steps + 1
                gain += values[taken]

        if full >= 0 or gain < threshold:
            for step in range(steps - 1, -1, -1):
                if trail[step] >= 0:
                    remove(trail[step])
                else:
                    insert(~trail[step])
            continue
        for turn in range(count):
            if not pooled[ejected[turn]]:
                mission = missions[ejected[turn]]
                for column in alternatives[mission_starts[mission] : mission_starts[mission + 1]]:
                    if values[column] and not pooled[column]:
                        pool[size], pooled[column], size = column, True, size + 1

    improved = True
    while improved:
        improved = False
        for entrant in descent:
            replaced = winner[missions[entrant]]
            if values[entrant] > (values[replaced] if replaced >= 0 else 0):
                if replaced >= 0:
                    remove(replaced)
                if full_knapsack(entrant) < 0 and count_blockers(entrant) == 0:
                    insert(entrant)
                    improved = True
                elif replaced >= 0:
                    insert(replaced)
    return wins[:none].copy()
