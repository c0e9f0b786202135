"""Assess the first stage of a solution: its costs, and what knowing the scenario would be worth.

The measures are those of Birge and Louveaux, "Introduction to stochastic programming", chapter 4.

- The value of the stochastic solution (VSS) is how much better this first stage does than the one
  that is best for the mean data.
- The expected value of perfect information (EVPI) is how much better the objective would be if each
  scenario were known before the first stage is chosen.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.core.errors import InputError, listing
from wasteopt.core.problem import Instance, Solution
from wasteopt.core.process_state import LOCK
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.stochastic.forms import ScenarioForm, TwoStageForms, compiled, forms_of
from wasteopt.instances.stochastic.checks import scenario_verdicts
from wasteopt.instances.stochastic.reading import with_scenarios
from wasteopt.instances.stochastic.two_stage import Scenario, TwoStage
from wasteopt.solving.judging import tidy

CONFIDENCE = 0.95


class Costs(NamedTuple):
    """Each scenario's cost, to be minimised. It is NaN if none was found, or inf if none exists."""

    values: Floats
    is_proved: bool

    def objective(self, forms: TwoStageForms) -> float:
        """Return the first objective, which is inf or NaN if some scenario's cost is."""
        if np.isposinf(self.values).any():
            return math.inf
        if not np.isfinite(self.values).all():
            return math.nan
        return forms.risk.objectives(self.values, forms.probabilities)[0]


def assess(
    instance: Instance, solution: Solution | None, scenarios: Any, seconds: float | None
) -> dict[str, Any]:
    """Do what `wasteopt.assess` does."""
    data = instance.data
    if not isinstance(data, TwoStage):
        raise InputError(
            "assess needs a `custom`, `facility` or `network` instance that has `uncertain`"
        )
    if not solution:
        raise InputError("assess needs a result that has a solution")
    with LOCK:
        if scenarios is None:
            return assessment(data, solution, Budget.of(1, seconds))
        other = _with_other_scenarios(data, scenarios)
        return _figures(
            data, forms_of(other), solution, None, Budget.of(1, seconds), is_sample=True
        )


def _with_other_scenarios(data: TwoStage, scenarios: Any) -> TwoStage:
    if isinstance(scenarios, Instance) and isinstance(scenarios.data, TwoStage):
        if scenarios.data.stages != data.stages:
            raise InputError("scenarios: that instance has another first stage")
        return replace(scenarios.data, risk=data.risk)
    if data.parameters is None:
        raise InputError("scenarios: for an SMPS instance, give another loaded instance")
    return with_scenarios(data, scenarios, Path())


def assessment(data: TwoStage, solution: Solution, budget: Budget) -> dict[str, Any]:
    """Return the figures on the programme's own scenarios, and on its `out_of_sample` ones."""
    known = None
    if "scenarios" in solution:
        verdicts = scenario_verdicts(data, solution)
        known = np.array(
            [math.nan if v.violations else data.sign * v.objectives[0] for v in verdicts]
        )
    own_budget = budget.share(0.7) if data.out_of_sample else budget
    figures = _figures(data, forms_of(data), solution, known, own_budget, is_sample=False)
    if data.out_of_sample:
        forms = compiled(data, data.out_of_sample)
        costs = _costs_at(forms, forms.encode(solution), budget)
        figures["out_of_sample"] = _distribution(forms, costs, is_sample=True) | {
            "proved": costs.is_proved
        }
    return figures


def _figures(
    data: TwoStage,
    forms: TwoStageForms,
    solution: Solution,
    known: Floats | None,
    budget: Budget,
    is_sample: bool,
) -> dict[str, Any]:
    """Assess a first stage on these forms. `known` are costs that its solution has reached."""
    first_stage = forms.encode(solution)
    own = _costs_at(forms, first_stage, budget.share(1 / 3))
    own = own if known is None else own._replace(values=np.fmin(own.values, known))
    for_mean, notes = _costs_of_mean_solution(data, forms, budget.share(1 / 2))
    foresight = _each(
        forms.scenarios, lambda scenario, share: solve_form(scenario.form, share), budget
    )
    foresight = foresight._replace(
        values=np.fmin(foresight.values, np.fmin(own.values, for_mean.values))
    )
    objective, of_mean, of_foresight = (
        each.objective(forms) for each in (own, for_mean, foresight)
    )
    parts = {
        "its own recourse": own,
        "the mean-value plan": for_mean,
        "perfect information": foresight,
    }
    if unproved := [name for name, costs in parts.items() if not costs.is_proved]:
        notes.append(
            f"The figures for {listing(unproved, 3, ' and ')} rest on solves that were not proved."
        )
    for whose, costs in (("This first stage", own), ("The mean-value plan", for_mean)):
        if names := _without_recourse(forms, costs):
            notes.append(f"{whose} has no recourse in scenario {listing(map(repr, names))}.")
    return _distribution(forms, own, is_sample) | {
        "objective": _shown(forms.sign * objective),
        "vss": _shown(_difference(of_mean, objective)),
        "evpi": _shown(_difference(objective, of_foresight)),
        "mean_value_plan": _shown(forms.sign * of_mean),
        "wait_and_see": _shown(forms.sign * of_foresight),
        "proved": not unproved,
        "notes": notes,
    }


