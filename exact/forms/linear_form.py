"""The linear form: a program, with the ways in which solvers vary it."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from wasteopt.core.algebra.formulas import applied, evaluate, multiplied
from wasteopt.core.algebra.program import Program
from wasteopt.core.algebra.tolerance import Tolerance
from wasteopt.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False, kw_only=True)
class LinearForm(Program):
    """Each variation is a new form. Rows and columns that it adds come last, and have no name."""

    @classmethod
    def of(cls, program: Program) -> "LinearForm":
        return cls(**{part.name: getattr(program, part.name) for part in fields(Program)})

    @cached_property
    def tolerance(self) -> Tolerance:
        return Tolerance(self)

    @cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def sized(self) -> "LinearForm":
        """With its columns' sizes settled, so that no cap or fixing that follows can move them."""
        return self if self.sizes is not None else replace(self, sizes=self.tolerance.sizes)

    def columns(self, variable: Any) -> Ints:
        """The columns of an indexed variable, in the order of its index."""
        return np.array([self._column_of[id(part)] for part in variable.values()], dtype=np.int32)

    def rows(self, constraint: Any) -> dict[Any, int]:
        """The row of each index of a constraint."""
        row_of = {id(part): row for row, part in enumerate(self.constraints)}
        return {index: row_of[id(part)] for index, part in constraint.items()}

    def objectives(self, values: Floats) -> Floats:
        """For minimisation. `values` is one point, or has a column for each of many."""
        found = ((self.costs @ values).T + self.offsets).T
        for objective, term in self.nonlinear_costs.items():
            found[objective] += evaluate(term, values)
        return np.asarray(found)

    def bodies(self, values: Floats) -> Floats:
        """What each row adds up to. `values` is as for `objectives`."""
        body = self.matrix @ values
        for row, term in self.nonlinear_rows.items():
            body[row] += evaluate(term, values)
        return np.asarray(body)

    def excess(self, values: Floats) -> Floats:
        """How far each row is from holding."""
        body = self.bodies(values).T
        return np.asarray(np.maximum(0, np.maximum(self.row_lower - body, body - self.row_upper)).T)

    def holds(self, values: Floats) -> bool:
        """Say whether every row holds, with a margin inside what the checker allows."""
        return bool(self.holds_each(values))

    def holds_each(self, points: Floats) -> Flags:
        """Say the same for each column of an array of points."""
        return np.asarray((self.excess(points) <= 0.8 * self.tolerance.of_rows(points)).all(axis=0))

    def weighted(self, weights: Sequence[float] | Floats) -> "LinearForm":
        """With one objective, which is this mix of its objectives."""
        mix = np.array([weights], dtype=float)
        terms = [multiplied(term, mix.item(k)) for k, term in self.nonlinear_costs.items()]
        return replace(
            self,
            costs=mix @ self.costs,
            offsets=mix @ self.offsets,
            signs=np.ones(1),
            nonlinear_costs={0: applied("sum", *terms)} if terms else {},
        )

    def minimising(self, costs: Floats) -> "LinearForm":
        """With these costs for its one objective."""
        row = costs[None, :].astype(float)
        return replace(self, costs=row, offsets=np.zeros(1), signs=np.ones(1), nonlinear_costs={})

    def with_rows(self, rows: Any, lower: Any, upper: Any) -> "LinearForm":
        """With more rows, dense or sparse, between these bounds."""
        count = rows.shape[0]
        return replace(
            self,
            matrix=vstack([self.matrix, csr_array(rows)], format="csr"),
            row_lower=np.append(self.row_lower, np.broadcast_to(lower, count)),
            row_upper=np.append(self.row_upper, np.broadcast_to(upper, count)),
            bound_error=np.append(self.bound_error, np.zeros(count)),
        )

    def with_columns(self, lower: Any, upper: Any, integer: bool) -> "LinearForm":
        """With a column more for each pair of bounds, in no row and at no cost."""
        count, old = len(lower), self.matrix
        shape = old.shape[0], old.shape[1] + count
        return replace(
            self,
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, np.full(count, integer)),
            matrix=csr_array((old.data, old.indices, old.indptr), shape=shape),
            costs=np.pad(self.costs, ((0, 0), (0, count))),
            sizes=None if self.sizes is None else np.append(self.sizes, np.ones(count)),
        )

    def capped(self, coefficients: Floats, limit: float) -> "LinearForm":
        """With one more row: `coefficients @ x <= limit`."""
        return self.with_rows(coefficients[None, :], -np.inf, limit)

    def bounded(self, columns: Any, lower: Any, upper: Any) -> "LinearForm":
        """With new bounds on these columns."""
        lows, highs = self.lower.copy(), self.upper.copy()
        lows[columns], highs[columns] = lower, upper
        return replace(self, lower=lows, upper=highs)

    def fixed(self, columns: Ints | Flags, values: Floats | float) -> "LinearForm":
        """With these columns held at these values."""
        integer = self.integer.copy()
        integer[columns] = False
        return replace(self.bounded(columns, values, values), integer=integer)

    def relaxed(self) -> "LinearForm":
        """With no column integer."""
        return replace(self, integer=np.zeros_like(self.integer))
