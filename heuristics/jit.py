"""Compile with numba, caching where the disk allows it."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
as_int = cast(Callable[[Any], int], np.int64)
as_flag = cast(Callable[[Any], bool], np.bool_)
"""numba compiles a function anew for each type of integer, and for each constant, that it is
given. These two give it one type."""
NO_WRAPPERS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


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
    return _helper(function, forceinline=True)


def called(function: F) -> F:
    """For a helper that is too large to inline."""
    return _helper(function)


def spliced(function: F) -> F:
    """For a helper with one caller and much beneath it, all of which would be optimised once more
    if it were compiled by itself.
    """
    return _helper(function, inline="always")


def _helper(function: F, **options: Any) -> F:
    """Python cannot call it, and it is cached only as a part of the kernels that do."""
    return cast(F, numba.njit(error_model="numpy", _nrt=False, **NO_WRAPPERS, **options)(function))


@inlined
def copy_into(target: Any, source: Any) -> None:
    """`target[:] = source`, whose message about unequal shapes takes seconds to compile.

    The kernels' caches do not notice an edit here: delete them after one.
    """
    if len(target) != len(source):
        raise ValueError("cannot copy between arrays of unequal length")
    for at in range(len(source)):
        target[at] = source[at]
