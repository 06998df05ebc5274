"""The linear relaxation, holding only the columns and rows that have turned out to matter.

Leaving things out costs no exactness. A row is added once a solution breaks it and a column once the duals
undervalue it, and the bound (see certificate.py) is always taken over the whole book. Every row holds for
all valid allocations whatever the values are, so rows and basis carry over from one revision to the next.
"""

import copy
import operator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from .arrays import TOLERANCE, Floats, Ints, Matrix, entries, matrix, offsets, padded, row_numbers, stacked
from .catalogue import Catalogue
from .certificate import Certificate
from .deadline import Deadline
from .patches import patched
from .sifting import most_contested, most_wanted, overdrawn, ranked, worth_holding
from .solvers import Solver

CUT = -1
LARGE_LIMIT = 100  # only a cap, or a count of wins, has more
_IDLE_SOLVES = 12
_MANY_ROWS = 3000


@dataclass
class _Rest:
    turns: int = 0


@dataclass(frozen=True)
class _Tolls:
    rows: Ints
    prices: Floats
    charges: Floats  # for each column


class Relaxation:
    def __init__(self, catalogue: Catalogue, solver: Solver) -> None:
        self.catalogue = catalogue
        self.solver = solver
        self.values: Ints = np.zeros(0, np.int64)
        self.room: Ints = np.zeros(0, np.int64)  # for each resource
        self.rows: Matrix = csr_array((0, 0), dtype=np.int64)  # over all columns, held or not
        self.limits: Ints = np.zeros(0, np.int64)
        self.sources: Ints = np.zeros(0, np.int64)  # each row's resource, or CUT
        self.duals: Floats = np.zeros(0)
        self.shares: Floats = np.zeros(0)  # how much of each column the last solution takes
        self.split: Ints = np.zeros(0, np.int64)  # the columns that it takes in part
        self.feasible = False  # whether it overdraws nothing
        self.counting = _Rest()  # from the search for count cuts; forks share it
        self._held: Ints = np.zeros(0, np.int64)
        self._taken: Ints = np.zeros(0, np.int64)
        self._row_idle: Ints = np.zeros(0, np.int64)
        self._tolls: _Tolls | None = None
        self._certified: tuple[tuple[object, ...], Certificate] | None = None
        self._program = solver.linear_program()

    def fork(self) -> "Relaxation":
        """An independent copy. Arrays are replaced, never written to, so the two can share them."""
        twin = copy.copy(self)
        twin._program = self._program.copy()
        return twin

    def set_values(self, values: Ints) -> None:
        """Aim at these values for the catalogue's columns; 0 rules a column out."""
        if len(values) > len(self.values):
            self._widen()
        changed = np.flatnonzero(values[self._held] != self.values[self._held])
        if len(changed):
            self._program.set_values(changed, self._net(values, self._held[changed]))
        self.values = values

    def within(self, room: Ints) -> "Relaxation":
        """A fork that has only this much of each resource. Its cuts may rest on that, so it stays a fork."""
        twin = self.fork()
        twin.set_values(self.values * ~self.catalogue.too_big_for(room))
        twin.room = np.where(self.catalogue.limits == 1, 1, room)
        twin.limits = np.where(self.sources == CUT, self.limits, twin.room[self.sources])
        changed = np.flatnonzero(twin.limits != self.limits)
        twin._program.set_limits(changed, twin.limits[changed])
        return twin

    def at_fixed_prices(self, rows: Ints) -> "Relaxation":
        """A fork that charges for these rows at their present prices and no longer enforces them.

        It serves this revision only, and must not be tidied.
        """
        twin, prices = self.fork(), self.duals[rows]
        twin._tolls = _Tolls(rows, prices, prices @ self.rows[rows])
        twin._program.set_limits(rows, self.rows[rows].sum(axis=1))
        twin._program.set_values(np.arange(len(self._held)), twin._net(self.values, self._held))
        return twin

    def certificate(self) -> Certificate:
        parts = self.values, self.rows, self.limits, self.duals
        if self._certified is None or any(map(operator.is_not, parts, self._certified[0])):
            self._certified = parts, Certificate(*parts)
        return self._certified[1]

    def capped_bidders(self) -> list[str]:
        """The bidders with a cap that holds the last solution back."""
        holders = self.catalogue.resources.cap_holders
        priced = self.sources[(self.duals > TOLERANCE) & (self.limits > 1)].tolist() if holders else []
        return sorted({holders[source] for source in priced if source in holders})

    def solve(self, deadline: Deadline) -> bool:
        """Solve over what is held. False if time ran out, or no column can win."""
        if not len(self._held):
            self._seed()
        if deadline.passed or not len(self._held):
            return False
        solution = self._patched(deadline) or self._program.solve(deadline.remaining)
        if solution is None:
            return False
        held_shares, self.duals = solution
        if self._tolls is not None:
            self.duals[self._tolls.rows] = self._tolls.prices
        taken = held_shares > TOLERANCE
        self._taken = self._held[taken]
        self.split = self._held[taken & (held_shares < 1 - TOLERANCE)]
        self.shares = np.zeros(len(self.values))
        self.shares[self._taken] = held_shares[taken]
        slack = self.limits - self.rows @ self.shares
        self._row_idle = np.where(slack > TOLERANCE, self._row_idle + 1, 0)
        return True

    def complete(self, certificate: Certificate) -> bool:
        """Take in rows that the solution breaks and columns that would better it. False if there are none."""
        broken = overdrawn(self.catalogue, self.room, self.shares, self._taken)
        self.feasible = not len(broken)
        broken = np.setdiff1d(broken, self.sources, assume_unique=True) if len(broken) else broken
        self._add_resources(broken)
        undervalued = certificate.margins > TOLERANCE
        undervalued[self._held] = False
        wanted = np.flatnonzero(undervalued)
        self._add_columns(most_wanted(self.catalogue, wanted, certificate.margins))
        return bool(len(broken) or len(wanted))

    def add_cuts(self, rows: Matrix, limits: Ints) -> None:
        self._add_rows(rows, limits, np.full(len(limits), CUT))

    def tidy(self) -> None:
        """Drop rows that have long been slack, which bounds both memory and the cost of a solve."""
        idle = self._row_idle > np.where(self.sources == CUT, _IDLE_SOLVES // 3, _IDLE_SOLVES * 5)
        if np.diff(self.rows.indptr)[idle].sum() * 5 > self.rows.nnz:
            self._program.delete_rows(np.flatnonzero(idle))
            kept = np.flatnonzero(~idle)
            self.rows, self.limits, self.sources = self.rows[kept], self.limits[kept], self.sources[kept]
            self.duals, self._row_idle = self.duals[kept], self._row_idle[kept]

    def _patched(self, deadline: Deadline) -> tuple[Floats, Floats] | None:
        if len(self.limits) < _MANY_ROWS or self.limits.max() > LARGE_LIMIT:  # a cap joins all the parts
            return None
        held = self._held
        old = self.shares[held], self.duals
        return patched(
            self.solver, self.rows[:, held], self.limits, self.values[held], old, deadline.remaining
        )

    def _net(self, values: Ints, columns: Ints) -> Ints | Floats:
        return values[columns] if self._tolls is None else values[columns] - self._tolls.charges[columns]

    def _widen(self) -> None:
        """New columns join their resources' rows. They stay out of the cuts, which keeps those valid."""
        catalogue, old_width = self.catalogue, len(self.values)
        width = len(catalogue)
        self.values, self.shares = padded(self.values, width), padded(self.shares, width)
        self.room = catalogue.limits
        if not len(self.limits):
            self.rows = csr_array((0, width), dtype=np.int64)
            return
        row_of = np.full(len(self.room) + 1, -1)
        row_of[self.sources] = np.arange(len(self.sources))
        places, starts = entries(catalogue.usage, np.arange(old_width, width))
        rows = row_of[catalogue.usage.indices[places]]
        order = np.argsort(rows, kind="stable")[np.count_nonzero(rows < 0) :]
        ends = self.rows.indptr[rows[order] + 1]
        self.rows = matrix(
            np.insert(self.rows.data, ends, catalogue.usage.data[places[order]]),
            np.insert(self.rows.indices, ends, old_width + row_numbers(starts)[order]),
            self.rows.indptr + offsets(np.bincount(rows[order], minlength=len(self.limits))),
            width,
        )

    def _seed(self) -> None:
        """Start from each bid's most contested resource, priced at the best bid for it: a first valid bound."""
        live = np.flatnonzero(self.values)
        contested = most_contested(self.catalogue, live)
        ranks = ranked(contested, self.values[live])
        held = worth_holding(ranks)
        best = np.flatnonzero(ranks == 0)
        self._add_resources(contested[best])
        self._add_columns(live[held])
        self.duals = self.values[live[best]].astype(float)
        if len(best):
            alone = np.bincount(self.rows.indices, minlength=len(self.values))[live[best]] == 1
            self._program.start_from(np.flatnonzero(ranks[held] == 0)[alone], np.flatnonzero(alone))

    def _add_resources(self, resources: Ints) -> None:
        if len(resources):
            self._add_rows(self.catalogue.users[resources], self.room[resources], resources)

    def _add_rows(self, rows: Matrix, limits: Ints, sources: Ints) -> None:
        self._program.add_rows(rows[:, self._held], limits)
        self.rows = stacked(self.rows, rows)
        self.limits = np.concatenate([self.limits, limits])
        self.sources = np.concatenate([self.sources, sources])
        self.duals = padded(self.duals, len(self.limits))
        self._row_idle = padded(self._row_idle, len(self.limits))

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._program.add_columns(self._net(self.values, columns), self.rows[:, columns].T.tocsr())
            self._held = np.concatenate([self._held, columns])
