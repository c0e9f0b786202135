"""The solver `exact` for a two-stage programme, which solves its extensive form."""

from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.algebra.writing import as_pyomo
from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget, Status
from wasteopt.core.errors import InputError, listing, reject
from wasteopt.core.problem import Solution
from wasteopt.exact.conflict import infeasible_answer
from wasteopt.exact.fronts.epsilon_constraint import solve_front
from wasteopt.exact.nonlinear import dispatch
from wasteopt.exact.optimum import answer_of, solve_form
from wasteopt.exact.params import ExactParams, FrontParams, Started
from wasteopt.exact.request import CP_SAT
from wasteopt.exact.stochastic.extensive import Extensive
from wasteopt.exact.stochastic.forms import TwoStageForms, forms_of
from wasteopt.instances.stochastic.two_stage import TwoStage


class Params(FrontParams, Started):
    """The parameters of `exact`. Of a warm start, only the first stage is used."""


def model_of(data: TwoStage) -> Any:
    """Return the extensive form as a Pyomo model, with its first objective."""
    form = Extensive.of(forms_of(data)).form
    return as_pyomo(form, form.variables, form.constraints, "objective")


def backend_for(data: TwoStage, chosen: str) -> str:
    """Return the back end that will solve the extensive form: the chosen one, if it can."""
    forms = forms_of(data)
    return dispatch.backend_for(
        forms.scenarios[0].form if forms.is_linear else Extensive.of(forms).form, chosen
    )


def validate_run(data: TwoStage, params: Any) -> None:
    """Raise the faults in the model or in the warm start that would stop any solver's run."""
    forms, backend = forms_of(data), getattr(params, "backend", "highs")
    if params.start:
        forms.encode(params.start)
    if not forms.is_linear:
        if backend == CP_SAT:
            raise InputError(
                f"backend {CP_SAT} solves only linear models, and this one is nonlinear"
            )
        reject(filter(None, [dispatch.refusal(Extensive.of(forms).form, backend)]))


def solve(data: TwoStage, params: Params, budget: Budget) -> Answer:
    """Return the optimum, or the front of the mean against the risk, or why there is none."""
    validate_run(data, params)
    forms = forms_of(data)
    if forms.obstacle:
        return Answer(status="infeasible", message=forms.obstacle)
    extensive = Extensive.of(forms)
    if not forms.risk.is_front:
        start = extensive.start(forms.encode(params.start)) if params.start else None
        return solve_extensive(extensive, params, budget, start)
    form = dispatch.with_linear_objectives(extensive.form)
    return _qualified(extensive, solve_front(form, extensive.decode, params, budget), budget)


def solve_extensive(
    extensive: Extensive,
    params: ExactParams,
    budget: Budget,
    start: Floats | None = None,
    options: dict[str, Any] = {},  # noqa: B006
) -> Answer:
    """Solve an extensive form that has one objective. `options` are as for `solve_form`."""

    def decode(values: Floats) -> Solution:
        return extensive.decode(_with_best_recourse(extensive, values, budget))

    outcome = solve_form(extensive.form, budget, params, options, start)
    return _qualified(extensive, answer_of(outcome, extensive.form, decode), budget)


def _with_best_recourse(extensive: Extensive, values: Floats, budget: Budget) -> Floats:
    """Give every scenario its best recourse, if the objective weighs only the worst of them."""
    if extensive.forms.risk.weight < 1:
        return values
    mean, first = extensive.mean, np.arange(len(extensive.forms.first_stage.lower))
    fixed = mean.fixed(first, values[first])
    best = solve_form(fixed, budget.with_grace().untraced(), start=values[: len(mean.lower)])
    return best.values if best.status == "optimal" and best.values is not None else values


def _qualified(extensive: Extensive, answer: Answer, budget: Budget) -> Answer:
    """Withdraw a proof that rests on a user's BigM, and name the scenarios in a conflict."""
    if (caveat := extensive.forms.caveat) and answer.status != "unbounded":
        status: Status = "feasible" if answer.solution or answer.front else "unknown"
        return replace(answer, status=status, bound=None, message=caveat)
    if answer.status != "infeasible":
        return answer
    explained = infeasible_answer(extensive.mean, budget)
    if not (names := _scenarios_in(explained.conflict or [], extensive.forms)):
        return explained
    which = f"scenario {names[0]}" if len(names) == 1 else f"all of the scenarios {listing(names)}"
    return replace(
        explained, message=f"no first stage has recourse in {which}: {explained.message}"
    )


def _scenarios_in(conflict: list[str], forms: TwoStageForms) -> list[str]:
    """Return the quoted names of the scenarios whose rows or bounds are in a conflict."""
    named = {
        line.partition(" in scenario ")[2].removesuffix(".lb").removesuffix(".ub")
        for line in conflict
    }
    return [repr(scenario.name) for scenario in forms.scenarios if scenario.name in named]
