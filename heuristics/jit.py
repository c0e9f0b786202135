"""Compile with numba, caching where the disk allows it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def _compiler(**options: Any) -> Callable[[F], F]:
    """A decorator that compiles with these options of numba's."""

    def decorate(function: F) -> F:
        try:
            return cast(F, numba.njit(cache=True, error_model="numpy", **options)(function))
        except RuntimeError:  # nowhere to write a cache
            return cast(F, numba.njit(error_model="numpy", **options)(function))

    return decorate


def compiled(function: F) -> F:
    """For a kernel that allocates arrays."""
    return _compiler(nogil=True)(function)


def vectorised(function: F) -> F:
    """For one whose sums may be reordered, so that they use the processor's wide registers."""
    return _compiler(nogil=True, fastmath={"reassoc", "contract"})(function)


def kernel(function: F) -> F:
    """For one that does not. Counting references to its arrays would cost more than its work."""
    return _compiler(nogil=True, _nrt=False)(function)


def inlined(function: F) -> F:
    """For a kernel's helper. Keep it in the kernel's file: the cache watches no other."""
    return _compiler(_nrt=False, forceinline=True, no_cpython_wrapper=True)(function)
