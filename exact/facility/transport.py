"""The solver `exact` for the transportation problem: the LP, with its shadow prices."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.errors import figure
from wasteopt.core.problem import Solution
from wasteopt.exact.conflict import infeasible_answer
from wasteopt.exact.forms.compiler import compile_model
from wasteopt.exact.optimum import answer_of, solve_form
from wasteopt.exact.params import ExactParams
from wasteopt.exact.post_optimal import ranging_options, with_duals
from wasteopt.instances.facility.transport import Transport, obstacle
from wasteopt.models.facility.transport import build


def flows_of(
    links: Iterable[tuple[int, int]], amounts: Floats, starts: Sequence[str], ends: Sequence[str]
) -> list[dict[str, Any]]:
    """Return the links that carry more than rounding noise, as a solution lists them."""
    noise = 1e-13 * amounts.max(initial=0)
    return [
        {"from": starts[a], "to": ends[b], "amount": float(f"{amount:.13g}")}
        for (a, b), amount in zip(links, amounts.tolist())
        if amount > noise
    ]


def solve(data: Transport, params: ExactParams, budget: Budget) -> Answer:
    """Return the cheapest flows, and the cost of one more unit of each supply and capacity."""
    m = build(data)
    form = compile_model(m)
    outcome = solve_form(form, budget, params, ranging_options(form))
    if outcome.status == "infeasible":
        answer = infeasible_answer(form, budget, partial(_describe_row, data))
        return replace(answer, message=obstacle(data) or answer.message)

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

    return with_duals(
        answer_of(outcome, form, solution), form, outcome, partial(_name_with_ids, data)
    )


def _name_with_ids(data: Transport, component: Any) -> str:
    """Return a constraint's or a variable's name, with the user's ids as its index."""
    family, index = component.parent_component().name, component.index()
    if family == "flow":
        return f"flow[{data.sources[index[0]]},{data.sinks[index[1]]}]"
    return f"{family}[{(data.sources if family == 'send_supply' else data.sinks)[index]}]"


def _describe_row(data: Transport, row: Any) -> str:
    """Describe a constraint by the user's ids, for the explanation of an infeasibility."""
    index = row.index()
    if row.parent_component().name == "send_supply":
        return f"source {data.sources[index]!r} sends {figure(data.supply[index])}"
    return f"sink {data.sinks[index]!r} takes at most {figure(data.capacity[index])}"
