"""The heatmap: for each cell, a proven lower bound on the optimum less the optimum without it (Theorem 2).

Only a winner's cells can cost anything. Banning just the bids that several of them have in common bounds
them all at once, and a cell that the solution under that ban leaves empty can gain nothing from a wider one.
So each winner starts as one probe, which splits only where the solution moves into its cells.
"""

from collections import deque
from collections.abc import Container, Iterator
from dataclasses import dataclass
from random import Random

import numpy as np

from .arrays import TOLERANCE, Floats, Ints, Mask, entries, row_numbers
from .book import Book
from .engine.deadline import Deadline
from .engine.memory import Memory, engine_for
from .engine.packing import SetPacking
from .engine.probing import Prober
from .engine.relaxation import Relaxation
from .results import Allocation

_FIRST_BATCH = 8
_MAX_BATCH = 128


def heatmap(
    book: Book,
    allocation: Allocation,
    cells: Container[int] | None = None,
    *,
    rough: bool = False,
    memory: Memory | None = None,
    time_limit: float | None = None,
) -> dict[int, int]:
    """Lower bounds on the prices of `cells` (all by default), less the zeros. `rough` stops at the first ones."""
    deadline = Deadline(time_limit)
    with engine_for(memory, book) as engine:
        packing = engine.packing
        won = packing.chosen(allocation.winners)
        if not deadline.needs_proof and allocation.bound - allocation.value > packing.values.max(initial=0):
            return {}  # no cell costs more than a bid, so the gap would swallow every bound
        relaxation = engine.tight_relaxation(won, deadline)
        ids, numbers = _sold(packing, won, cells)
        prices = np.zeros(len(packing.limits), np.int64)
        prices[numbers] = allocation.value - _rough_bounds(relaxation, numbers)
        if not rough:
            _refine(
                relaxation,
                _first_probes(packing, won, numbers),
                allocation.value,
                prices,
                deadline,
            )
        return _above_zero(ids, prices[numbers])


def estimated_heatmap(
    book: Book, allocation: Allocation, cells: Container[int] | None = None, *, memory: Memory | None = None
) -> dict[int, int]:
    """Estimates of the same prices, for an allocation whose gap leaves the proven bounds at 0."""
    from .engine.anytime import estimated_prices

    with engine_for(memory, book) as engine:
        won = engine.packing.chosen(allocation.winners)
        ids, numbers = _sold(engine.packing, won, cells)
        return _above_zero(ids, estimated_prices(engine.anytime.reduction, won, numbers)) if len(ids) else {}


def _sold(packing: SetPacking, won: Mask, cells: Container[int] | None) -> tuple[Ints, Ints]:
    """The ids and resource numbers of those of these cells that a winner holds."""
    ids, numbers = packing.resources.cells, packing.resources.cell_numbers
    sold = np.flatnonzero(packing.load(won)[numbers])
    if isinstance(cells, range) and cells.step == 1:
        sold = sold[(cells.start <= ids[sold]) & (ids[sold] < cells.stop)]
    elif cells is not None:
        sold = sold[np.array([cell in cells for cell in ids[sold].tolist()], np.bool_)]
    return ids[sold], numbers[sold]


def _above_zero(ids: Ints, prices: Ints) -> dict[int, int]:
    return dict(zip(ids[prices > 0].tolist(), prices[prices > 0].tolist(), strict=True))


def _rough_bounds(relaxation: Relaxation, cells: Ints) -> Ints:
    """Without a cell, its bids' margins drop out of the certificate, and so does each row of only its bids."""
    certificate = relaxation.certificate()
    users = relaxation.packing.users[cells]
    priced = np.flatnonzero(certificate.row_prices)
    members = relaxation.rows[priced]
    members.data = (relaxation.values[members.indices] > 0).astype(np.int64)
    common = members @ users.T
    rows = row_numbers(common.indptr)
    emptied = common.data == members.sum(axis=1)[rows]
    lost = users @ certificate.surplus
    row_worth = certificate.row_prices[priced] * relaxation.limits[priced]
    np.add.at(lost, common.indices[emptied], row_worth[rows[emptied]])
    return certificate.bound_less(lost)


@dataclass(frozen=True)
class _Probe:
    """What would it cost to ban the bids that all these cells of one winner have in common?"""

    winner: int
    cells: Ints
    columns: Ints
    uses: Mask  # cells by columns

    @property
    def ban(self) -> Ints:
        return self.columns[self.uses.all(axis=0)]

    def follow_ups(self, primal: Floats) -> Iterator["_Probe"]:
        """The cells that a solution under the ban moves into, grouped by the bid that takes them."""
        intruders = self.uses[:, primal[self.columns] > TOLERANCE]
        while intruders.any():
            taken = intruders[:, intruders.sum(axis=0).argmax()].copy()
            intruders[taken] = False
            if not taken.all():
                yield _Probe(self.winner, self.cells[taken], self.columns, self.uses[taken])


def _first_probes(packing: SetPacking, won: Mask, cells: Ints) -> list[_Probe]:
    users = packing.users
    places, starts = entries(users, cells)
    holders = users.indices[places][won[users.indices[places]]]
    order = np.argsort(holders, kind="stable")
    winners, firsts = np.unique(holders[order], return_index=True)
    probes = []
    for winner, own in zip(winners.tolist(), np.split(cells[order], firsts[1:]), strict=False):
        places, starts = entries(users, own)
        columns, place_of = np.unique(users.indices[places], return_inverse=True)
        uses = np.zeros((len(own), len(columns)), np.bool_)
        uses[row_numbers(starts), place_of] = True
        probes.append(_Probe(winner, own, columns, uses))
    # Neighbours in the book are often neighbours in the sky, and their bans would meet.
    Random(0).shuffle(probes)
    return probes


def _refine(base: Relaxation, probes: list[_Probe], value: int, prices: Ints, deadline: Deadline) -> None:
    bans, waiting, size = Prober(base, deadline), deque(probes), _FIRST_BATCH
    while waiting and not deadline.passed:
        batch: dict[int, _Probe] = {}
        for _ in range(min(size, len(waiting))):
            probe = waiting.popleft()
            if probe.winner in batch:
                waiting.append(probe)
            # No cell costs more than the bid that holds it.
            elif prices[probe.cells].min() < base.values[probe.winner]:
                batch[probe.winner] = probe
        if not batch:
            continue
        bounds, primal = bans.bounds([probe.ban for probe in batch.values()])
        for probe, bound in zip(batch.values(), bounds, strict=True):
            if bound is None:
                waiting.append(probe)
            else:
                prices[probe.cells] = np.maximum(prices[probe.cells], value - bound)
                waiting.extend(probe.follow_ups(primal))
        if 2 * bounds.count(None) > len(bounds):
            size = max(1, len(batch) // 2)
        elif 4 * bounds.count(None) < len(bounds):
            size = min(_MAX_BATCH, size + 1 + size // 4)
