"""The view of a two-stage solution: its first stage, its cost's distribution, and its worth."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.core.contract import Budget
from wasteopt.core.problem import Solution
from wasteopt.core.process_state import LOCK
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.facility.location import Facility
from wasteopt.instances.stochastic.checks import first_stage_of, scenario_verdicts
from wasteopt.instances.stochastic.two_stage import TwoStage
from wasteopt.reports.parts import shown
from wasteopt.reports.shapes import Curves, Rows, Series, View
from wasteopt.reports.views import facility, network
from wasteopt.reports.views.custom.solution import values_view
from wasteopt.solving.stochastic.assessment import assessment

ASSESSMENT_SECONDS = 20
"""The time for the solves behind VSS, EVPI and the estimate out of sample."""


def two_stage(data: TwoStage, solution: Solution) -> View:
    """Show the first stage, each scenario's cost, and the solution's assessment."""
    with LOCK:
        costs = [verdict.objectives[0] for verdict in scenario_verdicts(data, solution)]
        figures = assessment(data, solution, Budget.of(1, ASSESSMENT_SECONDS))
    name = data.base.objectives[0].name
    rows = ([each.name, each.probability, cost] for each, cost in zip(data.scenarios, costs))
    view = _first_stage(data, solution, int(np.argmax(data.sign * np.array(costs))))
    tables = {"assessment": _assessment_rows(data, figures), **view.tables}
    return replace(
        view,
        tables=tables | {"scenarios": [["scenario", "probability", name], *rows]},
        pictures=[_distribution(data, costs, figures), *view.pictures],
        alerts=figures["notes"],
        data_tables=view.data_tables | _recourse(solution),
    )


def _first_stage(data: TwoStage, solution: Solution, worst: int) -> View:
    """Show the first stage. Sites are shown with the flows of their worst scenario."""
    if isinstance(data.base, Custom):
        view = values_view(data.base, solution["variables"], "The first stage")
        return replace(view, tables={"first_stage": view.tables["variables"]})
    scenario = data.scenarios[worst]
    whole = first_stage_of(solution) | solution["scenarios"][scenario.name]
    view = (facility.facility if isinstance(data.base, Facility) else network.network)(
        scenario.data, whole
    )
    title = f", in the costliest scenario ({scenario.name})"
    return replace(
        view,
        headline={},
        data_tables={},
        tables={f"{name}_in_the_costliest_scenario": rows for name, rows in view.tables.items()},
        pictures=[each.model_copy(update={"title": each.title + title}) for each in view.pictures],
    )


def _recourse(solution: Solution) -> dict[str, Rows]:
    """Return every scenario's decisions as one long table."""
    recourses = solution["scenarios"].items()
    if "variables" in solution:
        values = ([name, *pair] for name, own in recourses for pair in own["variables"].items())
        return {"recourse": [["scenario", "variable", "value"], *values]}
    columns = network.FLOW if "sites" in solution else facility.FLOW
    flows = (
        [name, leg, *(flow[key] for key in columns)]
        for name, own in recourses
        for leg in ("collection", "haul")
        for flow in own.get(leg, ())
    )
    return {"recourse": [["scenario", "leg", *columns], *flows]}


def _distribution(data: TwoStage, costs: list[float], figures: dict[str, Any]) -> Curves:
    """Return the cumulative distribution of the cost, in the scenarios and out of sample."""
    samples = {"the scenarios": (costs, data.probabilities.tolist())}
    if other := figures.get("out_of_sample"):
        samples["out of sample"] = (
            list(other["costs"].values()),
            [s.probability for s in data.out_of_sample],
        )
    series = []
    for name, (values, chances) in samples.items():
        known = sorted(
            (v, p) for v, p in zip(values, chances) if v is not None and math.isfinite(v)
        )
        if known and None not in values:
            reached = np.cumsum([chance for _, chance in known]).round(12).tolist()
            points = [(known[0][0], 0.0), *zip((value for value, _ in known), reached)]
            series.append(Series(name=name, points=points))
    axes = data.base.objectives[0].name, "probability of no more than this"
    return Curves(title="The distribution of the outcome", axes=axes, series=series, steps=True)


def _assessment_rows(data: TwoStage, figures: dict[str, Any]) -> Rows:
    """Return the figures of an assessment, each with a remark on what it rests on."""
    doubt = "" if figures["proved"] else "Not proved. "

    def row(name: str, value: float | None, remark: str, doubt: str = doubt) -> list[Any]:
        is_infinite = value is not None and math.isinf(value)
        return [name, "infinite" if is_infinite else value, f"{doubt}{remark}".strip()]

    rows = [
        ["figure", "value", "remark"],
        row("Expected value", figures["expected"], "With each scenario's best recourse."),
    ]
    if data.risk.weight:
        rows.append(row("Objective", figures["objective"], "With the weight on risk."))
    notes = " ".join(
        note for note in figures["notes"] if "VSS" in note or note.startswith("The mean")
    )
    rows += [
        row(
            "Value of the stochastic solution (VSS)",
            figures["vss"],
            notes or "The gain over the plan for the mean data.",
        ),
        row(
            "Value of perfect information (EVPI)",
            figures["evpi"],
            "The gain if the scenario were known first.",
        ),
    ]
    if other := figures.get("out_of_sample"):
        remark = f"On {len(other['costs']):,} other scenarios"
        if other["infeasible"]:
            remark += f", of which {len(other['infeasible']):,} have no recourse"
        elif other["interval"]:
            remark += f", with a 95% interval of {' to '.join(map(shown, other['interval']))}"
        rows.append(
            row(
                "Expected value out of sample",
                other["expected"],
                f"{remark}.",
                "" if other["proved"] else "Not proved. ",
            )
        )
    return rows
