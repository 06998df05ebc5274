"""Compiling a kernel with Numba, which brings its own compiler."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def native(signature: str) -> Callable[[Kernel], Kernel]:
    """Compile now, for this signature only, so that nothing is compiled in the middle of a solve."""

    def compiled(kernel: Kernel) -> Kernel:
        try:
            return cast(Kernel, numba.njit(signature, cache=True, error_model="numpy")(kernel))
        except RuntimeError:  # no folder can hold the cache, as in a read-only container
            return cast(Kernel, numba.njit(signature, error_model="numpy")(kernel))

    return compiled


def arrays(*types: str) -> str:
    """The part of a signature for these contiguous arrays."""
    return ", ".join(f"{name}[::1]" for name in types)
