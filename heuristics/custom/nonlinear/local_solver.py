"""Find a local optimum of a lifted form's continuous relaxation, by a sequence of LPs.

Each LP has the linear rows as they are. A convex term is approximated by the tangents that have
gathered so far (Kelley, "The cutting-plane method for solving convex programs"). A nonconvex term
is replaced by its tangent at the last point, which is trusted within move limits (sequential
linear programming). A nonlinear row may be missed at a price, so that an LP is infeasible only if
the linear rows are.

If fixing the integer variables leaves only linear terms, the first LP is exact, and is the last.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.algebra.formulas import Formula, Polynomial
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.forms.elastic import with_slacks
from wasteopt.exact.subproblems.changing_lp import ChangingLp
from wasteopt.exact.subproblems.relaxation import LpSolution
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.lifting import UNDEFINED_MISS, Lifted
from wasteopt.heuristics.custom.nonlinear.move_limits import MoveLimits
from wasteopt.heuristics.custom.nonlinear.params import LocalParams
from wasteopt.heuristics.custom.points import Point, best_of

LP_OPTIONS = {
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-9,
    "simplex_dual_edge_weight_strategy": 1,
}
WIDENINGS = (2, np.inf)
"""The factors on the move limits that are tried if the linear rows cannot hold within them."""
FAR = 1e4
"""If an LP is unbounded, each column is kept within so many times its range."""


class LocalOptimum(NamedTuple):
    """The best point that a solve met, which may violate rows, and its last LP's solution."""

    point: Point
    last_lp: LpSolution


