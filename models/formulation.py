"""What the generic solvers need of a built-in problem that has no solver of its own."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.problem import Solution

Values = dict[str, dict[Any, float]]
"""For each variable by name, its values that are not zero, by index."""


class Formulation(Protocol):
    """A module with a Pyomo model, and the meaning of its variables."""

    def build(self, data: Any) -> Any:
        """Return the concrete model, with an objective for each of the data's, in that order."""

    def obstacle(self, data: Any) -> str:
        """Return a reason why there is plainly no solution, or an empty string."""

    def size(self, data: Any) -> int:
        """Return about how many variables the model has, without building it."""

    def decode(self, data: Any, values: Values) -> Solution:
        """Return the solution that these values stand for."""

    def encode(self, data: Any, solution: Solution) -> Values:
        """Return the values of the integer variables in a solution. The rest can be solved for."""

    def explain(self, data: Any, conflict: list[tuple[str, Any]]) -> str:
        """Say in the problem's words why these constraints, by name and index, cannot all hold."""


def by_variable(variables: Sequence[Any], values: Floats) -> Values:
    """Group the values of some Pyomo variables."""
    grouped: Values = defaultdict(dict)
    for column in np.flatnonzero(values).tolist():
        variable = variables[column]
        grouped[variable.parent_component().local_name][variable.index()] = values.item(column)
    return grouped


def in_order(variables: Sequence[Any], values: Values) -> Floats:
    """Return a value for each of some Pyomo variables, which is NaN if `values` lacks its name."""
    groups = (values.get(variable.parent_component().local_name) for variable in variables)
    pairs = zip(variables, groups)
    return np.array([np.nan if own is None else own.get(v.index(), 0.0) for v, own in pairs])
