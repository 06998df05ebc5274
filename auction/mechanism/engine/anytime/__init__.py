"""The anytime engine, for books that cannot be proven: local search from below and a Lagrangian bound from above.

Importing this package compiles its kernels, or loads them from Numba's cache, so only a process that needs them does.
"""

from .estimates import estimated_prices
from .search import AnytimeSearch

__all__ = ["AnytimeSearch", "estimated_prices"]
