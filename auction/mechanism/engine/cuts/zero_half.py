"""Zero-half cuts, which close the gaps that odd cycles of conflicting bids leave.

Add up some rows and halve the sum. Winners are whole, so every coefficient and then the limit may be rounded
down. The solution violates the new row when the rows were nearly tight, their limits sum to an odd number and
its fractional columns have even coefficients. Elimination modulo 2 finds such sums.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import TOLERANCE, Floats, Ints, Matrix, row_numbers, rows_of_ones
from ..relaxation import LARGE_LIMIT, Relaxation

_MAX_LOSS = 0.9
_MAX_ODD_COLUMNS = 5
_MAX_OVERLAP = 0.7


def add_zero_half_cuts(relaxation: Relaxation) -> bool:
    """Add cuts that the last solution violates. False if none was found."""
    fractional = relaxation.fractional
    if not len(fractional):
        return False
    rows, limits, primal = relaxation.rows, relaxation.limits, relaxation.primal
    fractional = fractional[np.argsort(primal[fractional], kind="stable")]
    whole = (primal > 1 - TOLERANCE).astype(np.int64)
    slacks = np.maximum(limits - rows @ primal, 0).round(5)
    inside = rows[:, fractional]
    # Cuts made of cuts would grow without end, and those made of a large cap gain nothing.
    usable = np.flatnonzero((slacks < _MAX_LOSS) & (np.diff(inside.indptr) > 0) & (limits <= LARGE_LIMIT))
    # The tightest rows first; among them the plainest, and then those that reach the most bids.
    usable = usable[np.lexsort((-np.diff(rows.indptr)[usable], limits[usable], slacks[usable]))]
    sums = _odd_sums(inside[usable], (limits - rows @ whole)[usable], slacks[usable], primal[fractional])
    if not sums:
        return False

    total = rows_of_ones([usable[members].tolist() for members in _varied(sums)], len(limits))
    cuts = total @ rows
    # A whole bid with an odd coefficient is evened out by its own bound, `x <= 1`, at no loss.
    evened = cuts.data & whole[cuts.indices]
    cut_limits = total @ limits + np.bincount(row_numbers(cuts.indptr), evened, cuts.shape[0]).astype(
        np.int64
    )
    cuts.data = (cuts.data + evened) // 2
    cuts.eliminate_zeros()
    relaxation.add_cuts(cuts, cut_limits // 2)
    return True


def _odd_sums(rows: Matrix, limits: Ints, slacks: Floats, primal: Floats) -> list[tuple[float, list[int]]]:
    """Sets of rows that give a violated cut, each with what slack and rounding lose of the violation."""
    slack_of, primal_of = slacks.tolist(), primal.tolist()
    starts, columns, odd = rows.indptr.tolist(), rows.indices.tolist(), (rows.data & 1).tolist()
    pivots: dict[int, tuple[int, int, int]] = {}
    seen = set()
    found = []
    for row, parity in enumerate((limits & 1).tolist()):
        odd_columns = sum(odd[place] << columns[place] for place in range(starts[row], starts[row + 1]))
        if (odd_columns, parity) in seen:
            continue
        seen.add((odd_columns, parity))
        members = 1 << row
        while True:
            if parity and odd_columns.bit_count() <= _MAX_ODD_COLUMNS:
                loss = sum(primal_of[column] for column in _bits(odd_columns))
                if loss < _MAX_LOSS:
                    chosen = list(_bits(members))
                    loss += sum(slack_of[member] for member in chosen)
                    if loss < _MAX_LOSS:
                        found.append((loss, chosen))
            if not odd_columns:
                break
            pivot = pivots.get(odd_columns.bit_length())
            if pivot is None:
                pivots[odd_columns.bit_length()] = odd_columns, members, parity
                break
            odd_columns, members, parity = odd_columns ^ pivot[0], members ^ pivot[1], parity ^ pivot[2]
    return found


def _varied(sums: list[tuple[float, list[int]]]) -> Iterator[list[int]]:
    """The strongest and shortest first, skipping those made mostly of rows that others already use."""
    used: set[int] = set()
    for _, members in sorted(sums, key=lambda found: (round(found[0], 2), len(found[1]))):
        if len(used.intersection(members)) <= _MAX_OVERLAP * len(members):
            used.update(members)
            yield members


def _bits(mask: int) -> Iterator[int]:
    while mask:
        top = mask.bit_length() - 1
        yield top
        mask ^= 1 << top
