"""The LP relaxation, as a restricted problem that grows by row and column generation.

A row is added once the primal solution violates it and a column once its reduced cost is positive. The bound
(see certificate.py) is always taken over the whole book, so leaving things out costs no exactness. Every row
is valid whatever the values are, so rows and basis carry over from one revision to the next.
"""

import copy
import operator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from ..arrays import TOLERANCE, Floats, Ints, Matrix, entries, matrix, offsets, padded, row_numbers, stacked
from ..solvers import Solver
from .blocks import resolve_blocks
from .certificate import Certificate
from .deadline import Deadline
from .packing import SetPacking
from .pricing import entering_columns, most_contested, ranked, violated_resources, worth_adding

CUT = -1
LARGE_LIMIT = 100  # only a cap, or a count of wins, has more
_IDLE_SOLVES = 12
_MANY_ROWS = 3000


@dataclass
class _Backoff:
    turns: int = 0


@dataclass(frozen=True)
class _DualisedRows:
    rows: Ints
    prices: Floats
    charges: Floats  # for each column


class Relaxation:
    def __init__(self, packing: SetPacking, solver: Solver) -> None:
        self.packing = packing
        self.solver = solver
        self.values: Ints = np.zeros(0, np.int64)
        self.capacity: Ints = np.zeros(0, np.int64)  # for each resource
        self.rows: Matrix = csr_array((0, 0), dtype=np.int64)  # over all columns, active or not
        self.limits: Ints = np.zeros(0, np.int64)
        self.sources: Ints = np.zeros(0, np.int64)  # each row's resource, or CUT
        self.duals: Floats = np.zeros(0)
        self.primal: Floats = np.zeros(0)  # the last solution, for every column
        self.fractional: Ints = np.zeros(0, np.int64)
        self.feasible = False  # whether it violates no resource, active or not
        self.cardinality_backoff = _Backoff()  # forks share it
        self._active: Ints = np.zeros(0, np.int64)
        self._support: Ints = np.zeros(0, np.int64)
        self._row_idle: Ints = np.zeros(0, np.int64)
        self._dualised: _DualisedRows | None = None
        self._certified: tuple[tuple[object, ...], Certificate] | None = None
        self._program = solver.linear_program()

    def fork(self) -> "Relaxation":
        """An independent copy. Arrays are replaced, never written to, so the two can share them."""
        twin = copy.copy(self)
        twin._program = self._program.copy()
        return twin

    def set_values(self, values: Ints) -> None:
        """Aim at these values for the columns; 0 rules a column out."""
        if len(values) > len(self.values):
            self._widen()
        changed = np.flatnonzero(values[self._active] != self.values[self._active])
        if len(changed):
            self._program.set_values(changed, self._net(values, self._active[changed]))
        self.values = values

    def within(self, capacity: Ints) -> "Relaxation":
        """A fork that has only this much of each resource. Its cuts may rest on that, so it stays a fork."""
        twin = self.fork()
        twin.set_values(self.values * ~self.packing.too_big_for(capacity))
        twin.capacity = np.where(self.packing.limits == 1, 1, capacity)
        twin.limits = np.where(self.sources == CUT, self.limits, twin.capacity[self.sources])
        changed = np.flatnonzero(twin.limits != self.limits)
        twin._program.set_limits(changed, twin.limits[changed])
        return twin

    def dualised(self, rows: Ints) -> "Relaxation":
        """A fork with these rows moved into the objective at their present duals.

        It serves this revision only, and must not be purged.
        """
        twin, prices = self.fork(), self.duals[rows]
        twin._dualised = _DualisedRows(rows, prices, prices @ self.rows[rows])
        twin._program.set_limits(rows, self.rows[rows].sum(axis=1))
        twin._program.set_values(np.arange(len(self._active)), twin._net(self.values, self._active))
        return twin

    def certificate(self) -> Certificate:
        parts = self.values, self.rows, self.limits, self.duals
        if self._certified is None or any(map(operator.is_not, parts, self._certified[0])):
            self._certified = parts, Certificate(*parts)
        return self._certified[1]

    def capped_bidders(self) -> list[str]:
        """The bidders with a cap that holds the last solution back."""
        holders = self.packing.resources.cap_holders
        priced = self.sources[(self.duals > TOLERANCE) & (self.limits > 1)].tolist() if holders else []
        return sorted({holders[source] for source in priced if source in holders})

    def solve(self, deadline: Deadline) -> bool:
        """Solve the restricted problem. False if time ran out, or no column can win."""
        if not len(self._active):
            self._seed()
        if deadline.passed or not len(self._active):
            return False
        solution = self._resolve_blocks(deadline) or self._program.solve(deadline.remaining)
        if solution is None:
            return False
        active_primal, self.duals = solution
        if self._dualised is not None:
            self.duals[self._dualised.rows] = self._dualised.prices
        taken = active_primal > TOLERANCE
        self._support = self._active[taken]
        self.fractional = self._active[taken & (active_primal < 1 - TOLERANCE)]
        self.primal = np.zeros(len(self.values))
        self.primal[self._support] = active_primal[taken]
        slack = self.limits - self.rows @ self.primal
        self._row_idle = np.where(slack > TOLERANCE, self._row_idle + 1, 0)
        return True

    def extend(self, certificate: Certificate) -> bool:
        """Add violated rows, and columns with a positive reduced cost. False if there are none."""
        violated = violated_resources(self.packing, self.capacity, self.primal, self._support)
        self.feasible = not len(violated)
        violated = np.setdiff1d(violated, self.sources, assume_unique=True) if len(violated) else violated
        self._add_resources(violated)
        attractive = certificate.reduced_costs > TOLERANCE
        attractive[self._active] = False
        wanted = np.flatnonzero(attractive)
        self._add_columns(entering_columns(self.packing, wanted, certificate.reduced_costs))
        return bool(len(violated) or len(wanted))

    def add_cuts(self, rows: Matrix, limits: Ints) -> None:
        self._add_rows(rows, limits, np.full(len(limits), CUT))

    def purge(self) -> None:
        """Drop rows that have long been slack, which bounds both memory and the cost of a solve."""
        idle = self._row_idle > np.where(self.sources == CUT, _IDLE_SOLVES // 3, _IDLE_SOLVES * 5)
        if np.diff(self.rows.indptr)[idle].sum() * 5 > self.rows.nnz:
            self._program.delete_rows(np.flatnonzero(idle))
            kept = np.flatnonzero(~idle)
            self.rows, self.limits, self.sources = self.rows[kept], self.limits[kept], self.sources[kept]
            self.duals, self._row_idle = self.duals[kept], self._row_idle[kept]

    def _resolve_blocks(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        if len(self.limits) < _MANY_ROWS or self.limits.max() > LARGE_LIMIT:  # a cap joins all the parts
            return None
        active = self._active
        old = self.primal[active], self.duals
        return resolve_blocks(
            self.solver, self.rows[:, active], self.limits, self.values[active], old, deadline.remaining
        )

    def _net(self, values: Ints, columns: Ints) -> Ints | Floats:
        return (
            values[columns] if self._dualised is None else values[columns] - self._dualised.charges[columns]
        )

    def _widen(self) -> None:
        """New columns join their resources' rows. They stay out of the cuts, which keeps those valid."""
        packing, old_width = self.packing, len(self.values)
        width = len(packing)
        self.values, self.primal = padded(self.values, width), padded(self.primal, width)
        self.capacity = packing.limits
        if not len(self.limits):
            self.rows = csr_array((0, width), dtype=np.int64)
            return
        row_of = np.full(len(self.capacity) + 1, -1)
        row_of[self.sources] = np.arange(len(self.sources))
        places, starts = entries(packing.usage, np.arange(old_width, width))
        rows = row_of[packing.usage.indices[places]]
        order = np.argsort(rows, kind="stable")[np.count_nonzero(rows < 0) :]
        ends = self.rows.indptr[rows[order] + 1]
        self.rows = matrix(
            np.insert(self.rows.data, ends, packing.usage.data[places[order]]),
            np.insert(self.rows.indices, ends, old_width + row_numbers(starts)[order]),
            self.rows.indptr + offsets(np.bincount(rows[order], minlength=len(self.limits))),
            width,
        )

    def _seed(self) -> None:
        """Start from each bid's most contested resource, priced at the best bid for it: a first valid bound."""
        live = np.flatnonzero(self.values)
        contested = most_contested(self.packing, live)
        ranks = ranked(contested, self.values[live])
        active = worth_adding(ranks)
        best = np.flatnonzero(ranks == 0)
        self._add_resources(contested[best])
        self._add_columns(live[active])
        self.duals = self.values[live[best]].astype(float)
        if len(best):
            alone = np.bincount(self.rows.indices, minlength=len(self.values))[live[best]] == 1
            self._program.start_from(np.flatnonzero(ranks[active] == 0)[alone], np.flatnonzero(alone))

    def _add_resources(self, resources: Ints) -> None:
        if len(resources):
            self._add_rows(self.packing.users[resources], self.capacity[resources], resources)

    def _add_rows(self, rows: Matrix, limits: Ints, sources: Ints) -> None:
        self._program.add_rows(rows[:, self._active], limits)
        self.rows = stacked(self.rows, rows)
        self.limits = np.concatenate([self.limits, limits])
        self.sources = np.concatenate([self.sources, sources])
        self.duals = padded(self.duals, len(self.limits))
        self._row_idle = padded(self._row_idle, len(self.limits))

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._program.add_columns(self._net(self.values, columns), self.rows[:, columns].T.tocsr())
            self._active = np.concatenate([self._active, columns])
