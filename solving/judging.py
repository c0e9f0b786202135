"""Turn a solver's answer into the fields of a result, by checking it.

A solver returns decisions and claims. Only what the problem's checker recomputes from the instance
is reported, and a claim of optimality stands only if the bound meets that value.
"""

import math
import random
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, TracePoint
from wasteopt.core.dominance import nondominated
from wasteopt.core.errors import InputError, listing
from wasteopt.core.process_state import LOCK
from wasteopt.core.verdict import Checker

MESSAGES = {
    "infeasible": "no solution exists",
    "unbounded": "the objective can be improved without end",
    "unknown": "no solution was found within the limits",
    "error": "",
}
INDISTINCT = (
    "the front is complete, but some of its points cannot be told apart beside its constants"
)
TRACE_POINTS = 200
"""The most points of a trace that a result keeps."""


def tidy(value: float) -> float:
    """Return a value without floating-point rounding noise, and as an integer if it is whole."""
    nearly_whole = abs(value - round(value)) <= min(1e-13 * abs(value), 1e-9)
    rounded = round(value) if nearly_whole else float(f"{value:.15g}")
    return rounded if abs(rounded) < 2**53 else float(rounded)


def compromise(costs: Floats, seed: int | None) -> int:
    """Return the index of the compromise point of a front, which becomes the result's `solution`.

    `costs` has a row for each point, in sorted order, with every objective minimised. With two
    objectives the middle point is chosen; if there are two, a seeded run picks one at random. With
    more, it is the point that minimises the largest regret: the distance from an objective's best
    value, as a share of that objective's range.
    """
    count, objectives = costs.shape
    if objectives > 2:
        regrets = (costs - costs.min(axis=0)) / np.maximum(np.ptp(costs, axis=0), 1e-300)
        return int(np.lexsort((regrets.sum(axis=1), regrets.max(axis=1)))[0])
    upper = seed is not None and random.Random(f"compromise {seed}").random() < 0.5
    return int(count // 2 if upper else (count - 1) // 2)


def judge(
    checker: Checker, data: Any, answer: Answer, seed: int | None, is_drawn: bool = False
) -> dict[str, Any]:
    """Check an answer, and return the result's status, objective, solution and related fields.

    `is_drawn` says that the seed draws the instance's random data, as in a simulation.
    """
    solutions = [answer.solution] if answer.solution is not None else answer.front or []
    if is_drawn:  # the run's seed sets the scenario, whatever seed the solver returned
        solutions = [{**solution, "seed": seed} for solution in solutions]
    try:
        with LOCK:
            verdicts = [checker(data, solution) for solution in solutions]
        faults = [fault for verdict in verdicts for fault in verdict.violations]
    except InputError as error:
        faults = list(error.args)
    if faults:
        return {"status": "error", "message": f"its solution fails the check: {listing(faults, 5)}"}
    bound = tidy(answer.bound) if answer.bound is not None and math.isfinite(answer.bound) else None
    found: dict[str, Any] = {
        "bound": bound,
        "evaluations": answer.evaluations,
        "structure": answer.structure,
        "genome": answer.genome,
        "message": answer.message,
        "fixed_duals": answer.fixed_duals,
    }
    if not solutions:
        return found | _without_solution(answer)

    points = np.array([verdict.objectives for verdict in verdicts], dtype=float)
    signs = np.array([objective.sign for objective in data.objectives])
    if answer.front is not None and len(signs) > 1:
        kept, status_fields = _front(points, signs, answer)
        chosen = kept[compromise(points[kept] * signs, seed)]
        found["front"] = [
            {"objectives": list(map(tidy, points[point].tolist())), "solution": solutions[point]}
            for point in kept
        ]
    else:
        chosen = int((points[:, 0] * signs[0]).argmin())
        status_fields = _status_of(tidy(points.item(chosen, 0)), bound, signs[0], answer)
    measured = {**answer.metrics, **verdicts[chosen].metrics}
    metrics = {name: None if value is None else tidy(value) for name, value in measured.items()}
    scored = {"objective": tidy(points.item(chosen, 0)), "metrics": metrics}
    return found | status_fields | scored | {"solution": solutions[chosen]}


def _without_solution(answer: Answer) -> dict[str, Any]:
    """Return the result's fields for an answer with no solution.

    If it claims infeasibility but names no conflicting constraints, its message is the conflict.
    """
    status = answer.status if answer.status in MESSAGES else "unknown"
    message = answer.message or MESSAGES[status]
    conflict = (answer.conflict or [message]) if status == "infeasible" else None
    return {"status": status, "message": message, "conflict": conflict}


def _front(points: Floats, signs: Floats, answer: Answer) -> tuple[list[int], dict[str, Any]]:
    """Return the indices of the non-dominated points, sorted by objective, and the status fields.

    A front is `optimal` only if the solver proved it and none of its points is dropped here.
    """
    proved = answer.status == "optimal"
    kept = nondominated(points * signs, 0 if proved else None)
    kept.sort(key=lambda point: points[point].tolist())
    if proved and len(kept) < len(points):
        return kept, {"status": "feasible", "message": INDISTINCT}
    return kept, {"status": "optimal" if proved else "feasible"}


def _status_of(objective: float, bound: float | None, sign: int, answer: Answer) -> dict[str, Any]:
    """Return the status and the bound of an answer with one objective.

    It is `optimal` if the bound meets the checked objective: within a tolerance if the solver
    claims a proof, and otherwise exactly. A bound that the solution beats is dropped.
    """
    tolerance = 1e-6 + 1e-7 * abs(objective) if answer.status == "optimal" else 0
    if bound is not None and abs(objective - bound) <= tolerance:
        prices = {
            "duals": answer.duals,
            "reduced_costs": answer.reduced_costs,
            "ranges": answer.ranges,
        }
        return {"status": "optimal", "bound": objective, **prices}
    beaten = bound is not None and sign * (bound - objective) > 0  # so the bound is invalid
    return {"status": "feasible", "bound": None if beaten else bound}


def final_trace(trace: list[TracePoint], sign: int, last: TracePoint) -> list[TracePoint]:
    """Return the trace of improving incumbents, thinned to about `TRACE_POINTS` points.

    `last` holds the checked objective. The trace ends on that value, and any that is better or
    nearly equal is replaced by it.
    """
    kept: list[TracePoint] = []
    for seconds, evaluations, value in (*trace, last):
        value = last[2] if sign * (value - last[2]) < 1e-6 * abs(last[2]) else value
        if math.isfinite(value) and (not kept or sign * value < sign * kept[-1][2]):
            kept.append((round(seconds, 5), evaluations, tidy(value)))
    return [*kept[: -1 : math.ceil(len(kept) / TRACE_POINTS)], kept[-1]]


def final_bounds(
    bounds: list[tuple[float, float]], sign: int, last: tuple[float, float]
) -> list[tuple[float, float]]:
    """Return the trace of improving bounds, thinned to about `TRACE_POINTS` points.

    `last` holds the result's own bound. The trace ends on that, and has none that is stronger.
    """
    kept = [(round(at, 5), tidy(bound)) for at, bound in bounds if sign * bound < sign * last[1]]
    reached = (round(at, 5) for at, bound in bounds if sign * bound >= sign * last[1])
    return [*kept[:: math.ceil(len(kept) / TRACE_POINTS) or 1], (next(reached, last[0]), last[1])]
