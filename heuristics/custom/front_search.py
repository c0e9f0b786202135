"""Find new points for the Pareto front of a linear model, for NSGA-II to take up.

The first points come from short searches on weighted sums of the objectives. After that, a bandit
chooses between Pareto local search round a known point (the move "exchange"), and sub-MIPs aimed at
the widest gap. Compare Lust and Teghem, "Two-phase Pareto local search for the biobjective
traveling salesman problem".
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import Scaled, cost_factor
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.proofs.attempt import cleaned
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.heuristics.custom.front_gaps import FrontGaps, Gap
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams
from wasteopt.heuristics.custom.pareto_local_search import ParetoLocalSearch
from wasteopt.heuristics.custom.short_search import short_search

SAMPLED_GAPS = 60
END_WIDTH = 0.3
"""What lies beyond an end of the front counts as a gap of this share of its range."""
COUNTED_EXCHANGE_EFFORT = 0.05
"""In a run limited by iterations, Pareto local search's effort as a share of a sub-MIP's."""


class FrontSearch:
    """The search on one form. It takes and returns feasible values of that original form."""

    def __init__(
        self, original: LinearForm, move_budget: MoveBudget, params: LnsParams = DEFAULTS
    ) -> None:
        self.original, self.move_budget, self.params = original, move_budget, params
        began = move_budget.budget.elapsed
        scaled = Scaled.of(original)
        self._units, self.rng = scaled.units, np.random.default_rng(move_budget.budget.seed)
        self.form = replace(scaled.form, costs=original.costs * scaled.units).sized()
        self._gaps = FrontGaps(self.form, move_budget, self.rng, params)
        self._local_search = ParetoLocalSearch(self.form, self.rng)
        self._bandit = Bandit(params.bandit)
        self._explored: set[tuple[float, ...]] = set()
        self._tries: Counter[tuple[float, ...]] = Counter()
        self._setup_seconds = move_budget.budget.elapsed - began
        """About as long as it takes to set up the search on one weighted sum, too."""

    def first_points(self) -> list[Floats]:
        """Secure each end of the front, by a search on that objective alone.

        Then search briefly on their sum, with each as a share of its range over those ends.
        """
        params, count = self.params, len(self.form.costs)
        found: list[Floats] = []
        for number in range(count + 1 if params.weighted_sums else 0):
            if self.move_budget.budget.remaining <= self._setup_seconds:
                break
            weights, patience = np.eye(count)[number % count], params.end_patience
            if number == count and found:
                weights = 1 / _span(self.form.objectives(np.column_stack(found)).T)
                patience = params.weighted_sum_patience
            # Until something is feasible, nothing else is worth the time.
            share = params.weighted_sums_share / count if found else 0.5
            within = self.move_budget.within(self.move_budget.share(share))
            found += self._minimise(weights, within, patience, found)
        return self._checked(found)

    def step(self, points: Floats, values_of: Callable[[int], Floats]) -> list[Floats]:
        """Make one move, given the front's objectives and a way to fetch one point's values."""
        keys = map(tuple, points.tolist())
        unexplored = [index for index, key in enumerate(keys) if key not in self._explored]
        moves = [move for move in self.params.front_moves if unexplored or move != "exchange"]
        name, began = self._bandit.choose(moves), self.move_budget.budget.elapsed
        if name == "exchange":
            index = self.rng.choice(unexplored)
            self._explored.add(tuple(points[index].tolist()))
            found = self._local_search.neighbours_of(values_of(index) / self._units, points)
        else:
            index, partner, gap = self._widest_gap(points)
            ends = values_of(index) / self._units, values_of(partner) / self._units
            found = [self._gaps.fill(name, *ends, gap)]
        found = self._checked([values for values in found if self._is_new(values, points)])
        effort = self.move_budget.effort_since(began)
        if self.move_budget.counted and name == "exchange":
            effort *= COUNTED_EXCHANGE_EFFORT
        self._bandit.record(name, self._progress(found, points), effort)
        return found

    def _minimise(
        self, weights: Floats, move_budget: MoveBudget, patience: int, known: list[Floats]
    ) -> list[Floats]:
        """Return a good solution for this weighted sum of the objectives, if one is found."""
        costs = weights @ self.form.costs
        form = self.form.minimising(costs * cost_factor(costs))
        if not form.integer.any():
            optimum = solve_form(form, move_budget.budget.untraced()).values
        else:
            optimum = short_search(form, move_budget, patience, known, self.params)
        return [] if optimum is None else [optimum]

    def _widest_gap(self, points: Floats) -> tuple[int, int, Gap]:
        """Return a point, the nearest that beats it in some objective, and the gap between them.

        It is the widest of a sample of gaps, where those that have been tried count for less.
        """
        span = _span(points)
        chosen = self.rng.integers(len(points), size=SAMPLED_GAPS)
        objectives = self.rng.integers(points.shape[1], size=SAMPLED_GAPS)
        distances = abs((points[chosen, None] - points) / span).sum(axis=2)
        distances[points.T[objectives] >= points[chosen, objectives, None]] = np.inf
        partners, widths = distances.argmin(axis=1), distances.min(axis=1)
        corners = np.maximum(points[chosen], points[partners])
        directions = (
            abs(points[chosen] - points[partners]) + 0.1 * np.minimum(widths, 1)[:, None] * span
        )
        # A gap on the edge of a front of three objectives cannot be asked to beat that edge.
        corners += 0.5 * directions * (corners == points.min(axis=0))
        for end in np.flatnonzero(np.isinf(widths)):
            corners[end], directions[end], widths[end] = np.inf, span, END_WIDTH
            corners[end, objectives[end]] = points[chosen[end], objectives[end]]
        keys = list(map(tuple, corners.tolist()))
        best = int(np.argmax(widths / [(1 + self._tries[key]) ** 2 for key in keys]))
        self._tries[keys[best]] += 1
        return chosen[best], partners[best], Gap(corners[best], directions[best])

    def _is_new(self, values: Floats, points: Floats) -> bool:
        """Say whether the values beat each known point in some objective."""
        return bool(
            (self.form.objectives(values) < points - 1e-7 * _span(points)).any(axis=1).all()
        )

    def _progress(self, found: list[Floats], points: Floats) -> float:
        """Return the sum, over the new points, of their additive epsilon indicators."""
        margins = [(points - self.original.objectives(new)) / _span(points) for new in found]
        return float(sum(margin.max(axis=1).min() for margin in margins))

    def _checked(self, found: list[Floats]) -> list[Floats]:
        """Return those that hold in the original form, in its units."""
        whole = [cleaned(self.original, values * self._units) for values in found]
        return [values for values in whole if self.original.holds(values)]


def _span(points: Floats) -> Floats:
    """Return each objective's range, or a stand-in where all the points agree."""
    span = np.ptp(points, axis=0)
    return np.asarray(np.where(span > 0, span, 0.1 * abs(points[0]) + (points[0] == 0)))
