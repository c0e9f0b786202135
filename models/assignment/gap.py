"""Generalised assignment, as in Kawanago's equations 2 to 5.

minimise (or maximise)  Σ option_cost[job,agent] assign[job,agent]
such that               every job has one agent, and no agent uses more than its capacity.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from wasteopt.exact.linear import by_index, compile_model, holds, instantiate, require_size
from wasteopt.exact.optimum import ExactParams, answer_of, solve_form
from wasteopt.instances.arrays import Flags, Floats
from wasteopt.instances.assignment.gap import Gap
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.errors import listing
from wasteopt.instances.problem import Solution

model = pyo.AbstractModel("gap")
model.jobs = pyo.Set()
model.agents = pyo.Set()
model.options = pyo.Set(dimen=2)

model.capacity = pyo.Param(model.agents)
model.option_cost = pyo.Param(model.options)
model.use = pyo.Param(model.options)
model.direction = pyo.Param(domain=pyo.Any)

model.assign = pyo.Var(model.options, domain=pyo.Binary)


def one_agent(m: Any, job: int) -> Any:
    return holds(pyo.quicksum(m.assign[job, a] for a in m.agents if (job, a) in m.options) == 1)


def agent_capacity(m: Any, a: int) -> Any:
    if math.isinf(m.capacity[a]):
        return pyo.Constraint.Skip
    used = pyo.quicksum(m.use[j, a] * m.assign[j, a] for j in m.jobs if (j, a) in m.options)
    return holds(used <= m.capacity[a])


model.cost = pyo.Objective(
    rule=lambda m: pyo.sum_product(m.option_cost, m.assign), sense=lambda m: m.direction.value
)
model.one_agent = pyo.Constraint(model.jobs, rule=one_agent)
model.agent_capacity = pyo.Constraint(model.agents, rule=agent_capacity)


def allowed(data: Gap) -> Flags:
    return np.asarray(np.isfinite(data.use) & (data.use <= data.capacity))


def build(data: Gap) -> Any:
    fits = allowed(data)
    require_size(fits.sum())
    options = [(job, agent) for job, agent in np.argwhere(fits).tolist()]
    return instantiate(
        model,
        jobs=range(len(data.jobs)),
        agents=range(len(data.agents)),
        options=options,
        capacity=by_index(data.capacity),
        option_cost=dict(zip(options, data.cost[fits].tolist())),
        use=dict(zip(options, data.use[fits].tolist())),
        direction=pyo.maximize if data.maximise else pyo.minimize,
    )


def decode(data: Gap, values: Floats) -> Solution:
    return data.solution(np.nonzero(allowed(data))[1][values > 0.5].tolist())


def obstacle(data: Gap) -> str:
    stuck = np.array(data.jobs)[~allowed(data).any(axis=1)]
    return f"no agent has the capacity for the jobs {listing(stuck)}" if len(stuck) else ""


def solve(data: Gap, params: ExactParams, budget: Budget) -> Answer:
    if reason := obstacle(data):
        return Answer(status="infeasible", message=reason)
    form = compile_model(build(data))
    outcome = solve_form(form, budget, params.backend)
    return answer_of(outcome, form, lambda values: decode(data, values))
