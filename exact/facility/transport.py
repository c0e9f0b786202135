"""The transportation LP, solved with its shadow prices."""

from collections.abc import Iterable, Sequence
from typing import Any

from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import ExactParams, answer_of, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.facility.transport import Transport, obstacle
from wasteopt.instances.problem import Solution
from wasteopt.models.facility.transport import build


def flows_of(
    links: Iterable[tuple[int, int]], amounts: Floats, starts: Sequence[str], ends: Sequence[str]
) -> list[dict[str, Any]]:
    """The links that carry anything, as a solution lists them."""
    return [
        {"from": starts[a], "to": ends[b], "amount": float(f"{amount:.13g}")}
        for (a, b), amount in zip(links, amounts.tolist())
        if amount > 1e-9
    ]


def solve(data: Transport, params: ExactParams, budget: Budget) -> Answer:
    """The cheapest flows, and what one more unit of each supply and capacity would cost."""
    if reason := obstacle(data):
        return Answer(status="infeasible", message=reason)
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