class LocalSolver:
    """Solves one lifted form again and again, within changing bounds."""

    def __init__(self, pool: CutPool, params: LocalParams) -> None:
        self.lifted, self.cuts, self.params = pool.cuts.lifted, pool.cuts, params
        lifted, form = self.lifted, pool.added_to(self.lifted.linear)
        rows = lifted.nonlinear_rows[~lifted.defining_rows[lifted.nonlinear_rows]]
        above, below = (rows[np.isfinite(side[rows])] for side in (form.row_upper, form.row_lower))
        signs = np.append(-np.ones(len(above)), np.ones(len(below)))
        self._lp = ChangingLp(
            with_slacks(form, np.append(above, below), signs, np.zeros(len(signs))), LP_OPTIONS
        )
        self._slack_bounds = np.zeros(len(signs)), np.full(len(signs), np.inf)
        self._first_cut = len(form.row_lower)
        self._cut_limits: Floats = np.zeros(0)
        self._cuts_to_keep = params.kept_cuts * len(lifted.convex) + 50
        self._linearisation = _Linearisation(lifted, self._lp)
        self._is_multilinear = np.array(list(map(_is_multilinear, lifted.nonconvex.formulas)), bool)
        self._in_terms = np.zeros(len(form.lower), dtype=bool)
        self._in_terms[np.append(lifted.convex.columns, lifted.nonconvex.columns)] = True
        self._usual_penalty, self._penalty = 0, -1
        """Places in `params.penalties`: that at which a solve begins, and that in the LP."""
        self.costs = form.costs[0]

    def weigh(self, weights: Floats) -> None:
        """Minimise this weighted sum of the objectives from now on, and not the first."""
        self.costs, self._penalty = weights @ self.lifted.linear.costs, -1

    def descend(
        self, lower: Floats, upper: Floats, start: Floats, budget: Budget, cutoff: float = np.inf
    ) -> LocalOptimum | None:
        """Solve from a start. Return None if the linear rows cannot hold, or no step was made.

        The solve is given up as soon as it seems unable to reach a cost below `cutoff`.
        """
        lifted, params = self.lifted, self.params
        point: Floats = np.clip(start, lower, upper)
        centre = lifted.centre
        ranges = np.minimum(
            upper - lower, 10 * np.maximum(abs(point), lifted.linear.tolerance.sizes)
        )
        curved = self._curved_columns(lower < upper)
        limited = curved | (self._in_terms & np.isinf(upper - lower))
        limits = MoveLimits(limited, ranges, params)
        self._set_penalty(self._usual_penalty)
        found, last_cost = None, np.inf
        for iteration in range(params.iterations):
            if iteration == 0 or curved.any():
                self._linearisation.move_to(point, centre)
            step = self._step(
                point, limits, lower, upper, budget, np.inf if limited.any() else cutoff
            )
            if step is None:
                break
            reached = lifted.rated(step.values[: len(point)], self.costs)
            step, is_missed = _without_slacks(step, len(point))
            found = LocalOptimum(best_of(reached, found.point) if found else reached, step)
            if len(self._cut_limits) > self._cuts_to_keep and iteration == 0:
                self._cut_limits = self._lp.delete_slack_rows(self._first_cut, self._cut_limits)
            tolerance = params.gap * (abs(step.cost) + 1e-2)
            has_new_cuts = self._add_cuts(step.values, centre)
            if reached.violation >= UNDEFINED_MISS and curved.any():
                limits.widen(params.shrinkage)  # the step left a term's domain, and is taken back
                continue
            potential = limits.adapt(step.values - point, step.reduced_costs, tolerance)
            change = abs(last_cost - step.cost) if curved.any() else 0
            point, last_cost = step.values, step.cost
            if reached.violation < UNDEFINED_MISS:
                centre = 0.99 * point + 0.01 * lifted.centre
            if step.cost - 3 * potential - 2 * change > cutoff:
                break
            has_stalled = max(potential, change) <= (
                1e-3 * abs(step.cost) if is_missed else tolerance
            )
            if has_stalled and not reached.violation and reached.cost - step.cost <= tolerance:
                self._usual_penalty = self._penalty
                break
            if has_stalled and not has_new_cuts and (is_missed or not curved.any()):
                if not is_missed or self._penalty + 1 == len(params.penalties):
                    break
                self._set_penalty(self._penalty + 1)
            elif not is_missed and (has_stalled or iteration >= params.free_iterations):
                is_late = iteration >= 2 * params.free_iterations
                limits.close_in(self._in_terms & (lower < upper) if is_late else curved, ranges)
        return found

    def _curved_columns(self, is_free: Flags) -> Flags:
        """Return the free columns of the nonconvex terms that are not linear in them."""
        terms = self.lifted.nonconvex
        is_curved = terms.by_term(is_free[terms.columns]) > self._is_multilinear
        curved = np.zeros(len(is_free), dtype=bool)
        curved[terms.columns[is_curved[terms.entry_terms]]] = True
        return curved & is_free

    def _step(
        self,
        point: Floats,
        limits: MoveLimits,
        lower: Floats,
        upper: Floats,
        budget: Budget,
        cutoff: float,
    ) -> LpSolution | None:
        """Solve the LP within the move limits, or beyond them if the linear rows need that."""

        def solve_within(low: Floats, high: Floats) -> LpSolution | None:
            low, high = map(np.append, (low, high), self._slack_bounds)
            return self._lp.solve(low, high, budget, cutoff)

        low, high = limits.box(point, lower, upper)
        step = solve_within(low, high)
        for factor in WIDENINGS:
            if not self._lp.is_infeasible or ((low == lower) & (high == upper)).all():
                break
            low, high = limits.box(point, lower, upper, factor)
            step = solve_within(low, high)
        if self._lp.is_unbounded:
            reach = FAR * np.maximum(abs(point), self.lifted.linear.tolerance.sizes)
            step = solve_within(np.maximum(low, point - reach), np.minimum(high, point + reach))
        return step

    def _add_cuts(self, values: Floats, centre: Floats) -> bool:
        """Cut off an LP's solution where a convex term is underestimated. Say whether any was."""
        lifted, form = self.lifted, self.lifted.linear
        if not lifted.convex:
            return False
        tangents = self.cuts.at(values, centre)
        heights = self.cuts.heights(tangents, values)
        errors = np.fmax(heights - values[lifted.epigraphs], 0)
        row_errors = lifted.convex_placement @ errors
        room = form.row_upper - form.matrix @ values
        room[self._linearisation.rows] = 0
        is_wrong = row_errors > np.maximum(room, 0) + 0.1 * lifted.allowances
        shares = np.where(is_wrong, 0.02 * row_errors / np.maximum(self._terms_in_rows, 1), np.inf)
        chosen = np.flatnonzero(errors > np.maximum(self._least_by_term(shares), 2e-9))
        if len(chosen):
            matrix, limits = self.cuts.rows(tangents, chosen)
            self._lp.add_rows(matrix, limits)
            self._cut_limits = np.append(self._cut_limits, limits)
        return len(chosen) > 0

    @cached_property
    def _terms_in_rows(self) -> Ints:
        return np.asarray(np.diff(self.lifted.convex_placement.indptr))

    @cached_property
    def _rows_of_terms(self) -> Any:
        return self.lifted.convex_placement.tocsc()

    def _least_by_term(self, by_row: Floats) -> Floats:
        places = self._rows_of_terms
        return np.minimum.reduceat(by_row[places.indices], places.indptr[:-1])

    def _set_penalty(self, place: int) -> None:
        if place != self._penalty:
            price = self.params.penalties[place] * max(abs(self.costs).max(), 1)
            self._lp.change_costs(np.append(self.costs, self._slack_bounds[0] + price))
            self._penalty = place


