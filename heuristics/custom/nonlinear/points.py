"""The points of the large neighbourhood search on a nonlinear model.

A sub-MIP proposes values for the integer variables, and a local solve then finds the continuous
ones. The sub-MIP sees each convex term through the pool of cuts, which every solve improves. A
bandit chooses how it sees the nonconvex terms:

- `undercover` fixes enough variables to make every product linear.
- `trust_region` lets those variables, and the functions' arguments, move a little.
- `mccormick` lets them range freely. It is a relaxation, and may propose what is infeasible.
- `sub_minlp` gives the neighbourhood to SCIP as it is, if SCIP is installed.

None of these proves anything: only a point that holds in the model itself is ever reported.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.nonlinear.global_optimum import unproved_solution
from wasteopt.exact.request import HIGHS
from wasteopt.exact.subproblems.relaxation import LpSolution, Resolvable
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.nonlinear.approximation import outer_approximation
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.envelopes import Envelopes
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.params import DEFAULTS, NonlinearParams
from wasteopt.heuristics.custom.nonlinear.qp_solver import subproblem_solver
from wasteopt.heuristics.custom.nonlinear.relaxations import ContinuousRelaxation, Subproblem
from wasteopt.heuristics.custom.points import Point, Points, best_of

NONCONVEX_VIEWS = ("mccormick", "undercover", "trust_region")


class NonlinearPoints(Points):
    """Rates and improves points of a lifted form. `form` is its first outer approximation."""

    is_exact = False
    is_nonlinear = True

    def __init__(
        self,
        lifted: Lifted,
        move_budget: MoveBudget,
        params: NonlinearParams = DEFAULTS,
        backend: str = HIGHS,
    ) -> None:
        self.lifted, self.params, self._move_budget = lifted, params, move_budget
        self.pool = CutPool(lifted, params)
        self.brief_moves = (
            ("flip", "jump", "jump_guided", "perturb") if lifted.nonconvex else ("flip",)
        )
        super().__init__(outer_approximation(self.pool), move_budget.budget.seed, backend)
        self._local = subproblem_solver(self.pool, params)
        self._relaxation = ContinuousRelaxation(self.pool, params)
        self._views = list(NONCONVEX_VIEWS if lifted.nonconvex else ["outer_approximation"])
        if params.use_scip and not move_budget.counted and not dispatch.refusal(lifted.original):
            self._views.append("sub_minlp")
        self._bandit, self.view = Bandit(), self._views[0]
        self._is_binary = self.form.integer & (self.form.upper - self.form.lower == 1)
        self._proposed: list[Floats] = []
        """The points that McCormick relaxations have lately proposed."""

    @property
    def own_moves(self) -> dict[str, Callable[[Point], Point]]:
        is_useful = self.lifted.nonconvex and self.lifted.original.continuous.any()
        return {"perturb": self._perturbed} if is_useful else {}

    def root_relaxation(self) -> Resolvable:
        return self._relaxation

    def fixed_relaxation(self) -> Resolvable:
        return Subproblem(self._local, self.pool)

    def pool_start(self, root: LpSolution, budget: Budget) -> LpSolution:
        """With nonconvex terms, return a local optimum of the relaxation from a random start."""
        if not self.lifted.nonconvex:
            return root
        start = self._redrawn(root.values, np.unique(self.lifted.nonconvex.columns))
        return self._relaxation.from_start(start, budget) or root

    def choose_view(self) -> str:
        self.view = self._bandit.choose(self._views, self.params.view_priors)
        return "" if self.view == "outer_approximation" else self.view

    def whole_mip(self) -> LinearForm:
        start = self.incumbent.values if self.incumbent else self.lifted.centre
        return self._approximation(start, np.ones(len(start), dtype=bool), "mccormick")[0]

    def _rated(self, values: Floats) -> Point:
        return self.lifted.rated(values)

    def with_best_continuous(self, point: Point, budget: Budget, cutoff: float = np.inf) -> Point:
        """Solve locally for the continuous columns, starting from the point's own."""
        form, values = self.lifted.linear, point.values
        self.pool.add(values)
        if not self.lifted.original.continuous.any():
            return point
        lower, upper = (np.where(form.integer, values, side) for side in (form.lower, form.upper))
        found = self._local.descend(lower, upper, values, budget, cutoff)
        if found is None:
            return point
        self.pool.add(found.last_lp.values)
        return best_of(self.rate(found.point.values), point)

    def solve_sub_mip(
        self, point: Point, free: Flags, budget: Budget, options: Mapping[str, Any] = {}
    ) -> tuple[Point, bool]:
        """Solve a neighbourhood in the view that was last chosen, and then the continuous part."""
        began, self.is_exact = budget.elapsed, False
        if self.view == "sub_minlp":
            proposal, finished = self._proposal_of_scip(point, free, budget)
        else:
            proposal, finished = self._proposal_of_highs(point, free, budget, options)
        found = point
        if proposal is not None:
            cutoff = np.inf if point.violation else point.cost
            allowed = self._move_budget.share(0.2)
            found = self.with_best_continuous(self.rate(proposal), allowed, cutoff)
        effort = self._move_budget.effort_since(began, finished)
        self._bandit.record(self.view, found.gain_over(point), effort)
        return found, finished

    def _proposal_of_highs(
        self, point: Point, free: Flags, budget: Budget, options: Mapping[str, Any]
    ) -> tuple[Floats | None, bool]:
        """Return the sub-MIP's solution if it promises a gain, and whether it was finished."""
        self.pool.add(point.values)
        form, start = self._approximation(point.values, free, self.view)
        is_relaxed = self.view == "mccormick"
        is_elastic = bool(point.violation) and not (is_relaxed and self.rng.random() < 0.5)
        if not point.violation:
            options = {**options, "objective_bound": point.cost + 1e-6 * (abs(point.cost) + 1)}
        free = np.pad(free, (0, len(start) - len(free)), constant_values=True)
        outcome = self._sub_mip(form, start, free, is_elastic, budget, options)
        finished = outcome.status in ("optimal", "infeasible")
        if outcome.values is None:
            if finished and is_relaxed and free.all():
                self._proposed.clear()
            return None, finished
        proposal = outcome.values[: len(point.values)]
        promised = point.cost - form.costs[0][: len(proposal)] @ proposal
        if not point.violation and promised <= self.params.least_gain * (abs(point.cost) + 1e-2):
            self.is_exact = not self.lifted.nonconvex
            return None, finished
        if is_relaxed:
            self._proposed = [*self._proposed, proposal][-self.params.no_good_cuts :]
        return proposal, finished

    def _proposal_of_scip(
        self, point: Point, free: Flags, budget: Budget
    ) -> tuple[Floats | None, bool]:
        original, values = self.lifted.original, self.lifted.unscaled(point.values)
        fixed = ~free[: len(values)]
        part = original.sized().fixed(fixed, values[fixed])
        found, finished = unproved_solution(part, None if point.violation else values, budget)
        proposal = None if found is None else self.lifted.nearest(found)
        is_new = proposal is not None and not np.allclose(proposal, point.values, 1e-9, 1e-9)
        return proposal if is_new else None, finished

    @cached_property
    def _envelopes(self) -> Envelopes:
        return Envelopes(self.lifted, self.params.most_products, self.rng)

    def _approximation(self, values: Floats, free: Flags, view: str) -> tuple[LinearForm, Floats]:
        """Return a view's MIP round these values, and the values in all its columns."""
        form = self.pool.added_to(self.lifted.linear)
        if not self.lifted.nonconvex:
            return form, values
        free = free.copy()
        free[len(self.lifted.original.lower) :] = True
        form = form.fixed(~free, values[~free])
        envelopes, radii = self._envelopes, np.ones(self._envelopes.steps.width)
        radius = np.exp(self.rng.uniform(*np.log(self.params.trust_radii)))
        radii[envelopes.in_whole_terms] = radius
        if view == "mccormick":
            form = self._with_no_good_cuts(form, values, free)
        else:
            radii[envelopes.cover(~free | self._is_binary)] = 0 if view == "undercover" else radius
        if view == "trust_region":
            radii[envelopes.arguments] = radius
        radii[: len(values)][self._is_binary] = 1
        return envelopes.added_to(form, values, radii)

    def _with_no_good_cuts(self, form: LinearForm, values: Floats, free: Flags) -> LinearForm:
        """Rule out the proposals that lie in this neighbourhood, if its integers are binary."""
        if not self._proposed or (form.integer & ~self._is_binary).any() or not form.integer.any():
            return form
        proposed, fixed = np.array(self._proposed).round(), self.form.integer & ~free
        proposed = proposed[(proposed == values)[:, fixed].all(axis=1)]
        signs = np.where(proposed > form.lower, -1.0, 1.0) * form.integer
        return form.with_rows(signs, 1 + (signs * proposed).sum(axis=1), np.inf)

    def _perturbed(self, point: Point) -> Point:
        """Redraw some columns of the nonconvex terms, and solve locally from there."""
        columns = np.unique(self.lifted.nonconvex.columns)
        columns = columns[self.lifted.linear.continuous[columns]]
        columns = columns[self.rng.random(len(columns)) < 10 ** self.rng.uniform(-1.3, 0)]
        start = Point(np.inf, np.inf, self._redrawn(point.values, columns))
        cutoff = np.inf if point.violation else point.cost
        return self.with_best_continuous(start, self._move_budget.for_sub_mip(), cutoff)

    def _redrawn(self, values: Floats, columns: Ints) -> Floats:
        """Return a copy of these values, with random ones in these columns."""
        values, (lower, upper) = values.copy(), self.lifted.linear.tolerance.typical_bounds
        values[columns] = self.rng.uniform(lower[columns], upper[columns])
        return values
