"""One solve of a scaled form, whose solution is rounded, completed and checked."""

from dataclasses import dataclass, replace

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs
from wasteopt.exact.backends.catalogue import backend_named
from wasteopt.exact.forms.digits import restated
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import Reduced, Scaled, column_units
from wasteopt.exact.forms.units import common_unit, is_discrete
from wasteopt.exact.outcome import Outcome, Ranging
from wasteopt.exact.request import Request

TARGETS = ("objective_bound", "objective_target")
IN_COST_UNITS = ("mip_abs_gap", *TARGETS)
TIGHT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


@dataclass(frozen=True)
class Attempt:
    """`outcome` has values only if they hold. Its status and bound are still the solver's word."""

    outcome: Outcome
    sound: bool = True
    """False if the solver's own solution broke a row, or cost more, once it was rounded."""
    culprit: tuple[int, float] | None = None
    """Then, the integer column that rounding moved most, and its rounded value."""
    delicate: bool = False


def attempt(form: LinearForm, request: Request, in_digits: Ints) -> Attempt:
    """Solve with the rows `in_digits` restated exactly. The outcome is in the form's own units."""
    scaled = Scaled.of(restated(form, in_digits) if len(in_digits) else form)
    count = len(form.lower)
    raw = _run(scaled, request, count)
    outcome = Outcome(raw.status, bound=raw.bound / scaled.weight, message=raw.message)
    if raw.status == "unbounded" and not has_ray(scaled.form, request.budget):
        return Attempt(Outcome("unknown"), sound=False)
    if raw.values is None:
        return Attempt(outcome, sound=raw.status != "error", delicate=scaled.delicate)
    values, duals = _completion(form, (raw.values * scaled.units)[:count], request.budget)
    if values is not None:
        duals = duals if raw.duals is None else raw.duals * scaled.factors / scaled.weight
        ranging = raw.ranging and Ranging(
            raw.ranging.costs / (scaled.units * scaled.weight), raw.ranging.rows / scaled.factors
        )
        cost = float(form.costs[0] @ values)
        outcome = replace(outcome, values=values, objective=cost, duals=duals, ranging=ranging)
        error = (
            backend_named(request.backend).capabilities.precision * abs(form.costs[0]) @ abs(values)
        )
        if error and raw.status == "optimal" and abs(cost - outcome.bound) <= error:
            return Attempt(replace(outcome, bound=cost), delicate=scaled.delicate)
    loss = outcome.objective - raw.objective / scaled.weight
    if values is not None and loss <= cost_tolerance(form, values):
        return Attempt(outcome, delicate=scaled.delicate)
    return Attempt(
        outcome, False, _branching_candidate(scaled.form, raw.values[:count]), scaled.delicate
    )


def cost_tolerance(form: LinearForm, values: Floats) -> float:
    """The largest gap that still counts as none: less than the costs' unit, where they have one."""
    costs, free = form.costs[0], form.lower < form.upper
    terms = abs(costs * np.maximum(form.tolerance.units, np.minimum(1, column_units(form))))[
        free & (costs != 0)
    ]
    if not len(terms):
        return np.inf
    rounding = 2e-6 * terms.min() + 1e-9 * float(abs(costs[free]) @ abs(values[free]))
    unit = common_unit(costs[free]) if is_discrete(form, costs) else None
    return 0.5 * unit if unit else float(rounding)


def _run(scaled: Scaled, request: Request, columns: int) -> Outcome:
    """Return the back end's own outcome on the scaled form, whose first `columns` are ours."""
    form, weight = scaled.form, scaled.weight
    if (form.lower > form.upper).any() or (form.row_lower > form.row_upper).any():
        return Outcome("infeasible")
    options = {k: v * weight if k in IN_COST_UNITS else v for k, v in request.options.items()}

    def inwards(values: Floats) -> Floats:
        return values / scaled.units[:columns]

    observer = request.observer.through(
        lambda cost: cost / weight, lambda values: (values * scaled.units)[:columns], inwards
    )
    start = None if request.start is None else inwards(request.start)
    return backend_named(request.backend).solve(
        form, replace(request, options=options, start=start, observer=observer)
    )


def has_ray(form: LinearForm, budget: Budget) -> bool:
    """Whether the cost falls along some direction that no row or bound ever stops."""

    def cone(bounds: Floats, free: float) -> Floats:
        return np.where(np.isfinite(bounds), 0, free)

    directions = replace(
        form.relaxed(),
        lower=cone(form.lower, -1),
        upper=cone(form.upper, 1),
        row_lower=cone(form.row_lower, -np.inf),
        row_upper=cone(form.row_upper, np.inf),
    )
    return bool(highs.run(directions, budget, TIGHT).objective < -1e-12)


def completed(form: LinearForm, values: Floats, budget: Budget) -> Floats | None:
    """With the integers rounded and the rest solved for them; None if that breaks a row."""
    return _completion(form, values, budget)[0]


def _completion(
    form: LinearForm, values: Floats, budget: Budget
) -> tuple[Floats | None, Floats | None]:
    """Return the values as `completed` does. For a MILP, also return the duals of its last LP."""
    values = cleaned(form, values)
    if not form.continuous.any() or (not form.integer.any() and form.holds(values)):
        return values if form.holds(values) else None, None
    rest = Reduced.of(form.fixed(form.integer, values[form.integer]))
    scaled = Scaled.of(rest.form)
    for options in ({}, TIGHT):
        solved = highs.run(scaled.form, budget.overtime(), options)
        if solved.values is None:
            continue
        candidate = cleaned(form, rest.expanded(solved.values * scaled.units))
        if form.holds(candidate):
            if solved.duals is None or not form.integer.any():
                return candidate, None
            duals = np.zeros(len(form.row_lower))
            duals[rest.rows] = solved.duals * scaled.factors / scaled.weight
            return candidate, duals
    return values if form.holds(values) else None, None


def cleaned(form: LinearForm, values: Floats) -> Floats:
    """Within the bounds, whole where they must be, and zero where they are only noise."""
    values = np.where(abs(values) < 1e-13 * form.tolerance.units, 0, values)
    values = np.where(form.integer, values.round(), values)
    return np.asarray(np.clip(values, form.lower, form.upper) + 0.0)


def _branching_candidate(scaled: LinearForm, values: Floats) -> tuple[int, float] | None:
    """The integer column whose rounding moves a row, or the cost, most."""
    largest_coefficient = abs(scaled.costs[0])
    np.maximum.at(largest_coefficient, scaled.matrix.indices, abs(scaled.matrix.data))
    moved = abs(values - values.round()) * (largest_coefficient * scaled.integer)[: len(values)]
    column = int(moved.argmax())
    return (column, float(values[column].round())) if moved[column] else None
