"""Evaluate a genome: fix its columns in a form, and solve for the others.

The form is loaded into HiGHS once. Each evaluation changes only the bounds of the genome's columns,
and is solved by the dual simplex method from the last basis, which takes a few pivots.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.backends.highs import Session
from wasteopt.exact.forms.elastic import with_slacks
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import column_units, cost_factor, rescaled, row_factors
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.proofs.attempt import cleaned

MIP_SHARE = 0.1
"""The most of a run's time limit that one evaluation may take, where it is a MIP."""
DIRECT_WEIGHT, LARGEST_SHORTFALL = 1e6, 1e5
"""A genome that breaks its own rows ranks behind any whose LP is merely infeasible."""
UNDEFINED_VIOLATION = 1e30
"""The violation of a point at which a formula has no value."""
DENSE_ENTRIES = 20_000
"""A smaller matrix is multiplied faster as a dense array."""


class UnboundedError(Exception):
    """With these values fixed, the objective can fall without end."""


class Evaluation(NamedTuple):
    """How far a genome is from feasible (zero if it is), and its objectives, for minimisation."""

    violation: float
    objectives: tuple[float, ...]


class CompiledLp:
    """Solves a form repeatedly, with the `columns` fixed at different values.

    Rows over the fixed columns alone are evaluated directly, and if no other column is free there
    is no LP at all. If free integer columns remain, each evaluation is a MIP.
    """

    is_repeatable = True
    """Whether evaluating the same values again gives the same objectives."""

    def __init__(self, form: LinearForm, columns: Ints, budget: Budget) -> None:
        self.form, self.columns = form, columns.astype(np.int32)
        self._budget, self._overtime = budget.untraced(), budget.overtime()
        self.free = form.lower < form.upper
        self.free[columns] = False
        self.is_mip = bool((form.integer & self.free).any())
        self._base = np.where(self.free, 0, form.lower)
        self._base[columns] = 0
        self._take_direct_rows()
        self._units = column_units(form)
        self._fixed_units = self._units[columns]
        self._factors = row_factors(form, self._units)
        self._scaled = rescaled(form, self._units, self._factors).relaxed()
        self._lp: Any = Session(self._scaled, {"presolve": "off"}) if self.free.any() else None
        self._values: Floats | None = None
        self._weights: tuple[float, ...] | None = None
        self._weighted, self._cost_factor = form, 1.0
        self.weigh((1.0,) * len(form.costs))

    def _take_direct_rows(self) -> None:
        """Set aside the rows that have no free column, with their limits."""
        form = self.form
        direct = abs(form.matrix) @ self.free.astype(float) == 0
        rows = form.matrix[direct]
        self._rows = rows[:, self.columns]
        if np.prod(self._rows.shape) < DENSE_ENTRIES:
            self._rows = self._rows.toarray()
        shift, slack = rows @ self._base, form.tolerance.safe[direct]
        self._limits = (
            form.row_lower[direct] - shift - slack,
            form.row_upper[direct] - shift + slack,
        )
        self._row_weights = 1 / form.row_sizes[direct]

    @cached_property
    def objective_sizes(self) -> Floats:
        """How much the free columns weigh in each objective. It is zero if they have no part."""
        return np.asarray(abs(self.form.costs[:, self.free]).sum(axis=1))

    def weigh(self, weights: tuple[float, ...]) -> None:
        """Choose the weighted sum of the objectives that the free columns are solved for."""
        if weights != self._weights and self._lp is not None and not self._lp.is_lost:
            self._weights, self._weighted = weights, self.form.weighted(weights)
            costs = self._weighted.costs[0] * self._units
            self._cost_factor = cost_factor(costs)
            every = np.arange(len(self.free), dtype=np.int32)
            self._lp.highs.changeColsCost(len(every), every, costs * self._cost_factor)
            self._lp.highs.changeObjectiveOffset(0.0)

    def start_from(self, values: Floats) -> None:
        """Give the next evaluation a start. Only a local solve needs one, and an LP ignores it."""

    def direct_violation(self, fixed: Floats) -> float:
        """Sum the misses of the rows over fixed columns, each in its largest coefficient."""
        body = self._rows @ fixed
        excess = np.maximum(self._limits[0] - body, body - self._limits[1])
        return float(np.maximum(excess, 0) @ self._row_weights)

    def evaluate(self, fixed: Floats, measure: bool = True) -> Evaluation:
        """Evaluate these values of `columns`.

        Without `measure`, the violation says only whether there is one, which saves a solve.
        """
        values = self._base.copy() if self._lp is None else None
        violation = self.direct_violation(fixed)
        if values is not None:
            values[self.columns] = fixed
        elif not violation and self._solve(fixed):
            if len(self.form.costs) == 1 and not self.is_mip:
                self._values = None  # fetching them costs as much as a short solve
                cost = self._lp.highs.getObjectiveValue() / self._cost_factor
                return Evaluation(0.0, (cost + self.form.offsets.item(0),))
            values = self.values()
        else:
            violation = DIRECT_WEIGHT * violation or (
                self._least_violation(fixed) if measure else 1.0
            )
            return Evaluation(violation, (0.0,) * len(self.form.costs))
        self._values = values
        return Evaluation(violation, tuple(self.form.objectives(values).tolist()))

    def values(self) -> Floats:
        """Return every column's value in the last evaluation, which must have been feasible."""
        if self._values is None:
            self._values = np.array(self._lp.highs.getSolution().col_value) * self._units
        return self._values

    def checked(self, values: Floats) -> Floats | None:
        """Return an evaluation's values, solved again with care if they miss a row; or None."""
        values = cleaned(self.form, values)
        if self.form.holds(values):
            return values
        rest = self._weighted.fixed(self.columns, values[self.columns])
        return solve_form(rest, self._overtime).values

    def duals(self) -> Floats:
        """Return each row's dual value in the last evaluation."""
        scaled = self._lp.highs.getSolution().row_dual
        return np.asarray(scaled * self._factors / self._cost_factor)

    def _solve(self, fixed: Floats) -> bool:
        """Solve for the free columns, and say whether they have a solution."""
        self._values = None
        ended = self._rerun(self._lp, fixed)
        if ended == Ended.kUnbounded and not self.is_mip:
            raise UnboundedError
        if self.is_mip and ended != Ended.kInfeasible:
            run = self._budget
            allowed = self._overtime.at_most(MIP_SHARE * (run.run_deadline - run.started))
            outcome = solve_form(self._weighted.fixed(self.columns, fixed), allowed)
            if outcome.status == "unbounded":
                raise UnboundedError
            self._values = outcome.values
            return outcome.values is not None
        return bool(ended == Ended.kOptimal)

    def _rerun(self, lp: Session, fixed: Floats) -> Any:
        """Solve from the last basis with these values fixed, and return HiGHS's status."""
        if lp.is_lost:
            return Ended.kTimeLimit
        scaled = fixed / self._fixed_units
        lp.highs.changeColsBounds(len(fixed), self.columns, scaled, scaled)
        ended = lp.run(self._overtime)
        if ended not in (Ended.kOptimal, Ended.kInfeasible, Ended.kUnbounded, Ended.kTimeLimit):
            lp.highs.clearSolver()  # the old basis can be numerically unusable
            ended = lp.run(self._overtime)
        return ended

    def _least_violation(self, fixed: Floats) -> float:
        """Return the least sum by which the rows must be missed."""
        if self._overtime.expired or self._rerun(self._elastic, fixed) == Ended.kTimeLimit:
            return LARGEST_SHORTFALL
        return min(LARGEST_SHORTFALL, max(1e-7, float(self._elastic.highs.getObjectiveValue())))

    @cached_property
    def _elastic(self) -> Session:
        """The LP in which each row may be missed either way, in units of its largest entry."""
        sizes = self._scaled.row_sizes
        rows, coefficients = np.tile(np.arange(len(sizes)), 2), np.append(sizes, -sizes)
        elastic = with_slacks(self._scaled, rows, coefficients, np.ones(len(rows)))
        return Session(elastic, {"presolve": "off"})
