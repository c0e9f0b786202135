"""A checked result, and how a solver's answer becomes one."""

import math
import random
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from wasteopt.instances.contract import Answer, Mark, Status
from wasteopt.instances.dominance import nondominated
from wasteopt.instances.errors import InputError, listing
from wasteopt.instances.problem import Solution
from wasteopt.instances.verdict import Verdict
from wasteopt.solving.catalogue import PROBLEMS

MESSAGES = {
    "infeasible": "no solution exists",
    "unbounded": "the objective can be improved without end",
    "unknown": "no solution was found within the limits",
}
TRACE_POINTS = 200


@dataclass(frozen=True)
class Result:
    """What a run found. The objective, metrics and front are the checker's, not the solver's."""

    problem: str
    solver: str
    seed: int
    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0
    evaluations: int | None = None
    metrics: dict[str, float] = field(default_factory=dict)
    solution: Solution | None = field(default=None, repr=False)
    front: list[dict[str, Any]] | None = field(default=None, repr=False)
    message: str = ""
    note: str = ""
    trace: list[Mark] = field(default_factory=list, repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result's JSON. `front`, `message`, `note` and `trace` are left out if empty."""
        content = {part.name: getattr(self, part.name) for part in fields(self)}
        optional = ("front", "message", "note", "trace")
        return {key: value for key, value in content.items() if value or key not in optional}


def check(problem: str, data: Any, solution: Solution) -> Verdict:
    """What the problem's own checker finds."""
    return PROBLEMS[problem].checker()(data, solution)


def tidy(value: float) -> float:
    """Without the noise of summation, and whole where it is whole."""
    rounded = (
        float(f"{value:.15g}") if abs(value - round(value)) > 1e-13 * abs(value) else round(value)
    )
    return rounded if abs(rounded) < 2**53 else float(rounded)


def median_point(count: int, seed: int | None) -> int:
    """The compromise: the middle point. Of two, a seeded run draws one; else it is the first."""
    upper = seed is not None and random.Random(f"compromise {seed}").random() < 0.5
    return count // 2 if upper else (count - 1) // 2


def judge(problem: str, data: Any, answer: Answer, seed: int | None) -> dict[str, Any]:
    """The fields of a result that come from checking an answer."""
    solutions = [answer.solution] if answer.solution is not None else answer.front or []
    if PROBLEMS[problem].random:  # a solver may not choose its own day
        solutions = [{**solution, "seed": seed} for solution in solutions]
    try:
        verdicts = [check(problem, data, solution) for solution in solutions]
        faults = [fault for verdict in verdicts for fault in verdict.violations]
    except InputError as error:
        faults = list(error.args)
    if faults:
        return {"status": "error", "message": f"its solution fails the check: {listing(faults, 5)}"}
    bound = tidy(answer.bound) if answer.bound is not None and math.isfinite(answer.bound) else None
    found: dict[str, Any] = {
        "bound": bound,
        "evaluations": answer.evaluations,
        "message": answer.message,
    }
    if not solutions:
        status = answer.status if answer.status in (*MESSAGES, "error") else "unknown"
        return found | {"status": status, "message": answer.message or MESSAGES.get(status, "")}

    points, signs = np.array([v.objectives for v in verdicts]), [goal.sign for goal in data.goals]
    chosen = int((points[:, 0] * signs[0]).argmin())
    proved = answer.status == "optimal"
    if answer.front is not None and len(signs) == 2:
        kept = sorted(nondominated(points * signs), key=lambda point: points[point, 0])
        chosen = kept[median_point(len(kept), seed)]
        found["front"] = [
            {"objectives": [tidy(v) for v in points[point].tolist()], "solution": solutions[point]}
            for point in kept
        ]
    objective = tidy(float(points[chosen, 0]))
    if "front" not in found:
        slack = 1e-9 * abs(objective) + proved * (1e-6 + 1e-7 * abs(objective))
        proved = bound is not None and abs(objective - bound) <= slack
        beaten = bound is not None and signs[0] * (bound - objective) > 0  # so it bounds nothing
        found["bound"] = objective if proved else None if beaten else bound
    metrics = {name: tidy(v) for name, v in (answer.metrics | verdicts[chosen].metrics).items()}
    status = "optimal" if proved else "feasible"
    return found | {
        "status": status,
        "objective": objective,
        "metrics": metrics,
        "solution": solutions[chosen],
    }


def settled_trace(trace: list[Mark], sign: int, last: Mark) -> list[Mark]:
    """The solver's record of its progress, thinned, and held to end on the checked objective."""
    kept: list[Mark] = []
    for seconds, evaluations, value in (*trace, last):
        value = last[2] if sign * (value - last[2]) < 1e-6 * abs(last[2]) else value
        if math.isfinite(value) and (not kept or sign * value < sign * kept[-1][2]):
            kept.append((round(seconds, 5), evaluations, tidy(value)))
    return [*kept[: -1 : math.ceil(len(kept) / TRACE_POINTS)], kept[-1]]
