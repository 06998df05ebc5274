"""The anytime search: rounds of annealing, each recombined with the incumbent, so that no round loses value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Floats, Ints, Mask, padded
from ..crossover import crossover
from ..deadline import Deadline
from ..greedy import filled
from ..packing import SetPacking, Solution
from .annealing import Annealer
from .lagrangian import Lagrangian
from .reduction import Reduction

_FIRST_MOVES, _GROWTH = 30_000, 1.6
_MAX_MOVES_PER_COLUMN = 120  # in one round; several rounds and their crossovers beat a longer one
_MIN_MOVES_PER_COLUMN = 30  # that a wider neighbourhood must still get
_MAX_ROUNDS_PER_EFFORT = 12
# First temperatures. A part of the book, or a short round, cannot recover from much heat.
_LOCAL_HEAT, _HEAT = (0.05, 0.1, 0.2), 0.25
_MOVES_PER_SWEEP = 6000  # gives the bound about a fifth of the time
_FIRST_SWEEPS = 25
_MAX_DRIFT = 0.003
_MAX_REMEMBERED = 33


@dataclass
class _Subproblem:
    lagrangian: Lagrangian
    values: Ints
    incumbent: Mask
    bound: int | None = None
    gap: int = 0  # when the duals were last moved
    put_off: Mask = field(default_factory=lambda: np.zeros(0, np.bool_))  # columns that await a search


class AnytimeSearch:
    """Keeps an incumbent and duals for the whole book (None) and for the book without each bidder."""

    def __init__(self, packing: SetPacking, seed: int) -> None:
        self.packing = packing
        self.rng = np.random.default_rng(seed)
        self._reduction = Reduction(packing)
        self._subproblems: dict[str | None, _Subproblem] = {}

    @property
    def reduction(self) -> Reduction:
        self._reduction.update()
        return self._reduction

    def resume(self, without: str | None, duals: Floats, turns: int, effort: int) -> None:
        """Take up a search from another process's duals, which had this many turns of this effort."""
        known = self._subproblem(without)
        known.lagrangian = Lagrangian(self._reduction, duals, turns * self._sweeps(effort))
        known.values, known.bound = self.packing.values_without(without), None

    def duals(self, without: str | None) -> Floats:
        return self._subproblem(without).lagrangian.duals

    def _subproblem(self, without: str | None) -> _Subproblem:
        known = self._subproblems.pop(without, None) or _Subproblem(
            Lagrangian(self._reduction, np.zeros(0)), np.zeros(0, np.int64), np.zeros(0, np.bool_)
        )
        if len(self._subproblems) >= _MAX_REMEMBERED:
            del self._subproblems[next(iter(self._subproblems))]
        self._subproblems[without] = known
        return known

    def best(
        self,
        without: str | None,
        start: Solution,
        deadline: Deadline,
        around: Mask | None,
        bonus: Ints | int = 0,
    ) -> Solution:
        """Go on from `start` and from what was found before. `bonus` is added to values in the local search only.

        A limited effort goes where a change may have opened a gain. With no change it goes `around` these columns,
        or everywhere.
        """
        packing, known = self.packing, self._subproblem(without)
        values, capacity = packing.values_without(without), packing.limits
        steered, rises = values + bonus, values - padded(known.values, len(values))
        incumbent = crossover(
            packing, capacity, steered, start.incumbent, padded(known.incumbent, len(values))
        )
        bound = start.bound
        if known.bound is not None:
            bound = min(bound, known.bound + self._greatest_rises(rises))
        is_follow_up = bool(rises.any()) and len(known.values) > 0 and deadline.effort is not None
        if not known.lagrangian.sweeps or (rises.any() and not deadline.thrifty):
            greedy = Annealer(self.reduction, capacity, steered).descend(np.zeros(len(values), np.bool_))
            if steered @ greedy > steered @ incumbent:
                incumbent = crossover(packing, capacity, steered, incumbent, greedy)
        can_wait = False
        if is_follow_up:
            unmet = self._unmet(rises, incumbent)
            around, can_wait = unmet | padded(known.put_off, len(values)), not unmet.any()
            if deadline.thrifty and not can_wait and (rises >= 0).all():
                incumbent = filled(packing, values, incumbent, unmet)
                can_wait = bool(np.isin(packing.missions[unmet], packing.missions[incumbent]).all())
        # Among many bids one more barely widens the gap, so the bound is carried over until they add up.
        is_carried = is_follow_up and known.bound is not None
        is_carried = is_carried and bound - int(values @ incumbent) < known.gap + _MAX_DRIFT * bound
        if around is not None and can_wait and is_carried:
            known.put_off = around
        else:
            known.put_off = known.put_off[:0]
            if rises.any():
                known.lagrangian.reheat()
            for incumbent, moves in self._rounds(capacity, steered, incumbent, around, deadline):  # noqa: B020
                if not is_carried:
                    sweeps = max(self._sweeps(moves), _FIRST_SWEEPS - known.lagrangian.sweeps)
                    bound = min(bound, known.lagrangian.tighten(values, sweeps, deadline))
                    known.gap = bound - int(values @ incumbent)
                if bound <= values @ incumbent:
                    break
        known.values, known.incumbent, known.bound = values, incumbent, bound
        return Solution(incumbent, int(values @ incumbent), bound)

    def _unmet(self, rises: Ints, incumbent: Mask) -> Mask:
        """The changed columns, less those of a mission whose winner rose by as much: no allocation gains more."""
        missions, changed = self.packing.missions, np.flatnonzero(rises)
        _, groups = np.unique(missions[changed], return_inverse=True)
        won = np.bincount(groups, (rises * incumbent)[changed])
        outrun = np.bincount(groups, (rises[changed] > won[groups]) | (rises[changed] < 0)) > 0
        unmet = np.zeros(len(rises), np.bool_)
        unmet[changed] = outrun[groups]
        return unmet

    def improved(self, capacity: Ints, values: Ints, start: Mask, around: Mask, deadline: Deadline) -> Mask:
        """Local search alone, near these columns, for a limited effort. Nothing is remembered."""
        return [incumbent for incumbent, _ in self._rounds(capacity, values, start, around, deadline)][-1]

    def _rounds(
        self, capacity: Ints, values: Ints, incumbent: Mask, around: Mask | None, deadline: Deadline
    ) -> Iterator[tuple[Mask, int]]:
        """The incumbent after each round, and the round's moves. A longer time limit only adds rounds."""
        annealer = Annealer(self.reduction, capacity, values)
        candidates = self._candidates(values, around, deadline.effort)
        if not len(candidates):
            yield annealer.descend(incumbent), 0
            return
        is_local = around is not None and 2 * len(candidates) < int(np.count_nonzero(values))
        schedule = _schedule(_MAX_MOVES_PER_COLUMN * len(candidates), deadline.effort, 1 + is_local)
        for number, moves in enumerate(schedule):
            hot = _HEAT * min(1, max(0.2, math.sqrt(moves / len(candidates) / _MIN_MOVES_PER_COLUMN)))
            hot = _LOCAL_HEAT[number % len(_LOCAL_HEAT)] if is_local else hot
            found, finished = annealer.run(incumbent, candidates, moves, hot, self.rng, deadline)
            if number and not finished:
                return
            incumbent = annealer.descend(crossover(self.packing, capacity, values, incumbent, found))
            yield incumbent, moves
            if deadline.passed:
                return

    def _greatest_rises(self, rises: Ints) -> int:
        """The most that any allocation can have gained: one rise for each mission."""
        risen = np.flatnonzero(rises > 0)
        missions, groups = np.unique(self.packing.missions[risen], return_inverse=True)
        most = np.zeros(len(missions), np.int64)
        np.maximum.at(most, groups, rises[risen])
        return int(most.sum())

    def _sweeps(self, moves: int) -> int:
        return 1 + moves // min(_MOVES_PER_SWEEP, 100 + len(self.packing) // 4)

    def _candidates(self, values: Ints, around: Mask | None, effort: int | None) -> Ints:
        if around is None:
            return np.flatnonzero(values)
        near = self.reduction.neighbourhood(np.flatnonzero(around))
        wider = self.reduction.neighbourhood(near)
        if effort is None or _MIN_MOVES_PER_COLUMN * len(wider) <= effort:
            near = wider
        return near[values[near] > 0]


def _schedule(longest: int, effort: int | None, min_rounds: int) -> Iterator[int]:
    """The moves of each round. With no limit on the effort they start short, so that an answer comes early."""
    if effort is not None:
        rounds = min(max(min_rounds, math.ceil(effort / longest)), _MAX_ROUNDS_PER_EFFORT)
        yield from [max(1, min(longest, effort // rounds))] * rounds
        return
    moves = float(_FIRST_MOVES)
    while True:
        yield int(min(moves, longest))
        moves = min(moves * _GROWTH, longest)
