"""Solve a linear form to a proved optimum, with a status that is true."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from wasteopt.exact import backends, highs
from wasteopt.exact.highs import Outcome
from wasteopt.exact.linear import LinearForm
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.files.schema import Schema
from wasteopt.instances.problem import Solution

HIGHS = "highs"
CAREFUL = {"presolve": "off", "mip_feasibility_tolerance": 1e-9}
BADLY_SCALED = 1e9


def _installed(name: str) -> str:
    if name != HIGHS:
        backends.find_solver(name)
    return name


class ExactParams(Schema):
    backend: Annotated[str, AfterValidator(_installed)] = HIGHS
    """HiGHS, or the name of any other installed Pyomo solver."""


def solve_form(
    form: LinearForm,
    budget: Budget,
    backend: str = HIGHS,
    options: Mapping[str, Any] = {},
    start: Floats | None = None,
) -> Outcome:
    """Minimise the first objective. Integers come back whole, with the rest solved for them."""
    empty = np.diff(form.matrix.indptr) == 0
    for row in np.flatnonzero(empty & (form.excess(np.zeros(len(form.lower))) > 1e-9)).tolist():
        name = form.constraints[row].name if row < len(form.constraints) else "a limit"
        return Outcome("infeasible", message=f"{name} can never hold")
    if not len(form.lower):
        return Outcome(
            "optimal", np.zeros(0), form.offsets[0], form.offsets[0], np.zeros(len(empty))
        )
    # Tolerances are absolute, so tiny costs would all look like zero.
    largest = abs(form.costs[0]).max()
    scale = 2.0 ** -math.floor(math.log2(largest)) if 0 < largest < 1 else 1
    scaled = replace(form, costs=form.costs * scale, offsets=form.offsets * scale)

    def attempt(extra: Mapping[str, Any]) -> Outcome:
        if backend != HIGHS:
            return _made_whole(scaled, backends.run(scaled, budget, backend))
        trace = lambda value: budget.found(form.signs[0] * value / scale)  # noqa: E731
        return _made_whole(scaled, highs.run(scaled, budget, {**options, **extra}, start, trace))

    outcome = attempt({})
    extreme = abs(form.matrix.data).max(initial=0) >= BADLY_SCALED
    if outcome.status == "error" or (outcome.status == "infeasible" and extreme):
        outcome = attempt(CAREFUL)
        if outcome.status == "infeasible" and extreme:
            note = f"but coefficients of {BADLY_SCALED:g} or more make that unreliable; rescale"
            outcome = Outcome("unknown", message=f"the solver calls it infeasible, {note}")
    duals = None if outcome.duals is None else outcome.duals / scale
    objective, bound = outcome.objective / scale, outcome.bound / scale
    return replace(outcome, objective=objective, bound=bound, duals=duals)


def _made_whole(form: LinearForm, outcome: Outcome) -> Outcome:
    if outcome.values is None or not form.integer.any():
        return outcome
    values = np.where(form.integer, outcome.values.round(), outcome.values)
    if (~form.integer & (form.lower < form.upper)).any():
        rest = form.fixed(form.integer, values[form.integer])
        solved = highs.run(rest, Budget(), {}, None, lambda _: None).values
        values = values if solved is None else solved
    objective = float(form.objectives(values)[0])
    worse = objective > outcome.objective + 1e-5 + 1e-7 * abs(objective)
    if worse or (form.excess(values) > 1e-6 + 1e-9 * abs(form.matrix @ values)).any():
        return Outcome("error", message="the solution fails once rounded; is a big-M too large?")
    return replace(outcome, values=values, objective=objective)


def answer_of(outcome: Outcome, form: LinearForm, decode: Callable[[Floats], Solution]) -> Answer:
    return Answer(
        None if outcome.values is None else decode(outcome.values),
        status=outcome.status,
        bound=float(form.signs[0] * outcome.bound) if math.isfinite(outcome.bound) else None,
        message=outcome.message,
    )
