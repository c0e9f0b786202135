"""Generalised assignment to a proved optimum."""

import numpy as np

from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import ExactParams, answer_of, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.assignment.gap import Gap, allowed, obstacle
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.problem import Solution
from wasteopt.models.assignment.gap import build


def decode(data: Gap, values: Floats) -> Solution:
    """The assignment, from a value for each allowed pair in order of job."""
    return data.solution(np.nonzero(allowed(data))[1][values > 0.5].tolist())


def solve(data: Gap, params: ExactParams, budget: Budget) -> Answer:
    """The MIP, by branch and bound."""
    if reason := obstacle(data):
        return Answer(status="infeasible", message=reason)
    form = compile_model(build(data))
    outcome = solve_form(form, budget, params.backend)
    return answer_of(outcome, form, lambda values: decode(data, values))
