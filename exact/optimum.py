"""Solve a linear form to a proved optimum, with a status that is true."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget, Status
from wasteopt.core.problem import Solution
from wasteopt.exact.backends import highs_options
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.nonlinear.sampling import best_point
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.params import ExactParams
from wasteopt.exact.proofs.attempt import TARGETS
from wasteopt.exact.proofs.linear import settle
from wasteopt.exact.request import Request

DEFAULTS = ExactParams()


def solve_form(
    form: LinearForm,
    budget: Budget,
    params: ExactParams = DEFAULTS,
    options: Mapping[str, Any] = {},
    start: Floats | None = None,
    strict: int = 0,
) -> Outcome:
    """Minimise the first objective. Integers come back whole, with the rest solved for them.

    `options` are HiGHS's, and give way to the user's in `params`. `start` may hold NaN for what is
    not known. `strict` counts the last rows that will be met only just, as a front's caps are.
    """
    sign = float(form.signs[0])
    user_options = {
        name: sign * value if name in TARGETS else value for name, value in params.options.items()
    }
    if "time_limit" in user_options:
        budget = budget.at_most(user_options.pop("time_limit"))

    def trace(cost: float) -> None:
        budget.improved(cost, sign=sign)

    logged = {"output_flag": True} if params.log else {}
    request = Request(budget, params.backend, {**options, **logged, **user_options}, start, trace)
    if form.nonlinear:
        return dispatch.solve(form, request)
    return _weakened_by_options(settle(form, request, strict), user_options)


def or_trivial(outcome: Outcome, form: LinearForm) -> Outcome:
    """Where a solver ran out of time with nothing, try every variable at a bound, and at zero."""
    if outcome.status != "unknown" or outcome.values is not None:
        return outcome
    nearest_zero = np.clip(0, form.lower, form.upper)
    at_bounds = [
        np.where(np.isfinite(side), side, nearest_zero) for side in (form.lower, form.upper)
    ]
    found = best_point(form, np.column_stack([nearest_zero, *at_bounds]))
    if found.values is None:
        return outcome
    return replace(found, bound=outcome.bound if outcome.bound <= found.objective else -math.inf)


def _weakened_by_options(outcome: Outcome, options: dict[str, Any]) -> Outcome:
    """A proof is none if the user's options cut solutions off, or let worse ones pass."""
    if outcome.status == "infeasible" and "objective_bound" in options:
        return Outcome("unknown", message="no solution was found within objective_bound")
    bound = options.get("objective_bound", math.inf)
    if outcome.objective > bound:
        return replace(outcome, status="feasible", bound=min(bound, outcome.bound))
    if (loose := highs_options.loosened(options)) and outcome.status in ("optimal", "infeasible"):
        status: Status = "unknown" if outcome.values is None else "feasible"
        message = f"with this {loose[0]}, HiGHS's verdict is not a proof"
        return replace(outcome, status=status, bound=-math.inf, message=message)
    return outcome


def answer_of(outcome: Outcome, form: LinearForm, decode: Callable[[Floats], Solution]) -> Answer:
    """An outcome as a solver's answer, in the model's own sense."""
    return Answer(
        None if outcome.values is None else decode(outcome.values),
        status=outcome.status,
        bound=float(form.signs[0] * outcome.bound) if math.isfinite(outcome.bound) else None,
        message=outcome.message,
    )


def completed_start(form: LinearForm, start: Floats | None, budget: Budget) -> Outcome:
    """Return a warm start as a solution if it is one, once the rest is solved for its integers."""
    if start is None:
        return Outcome("unknown")
    if not np.isnan(start).any() and (found := best_point(form, start[:, None])).values is not None:
        return found
    known = form.integer & ~np.isnan(start)
    if form.nonlinear or ((start < form.lower) | (start > form.upper))[known].any():
        return Outcome("unknown")
    rest = solve_form(form.fixed(known, start[known].round()), budget.share(0.1).untraced())
    return (
        Outcome("unknown")
        if rest.values is None
        else Outcome("feasible", rest.values, rest.objective)
    )
