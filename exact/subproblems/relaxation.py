"""A form's LP relaxation, kept in HiGHS and solved again as its bounds change."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs
from wasteopt.exact.forms.linear_form import LinearForm


class LpSolution(NamedTuple):
    """An optimum of the relaxation."""

    values: Floats
    cost: float
    reduced_costs: Floats


class Resolvable(Protocol):
    """A continuous problem that can be solved again and again, within changing bounds."""

    def solve(
        self,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float = np.inf,
        start: Floats | None = None,
    ) -> LpSolution | None:
        """Return an optimum, or None if there is none up to the cutoff, or no time.

        `start` is a solution within similar bounds, from which a local method sets out.
        """


class Relaxation:
    """This is HiGHS's own word, for a search to steer by. It proves nothing."""

    def __init__(self, form: LinearForm, options: Mapping[str, Any] = {}) -> None:
        self._session = highs.Session(form.relaxed(), options)
        self._lower, self._upper = form.lower.copy(), form.upper.copy()

    def solve(
        self,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float = np.inf,
        start: Floats | None = None,
    ) -> LpSolution | None:
        """Solve as `Resolvable` says. The simplex method starts from its last basis."""
        if self._session.is_lost or budget.expired:
            return None
        solver = self._session.highs
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper)).astype(np.int32)
        solver.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._lower, self._upper = lower.copy(), upper.copy()
        solver.setOptionValue("objective_bound", float(cutoff))
        if self._session.run(budget) != Ended.kOptimal or solver.getObjectiveValue() > cutoff:
            return None
        solution = solver.getSolution()
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)
        return LpSolution(values, solver.getObjectiveValue(), reduced)

    def solve_by_interior_points(self, budget: Budget) -> LpSolution | None:
        """Solve afresh within the last bounds. Crossover leaves a basis for later calls."""
        if self._session.is_lost:
            return None
        solver = self._session.highs
        solver.clearSolver()
        solver.setOptionValue("solver", "ipm")
        solution = self.solve(self._lower, self._upper, budget)
        if not self._session.is_lost:
            solver.setOptionValue("solver", "simplex")
        return solution
