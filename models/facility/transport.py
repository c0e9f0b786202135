"""The transportation LP.

minimise   Σ unit_cost[i,j] flow[i,j]
such that  every source sends its supply, and no sink takes more than its capacity.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from wasteopt.exact.linear import by_index, compile_model, holds, instantiate, require_size
from wasteopt.exact.optimum import ExactParams, answer_of, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.errors import figure, listing
from wasteopt.instances.facility.transport import Transport
from wasteopt.instances.problem import Solution

model = pyo.AbstractModel("transport")
model.sources = pyo.Set()
model.sinks = pyo.Set()
model.links = pyo.Set(dimen=2)
model.sinks_of = pyo.Set(model.sources)
model.sources_of = pyo.Set(model.sinks)

model.supply = pyo.Param(model.sources)
model.capacity = pyo.Param(model.sinks)
model.unit_cost = pyo.Param(model.links)

model.flow = pyo.Var(model.links, domain=pyo.NonNegativeReals)


def send_supply(m: Any, i: int) -> Any:
    return holds(pyo.quicksum(m.flow[i, j] for j in m.sinks_of[i]) == m.supply[i])


def sink_capacity(m: Any, j: int) -> Any:
    if math.isinf(m.capacity[j]):
        return pyo.Constraint.Skip
    return holds(pyo.quicksum(m.flow[i, j] for i in m.sources_of[j]) <= m.capacity[j])


model.cost = pyo.Objective(rule=lambda m: pyo.sum_product(m.unit_cost, m.flow))
model.send_supply = pyo.Constraint(model.sources, rule=send_supply)
model.sink_capacity = pyo.Constraint(model.sinks, rule=sink_capacity)


def build(data: Transport) -> Any:
    linked = np.isfinite(data.cost)
    require_size(linked.sum())
    links = [(i, j) for i, j in np.argwhere(linked).tolist()]
    return instantiate(
        model,
        sources=range(len(data.sources)),
        sinks=range(len(data.sinks)),
        links=links,
        sinks_of={i: np.flatnonzero(row).tolist() for i, row in enumerate(linked)},
        sources_of={j: np.flatnonzero(column).tolist() for j, column in enumerate(linked.T)},
        supply=by_index(data.supply),
        capacity=by_index(data.capacity),
        unit_cost=dict(zip(links, data.cost[linked].tolist())),
    )


def flows_of(
    links: Iterable[tuple[int, int]], amounts: Floats, starts: Sequence[str], ends: Sequence[str]
) -> list[dict[str, Any]]:
    return [
        {"from": starts[a], "to": ends[b], "amount": float(f"{amount:.13g}")}
        for (a, b), amount in zip(links, amounts.tolist())
        if amount > 1e-9
    ]


def solve(data: Transport, params: ExactParams, budget: Budget) -> Answer:
    supply, capacity = data.supply.sum(), data.capacity.sum()
    if (cut_off := (data.supply > 0) & ~np.isfinite(data.cost).any(axis=1)).any():
        names = listing(np.array(data.sources)[cut_off])
        return Answer(status="infeasible", message=f"no sink is linked to the sources {names}")
    if capacity < supply * (1 - 1e-9):
        message = f"the sinks hold {figure(capacity)}, but the supply is {figure(supply)}"
        return Answer(status="infeasible", message=message)
    m = build(data)
    form = compile_model(m)
    outcome = solve_form(form, budget, params.backend)

    def prices(constraint: Any, ids: Sequence[str]) -> dict[str, float]:
        rows, duals = form.rows(constraint), outcome.duals
        assert duals is not None
        return {
            name: float(duals[rows[k]]) + 0.0 if k in rows else 0.0 for k, name in enumerate(ids)
        }

    def solution(values: Floats) -> Solution:
        decisions: Solution = {"flows": flows_of(m.links, values, data.sources, data.sinks)}
        if outcome.duals is not None:
            decisions["shadow_prices"] = {
                "sources": prices(m.send_supply, data.sources),
                "sinks": prices(m.sink_capacity, data.sinks),
            }
        return decisions

    return answer_of(outcome, form, solution)