class _Linearisation:
    """Keeps the tangents of the nonconvex terms in an LP's rows."""

    def __init__(self, lifted: Lifted, lp: ChangingLp) -> None:
        self.lifted, self._lp = lifted, lp
        terms, width = lifted.nonconvex, len(lifted.linear.lower)
        placed = lifted.nonconvex_placement[:, terms.entry_terms].tocoo()
        keys = placed.row.astype(np.int64) * width + terms.columns[placed.col]
        keys, places = np.unique(keys, return_inverse=True)
        self._rows, self._columns = np.divmod(keys, width)
        self._sums = csr_array((placed.data, (places, placed.col)), (len(keys), len(terms.columns)))
        """The matrix that adds up the slopes which belong to each coefficient."""
        self._linear = lifted.linear.matrix[self._rows, self._columns] if len(keys) else np.zeros(0)
        self._current = self._linear
        self.rows = np.unique(self._rows)
        """The rows that have a nonconvex term."""

    def move_to(self, point: Floats, centre: Floats) -> None:
        """Put the tangents at this point into the LP."""
        lifted, rows = self.lifted, self.rows
        if not len(rows):
            return
        tangents = lifted.nonconvex.tangents(point, centre)
        coefficients = self._linear + self._sums @ tangents.slopes
        changed = coefficients != self._current
        self._lp.change_coefficients(
            self._rows[changed], self._columns[changed], coefficients[changed]
        )
        self._current = coefficients
        shifts = (lifted.nonconvex_placement @ np.nan_to_num(tangents.intercepts))[rows]
        form = lifted.linear
        self._lp.change_row_bounds(
            rows, form.row_lower[rows] - shifts, form.row_upper[rows] - shifts
        )


def _without_slacks(step: LpSolution, width: int) -> tuple[LpSolution, bool]:
    """Return an LP's solution in the lifted form's columns, and whether it misses a row."""
    is_missed = bool((step.values[width:] > 1e-8).any())
    return LpSolution(step.values[:width], step.cost, step.reduced_costs[:width]), is_missed


def _is_multilinear(formula: Formula) -> bool:
    """Say whether a term is linear in each of its columns while the others are fixed."""
    last = formula[-1]
    return isinstance(last, Polynomial) and all(len(set(m)) == len(m) for m, _ in last.terms)
