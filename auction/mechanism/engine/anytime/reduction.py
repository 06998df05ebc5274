"""The rows that matter to the anytime engine, in the compact arrays that its kernels read.

A cell's row is redundant if only one mission wants it, or if another row holds all its columns. That is most of them.
"""

import numpy as np

from ...arrays import Ints, Mask, Matrix, entries, offsets, padded, some_rows
from ..packing import SetPacking
from .native import arrays, native


class Reduction:
    """Follows a packing as it grows. Only a row that a new column joins can stop being redundant."""

    def __init__(self, packing: SetPacking) -> None:
        self.packing = packing
        self.kept: Mask = np.zeros(0, np.bool_)  # for each resource; never a mission or a knapsack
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
        joined = np.zeros(len(packing.limits), np.bool_)
        joined[usage.indices[usage.indptr[max(0, self._width)] :]] = True
        self.kept = padded(self.kept, len(joined))
        rows = np.flatnonzero(joined & (packing.limits == 1))
        _mark_needed(users.indptr, users.indices, usage.indptr, usage.indices, self.missions, rows, self.kept)
        self.knapsack_rows = np.flatnonzero(packing.limits > 1)
        self.knapsacks = some_rows(users, self.knapsack_rows)
        self.draws = self.knapsacks.T.tocsr()  # columns by knapsacks
        self.cliques = some_rows(users, np.flatnonzero(self.kept))
        self.claims: Matrix = self.cliques.T.tocsr()  # columns by kept rows
        self._width = len(packing)

    def neighbourhood(self, columns: Ints) -> Ints:
        """Every column of these columns' missions, and of the missions that they conflict with."""
        rows = np.zeros(self.claims.shape[1], np.bool_)
        rows[self.claims.indices[entries(self.claims, columns)[0]]] = True
        near = np.zeros(len(self.mission_rows), np.bool_)
        near[self.missions[columns]] = True
        near[self.missions[self.cliques.indices[entries(self.cliques, np.flatnonzero(rows))[0]]]] = True
        return np.flatnonzero(near[self.missions])


@native(f"void({arrays('i4', 'i4', 'i4', 'i4', 'i4', 'i8', 'b1')})")
def _mark_needed(
    row_starts: Ints, members: Ints, column_starts: Ints, claims: Ints, missions: Ints, rows: Ints, kept: Mask
) -> None:
    for row in rows:
        kept[row] = False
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
