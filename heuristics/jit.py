"""Compile with numba, caching where the disk allows it."""

import zlib
from collections.abc import Callable
from pathlib import Path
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


def stamp(folder: Path) -> str:
    """A name that changes with the source in a folder.

    numba's cache watches only a kernel's own file, and the types of its arguments. With a field of
    this name in one of those types, it also notices an edit to a helper in another file.
    """
    source = b"".join(path.read_bytes() for path in sorted(folder.glob("*.py")))
    return f"source_{zlib.crc32(source)}"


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
    """For a kernel's helper. Keep it in the kernel's file, or see `stamp`."""
    return _compiler(_nrt=False, forceinline=True, no_cpython_wrapper=True)(function)
