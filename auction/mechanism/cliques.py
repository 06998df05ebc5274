"""Clique cuts: of bids that clash pairwise, even on different cells, at most one can win."""

import numpy as np

from .arrays import Ints, Matrix, row_numbers, rows_of_ones
from .certificate import Certificate
from .relaxation import Relaxation

_LEAST_EXCESS = 0.01


def add_clique_cuts(relaxation: Relaxation, certificate: Certificate) -> bool:
    """Add cliques that the last solution overfills. False if none was found."""
    catalogue, shares, split = relaxation.catalogue, relaxation.shares, relaxation.split
    if len(split) < 3:
        return False
    split = split[np.argsort(-shares[split], kind="stable")]
    rivals = catalogue.rivals(split)
    cores = _overfull_cliques(_Graph(rivals, split), shares[split].tolist())
    if not cores:
        return False

    # A cut that leaves out a near twin of a member is dodged at once, so each grows as far as it can.
    common = rows_of_ones(cores, len(split)) @ _ones(rivals)
    sizes = np.array([len(core) for core in cores])
    joiners = np.unique(common.indices[common.data == sizes[row_numbers(common.indptr)]])
    joiners = joiners[np.argsort(-shares[joiners] - certificate.margins[joiners], kind="stable")]
    graph = _Graph(catalogue.rivals(joiners), joiners)
    place_of = np.zeros(len(catalogue), np.int64)
    place_of[joiners] = np.arange(len(joiners))
    cliques = {graph.grown(place_of[split[list(core)]].tolist()) for core in cores}
    rows = rows_of_ones([joiners[list(clique)].tolist() for clique in cliques], len(catalogue))
    relaxation.add_cuts(rows, np.ones(len(cliques), np.int64))
    return True


def _ones(rivals: Matrix) -> Matrix:
    rivals.data[:] = 1
    return rivals


class _Graph:
    """Who clashes with whom among some columns, numbered in order of preference."""

    def __init__(self, rivals: Matrix, columns: Ints) -> None:
        among = rivals[:, columns]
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


def _overfull_cliques(graph: _Graph, shares: list[float]) -> list[tuple[int, ...]]:
    found = []
    for node in range(len(shares)):
        covered: set[int] = set()
        for other in sorted(graph.neighbours(node)):
            if other > node and other not in covered:
                clique = graph.grown([node, other])
                covered.update(clique)
                if sum(shares[member] for member in clique) > 1 + _LEAST_EXCESS:
                    found.append(clique)
    return list(dict.fromkeys(found))
