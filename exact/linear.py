"""The linear form: a model as the arrays of a mixed-integer program."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from wasteopt.instances.arrays import Flags, Floats, Ints

SMALLEST = 1e-12  # HiGHS drops a coefficient this small


@dataclass(frozen=True, eq=False)
class LinearForm:
    """Minimise each row of `costs @ x + offsets`, with `row_lower <= matrix @ x <= row_upper`.

    `signs` turns an objective back into the model's own sense.
    """

    variables: Sequence[Any]
    lower: Floats
    upper: Floats
    integer: Flags
    constraints: Sequence[Any]
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    costs: Floats
    offsets: Floats
    signs: Floats
    model: Any = None
    """Held because Pyomo's variables lose their names once their model is collected."""

    @cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def columns(self, variable: Any) -> Ints:
        """The columns of an indexed variable, in the order of its index."""
        return np.array([self._column_of[id(part)] for part in variable.values()], dtype=np.int32)

    def rows(self, constraint: Any) -> dict[Any, int]:
        """The row of each index of a constraint."""
        row_of = {id(part): row for row, part in enumerate(self.constraints)}
        return {index: row_of[id(part)] for index, part in constraint.items()}

    def objectives(self, values: Floats) -> Floats:
        return np.asarray(self.costs @ values + self.offsets)

    def excess(self, values: Floats) -> Floats:
        """How far each row is from holding."""
        body = self.matrix @ values
        return np.asarray(np.maximum(0, np.maximum(self.row_lower - body, body - self.row_upper)))

    def weighted(self, weights: Sequence[float]) -> "LinearForm":
        mix = np.array([weights], dtype=float)
        return replace(self, costs=mix @ self.costs, offsets=mix @ self.offsets, signs=np.ones(1))

    def capped(self, coefficients: Floats, limit: float) -> "LinearForm":
        """With one more row: `coefficients @ x <= limit`."""
        return replace(
            self,
            matrix=vstack([self.matrix, csr_array(coefficients[None, :])], format="csr"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, limit),
        )

    def fixed(self, columns: Ints | Flags, values: Floats | float) -> "LinearForm":
        """With these columns held at these values."""
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns], upper[columns], integer[columns] = values, values, False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def relaxed(self) -> "LinearForm":
        return replace(self, integer=np.zeros_like(self.integer))
