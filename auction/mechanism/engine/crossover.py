"""Optimised crossover: the best allocation that can be made of the bids of two others.

Conflicts run only between the two, so their graph is bipartite and its heaviest independent set is a minimum
cut (Balas and Niehaus). Of the tied cuts, the one nearest the source changes the standing winners least.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..arrays import Ints, Mask, entries, row_numbers, some_rows
from .packing import SetPacking

_CAPACITY_BITS = 30  # SciPy's flows are 32-bit


def crossover(packing: SetPacking, capacity: Ints, values: Ints, standing: Mask, found: Mask) -> Mask:
    """Feasible if both are, and worth at least as much as either. `standing` changes only where that gains."""
    standing, found = standing & (values > 0), found & (values > 0)
    leaving, entering = np.flatnonzero(standing & ~found), np.flatnonzero(found & ~standing)
    if not len(entering):
        return standing
    if not len(leaving):
        return found
    graph = _Difference(packing, capacity, standing, entering, leaving)
    while True:
        swapped = _best_closure(values[entering], values[leaving], graph.edges)
        if not graph.add_knapsack_edges(swapped):
            break
    child = standing.copy()
    child[graph.columns[swapped]] ^= True
    return max(standing, child, found, key=lambda chosen: int(values @ chosen))


class _Difference:
    """Nodes are the entering columns, then the leaving ones. An edge says that one needs the other's place."""

    def __init__(
        self, packing: SetPacking, capacity: Ints, standing: Mask, entering: Ints, leaving: Ints
    ) -> None:
        self.columns = np.concatenate([entering, leaving])
        places, starts = entries(packing.usage, self.columns)
        rows, nodes = packing.usage.indices[places], row_numbers(starts)
        enters, exclusive = nodes < len(entering), packing.limits[rows] == 1

        holder = np.zeros(len(capacity), np.int32)
        holder[rows[exclusive & ~enters]] = nodes[exclusive & ~enters]
        tails, heads = nodes[exclusive & enters], holder[rows[exclusive & enters]]
        pairs = np.unique((tails * len(self.columns) + heads)[heads > 0])
        self.edges = set(zip(*(part.tolist() for part in np.divmod(pairs, len(self.columns))), strict=True))

        knapsacks, self._rows = np.unique(rows[~exclusive], return_inverse=True)
        self._nodes = nodes[~exclusive]
        self._draws = packing.usage.data[places[~exclusive]] * np.where(enters[~exclusive], 1, -1)
        self._slack = capacity[knapsacks] - some_rows(packing.users, knapsacks) @ standing

    def add_knapsack_edges(self, swapped: Mask) -> bool:
        """In each pad or cap that this swap violates, tie the entering columns to the leaving ones that make room."""
        drawn = np.bincount(self._rows, self._draws * swapped[self._nodes], len(self._slack))
        violated = np.flatnonzero(drawn > self._slack)
        known = sorted(self.edges)  # as they were, so that the order of the rows does not matter
        for row in violated.tolist():
            members = self._rows == row
            draws = dict(zip(self._nodes[members].tolist(), self._draws[members].tolist(), strict=True))
            self._match(draws, int(self._slack[row]), known)
        assert len(self.edges) > len(known) or not len(violated), "a parent is infeasible"
        return bool(len(violated))

    def _match(self, draws: dict[int, int], slack: int, known: list[tuple[int, int]]) -> None:
        """Edges that are there already cost nothing, and nor does the slack. Only the rest needs new ones."""
        needs = {node: draw for node, draw in draws.items() if draw > 0}
        frees = {node: -draw for node, draw in draws.items() if draw < 0}

        def transfer(tail: int, head: int) -> None:
            amount = min(needs[tail], frees[head])
            needs[tail] -= amount
            frees[head] -= amount

        for tail, head in known:
            if tail in needs and head in frees:
                transfer(tail, head)
        for tail in needs:
            free = min(slack, needs[tail])
            slack, needs[tail] = slack - free, needs[tail] - free
            for head in frees:
                if needs[tail] and frees[head]:
                    transfer(tail, head)
                    self.edges.add((tail, head))


def _best_closure(gains: Ints, losses: Ints, edges: set[tuple[int, int]]) -> Mask:
    """The smallest set of nodes of greatest net gain that no edge leaves."""
    shift = max(0, int(max(gains.max(), losses.max())).bit_length() - _CAPACITY_BITS)
    source, sink = len(gains) + len(losses), len(gains) + len(losses) + 1
    tails, heads = np.array(list(edges), np.int32).reshape(-1, 2).T
    tails = np.concatenate([tails, np.full(len(gains), source), np.arange(len(gains), source)])
    heads = np.concatenate([heads, np.arange(len(gains)), np.full(len(losses), sink)])
    weights = np.concatenate([np.full(len(edges), 2**_CAPACITY_BITS), gains >> shift, losses >> shift])
    network = csr_array(
        (weights.astype(np.int32), (tails.astype(np.int32), heads.astype(np.int32))),
        shape=(sink + 1, sink + 1),
    )
    residual = csr_array(network - maximum_flow(network, source, sink).flow)
    residual.eliminate_zeros()
    reached = np.zeros(sink + 1, np.bool_)
    reached[breadth_first_order(residual, source, return_predecessors=False)] = True
    return reached[:source]
