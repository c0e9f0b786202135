"""Post-optimality analysis: duals, reduced costs, and cost and right-hand-side ranging."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget, Ranges
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.outcome import Outcome

Namer = Callable[[Any], str]
Bounds = tuple[Floats, Floats]
MOST_RANGED = 10**8
"""Ranging solves with the basis once for each column, so it is left out past this product of the
numbers of rows and columns."""


def ranging_options(form: LinearForm) -> dict[str, Any]:
    """Return the option that asks HiGHS for ranges, if the form is an LP that is small enough."""
    rows, columns = form.matrix.shape
    is_lp = not (form.integer.any() or form.nonlinear)
    return {"ranging": "on"} if is_lp and rows * columns <= MOST_RANGED else {}


def with_duals(
    answer: Answer,
    form: LinearForm,
    outcome: Outcome,
    name_of: Namer = str,
    stated_bounds: Bounds | None = None,
) -> Answer:
    """Add the duals, reduced costs and ranges, if the outcome is a continuous model's optimum.

    `stated_bounds` are the rows' bounds as the user wrote them, if those are not the form's.
    """
    if outcome.duals is None or outcome.values is None or outcome.status != "optimal":
        return answer
    slope = form.costs[0] if outcome.gradient is None else outcome.gradient
    reduced = slope - outcome.duals @ form.matrix
    noise = 1e-12 * (abs(slope) + abs(outcome.duals) @ abs(form.matrix))
    sign = form.signs[0]
    return replace(
        answer,
        duals=_by_name(form.constraints, sign * outcome.duals, name_of),
        reduced_costs=_by_name(form.variables, sign * reduced * (abs(reduced) > noise), name_of),
        ranges=_ranges(form, outcome, name_of, stated_bounds or (form.row_lower, form.row_upper)),
    )


def with_fixed_duals(
    answer: Answer, form: LinearForm, outcome: Outcome, budget: Budget, name_of: Namer = str
) -> Answer:
    """Add the duals of the LP that is left when a MILP's integers are fixed at the outcome's."""
    if outcome.values is None or form.nonlinear or not form.continuous.any():
        return answer
    if outcome.duals is None:  # a search found the solution
        lp = form.fixed(form.integer, outcome.values[form.integer])
        outcome = solve_form(lp, budget.with_grace().untraced())
    if outcome.duals is None:
        return answer
    duals = _by_name(form.constraints, form.signs[0] * outcome.duals, name_of)
    return replace(answer, fixed_duals=duals)


def _by_name(parts: Any, numbers: Floats, name_of: Namer) -> dict[str, float]:
    return {name_of(part): _rounded(number) for part, number in zip(parts, numbers.tolist())}


def _rounded(number: float) -> float:
    return float(f"{number:.13g}") + 0.0


def _ranges(
    form: LinearForm, outcome: Outcome, name_of: Namer, stated_bounds: Bounds
) -> Ranges | None:
    """Return the range of each cost and right-hand side, with None for an end that has no limit."""
    if outcome.ranging is None or outcome.values is None:
        return None

    def intervals(parts: Any, ends: Floats) -> dict[str, list[float | None]]:
        return {
            name_of(part): [_rounded(end) if np.isfinite(end) else None for end in pair]
            for part, pair in zip(parts, np.sort(ends, axis=0).T.tolist())
        }

    costs = form.signs[0] * (form.costs[0] + outcome.ranging.costs)
    sides = _right_hand_sides(form, outcome.values, outcome.ranging.rows, stated_bounds)
    return {
        "costs": intervals(form.variables, costs),
        "right_hand_sides": intervals(form.constraints, sides),
    }


def _right_hand_sides(
    form: LinearForm, values: Floats, changes: Floats, stated_bounds: Bounds
) -> Floats:
    """Return the least and the greatest right-hand side of each row, as two rows of an array.

    A row with two different bounds has the nearer one as its right-hand side, which cannot pass
    the other. `changes` is NaN for a row whose slack is basic. Its bound can move away without
    end, and can move in as far as the row's value.
    """
    body = form.matrix @ values
    above, below = np.maximum(form.row_upper - body, 0), np.maximum(body - form.row_lower, 0)
    is_upper, is_equality = above <= below, form.row_lower == form.row_upper
    endless = np.full(len(body), np.inf)
    if_basic = np.where(is_upper, [-above, endless], [-endless, below])
    changes = np.where(np.isnan(changes), np.where(is_equality, 0, if_basic), changes)
    width = np.where(is_equality, np.inf, form.row_upper - form.row_lower)
    changes = np.where(is_upper, np.maximum(changes, -width), np.minimum(changes, width))
    side = np.where(is_upper, stated_bounds[1], stated_bounds[0])
    return np.asarray(np.where(np.isfinite(side), side, 0) + changes)
