"""A Lagrangian bound: price the cells, pads and caps, and let each mission take its best bid at those prices.

The prices come from coordinate descent on the dual with entropic smoothing (iterative scaling, as in Sinkhorn's
method). As the temperature falls they approach the LP's duals. Any prices give a valid bound; see certificate.py.
"""

import math

import numpy as np

from ...arrays import Floats, Ints, Matrix, padded, some_rows
from ..certificate import Certificate
from ..deadline import Deadline
from .native import arrays, native, unsigned
from .reduction import Reduction

_FIRST_TEMPERATURE, _COOLING = 0.5, 0.6  # a share of the median value, and a power of the sweeps so far
_MIN_TEMPERATURE = 0.001
_SWEEPS_PER_STEP = 25
_WARM_SWEEPS = 60  # after a change, cooling goes on as from this many
_MAX_EXPONENT = 200.0


class Lagrangian:
    def __init__(self, reduction: Reduction, duals: Floats, sweeps: int = 0) -> None:
        self.reduction = reduction
        self.duals = duals  # for each resource
        self.sweeps = sweeps

    def reheat(self) -> None:
        self.sweeps = min(self.sweeps, _WARM_SWEEPS)

    def tighten(self, values: Ints, sweeps: int, deadline: Deadline) -> int:
        """Go on for this many sweeps over the rows, and return the bound."""
        reduction, packing = self.reduction, self.reduction.packing
        self.duals = padded(self.duals, len(packing.limits))
        if not values.any():
            self.duals[:] = 0
            return 0
        priced = reduction.kept | (packing.limits > 1) | (self.duals > 0)
        priced[reduction.mission_rows] = False
        rows = np.concatenate([reduction.mission_rows, np.flatnonzero(priced)])
        users, scale = packing.users, float(np.median(values[values > 0]))
        end = self.sweeps + sweeps
        while self.sweeps < end:
            step = min(end - self.sweeps, _SWEEPS_PER_STEP, 5 + self.sweeps)
            self.sweeps += step
            temperature = scale * max(_MIN_TEMPERATURE, _FIRST_TEMPERATURE / self.sweeps**_COOLING)
            primal = np.exp(np.maximum(self._reduced_costs(values) / temperature, -_MAX_EXPONENT)) * (
                values > 0
            )
            _scale(
                unsigned(users.indptr),
                unsigned(users.indices),
                users.data,
                packing.limits,
                rows,
                self.duals,
                primal,
                temperature,
                step,
            )
            if deadline.passed:
                break
        self._reduced_costs(values)
        rows, members = self._priced_rows()
        return Certificate(values, members, packing.limits[rows], self.duals[rows]).bound

    def _reduced_costs(self, values: Ints) -> Floats:
        """First gives each mission's row the dual that leaves none of its columns a positive reduced cost."""
        reduction = self.reduction
        self.duals[reduction.mission_rows] = 0
        rows, members = self._priced_rows()
        surplus = (values - self.duals[rows] @ members) * (values > 0)
        best = np.maximum.reduceat(surplus[reduction.alternatives], reduction.mission_starts[:-1]).clip(0)
        self.duals[reduction.mission_rows] = best
        return surplus - best[reduction.missions]

    def _priced_rows(self) -> tuple[Ints, Matrix]:
        rows = np.flatnonzero(self.duals > 0)
        return rows, some_rows(self.reduction.packing.users, rows)


@native(f"void({arrays('u4', 'u4', 'i8', 'i8', 'i8', 'f8', 'f8')}, f8, i8)")
def _scale(
    starts: Ints,
    members: Ints,
    amounts: Ints,
    limits: Ints,
    rows: Ints,
    duals: Floats,
    primal: Floats,
    temperature: float,
    sweeps: int,
) -> None:
    """Move each row's dual in turn to where the row is just full, or to 0. `primal` is exp(reduced cost / T)."""
    for _ in range(sweeps):
        for row in rows:
            load, largest = 1e-300, 1
            if limits[row] == 1:
                for place in range(starts[row], starts[row + 1]):
                    load += primal[members[place]]
            else:
                for place in range(starts[row], starts[row + 1]):
                    load += primal[members[place]] * amounts[place]
                    largest = max(largest, amounts[place])
            if load <= limits[row] and duals[row] == 0:
                continue
            change = temperature * min(math.log(limits[row] / load), _MAX_EXPONENT) / largest
            change = min(change, duals[row])
            duals[row] -= change
            factor = math.exp(change / temperature)
            for place in range(starts[row], starts[row + 1]):
                primal[members[place]] *= factor if largest == 1 else factor ** amounts[place]
