"""Compiling a kernel with Numba, which brings its own compiler."""

import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from ..deadline import allow_extra

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def native(signature: str) -> Callable[[Kernel], Kernel]:
    """Compile now, for this signature only, so that nothing is compiled in the middle of a solve."""

    def compiled(kernel: Kernel) -> Kernel:
        started = time.monotonic()
        try:
            dispatcher = numba.njit(signature, cache=True, error_model="numpy")(kernel)
        except RuntimeError:  # no folder can hold the cache, as in a read-only container
            dispatcher = numba.njit(signature, error_model="numpy")(kernel)
        if dispatcher.stats.cache_misses:
            allow_extra(time.monotonic() - started)
        return cast(Kernel, dispatcher)

    return compiled


def arrays(*types: str) -> str:
    """The part of a signature for these contiguous arrays."""
    return ", ".join(f"{name}[::1]" for name in types)


def unsigned(indices: Any) -> Any:
    """The same 32-bit indices, which Numba then need not test for being negative."""
    return indices.view("u4")
