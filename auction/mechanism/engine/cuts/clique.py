"""Clique cuts: of bids that conflict pairwise, even on different cells, at most one can win."""

import numpy as np

from ...arrays import Ints, Matrix, row_numbers, rows_of_ones
from ..certificate import Certificate
from ..relaxation import Relaxation

_MIN_EXCESS = 0.01


def add_clique_cuts(relaxation: Relaxation, certificate: Certificate) -> bool:
    """Add cliques that the last solution violates. False if none was found."""
    packing, primal, fractional = relaxation.packing, relaxation.primal, relaxation.fractional
    if len(fractional) < 3:
        return False
    fractional = fractional[np.argsort(-primal[fractional], kind="stable")]
    conflicts = packing.conflicts(fractional)
    cores = _violated_cliques(_ConflictGraph(conflicts, fractional), primal[fractional].tolist())
    if not cores:
        return False

    # A cut that leaves out a near twin of a member is dodged at once, so each grows as far as it can.
    common = rows_of_ones(cores, len(fractional)) @ _ones(conflicts)
    sizes = np.array([len(core) for core in cores])
    joiners = np.unique(common.indices[common.data == sizes[row_numbers(common.indptr)]])
    joiners = joiners[np.argsort(-primal[joiners] - certificate.reduced_costs[joiners], kind="stable")]
    graph = _ConflictGraph(packing.conflicts(joiners), joiners)
    place_of = np.zeros(len(packing), np.int64)
    place_of[joiners] = np.arange(len(joiners))
    cliques = {graph.grown(place_of[fractional[list(core)]].tolist()) for core in cores}
    rows = rows_of_ones([joiners[list(clique)].tolist() for clique in cliques], len(packing))
    relaxation.add_cuts(rows, np.ones(len(cliques), np.int64))
    return True


def _ones(conflicts: Matrix) -> Matrix:
    conflicts.data[:] = 1
    return conflicts


class _ConflictGraph:
    """The conflict graph of some columns, numbered in order of preference."""

    def __init__(self, conflicts: Matrix, columns: Ints) -> None:
        among = conflicts[:, columns]
        self._starts, self._indices = among.indptr.tolist(), among.indices
        self._known: dict[int, set[int]] = {}

    def neighbours(self, node: int) -> set[int]:
        if node not in self._known:
            self._known[node] = set(self._indices[self._starts[node] : self._starts[node + 1]].tolist())
            self._known[node].discard(node)
        return self._known[node]

    def grown(self, members: list[int]) -> tuple[int, ...]:
        candidates = set.intersection(*map(self.neighbours, members))
        for node in sorted(candidates):
            if node in candidates:
                members.append(node)
                candidates &= self.neighbours(node)
        return tuple(sorted(members))


def _violated_cliques(graph: _ConflictGraph, primal: list[float]) -> list[tuple[int, ...]]:
    found = []
    for node in range(len(primal)):
        covered: set[int] = set()
        for other in sorted(graph.neighbours(node)):
            if other > node and other not in covered:
                clique = graph.grown([node, other])
                covered.update(clique)
                if sum(primal[member] for member in clique) > 1 + _MIN_EXCESS:
                    found.append(clique)
    return list(dict.fromkeys(found))
