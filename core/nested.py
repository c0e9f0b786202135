"""A parameter's value, which may be one number or a collection of them at any depth."""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any, TypeGuard

import numpy as np


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """Return a number, or a collection of them at any depth, with each number changed."""
    if isinstance(value, Mapping):
        return {key: mapped(inner, change) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        entries = [mapped(inner, change) for inner in value]
        return entries if isinstance(value, list) else tuple(entries)
    if hasattr(value, "map"):  # pandas
        return value.map(lambda entry: mapped(entry, change))
    if getattr(value, "ndim", 0):
        return np.array(mapped(value.tolist(), change))
    return change(value) if is_number(value) else value


def numbers_in(value: Any) -> list[float]:
    """Return the numbers of a value, in the order in which `mapped` meets them."""
    found: list[float] = []
    mapped(value, found.append)
    return found
