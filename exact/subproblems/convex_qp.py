"""A convex quadratic program, kept in HiGHS and solved again as its bounds change."""

from typing import Self

import numpy as np
from highspy import HighsModelStatus as Ended
from scipy.sparse import csr_array, tril

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import cost_factor, rescaled, row_factors
from wasteopt.exact.nonlinear.quadratic import ConvexObjective, as_convex_quadratic
from wasteopt.exact.subproblems.relaxation import LpSolution

ITERATIONS_PER_COLUMN = 10
"""HiGHS's active-set method can cycle, and is stopped after so many iterations for each column."""


class ConvexQp:
    """A form's continuous relaxation, with its columns in given units. It proves nothing."""

    @classmethod
    def of(cls, form: LinearForm, units: Floats) -> Self | None:
        """Return None unless the rows are linear, and each objective linear or convex quadratic."""
        if form.nonlinear_rows:
            return None
        width, objectives = len(form.lower), []
        for objective, costs in enumerate(form.costs):
            term: ConvexObjective | None = ConvexObjective(csr_array((width, width)), 0 * costs)
            if objective in form.nonlinear_costs:
                term = as_convex_quadratic(form.nonlinear_costs[objective], width)
            if term is None:
                return None
            hessian = term.hessian.multiply(units).multiply(units[:, None]).tocsr()
            objectives.append(ConvexObjective(hessian, (costs + term.costs) * units))
        linear = form.minimising(np.zeros(width)).relaxed()
        return cls(rescaled(linear, units, row_factors(linear, units)), objectives)

    def __init__(self, linear: LinearForm, objectives: list[ConvexObjective]) -> None:
        self._objectives, self._columns = objectives, np.arange(len(linear.lower), dtype=np.int32)
        options = {
            "qp_regularization_value": 1e-11,  # HiGHS's default bends the objective a little
            "qp_iteration_limit": ITERATIONS_PER_COLUMN * len(self._columns),
        }
        self._session = highs.Session(linear, options)
        self.is_infeasible = False
        """Whether the last solve found that no values fit the rows and the bounds."""
        self.weigh(np.eye(len(objectives))[0])

    def weigh(self, weights: Floats) -> None:
        """Minimise this weighted sum of the objectives from now on, and not the first."""
        hessian = csr_array(sum(w * each.hessian for w, each in zip(weights, self._objectives)))
        costs = weights @ [each.costs for each in self._objectives]
        self._factor = cost_factor(np.append(costs, hessian.data))
        if not self._session.is_lost:
            solver = self._session.highs
            solver.changeColsCost(len(self._columns), self._columns, costs * self._factor)
            highs.add_hessian(solver, tril(hessian * self._factor, format="csc"))

    def solve(self, lower: Floats, upper: Floats, budget: Budget) -> LpSolution | None:
        """Return the optimum within these bounds, with a cost that leaves out any constant."""
        if self._session.is_lost or budget.expired:
            return None
        solver = self._session.highs
        solver.changeColsBounds(len(self._columns), self._columns, lower, upper)
        ended = self._session.run(budget)
        self.is_infeasible = ended == Ended.kInfeasible
        if ended != Ended.kOptimal:
            return None
        solution, cost = solver.getSolution(), solver.getObjectiveValue() / self._factor
        values = np.clip(solution.col_value, lower, upper)
        return LpSolution(values, cost, np.array(solution.col_dual) / self._factor)
