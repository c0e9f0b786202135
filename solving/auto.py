"""The default solver: exact where that finishes in time, else the search that benchmarks favour."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from wasteopt.exact.assignment import balance as balance_model
from wasteopt.exact.assignment import gap as gap_model
from wasteopt.exact.custom import solver as custom_model
from wasteopt.exact.facility import location as facility_model
from wasteopt.exact.fronts import FrontParams
from wasteopt.exact.optimum import ExactParams
from wasteopt.exact.roster import day as roster_model
from wasteopt.exact.routing.short_trips import solve_short_trips
from wasteopt.ga.assignment import gap as gap_ga
from wasteopt.ga.custom import solvers as custom_ga
from wasteopt.ga.facility import memetic as facility_memetic
from wasteopt.ga.facility import solvers as facility_ga
from wasteopt.ga.hybrid_solvers import MemeticParams
from wasteopt.ga.nsga2 import Nsga2Params
from wasteopt.ga.roster import nsga2 as roster_nsga2
from wasteopt.ga.routing import memetic as route_memetic
from wasteopt.heuristics.routing import ruin_recreate
from wasteopt.instances.assignment.balance import Balance
from wasteopt.instances.assignment.gap import Gap
from wasteopt.instances.contract import Answer, Budget, Limited, NoParams
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.errors import InputError
from wasteopt.instances.facility.location import Facility
from wasteopt.instances.roster.day import Roster
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Routed, Tasks
from wasteopt.solving.requirements import depot_only
from wasteopt.solving.results import check

EXACT_SECONDS = 30
"""What the exact attempt gets when no time limit is given."""
MEMETIC_TASKS = 150
"""Up to this size a population pays; past it, one long annealing does better."""
Attempt = Callable[[Budget], Answer | None]


def _exact_then(
    problem: str,
    data: Any,
    exact: Attempt | None,
    search: Callable[[Budget], Answer],
    budget: Budget,
    share: float = 0.5,
) -> Answer:
    """Search only if the exact attempt proves nothing, and then give the better of the two."""
    allowed = budget.at_most(share * 2 * EXACT_SECONDS) if budget.unlimited else budget.share(share)
    first = exact(allowed) if exact else None
    if first and first.status in ("optimal", "infeasible", "unbounded"):
        return first
    second = search(budget)
    if first is None:
        return second
    if len(data.goals) == 2 and (first.front or second.front):
        front = (first.front or []) + (second.front or [])
        return replace(second, front=front, message="the front is not proved complete")
    sign = data.goals[0].sign
    solutions = [answer.solution for answer in (second, first) if answer.solution]
    best = min(solutions, key=lambda s: sign * check(problem, data, s).objectives[0], default=None)
    bounds = [answer.bound for answer in (first, second) if answer.bound is not None]
    bound = max(bounds, key=lambda bound: sign * bound, default=None)
    return replace(second, solution=best, bound=bound, message="" if best else second.message)


def _limit(params: Limited) -> dict[str, Any]:
    return {"iterations": params.iterations}


def facility(data: Facility, params: Limited, budget: Budget) -> Answer:
    def exact(budget: Budget) -> Answer:
        return facility_model.solve(data, facility_model.Params(), budget)

    def search(budget: Budget) -> Answer:
        if data.split:
            return facility_ga.nsga2(data, Nsga2Params(**_limit(params)), budget)
        return facility_memetic.solve(data, MemeticParams(**_limit(params)), budget)

    links = np.isfinite(data.collection).sum() + np.isfinite(data.haul).sum()
    return _exact_then("facility", data, exact if links <= 15_000 else None, search, budget)


def gap(data: Gap, params: Limited, budget: Budget) -> Answer:
    def exact(budget: Budget) -> Answer:
        return gap_model.solve(data, ExactParams(), budget)

    def search(budget: Budget) -> Answer:
        return gap_ga.memetic(data, MemeticParams(**_limit(params)), budget)

    return _exact_then("gap", data, exact if data.cost.size <= 4000 else None, search, budget, 0.3)


def roster(data: Roster, params: Limited, budget: Budget) -> Answer:
    def exact(budget: Budget) -> Answer:
        return roster_model.solve(data, FrontParams(), budget)

    def search(budget: Budget) -> Answer:
        return roster_nsga2.solve(data, Nsga2Params(**_limit(params)), budget)

    return _exact_then(
        "roster", data, exact if len(data.teams) <= 20 else None, search, budget, 0.7
    )


def routes(data: Routed, params: Limited, budget: Budget) -> Answer:
    def exact(budget: Budget) -> Answer | None:
        return solve_short_trips(Tasks.of(data), ExactParams(), budget)

    def search(budget: Budget) -> Answer:
        if len(data.demand) <= MEMETIC_TASKS and not depot_only(data):
            return route_memetic.solve(data, route_memetic.MemeticParams(**_limit(params)), budget)
        return ruin_recreate.solve(data, ruin_recreate.Params(**_limit(params)), budget)

    problem = "routing" if isinstance(data, Routing) else "arc-routing"
    small = len(data.demand) <= (50 if budget.remaining >= 1 else 12) and not depot_only(data)
    return _exact_then(problem, data, exact if small else None, search, budget)


def balance(data: Balance, params: NoParams, budget: Budget) -> Answer:
    return balance_model.solve(data, ExactParams(), Limited().budget(budget))


def custom(data: Custom, params: Limited, budget: Budget) -> Answer:
    def exact(budget: Budget) -> Answer:
        return custom_model.solve(data, FrontParams(), budget)

    def search(budget: Budget) -> Answer:
        try:
            if len(data.goals) == 2:
                return custom_ga.nsga2(data, Nsga2Params(**_limit(params)), budget)
            return custom_ga.memetic(data, MemeticParams(**_limit(params)), budget)
        except InputError as error:  # no genome fits, so what the exact attempt found must do
            return Answer(message=str(error))

    return _exact_then("custom", data, exact, search, budget, 0.7)
