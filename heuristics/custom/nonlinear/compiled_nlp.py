"""Evaluate a genome of a nonlinear form: fix its columns, and solve locally for the others."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.implied_bounds import with_implied_bounds
from wasteopt.exact.nonlinear import sampling
from wasteopt.exact.subproblems.compiled_lp import CompiledLp, Evaluation
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.local_solver import LocalOptimum
from wasteopt.heuristics.custom.nonlinear.params import DEFAULTS, NonlinearParams
from wasteopt.heuristics.custom.nonlinear.qp_solver import subproblem_solver

SMALL_WEIGHT = 1e-4
"""The weight of the other objectives while one is minimised, so that it is not at their expense."""


class CompiledNlp(CompiledLp):
    """Solves a nonlinear form repeatedly, with the `columns` fixed at different values.

    Each solve starts from the last feasible one. The inherited LP has only the linear rows, and
    measures by how much they are missed. A genome that misses only nonlinear rows has a violation
    below 1, and so ranks before any that misses a linear one.
    """

    is_repeatable = False

    def __init__(
        self, form: LinearForm, columns: Ints, budget: Budget, params: NonlinearParams = DEFAULTS
    ) -> None:
        is_pinned = form.integer & (form.lower < form.upper)
        is_pinned[columns] = False  # the genome leaves out only what the rows fix
        self.original = with_implied_bounds(form, is_pinned, budget)
        self.lifted = Lifted(self.original)
        self._solver = subproblem_solver(CutPool(self.lifted, params), params)
        self._start = self.lifted.centre
        linear = self.original.linear_rows().relaxed()
        super().__init__(replace(linear, costs=0 * form.costs, nonlinear_costs={}), columns, budget)

    @cached_property
    def objective_sizes(self) -> Floats:
        """Each objective's range in the payoff table of the continuous relaxation."""
        form, lifted = self.original, self.lifted
        rough = np.array([size or 1.0 for size in sampling.variations(form)])
        payoffs = []
        for weights in np.eye(len(rough)) + SMALL_WEIGHT:
            self.weigh(tuple(weights * rough.max() / rough))
            if found := self._descend(lifted.linear.lower, lifted.linear.upper):
                payoffs.append(lifted.objectives(found.point.values))
        ranges = np.ptp(payoffs, axis=0) if payoffs else rough
        varies = np.asarray(form.costs[:, self.free].any(axis=1))
        varies[list(form.nonlinear_costs)] = True
        return np.asarray(np.where(ranges > 1e-6 * rough, ranges, rough) * varies)

    def weigh(self, weights: tuple[float, ...]) -> None:
        self._solver.weigh(np.array(weights) / max(weights))

    def start_from(self, values: Floats) -> None:
        self._start = self.lifted.nearest(values)

    def evaluate(self, fixed: Floats, measure: bool = True) -> Evaluation:
        """Evaluate these values of `columns`, by a local optimum of the other columns."""
        lifted, found = self.lifted, None
        no_objectives = (0.0,) * len(self.original.costs)
        lower, upper = lifted.linear.lower.copy(), lifted.linear.upper.copy()
        is_within = ((lower[self.columns] <= fixed) & (fixed <= upper[self.columns])).all()
        if is_within and not self.direct_violation(fixed):
            lower[self.columns] = upper[self.columns] = fixed
            found = self._descend(lower, upper)
        if found is None:
            return Evaluation(1 + super().evaluate(fixed, measure).violation, no_objectives)
        if violation := found.point.violation:
            return Evaluation(violation / (1 + violation), no_objectives)
        self._start = found.point.values
        return Evaluation(0.0, tuple(lifted.objectives(self._start).tolist()))

    def values(self) -> Floats:
        return self.lifted.unscaled(self._start)

    def checked(self, values: Floats) -> Floats | None:
        return self.lifted.restored(self.lifted.nearest(values))

    def _descend(self, lower: Floats, upper: Floats) -> LocalOptimum | None:
        return self._solver.descend(lower, upper, self._start, self._overtime)
