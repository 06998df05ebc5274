"""Upper bounds by weak duality, in whole-number arithmetic.

For any duals that are not negative, `duals @ limits` plus the positive reduced costs bounds every allocation's
value. So a solver's rounding, or duals left over from an older revision, can weaken the bound but never falsify it.
"""

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Matrix

_MAX_FRACTION_BITS = 30


class Certificate:
    def __init__(self, values: Ints, rows: Matrix, limits: Ints, duals: Floats) -> None:
        duals = np.maximum(duals, 0)
        largest = 2 * float(duals @ (limits + 1)) + float(values.sum())
        # Amounts are held in units of 2**-bits yen, as fine as 64 bits allow.
        self._bits = max(0, min(_MAX_FRACTION_BITS, 61 - int(largest).bit_length()))
        self.row_prices: Ints = np.rint(np.ldexp(duals, self._bits)).astype(np.int64)
        self._live = values > 0
        self._reduced_costs: Ints = ((values << self._bits) - self.row_prices @ rows) * self._live
        self.surplus: Ints = np.maximum(self._reduced_costs, 0)
        self._total = int(self.row_prices @ limits) + int(self.surplus.sum())

    @property
    def bound(self) -> int:
        return self._total >> self._bits

    @property
    def level(self) -> float:
        """The bound before rounding down, to judge progress by."""
        return self._total / 2**self._bits

    @cached_property
    def reduced_costs(self) -> Floats:
        return self._reduced_costs / 2**self._bits

    @cached_property
    def deficit(self) -> Ints:
        """How far each column's reduced cost is below 0."""
        return self.surplus - self._reduced_costs

    def gap_to(self, target: int) -> int:
        """How much an allocation worth `target` falls short of the bound, in the units of `row_prices`."""
        return self._total - (target << self._bits)

    def bound_less(self, amounts: Ints) -> Ints:
        """The bounds once each of these sums of `row_prices` and `surplus` is out of reach."""
        return (self._total - amounts) >> self._bits

    def bounds_if_fixed(self) -> Ints:
        """For each column, the bound once it is fixed at 1: the test of reduced-cost fixing."""
        return self.bound_less(self.deficit) * self._live
