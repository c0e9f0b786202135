"""The cuts and the master problem of the L-shaped method, on the relaxed recourse.

Each scenario's LP gives a linear function of the first stage that is never above its cost: an
optimality cut. If it has no solution, it gives a feasibility cut. See Van Slyke and Wets, "L-shaped
linear programs with applications to optimal control and stochastic programming". The cuts are
summed within a few groups of scenarios, so that the master problem does not grow with their number.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs_options
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.stochastic.forms import TwoStageForms
from wasteopt.exact.stochastic.recourse import Solved

GROUPS = 10
MOST_ROUNDS = 200
"""The most rounds of optimality cuts, and the most feasibility cuts, that are kept."""
MARGIN = 1e-8
"""A bound is lowered by this share, for the tolerances of the LPs that gave its cuts."""


class Cuts:
    """Lower bounds on each group's share of the mean cost, and on CVaR, which comes last."""

    def __init__(self, forms: TwoStageForms) -> None:
        self.forms, count = forms, len(forms.scenarios)
        groups = np.arange(count) % min(GROUPS, count)
        self._shares = (groups == np.unique(groups)[:, None]) * forms.probabilities
        size, parts = len(forms.first_stage.lower), len(self._shares) + 1
        self._slopes, self._constants = np.zeros((0, parts, size)), np.zeros((0, parts))
        self._least = np.full(parts, -np.inf)
        self._feasibility: list[tuple[Floats, float]] = []
        mixes = forms.risk.mixes
        self._objectives = np.column_stack(
            [np.repeat(mixes[:, :1], parts - 1, axis=1), mixes[:, 1]]
        )

    def __len__(self) -> int:
        return len(self._slopes)

    def _weights(self, costs: Floats) -> Floats:
        return np.vstack([self._shares, self.forms.risk.tail(costs, self.forms.probabilities)])

    def add_optimality(self, first_stage: Floats, relaxations: Sequence[Solved]) -> None:
        """Add the cuts of every scenario's LP at one first stage."""
        costs = np.array([solved.cost for solved in relaxations])
        weights = self._weights(costs)
        slopes = weights @ np.array([solved.slope for solved in relaxations])
        slopes[abs(slopes) < 1e-11 * abs(slopes).max(initial=0)] = 0
        self._slopes = np.append(self._slopes, [slopes], axis=0)[-MOST_ROUNDS:]
        constants = weights @ costs - slopes @ first_stage
        self._constants = np.append(self._constants, [constants], axis=0)[-MOST_ROUNDS:]

    def add_feasibility(self, first_stage: Floats, solved: Solved) -> None:
        """Add the cut of an LP that has no solution at this first stage."""
        if solved.slope is not None:
            cut = solved.slope, float(solved.slope @ first_stage - solved.violation)
            self._feasibility = [*self._feasibility, cut][-MOST_ROUNDS:]

    def add_least_costs(self, costs: Floats) -> None:
        """Add a bound on each scenario's cost that holds for any first stage."""
        if np.isfinite(costs).all():
            self._least = self._weights(costs) @ costs

    def bounds_at(self, first_stage: Floats) -> Floats:
        """Return a lower bound on each objective at a first stage, without solving anything."""
        if not len(self):
            return np.full(len(self._objectives), -np.inf)
        parts = (self._slopes @ first_stage + self._constants).max(axis=0)
        bounds = self._objectives @ np.maximum(parts, self._least)
        return np.asarray(bounds - MARGIN * abs(bounds))

    def solve_master(self, budget: Budget, box: tuple[Floats, Floats] | None = None) -> Outcome:
        """Return the first stage whose lower bound is least, with that bound on the objective.

        With a `box`, the first stage is kept within it, and the bound holds only there.
        """
        first, (rounds, parts, size) = self.forms.first_stage, self._slopes.shape
        form = first if box is None else first.bounded(slice(None), *box)
        form = form.with_columns(self._least, np.full(parts, np.inf), integer=False)
        cuts = np.hstack([self._slopes.reshape(-1, size), np.tile(-np.eye(parts), (rounds, 1))])
        is_used = np.tile(self._objectives[0] > 0, rounds)
        form = form.with_rows(cuts[is_used], -np.inf, -self._constants.ravel()[is_used])
        if self._feasibility:
            slopes, limits = map(np.array, zip(*self._feasibility))
            form = form.with_rows(np.pad(slopes, ((0, 0), (0, parts))), -np.inf, limits)
        is_bounded = rounds > 0 or np.isfinite(self._least).all()
        costs = np.append(np.zeros(size), self._objectives[0] if is_bounded else np.zeros(parts))
        found = solve_form(form.minimising(costs), budget.untraced(), options=highs_options.LEAN)
        bound = (
            found.bound - MARGIN * abs(found.bound)
            if is_bounded and math.isfinite(found.bound)
            else -math.inf
        )
        return replace(
            found, values=None if found.values is None else found.values[:size], bound=bound
        )