def _difference(worse: float, better: float) -> float:
    """Return a difference of objectives, without what rounding alone leaves of equal ones."""
    return (
        0.0
        if math.isfinite(worse) and math.isclose(worse, better, rel_tol=1e-11)
        else worse - better
    )


def _shown(value: float) -> float | None:
    return None if math.isnan(value) else tidy(value) if math.isfinite(value) else value


def _without_recourse(forms: TwoStageForms, costs: Costs) -> list[str]:
    return [each.name for each, cost in zip(forms.scenarios, costs.values) if cost == math.inf]


def _distribution(forms: TwoStageForms, costs: Costs, is_sample: bool) -> dict[str, Any]:
    """Describe the costs. A sample's mean has Student's interval, by its effective size."""
    values, chances = forms.sign * costs.values, forms.probabilities
    mean, size = float(chances @ values), 1 / float(chances @ chances)
    figures = {
        "expected": _shown(mean),
        "costs": {
            each.name: _shown(value) for each, value in zip(forms.scenarios, values.tolist())
        },
        "infeasible": _without_recourse(forms, costs),
    }
    if not is_sample:
        return figures
    if size < 2 - 1e-9 or not math.isfinite(mean):
        return figures | {"interval": None}
    error = math.sqrt(chances @ (values - mean) ** 2 / (size - 1))
    margin = float(stdtrit(size - 1, (1 + CONFIDENCE) / 2)) * error
    return figures | {"interval": (mean - margin, mean + margin)}


def _each(
    scenarios: Sequence[ScenarioForm],
    solve: Callable[[ScenarioForm, Budget], Outcome],
    budget: Budget,
) -> Costs:
    """Solve each scenario. One may take a few times its even share of the time that is left."""
    costs, is_proved = [], True
    for number, scenario in enumerate(scenarios):
        share = budget.share(min(1, 3 / (len(scenarios) - number))).untraced()
        outcome = Outcome("unknown") if budget.expired else solve(scenario, share)
        is_proved &= outcome.status in ("optimal", "infeasible") and not scenario.caveat
        is_known = outcome.values is not None or outcome.status == "infeasible"
        costs.append(outcome.objective if is_known else math.nan)
    return Costs(np.array(costs), is_proved)


def _costs_at(forms: TwoStageForms, first_stage: Floats, budget: Budget) -> Costs:
    """Return each scenario's least cost under a first stage."""

    def solve(scenario: ScenarioForm, share: Budget) -> Outcome:
        form, first = scenario.form.sized(), scenario.first
        nearest = np.clip(first_stage, form.lower[first], form.upper[first])
        nearest = np.where(form.integer[first], nearest.round(), nearest)
        is_fixed = form.lower[first] == form.upper[first]  # a solution may leave these out
        if not (
            np.isclose(nearest, first_stage, atol=1e-6) | (is_fixed & (first_stage == 0))
        ).all():
            return Outcome("infeasible")
        return solve_form(form.fixed(first, nearest), share)

    return _each(forms.scenarios, solve, budget)


def _costs_of_mean_solution(
    data: TwoStage, forms: TwoStageForms, budget: Budget
) -> tuple[Costs, list[str]]:
    """Solve the expected value problem. Return its first stage's costs, or why there are none."""
    unknown = Costs(np.full(len(forms.scenarios), np.nan), True)
    if data.mean is None:
        return unknown, ["There is no VSS, since the scenarios differ in more than numbers."]
    try:
        (mean,) = compiled(data, [Scenario("mean", 1, data.mean)]).scenarios
    except InputError as error:
        return unknown, [f"There is no VSS, since the mean data give no model: {error}"]
    outcome = solve_form(mean.form, budget.share(0.3).untraced())
    if outcome.values is None:
        note = f"There is no VSS, since the model of the mean data is {outcome.status}."
        return unknown._replace(is_proved=outcome.status != "unknown"), [note]
    costs = _costs_at(forms, outcome.values[mean.first], budget)
    return costs._replace(is_proved=costs.is_proved and outcome.status == "optimal"), []
