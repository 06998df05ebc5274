"""Upper bounds from duals, in whole-number arithmetic.

Give each row any price that is not negative. An allocation pays at most `prices @ limits` in all, and keeps
at most each bid's margin over its price, so the sum of the two bounds its value. This holds for any prices:
a solver's rounding, or duals left over from an older revision, can weaken the bound but never falsify it.
"""

from functools import cached_property

import numpy as np

from .arrays import Floats, Ints, Matrix

_MOST_FRACTION_BITS = 30


class Certificate:
    def __init__(self, values: Ints, rows: Matrix, limits: Ints, duals: Floats) -> None:
        duals = np.maximum(duals, 0)
        largest = 2 * float(duals @ (limits + 1)) + float(values.sum())
        # Amounts are held in units of 2**-bits yen, as fine as 64 bits allow.
        self._bits = max(0, min(_MOST_FRACTION_BITS, 61 - int(largest).bit_length()))
        self.row_prices: Ints = np.rint(np.ldexp(duals, self._bits)).astype(np.int64)
        self._live = values > 0
        self._margins: Ints = ((values << self._bits) - self.row_prices @ rows) * self._live
        self.surplus: Ints = np.maximum(self._margins, 0)
        self._total = int(self.row_prices @ limits) + int(self.surplus.sum())

    @property
    def bound(self) -> int:
        return self._total >> self._bits

    @property
    def level(self) -> float:
        """The bound before rounding down, to judge progress by."""
        return self._total / 2**self._bits

    @cached_property
    def margins(self) -> Floats:
        return self._margins / 2**self._bits

    @cached_property
    def deficit(self) -> Ints:
        """How far each column's price is above its value."""
        return self.surplus - self._margins

    def spare(self, target: int) -> int:
        """How much an allocation worth `target` falls short of the bound, in the units of `row_prices`."""
        return self._total - (target << self._bits)

    def bound_less(self, amounts: Ints) -> Ints:
        """The bounds once each of these sums of `row_prices` and `surplus` is out of reach."""
        return (self._total - amounts) >> self._bits

    def bounds_with(self) -> Ints:
        """For each column, a bound on the allocations that include it."""
        return self.bound_less(self.deficit) * self._live
