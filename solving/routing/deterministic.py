"""The solver `deterministic`, which plans as if the demands were certain.

The checker still gives its plan's expected cost. So it shows what is gained by planning for the
uncertainty, and lets any routing solver be judged under it.
"""

from dataclasses import replace
from typing import Any

from wasteopt.core.contract import Answer, Budget, SearchParams
from wasteopt.core.errors import InputError, unknown
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Routed
from wasteopt.solving.catalogue.entries import Problem
from wasteopt.solving.catalogue.routing import ARC_ROUTING, ROUTING
from wasteopt.solving.choosing import Choice, choose_among


class Params(SearchParams):
    """The parameters of `deterministic`."""

    plan: str = "auto"
    """The built-in solver that makes the plan. It is given any `iterations`."""
    plan_params: dict[str, Any] = {}
    """That solver's parameters."""


def _problem(data: Routed) -> Problem[Any]:
    return ROUTING if isinstance(data, Routing) else ARC_ROUTING


def without_uncertainty(data: Routed) -> Routed:
    """Return the instance with each demand at its mean."""
    if data.rich_rules is None:
        return data
    named = tuple(name for name in data.rich_rules.named if name != "uncertain")
    rules = replace(data.rich_rules, uncertainty=None, named=named)
    return replace(data, rich_rules=rules if named else None)


def planner(data: Routed, params: Params) -> Choice:
    """Return the solver that makes the plan. Raise `InputError` if it cannot."""
    problem = _problem(data)
    if params.plan not in problem.solvers:
        raise InputError(f"plan: {unknown('solver', params.plan, problem.solvers)}")
    if reason := problem.solvers[params.plan].refuses(without_uncertainty(data)):
        raise InputError(f"plan: {params.plan} {reason}")
    counted = {} if params.iterations is None else {"iterations": params.iterations}
    return choose_among(problem, "routing", params.plan, counted | params.plan_params)


def warm_up(data: Routed, params: Params) -> None:
    """Do what the planning solver needs before the clock starts."""
    choice = planner(data, params)
    entry = _problem(data).solvers[choice.name]
    choice.bind(_problem(data))
    entry.warm_up(without_uncertainty(data), entry.params.model_validate(choice.params))


def solve(data: Routed, params: Params, budget: Budget) -> Answer:
    """Return the plan for the mean demands. What its solver proved is about another cost."""
    solver = planner(data, params).bind(_problem(data))
    if data.all_rules.uncertainty is None:
        return solver(data, budget)
    answer = solver(without_uncertainty(data), budget.untraced())
    return replace(answer, bound=None, status=None if answer.status == "optimal" else answer.status)
