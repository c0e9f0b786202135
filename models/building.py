"""Helpers that the models share: binding data to an abstract model, and empty constraints."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC

from wasteopt.core.arrays import Flags, Floats, Ints


def instantiate(model: Any, **data: Any) -> Any:
    """Return a concrete model from an abstract one, with a keyword for each set and parameter.

    A dict gives the values of an indexed component, and anything else the value of a scalar one.
    """
    indexed = {key: v if isinstance(v, dict) else {None: v} for key, v in data.items()}
    with PauseGC():
        return model.create_instance({None: indexed})


def by_index(values: Floats | Ints | Flags) -> dict[Any, Any]:
    """Return an array as a dict by position, which is how Pyomo takes an indexed parameter."""
    keys = range(len(values)) if values.ndim == 1 else np.ndindex(values.shape)
    return dict(zip(keys, values.ravel().tolist()))


def named(rows: Ints, *axes: Any) -> list[tuple[str, ...]]:
    """Return rows of numbers as tuples of the names on these axes."""
    return list(zip(*(np.array(axis, dtype=object)[column] for axis, column in zip(axes, rows.T))))


def charged(model: Any, charges: Mapping[str, Iterable[float]]) -> Any:
    """Return a linear sum. `charges` has a factor for each member of each named variable."""
    return pyo.quicksum(
        charge * variable
        for name, factors in charges.items()
        for charge, variable in zip(factors, model.component(name).values())
        if charge
    )


def holds(relation: Any) -> Any:
    """Return a relation as a constraint's rule may return it.

    A relation between empty sums is a plain bool, which Pyomo would refuse.
    """
    if isinstance(relation, bool | np.bool_):
        return pyo.Constraint.Feasible if relation else pyo.Constraint.Infeasible
    return relation
