"""Local solves that take the place of the LPs in the dives and in the flip search."""

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.subproblems.relaxation import LpSolution
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.local_solver import LocalSolver
from wasteopt.heuristics.custom.nonlinear.params import NonlinearParams


class ContinuousRelaxation:
    """The relaxation with no column integer, solved only as nearly as a dive needs."""

    def __init__(self, pool: CutPool, params: NonlinearParams) -> None:
        self.pool, self.params, self._solver = pool, params, LocalSolver(pool, params.root)

    def solve(
        self,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float = np.inf,
        start: Floats | None = None,
    ) -> LpSolution | None:
        """Return the last LP's solution. With no start, this is the root, which gets more LPs."""
        if start is None:
            return self.from_start(self._solver.lifted.centre, budget)
        self._solver.params = self.params.dive
        found = self._solver.descend(lower, upper, start, budget, cutoff)
        return found.last_lp if found else None

    def from_start(self, start: Floats, budget: Budget) -> LpSolution | None:
        """Solve the root from these values."""
        form, self._solver.params = self._solver.lifted.linear, self.params.root
        if (found := self._solver.descend(form.lower, form.upper, start, budget)) is None:
            return None
        self.pool.add(found.last_lp.values)
        return found.last_lp


class Subproblem:
    """The continuous problem that is left once the bounds fix every integer column."""

    def __init__(self, solver: LocalSolver, pool: CutPool) -> None:
        self._solver, self._pool = solver, pool

    def solve(
        self,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float = np.inf,
        start: Floats | None = None,
    ) -> LpSolution | None:
        """Return a feasible local optimum, if one is found that costs at most the cutoff."""
        lifted = self._solver.lifted
        if not lifted.original.continuous.any():
            point = lifted.rated(np.where(lifted.linear.integer, lower, lifted.centre))
            is_good = not point.violation and point.cost <= cutoff
            return LpSolution(point.values, point.cost, np.zeros(len(lower))) if is_good else None
        start = self._solver.lifted.centre if start is None else start
        found = self._solver.descend(lower, upper, start, budget, cutoff)
        if found is None or found.point.violation or found.point.cost > cutoff:
            return None
        self._pool.add(found.point.values)
        return LpSolution(found.point.values, found.point.cost, found.last_lp.reduced_costs)
