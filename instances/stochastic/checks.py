"""Check a solution of a two-stage programme, scenario by scenario, against the original model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wasteopt.core.errors import InputError
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.core.verdict import Decisions, Verdict
from wasteopt.instances.stochastic.two_stage import TwoStage

OWN_METRICS = ("expected", "standard_deviation", "cvar", "worst_case")


class Recourses(Decisions):
    """Each scenario's recourse, by the scenario's name. The solution's other keys are the first
    stage.
    """

    scenarios: dict[str, dict[str, Any]]


def first_stage_of(solution: Solution) -> Solution:
    return {key: value for key, value in solution.items() if key != "scenarios"}


def scenario_verdicts(data: TwoStage, solution: Solution) -> list[Verdict]:
    """Return the deterministic checker's verdict on each scenario."""
    recourses, verdicts = validate(Recourses, solution, "solution").scenarios, []
    for scenario in data.scenarios:
        if scenario.name not in recourses:
            verdicts.append(Verdict(["it has no recourse"], (0.0,)))
            continue
        try:
            verdicts.append(
                data.stages.check(scenario.data, first_stage_of(solution), recourses[scenario.name])
            )
        except InputError as error:
            raise error.within(f"scenario {scenario.name!r}") from None
    return verdicts


def check(data: TwoStage, solution: Solution) -> Verdict:
    """Return each scenario's violations under its name, and the objectives over all of them.

    The metrics describe the distribution of the cost. The deterministic problem's own are means.
    """
    verdicts, known = scenario_verdicts(data, solution), {each.name for each in data.scenarios}
    violations = [
        f"scenario {scenario.name!r}: {violation}"
        for scenario, verdict in zip(data.scenarios, verdicts)
        for violation in verdict.violations
    ]
    violations += [
        f"scenario {n!r} is not in the instance" for n in solution["scenarios"] if n not in known
    ]
    sign, chances, risk = data.sign, data.probabilities, data.risk
    costs = sign * np.array([verdict.objectives[0] for verdict in verdicts], dtype=float)
    mean = float(chances @ costs)
    metrics: dict[str, float | None] = {
        "expected": sign * mean,
        "standard_deviation": float(np.sqrt(chances @ (costs - mean) ** 2)),
        "worst_case": sign * float(costs.max()),
    }
    if risk.level:
        metrics[risk.name] = sign * float(risk.tail(costs, chances) @ costs)
    metrics |= _means([verdict.metrics for verdict in verdicts], chances.tolist())
    objectives = tuple(sign * value for value in risk.objectives(costs, chances))
    return Verdict(violations, objectives, metrics)


def _means(
    metrics: list[Mapping[str, float | None]], probabilities: list[float]
) -> dict[str, float | None]:
    """Return the mean of each metric, which is None if it is undefined in some scenario."""
    means: dict[str, float | None] = {}
    for name in metrics[0]:
        terms = [
            p * value
            for p, of in zip(probabilities, metrics)
            if (value := of.get(name)) is not None
        ]
        means[f"output.{name}" if name in OWN_METRICS else name] = (
            float(f"{sum(terms):.13g}") if len(terms) == len(metrics) else None
        )
    return means
