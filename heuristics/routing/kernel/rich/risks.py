"""The expected recourse of a day whose demands are uncertain, and its chance constraint.

The formula is that of `instances.routing.rich.overflow`. A day's recourse is always exact. That of
an insertion is estimated in constant time, which is enough to choose among positions.
"""

import math
from typing import Any

from wasteopt.heuristics.jit import called, inlined
from wasteopt.heuristics.routing.kernel.rich.state import RichState
from wasteopt.heuristics.routing.kernel.state import State

NEGLIGIBLE_DEVIATIONS = 6.0


@inlined
def _overflows(mean: float, variance: float, capacity: float) -> float:
    """Return the expected number of times that an amount fills the truck."""
    total, limit = 0.0, capacity
    while limit < mean or (limit - mean) ** 2 < NEGLIGIBLE_DEVIATIONS**2 * variance:
        total += 0.5 * math.erfc((limit - mean) / math.sqrt(2 * variance)) if variance else 1.0
        limit += capacity
    return total


@inlined
def _capacity_needed(rich: RichState, mean: float, variance: float) -> float:
    """Return the least capacity with which an amount keeps `max_overflow`."""
    factor = rich.scalars[0].safety_factor
    return float(mean + factor * math.sqrt(variance)) if factor > -1e30 else 0.0


@called
def update_risks(state: State, rich: RichState, day: int, p: int, kind: Any) -> None:
    """Recompute the running totals after node p, the day's recourse, and the capacity it needs."""
    nodes, tasks, summary = state.nodes, state.totals[0].tasks, rich.days[day]
    before, v = rich.risks[p if p < tasks else day], nodes[p].next
    while v != day:
        risk = rich.risks[v]
        risk.mean, risk.variance = before.mean, before.variance
        risk.overflows, risk.recourse = before.overflows, before.recourse
        if v < tasks:
            risk.mean += rich.amounts[v].mean
            risk.variance += rich.amounts[v].variance
            risk.overflows = _overflows(risk.mean, risk.variance, kind.capacity)
            risk.recourse += (risk.overflows - before.overflows) * rich.detours[
                kind.tip, nodes[v].end
            ]
        before, v = risk if v < tasks else rich.risks[day], nodes[v].next
    summary.recourse, tip = 0.0, nodes[nodes[day].next].trip
    while tip != day:
        risk = rich.risks[tip]
        summary.recourse += risk.recourse
        summary.max_load = max(summary.max_load, _capacity_needed(rich, risk.mean, risk.variance))
        tip = nodes[nodes[tip].next].trip


@inlined
def capacity_with(rich: RichState, tip: int, v: int) -> float:
    """Return the capacity that a trip needs under `max_overflow` if task v joins it."""
    risk, amount = rich.risks[tip], rich.amounts[v]
    return _capacity_needed(rich, risk.mean + amount.mean, risk.variance + amount.variance)


@called
def added_recourse(
    state: State, rich: RichState, tip: int, v: int, kind: Any
) -> tuple[float, float]:
    """Estimate the recourse that task v adds to a trip: before its last task, and after that.

    A trip overflows near its end, if at all. So the added detours are priced at its last task.
    """
    risk, amount, nodes = rich.risks[tip], rich.amounts[v], state.nodes
    more = _overflows(risk.mean + amount.mean, risk.variance + amount.variance, kind.capacity)
    more, detours = more - risk.overflows, rich.detours[kind.tip]
    return more * detours[nodes[nodes[tip].prev].end], more * detours[nodes[v].end]
