"""Solve a user's own model exactly."""

from typing import Any

from wasteopt.exact.compiler import compile_model
from wasteopt.exact.fronts import FrontParams, solve_front
from wasteopt.exact.linear import LinearForm
from wasteopt.exact.optimum import answer_of, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.custom.model import Custom, objectives_of
from wasteopt.instances.problem import Solution


def build(data: Custom) -> Any:
    return data.instantiate()


def compiled(data: Custom) -> LinearForm:
    m = build(data)
    objectives = objectives_of(m)
    with data.code.blamed():
        return compile_model(m, [objectives[goal.name] for goal in data.goals])


def decode(form: LinearForm, values: Floats) -> Solution:
    return {
        "variables": {
            variable.name: round(value) if variable.is_integer() else value
            for variable, value in zip(form.variables, values.tolist())
            if abs(value) > 1e-12
        }
    }


def solve(data: Custom, params: FrontParams, budget: Budget) -> Answer:
    form = compiled(data)
    if len(data.goals) == 2:
        return solve_front(form, lambda values: decode(form, values), params, budget)
    outcome = solve_form(form, budget, params.backend)
    return answer_of(outcome, form, lambda values: decode(form, values))
