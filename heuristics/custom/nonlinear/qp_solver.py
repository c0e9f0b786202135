"""Solve for the continuous columns exactly, where they make a convex quadratic program."""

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
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.local_solver import LocalOptimum, LocalSolver
from wasteopt.heuristics.custom.nonlinear.params import NonlinearParams

ITERATIONS_PER_COLUMN = 10
"""HiGHS's active-set method can cycle, and is stopped after so many iterations for each column."""


def subproblem_solver(pool: CutPool, params: NonlinearParams) -> LocalSolver:
    """Return the solver for what is left of a lifted form once its integer columns are fixed."""
    form = pool.cuts.lifted.original
    is_small = 0 < form.continuous.sum() <= params.most_qp_columns
    if is_small and not form.nonlinear_rows and (objectives := _convex_objectives(form)):
        return QpSolver(pool, params, objectives)
    return LocalSolver(pool, params.precise)


class QpSolver(LocalSolver):
    """Gives each solve to HiGHS's active-set method, and uses LPs only if that fails."""

    def __init__(
        self, pool: CutPool, params: NonlinearParams, objectives: list[ConvexObjective]
    ) -> None:
        super().__init__(pool, params.precise)
        linear = self.lifted.original.minimising(np.zeros(len(objectives[0].costs))).relaxed()
        units = self.lifted.units[: len(linear.lower)]
        self._objectives = [
            ConvexObjective(hessian.multiply(units).multiply(units[:, None]), costs * units)
            for hessian, costs in objectives
        ]
        options = {
            "qp_regularization_value": 1e-11,
            "qp_iteration_limit": ITERATIONS_PER_COLUMN * len(units),
        }
        self._qp = highs.Session(rescaled(linear, units, row_factors(linear, units)), options)
        self._columns = np.arange(len(units), dtype=np.int32)
        self.weigh(np.eye(len(objectives))[0])

    def weigh(self, weights: Floats) -> None:
        super().weigh(weights)
        hessian, costs = (
            sum(weight * part for weight, part in zip(weights, parts))
            for parts in zip(*self._objectives)
        )
        self._factor = cost_factor(np.append(costs, csr_array(hessian).data))
        if not self._qp.is_lost:
            self._qp.highs.changeColsCost(len(self._columns), self._columns, costs * self._factor)
            highs.add_hessian(self._qp.highs, tril(hessian * self._factor, format="csc"))

    def descend(
        self, lower: Floats, upper: Floats, start: Floats, budget: Budget, cutoff: float = np.inf
    ) -> LocalOptimum | None:
        if self._qp.is_lost or budget.expired:
            return None
        count = len(self._columns)
        self._qp.highs.changeColsBounds(count, self._columns, lower[:count], upper[:count])
        ended = self._qp.run(budget)
        if ended == Ended.kInfeasible:
            return None
        if ended == Ended.kOptimal:
            solution = self._qp.highs.getSolution()
            values, duals = np.zeros((2, len(lower)))
            values[:count], duals[:count] = solution.col_value, solution.col_dual
            point = self.lifted.rated(np.clip(values, lower, upper), self.costs)
            if not point.violation:
                reduced_costs = duals * self.lifted.weight / self._factor
                return LocalOptimum(point, LpSolution(point.values, point.cost, reduced_costs))
        return super().descend(lower, upper, start, budget, cutoff)


def _convex_objectives(form: LinearForm) -> list[ConvexObjective]:
    """Return the objectives if each is linear or a convex quadratic, and otherwise none."""
    width, objectives = len(form.lower), []
    for objective, costs in enumerate(form.costs):
        if objective not in form.nonlinear_costs:
            objectives.append(ConvexObjective(csr_array((width, width)), costs))
        elif term := as_convex_quadratic(form.nonlinear_costs[objective], width):
            objectives.append(ConvexObjective(term.hessian, costs + term.costs))
        else:
            return []
    return objectives
