"""The linear relaxation, holding only the columns and rows that have turned out to matter.

Leaving things out costs no exactness. A row is added once a solution breaks it and a column once the duals
undervalue it, and the bound (see certificate.py) is always taken over the whole book. Every row holds for
all valid allocations whatever the values are, so rows and basis carry over from one revision to the next.
"""

import copy

import numpy as np
from scipy.sparse import csr_array

from .arrays import (
    TOLERANCE,
    Floats,
    Ints,
    Mask,
    Matrix,
    best_in_each_row,
    entries,
    matrix,
    offsets,
    padded,
    row_numbers,
    stacked,
)
from .catalogue import Catalogue
from .certificate import Certificate
from .deadline import Deadline
from .solvers import Solver

CUT = -1
_IDLE_SOLVES = 12
_SMALL = 200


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
        self.feasible = False
        self._held: Ints = np.zeros(0, np.int64)
        self._row_idle: Ints = np.zeros(0, np.int64)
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
            self._program.set_values(changed, values[self._held[changed]])
        self.values = values

    def shrink_room(self, room: Ints) -> None:
        """For good, since later cuts may rest on it: use a fork."""
        self.room = room
        limits = np.where(self.sources == CUT, self.limits, room[self.sources])
        changed = np.flatnonzero(limits != self.limits)
        self._program.set_limits(changed, limits[changed])
        self.limits = limits

    def certificate(self) -> Certificate:
        return Certificate(self.values, self.rows, self.limits, self.duals)

    def capped_bidders(self) -> list[str]:
        """The bidders with a cap that holds the last solution back."""
        holders = self.catalogue.resources.cap_holders
        priced = self.sources[(self.duals > TOLERANCE) & (self.limits > 1)].tolist() if holders else []
        return sorted({holders[source] for source in priced if source in holders})

    def solve(self, deadline: Deadline) -> bool:
        """Solve over what is held. False if time ran out."""
        if not len(self._held):
            self._seed()
        solution = None if deadline.passed else self._program.solve(deadline.remaining)
        if solution is None:
            return False
        self.shares = np.zeros(len(self.values))
        self.shares[self._held] = solution[0]
        self.shares[self.shares < TOLERANCE] = 0
        self.split = self._held[np.abs(solution[0] - 0.5) < 0.5 - TOLERANCE]
        self.duals = solution[1]
        slack = self.limits - self.rows @ self.shares
        self._row_idle = np.where(slack > TOLERANCE, self._row_idle + 1, 0)
        return True

    def complete(self, certificate: Certificate) -> bool:
        """Take in rows that the solution breaks and columns that would better it. False if there are none."""
        broken = self._broken_resources()
        self.feasible = not len(broken)
        wanted = certificate.margins > TOLERANCE
        wanted[self._held] = False
        self._add_resources(broken)
        self._add_columns(self._most_wanted(np.flatnonzero(wanted), certificate.margins))
        return bool(len(broken) or wanted.any())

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

    def _crowds(self) -> Ints:
        """How many bids want each resource; 0 for caps and pads, which few solutions reach."""
        return np.diff(self.catalogue.users.indptr) * (self.catalogue.limits == 1)

    def _seed(self) -> None:
        """Start from each bid's most contested resource, which is usually its hub's cell."""
        usage, live = self.catalogue.usage, np.flatnonzero(self.values)
        contested = best_in_each_row(usage.indices, usage.indptr, self._crowds())[live]
        self._add_resources(np.setdiff1d(contested, self.sources))
        dearest = np.zeros(len(self.room) + 1, np.int64)
        np.maximum.at(dearest, contested, self.values[live])
        self.duals = dearest[self.sources].astype(float)
        self._add_columns(self._most_wanted(live, self.values))

    def _most_wanted(self, columns: Ints, margins: Floats) -> Ints:
        """Only one bid can have a resource, so of many that want the same one the best few will do."""
        if len(columns) < _SMALL:
            return columns
        places, starts = entries(self.catalogue.usage, columns)
        contested = best_in_each_row(self.catalogue.usage.indices[places], starts, self._crowds())
        order = np.lexsort((-margins[columns], contested))
        contested = contested[order]
        rank = np.arange(len(order)) - np.searchsorted(contested, contested)
        return columns[order[rank < KEEP]]

    def _broken_resources(self) -> Ints:
        """The overdrawn caps and pads, and for each bid in the solution its most overdrawn other resource."""
        usage, taken = self.catalogue.usage, np.flatnonzero(self.shares)
        places, starts = entries(usage, taken)
        resources = usage.indices[places]
        amounts = usage.data[places] * np.repeat(self.shares[taken], np.diff(starts))
        excess = np.bincount(resources, amounts, len(self.room)) - self.room
        broken = excess > 10 * TOLERANCE
        broken[self.sources[self.sources != CUT]] = False
        if not broken.any():
            return np.zeros(0, np.int64)
        worst = best_in_each_row(resources, starts, broken * (self._crowds() + 1))
        shared = self.catalogue.limits != 1
        clashes = np.unique(worst[broken[worst] & ~shared[worst]])
        return clashes if len(clashes) > 20 else np.union1d(clashes, np.flatnonzero(broken & shared))

    def _add_resources(self, resources: Ints) -> None:
        if len(resources):
            self._add_rows(self.catalogue.users[resources], self.room[resources], resources)

    def _add_rows(self, rows: Matrix, limits: Ints, sources: Ints) -> None:
        self._program.add_rows(rows[:, self._held], limits)
        self.rows = stacked(self.rows, rows)
        self.limits = np.concatenate([self.limits, limits])
        self.sources = np.concatenate([self.sources, sources])
        self.duals, self._row_idle = (
            padded(self.duals, len(self.limits)),
            padded(self._row_idle, len(self.limits)),
        )

    def _add_columns(self, columns: Ints) -> None:
        if len(columns):
            self._program.add_columns(self.values[columns], self.rows[:, columns].T.tocsr())
            self._held = np.concatenate([self._held, columns])


KEEP = 5
