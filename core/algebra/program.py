"""A model as the arrays of a mixed-integer program."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from wasteopt.core.algebra.formulas import Formula, columns_in
from wasteopt.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class Program:
    """Minimise each row of `costs @ x + offsets`, with `row_lower <= matrix @ x <= row_upper`.

    `variables` and `constraints` hold Pyomo's own objects or their names: `str` names either.
    """

    variables: Sequence[Any]
    lower: Floats
    upper: Floats
    integer: Flags
    constraints: Sequence[Any]
    matrix: Any
    """A SciPy CSR array."""
    row_lower: Floats
    row_upper: Floats
    bound_error: Floats
    """How far the rounding of its constants may have moved each row's bounds."""
    costs: Floats
    offsets: Floats
    signs: Floats
    """Turns each objective back into the model's own sense."""
    nonlinear_rows: dict[int, Formula] = field(default_factory=dict)
    """What a nonlinear row adds to its linear part."""
    nonlinear_costs: dict[int, Formula] = field(default_factory=dict)
    """The same for a nonlinear objective."""
    stated_limits: dict[int, float] = field(default_factory=dict)
    """For a nonlinear row that was given a big-M, the size of its bound as the user stated it."""
    sizes: Floats | None = None
    """Each column's typical size, once it is worked out. Variations of the program keep it."""
    model: Any = None
    """Held because Pyomo's variables lose their names once their model is collected."""

    @property
    def nonlinear(self) -> bool:
        return bool(self.nonlinear_rows or self.nonlinear_costs)

    @cached_property
    def continuous(self) -> Flags:
        """The columns that are neither integer nor fixed."""
        return ~self.integer & (self.lower < self.upper)

    @cached_property
    def used(self) -> Flags:
        """The columns that stand in some row."""
        used = np.zeros(len(self.lower), dtype=bool)
        used[self.matrix.indices] = True
        used[[column for term in self.nonlinear_rows.values() for column in columns_in(term)]] = (
            True
        )
        return used

    @cached_property
    def entry_rows(self) -> Ints:
        """The row of each entry of the matrix."""
        return np.repeat(np.arange(len(self.row_lower)), np.diff(self.matrix.indptr))

    @cached_property
    def row_sizes(self) -> Floats:
        """Each row's largest absolute coefficient, or 1 if it has none."""
        largest = self.by_row(np.maximum, abs(self.matrix.data), 0)
        return np.where(largest > 0, largest, 1)

    def by_row(self, pick: np.ufunc, entries: Any, empty: float) -> Floats:
        """The minimum, maximum or sum, in each row, of a value for each entry of the matrix."""
        found = np.full(len(self.row_lower), float(empty))
        entries = np.asarray(entries, dtype=float)
        if pick is np.add:  # `reduceat` would add in another order, and so round differently
            return np.asarray(found + np.bincount(self.entry_rows, entries, len(found)))
        filled = np.flatnonzero(np.diff(self.matrix.indptr))
        found[filled] = pick(found[filled], pick.reduceat(entries, self.matrix.indptr[filled]))
        return found

    def row(self, number: int) -> tuple[Ints, Floats]:
        """One row's columns and coefficients."""
        span = slice(*self.matrix.indptr[number : number + 2])
        return self.matrix.indices[span], self.matrix.data[span]

    def row_name(self, row: int) -> str:
        """Return a row's name for a message. One that a solver has added has none of its own."""
        return str(self.constraints[row]) if row < len(self.constraints) else "a limit"

    def column_name(self, column: int) -> str:
        """Return a column's name for a message."""
        return str(self.variables[column]) if column < len(self.variables) else "an objective"

    def linear_rows(self) -> Self:
        """Return the program without the rows that have a nonlinear term."""
        if not self.nonlinear_rows:
            return self
        return self.only_rows(np.setdiff1d(range(len(self.row_lower)), list(self.nonlinear_rows)))

    def only_rows(self, rows: Ints) -> Self:
        """With just these rows, in this order."""
        named = len(self.constraints)

        def renumbered(by_row: dict[int, Any]) -> dict[int, Any]:
            return {place: by_row[r] for place, r in enumerate(rows.tolist()) if r in by_row}

        return replace(
            self,
            constraints=[self.constraints[r] if r < named else "a limit" for r in rows.tolist()],
            matrix=self.matrix[rows],
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
            bound_error=self.bound_error[rows],
            nonlinear_rows=renumbered(self.nonlinear_rows),
            stated_limits=renumbered(self.stated_limits),
        )


def bound_magnitudes(lower: Floats, upper: Floats) -> Floats:
    """The size of the larger finite bound in each pair, or zero if neither is finite."""
    return np.maximum(*(np.where(np.isfinite(bound), abs(bound), 0) for bound in (lower, upper)))
