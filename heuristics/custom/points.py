"""The points of the large neighbourhood search: values for a form's columns, and their rating.

A point need not be feasible. Points are compared by their violation first, and then by cost.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.request import HIGHS
from wasteopt.exact.subproblems.relaxation import LpSolution, Relaxation, Resolvable
from wasteopt.exact.subproblems.sub_mip import elastic_at, solve_sub_mip
from wasteopt.heuristics.custom.matrix import row_scales

SOLVERS_SLACK = 2e-6
"""The amount by which HiGHS may miss a row that has a continuous column."""
DEVEX = {"simplex_dual_edge_weight_strategy": 1}
"""Steepest-edge pricing costs more to set up than the few pivots after a flip can repay."""


class Point(NamedTuple):
    """Values and their rating. `violation` is the number of violated rows, plus their misses."""

    violation: float
    cost: float
    values: Floats

    @property
    def score(self) -> tuple[float, float]:
        return self.violation, self.cost

    def gain_over(self, other: "Point") -> float:
        """Return the fall in violation, or if both are feasible in cost, less any rounding."""
        if other.violation or self.violation:
            gain, noise = other.violation - self.violation, 1e-4
        else:
            gain, noise = other.cost - self.cost, 1e-8 * abs(other.cost) + 1e-6
        return gain if gain > noise else 0.0


def best_of(*points: Point) -> Point:
    """Return the best point, and of equal ones the first."""
    return min(points, key=lambda point: point.score)


class Points:
    """Rates the points of one linear form, and solves its subproblems.

    It keeps the incumbent, which `on_incumbent` is told of. All that the search does differently on
    a nonlinear model is in a subclass, `nonlinear.points.NonlinearPoints`.
    """

    is_nonlinear = False
    brief_moves: tuple[str, ...] = ()
    """The moves that keep to the shortest budget, as they would otherwise starve the sub-MIPs."""
    is_exact = True
    """Whether the last sub-MIP's verdict holds for the model, and not only for an approximation."""

    def __init__(
        self, form: LinearForm, seed: int | np.random.Generator, backend: str = HIGHS
    ) -> None:
        self.backend = backend
        """The back end that solves the sub-MIPs."""
        self.form, self.rng = form.sized(), np.random.default_rng(seed)
        self.incumbent: Point | None = None
        self.evaluations = 0
        self._seen: set[int] = set()
        self.on_incumbent: Callable[[Point], None] = lambda point: None
        mixed = form.by_row(np.maximum, form.continuous[form.matrix.indices], 0)
        self._slack = self.form.tolerance.safe + 1e-12 * form.row_sizes + SOLVERS_SLACK * mixed
        self._scales = row_scales(form)

    @property
    def distinct_evaluations(self) -> int:
        """How many different points have been rated."""
        return len(self._seen)

    @property
    def own_moves(self) -> dict[str, Callable[[Point], Point]]:
        """The moves that only this kind of model has, by name."""
        return {}

    def root_relaxation(self) -> Resolvable:
        """Return the continuous relaxation, for the root and the dives."""
        return Relaxation(self.form)

    def fixed_relaxation(self) -> Resolvable:
        """Return the same for the flip search, whose bounds fix every integer column."""
        return Relaxation(self.form, DEVEX)

    def pool_start(self, root: LpSolution, budget: Budget) -> LpSolution:
        """Return the optimum of the relaxation from which a dive for a pool solution starts."""
        return root

    def choose_view(self) -> str:
        """Choose how the next sub-MIP sees the model. Return a name if that affects its size."""
        return ""

    def whole_mip(self) -> LinearForm:
        """Return the MIP of the whole model. Its columns begin with those of a point."""
        return self.form

    def rate(self, values: Floats) -> Point:
        """Round these values, bring them within their bounds, and return them as a point."""
        form = self.form
        values = np.clip(np.where(form.integer, values.round(), values), form.lower, form.upper)
        self.evaluations += 1
        self._seen.add(hash((values + 0.0).tobytes()))
        point = self._rated(values)
        if self.incumbent is None or point.score < self.incumbent.score:
            self.incumbent = point
            self.on_incumbent(point)
        return point

    def solve_sub_mip(
        self, point: Point, free: Flags, budget: Budget, options: Mapping[str, Any] = {}
    ) -> tuple[Point, bool]:
        """Optimise the free columns. Return the point, and whether the sub-MIP was solved in full.

        From a point that violates rows it minimises their misses.
        """
        is_elastic = bool(point.violation)
        outcome = self._sub_mip(self.form, point.values, free, is_elastic, budget, options)
        found = point if outcome.values is None else self.rate(outcome.values[: len(point.values)])
        return found, outcome.status == "optimal"

    def with_best_continuous(self, point: Point, budget: Budget) -> Point:
        """Solve for the continuous columns: first to repair any rows, and then for the cost."""
        continuous = self.form.continuous
        if continuous.any() and point.violation:
            point, _ = self.solve_sub_mip(point, continuous, budget)
        if continuous.any() and not point.violation:
            point, _ = self.solve_sub_mip(point, continuous, budget)
        return point

    def _rated(self, values: Floats) -> Point:
        excess = self.form.excess(values)
        violated = excess > self._slack
        violation = float(violated.sum() + excess[violated] @ self._scales[violated])
        return Point(violation, float(f"{self.form.costs[0] @ values:.12g}"), values)

    def _sub_mip(
        self,
        form: LinearForm,
        values: Floats,
        free: Flags,
        is_elastic: bool,
        budget: Budget,
        options: Mapping[str, Any],
    ) -> Outcome:
        """Solve a sub-MIP. An elastic one minimises the misses, with slightly random weights."""
        if is_elastic:
            weights = row_scales(form) * self.rng.lognormal(0, 0.5, len(form.row_lower))
            form, values = elastic_at(form, values, weights)
            free = np.append(free, np.ones(len(values) - len(free), dtype=bool))
        return solve_sub_mip(form, values, free, budget, options, self.backend)
