"""Solve for the continuous columns exactly, where they make a convex quadratic program."""

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.subproblems.convex_qp import ConvexQp
from wasteopt.exact.subproblems.relaxation import LpSolution
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.local_solver import LocalOptimum, LocalSolver
from wasteopt.heuristics.custom.nonlinear.params import LocalParams, NonlinearParams


def subproblem_solver(pool: CutPool, params: NonlinearParams) -> LocalSolver:
    """Return the solver for what is left of a lifted form once its integer columns are fixed."""
    form, units = pool.cuts.lifted.original, pool.cuts.lifted.units
    is_small = 0 < form.continuous.sum() <= params.most_qp_columns
    if is_small and (program := ConvexQp.of(form, units[: len(form.lower)])):
        return QpSolver(pool, params.precise, program)
    return LocalSolver(pool, params.precise)


class QpSolver(LocalSolver):
    """Gives each solve to HiGHS's active-set method, and uses LPs only if that fails."""

    def __init__(self, pool: CutPool, params: LocalParams, program: ConvexQp) -> None:
        super().__init__(pool, params)
        self._program = program

    def weigh(self, weights: Floats) -> None:
        super().weigh(weights)
        self._program.weigh(weights)

    def descend(
        self, lower: Floats, upper: Floats, start: Floats, budget: Budget, cutoff: float = np.inf
    ) -> LocalOptimum | None:
        count = len(self.lifted.original.lower)
        if optimum := self._program.solve(lower[:count], upper[:count], budget):
            added = 0, len(lower) - count
            point = self.lifted.rated(np.pad(optimum.values, added), self.costs)
            reduced_costs = np.pad(optimum.reduced_costs, added) * self.lifted.weight
            if not point.violation:
                return LocalOptimum(point, LpSolution(point.values, point.cost, reduced_costs))
        elif self._program.is_infeasible:
            return None
        return super().descend(lower, upper, start, budget, cutoff)
