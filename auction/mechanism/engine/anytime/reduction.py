"""The rows that matter to the anytime engine, in the compact arrays that its kernels read.

A cell's row is redundant if only one mission wants it, or if another row holds all its columns. That is most of them.
"""

import numpy as np
from scipy.sparse import csr_array

from ...arrays import (
    Ints,
    Mask,
    Matrix,
    entries,
    extended,
    matrix,
    offsets,
    padded,
    some_rows,
    stacked,
    with_columns,
)
from ..packing import SetPacking
from .native import arrays, native


class Reduction:
    """Follows a packing as it grows. Only a row that a new column joins can stop being redundant, and then for good."""

    def __init__(self, packing: SetPacking) -> None:
        self.packing = packing
        self.kept: Mask = np.zeros(0, np.bool_)  # for each resource; never a mission or a knapsack
        self.clique_rows: Ints = np.zeros(0, np.int64)  # those resources, in the order in which they came
        empty: Matrix = csr_array((0, 0), dtype=np.int64)
        self.claims = empty  # columns by kept rows
        self.draws, self.knapsacks = empty, empty  # columns by knapsacks, and its transpose
        self._width = -1
        self._values: Ints | None = None

    def update(self) -> None:
        packing = self.packing
        if self._width != len(packing):
            self._add_columns()
        if self._values is not packing.values:
            self._values = packing.values
            self.by_value = np.argsort(-packing.values, kind="stable").astype(np.int32)
            self.alternatives = self.by_value[np.argsort(self.missions[self.by_value], kind="stable")]

    def _add_columns(self) -> None:
        packing, usage, users = self.packing, self.packing.usage, self.packing.users
        self.mission_rows, missions = np.unique(packing.missions, return_inverse=True)
        self.missions = missions.astype(np.int32)
        self.mission_starts = offsets(np.bincount(missions))
        added = some_rows(usage, np.arange(max(0, self._width), len(packing)))
        self.kept = padded(self.kept, len(packing.limits))
        joined = np.zeros(len(packing.limits), np.bool_)
        joined[added.indices] = True
        rows = np.flatnonzero(joined)
        rows = rows[(packing.limits[rows] == 1) & ~self.kept[rows]]
        _mark_needed(users.indptr, users.indices, usage.indptr, usage.indices, self.missions, rows, self.kept)
        fresh = rows[self.kept[rows]]
        self.claims = stacked(self.claims, _restricted(added, self.clique_rows))
        self.claims = with_columns(self.claims, some_rows(users, fresh))
        self.clique_rows = np.concatenate([self.clique_rows, fresh])
        self.knapsack_rows = np.flatnonzero(packing.limits > 1)
        draws = _restricted(added, self.knapsack_rows)
        self.draws, self.knapsacks = extended(self.draws, draws), with_columns(self.knapsacks, draws)
        self._width = len(packing)

    def neighbourhood(self, columns: Ints) -> Ints:
        """Every column of these columns' missions, and of the missions that they conflict with."""
        rows = np.zeros(self.claims.shape[1], np.bool_)
        rows[self.claims.indices[entries(self.claims, columns)[0]]] = True
        near = np.zeros(len(self.mission_rows), np.bool_)
        near[self.missions[columns]] = True
        users = self.packing.users
        near[self.missions[users.indices[entries(users, self.clique_rows[rows])[0]]]] = True
        return np.flatnonzero(near[self.missions])


def _restricted(usage: Matrix, resources: Ints) -> Matrix:
    """The use of only these resources, numbered by their places here."""
    places = np.full(usage.shape[1], -1, np.int32)
    places[resources] = np.arange(len(resources))
    kept = places[usage.indices] >= 0
    return matrix(usage.data[kept], places[usage.indices[kept]], offsets(kept)[usage.indptr], len(resources))


@native(f"void({arrays('i4', 'i4', 'i4', 'i4', 'i4', 'i8', 'b1')})")
def _mark_needed(
    row_starts: Ints, members: Ints, column_starts: Ints, claims: Ints, missions: Ints, rows: Ints, kept: Mask
) -> None:
    for row in rows:
        for place in range(row_starts[row] + 1, row_starts[row + 1]):
            if missions[members[place]] != missions[members[place - 1]]:
                kept[row] = True
                break
    for row in rows:
        if not kept[row]:
            continue
        first, end = row_starts[row], row_starts[row + 1]
        for other in claims[column_starts[members[first]] : column_starts[members[first] + 1]]:
            if other == row or not kept[other]:
                continue
            mine, theirs = first, row_starts[other]  # both lists are sorted
            while mine < end and end - mine <= row_starts[other + 1] - theirs:
                if members[theirs] > members[mine]:
                    break
                mine += members[theirs] == members[mine]
                theirs += 1
            if mine == end:
                kept[row] = False
                break
