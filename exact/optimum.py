"""Solve a linear form to a proved optimum, with a status that is true."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget, Status
from wasteopt.core.problem import Solution
from wasteopt.exact.backends.catalogue import backend_named
from wasteopt.exact.backends.protocol import Options
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.nonlinear.sampling import best_point
from wasteopt.exact.outcome import Outcome, better_of
from wasteopt.exact.params import ExactParams
from wasteopt.exact.proofs.attempt import TARGETS
from wasteopt.exact.proofs.linear import settle
from wasteopt.exact.request import HIGHS, Observer, Request

DEFAULTS = ExactParams()


def solve_form(
    form: LinearForm,
    budget: Budget,
    params: ExactParams = DEFAULTS,
    options: Mapping[str, Any] = {},
    start: Floats | None = None,
    strict: int = 0,
    observer: Observer | None = None,
) -> Outcome:
    """Minimise the first objective. Integers come back whole, with the rest solved for them.

    `options` are HiGHS's, and give way to the user's in `params`. `start` may hold NaN for what is
    not known. `strict` counts the last rows that will be met only just, as a front's caps are. The
    default `observer` is `tracing`.
    """
    sign, backend = float(form.signs[0]), backend_named(dispatch.asked_of(form, params.backend))
    given = backend_named(params.backend).sort_options(params.options)
    common = {k: sign * value if k in TARGETS else value for k, value in given.common.items()}
    if form.nonlinear and backend.name != HIGHS:
        common = {name: value for name, value in common.items() if name not in TARGETS}
    if "time_limit" in common:
        budget = budget.at_most(common.pop("time_limit"))
    own = given.own if backend.name == params.backend else {}
    observer = observer or tracing(budget, sign)
    request = Request(budget, backend.name, {**options, **common}, start, observer, own, params.log)
    if form.nonlinear:
        outcome = dispatch.solve(form, request)
        return outcome if backend.name == HIGHS else _weakened(outcome, given, backend.title)
    outcome = _within_cutoff(settle(form, request, strict), common.get("objective_bound"))
    if outcome.status == "unknown" and backend.name != HIGHS:  # it may not return its start
        outcome = better_of(completed_start(form, start, budget.overtime()), outcome)
    return _weakened(outcome, given, backend.title)


def tracing(budget: Budget, sign: float) -> Observer:
    """Return the observer that puts incumbents and bounds in a run's trace."""
    return Observer(
        lambda cost, _: budget.improved(cost, sign=sign), partial(budget.bounded, sign=sign)
    )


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


def _within_cutoff(outcome: Outcome, cutoff: float | None) -> Outcome:
    """Claim nothing about the solutions that the user's `objective_bound` has cut off."""
    if cutoff is not None and outcome.status == "infeasible":
        return Outcome("unknown", message="no solution was found within objective_bound")
    if cutoff is not None and outcome.values is not None and outcome.objective > cutoff:
        return replace(outcome, status="feasible", bound=min(cutoff, outcome.bound))
    return outcome


def _weakened(outcome: Outcome, options: Options, title: str) -> Outcome:
    """Withdraw a proof if the user's options let wrong or worse solutions pass."""
    if not options.loosening or outcome.status not in ("optimal", "infeasible"):
        return outcome
    status: Status = "unknown" if outcome.values is None else "feasible"
    message = f"with this {options.loosening[0]}, {title}'s verdict is not a proof"
    return replace(outcome, status=status, bound=-math.inf, message=message)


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
