"""Facility location to a proved optimum, or its front of transport against opening cost."""

from typing import Any

import numpy as np

from wasteopt.exact.compiler import compile_model
from wasteopt.exact.facility.transport import flows_of
from wasteopt.exact.fronts import FrontParams, solve_front
from wasteopt.exact.linear import LinearForm
from wasteopt.exact.optimum import answer_of, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.facility.location import Facility, obstacle
from wasteopt.instances.problem import Solution
from wasteopt.models.facility.location import build, build_plain


class Params(FrontParams):
    """The parameters of `exact`."""

    tighten: bool = True
    """Add the implied rows that tie each short link to its site. Off gives the paper's model."""


def decode(data: Facility, m: Any, form: LinearForm, values: Floats) -> Solution:
    """The plan that these values of the model `m` stand for."""
    haul = flows_of(m.haul, values[form.columns(m.haul)], data.sites.ids, data.plants.ids)
    opened = np.array(list(m.optional_plants), dtype=int)[values[form.columns(m.open_plant)] > 0.5]
    plants = {flow["to"] for flow in haul} | {data.plants.ids[k] for k in opened}
    collected = values[form.columns(m.collect)]
    return {
        "open": [site for site, y in zip(data.sites.ids, values[form.columns(m.open)]) if y > 0.5],
        "open_plants": [plant for plant in data.plants.ids if plant in plants],
        "collection": flows_of(m.collect, collected, data.sources.ids, data.sites.ids),
        "haul": haul,
    }


def solve(data: Facility, params: Params, budget: Budget) -> Answer:
    """The proved optimum, or with `objectives: split` the whole front."""
    if reason := obstacle(data):
        return Answer(status="infeasible", message=reason)
    m = build(data) if params.tighten else build_plain(data)
    form = compile_model(m)

    def solution(values: Floats) -> Solution:
        return decode(data, m, form, values)

    if data.split:
        return solve_front(form, solution, params, budget)
    return answer_of(solve_form(form, budget, params.backend), form, solution)
