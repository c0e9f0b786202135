"""Routing between stops to a proved optimum."""

from typing import Any

from wasteopt.exact.compiler import compile_model
from wasteopt.exact.optimum import answer_of, solve_form
from wasteopt.exact.params import ExactParams
from wasteopt.exact.routing.short_trips import solve_short_trips
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.limits import require_size
from wasteopt.instances.routing.obstacles import obstacle, over_the_limits
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Tasks
from wasteopt.models.routing.stops import DEPOT, build


def solve_compact(tasks: Tasks, params: ExactParams, budget: Budget) -> Answer:
    """Solve the flow model, and follow its legs from the depot into trips."""
    assert isinstance(tasks.data, Routing)
    m = build(tasks.data)
    form = compile_model(m)

    def solution(values: Floats) -> dict[str, Any]:
        driven = [leg for leg, x in zip(m.legs, values[form.columns(m.drive)]) if x > 0.5]
        after, trips = dict(driven), [[j] for i, j in driven if i == DEPOT]
        for trip in trips:
            while after[trip[-1]] != DEPOT:
                trip.append(after[trip[-1]])
        return tasks.solution_of_trips([[2 * stop for stop in trip] for trip in trips])

    outcome = solve_form(form, budget, params)
    if outcome.status == "infeasible":
        return over_the_limits(tasks)
    return answer_of(outcome, form, solution)


def solve(data: Routing, params: ExactParams, budget: Budget) -> Answer:
    """By set partitioning while the trips can be listed, and else by the flow model."""
    require_size(len(data.stops) ** 2)
    tasks = Tasks.of(data)
    if reason := obstacle(tasks):
        return Answer(status="infeasible", message=reason)
    return solve_short_trips(tasks, params, budget) or solve_compact(tasks, params, budget)
