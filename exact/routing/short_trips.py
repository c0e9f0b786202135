"""What exact routing between stops and along streets share: plain obstacles, and listed trips."""

import math

import numpy as np

from wasteopt.exact.optimum import ExactParams
from wasteopt.exact.routing.trips import AllTrips, feasible_sets
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.errors import listing
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Tasks
from wasteopt.instances.routing.travel import Matrix, Straight
from wasteopt.models.routing.partition import Partition


def obstacle(tasks: Tasks) -> str:
    """A plain reason why no plan can exist, where there is one."""
    rules, data = tasks.rules, tasks.data
    if rules.max_trips is not None and tasks.fewest_trips > rules.max_trips:
        return f"the load needs {tasks.fewest_trips} trips, but max_trips is {rules.max_trips}"
    travel = data.travel
    if isinstance(travel, Matrix) or (isinstance(travel, Straight) and travel.rounded):
        return ""  # a detour through another stop may be shorter than the direct leg
    visits = tasks.visits()
    work = tasks.time[visits // 2] + rules.dump_cost
    to_tips = tasks.cost[np.ix_(tasks.end[visits], tasks.tips)]
    starts = tasks.cost[np.ix_(np.append(tasks.depot, tasks.tips), tasks.start[visits])]
    home = (to_tips + tasks.cost[tasks.tips, tasks.depot]).min(axis=1)
    kind, ids = ("stops", data.stops) if isinstance(data, Routing) else ("streets", data.streets)
    for name, limit, alone in (
        ("trip_limit", rules.trip_limit, starts.min(axis=0) + work + to_tips.min(axis=1)),
        ("shift", rules.shift, starts[0] + work + home),
    ):
        if len(stuck := np.setdiff1d(range(len(tasks)), visits[alone <= limit * (1 + 2e-7)] // 2)):
            names = listing(ids[task] for task in stuck)
            return f"even alone, the {kind} {names} do not fit the {name} of {rules.shown(limit)}"
    return ""


def solve_short_trips(tasks: Tasks, params: ExactParams, budget: Budget) -> Answer | None:
    """Set partitioning over all feasible trips; None if they are too many to list."""
    if (layers := feasible_sets(tasks)) is None:
        return None
    trips = AllTrips(tasks, layers)
    impossible = Answer(status="infeasible", message="no plan keeps within the limits on trips")
    if not np.isfinite(trips.cost).any():
        return impossible
    partition = Partition(tasks, trips.cover, trips.cost, params.backend)
    best, bound = partition.solve(budget)
    if not len(best):
        if bound >= partition.penalty - 0.5:
            return impossible
        return Answer(bound=bound if math.isfinite(bound) else None)
    cost = float(trips.cost[best].sum())
    return Answer(
        tasks.solution_of_trips([trips.visits(trip) for trip in best.tolist()]),
        status="optimal" if cost <= bound + 1e-6 + 1e-8 * cost else None,
        bound=min(bound, cost),
        metrics={"trips_listed": len(trips.cost)},
    )
