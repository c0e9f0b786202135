"""The `ruin-recreate` solver, for stops and for streets, with or without a fleet.

It is slack induction by string removals (SISR): a large neighbourhood search with simulated
annealing, which the package `kernel` describes. The solver:

1. makes the cost table, or else treats the instance as a city (`decomposition.city`);
2. constructs an initial plan (`construction.initial_plans`);
3. anneals the whole plan (`search`);
4. re-anneals a few neighbouring days at a time, if effort is left (`decomposition.reannealing`);
5. shares the trips among the trucks, or explains why it found no plan (`fleet_size`).

In a rich vehicle routing problem, `rich` makes the initial plan and the answer. Under the planning
rules, `planning.rounds` takes the place of steps 3 and 4.
"""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np

from wasteopt.core.contract import DEFAULT_SECONDS, Answer, Budget, SearchParams
from wasteopt.core.schema import Positive
from wasteopt.heuristics.routing.construction.initial_plans import initial_plan
from wasteopt.heuristics.routing.decomposition.city import CitySearch, search_for, seconds_to_write
from wasteopt.heuristics.routing.decomposition.reannealing import Reannealing
from wasteopt.heuristics.routing.fleet_size import (
    after_failed_packing,
    after_failure,
    pack_into_days,
    solution_of,
)
from wasteopt.heuristics.routing.planning.rounds import PlanningSearch
from wasteopt.heuristics.routing.rich import RichDriver
from wasteopt.heuristics.routing.search import Incumbent, Search
from wasteopt.heuristics.routing.settings import DEFAULTS, SearchSettings
from wasteopt.heuristics.routing.spatial.distances import tasks_for_search
from wasteopt.instances.geometry import Positions
from wasteopt.instances.routing.fleet import Fleet
from wasteopt.instances.routing.infeasibility.obstacles import obstacle
from wasteopt.instances.routing.rules import Rules
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Plan, Routed, Tasks
from wasteopt.instances.routing.travel import Straight

SETTINGS = DEFAULTS
"""The settings with which `solve` runs."""


class Params(SearchParams):
    """The parameters of `ruin-recreate`."""

    hot: Positive | None = None
    """The first temperature, as a multiple of the typical cost between near tasks."""
    cold: Positive | None = None
    """The last temperature, in the same units."""


@cache
def warm_up(rich: bool = False) -> None:
    """Compile the kernel, with or without the rich rules, or load it, before any clock starts."""
    travel = Straight(Positions(np.arange(6.0).reshape(3, 2)))
    rules = Rules(Fleet.basic(capacity=1, depot="depot", place=0))
    data = Routing(
        ("a", "b"), np.array([1, 2]), travel, names=("", ""), demand=np.ones(2), rules=rules
    )
    data = replace(data, rich_rules=data.all_rules) if rich else data
    search = Search(Tasks.of(data, np.float32), 1)
    search.start_from([])
    search.anneal(1, 1, Budget(), 1)
    search.current()


def solve(data: Routed, params: Params, budget: Budget) -> Answer:
    """Return the best plan that the search finds, or the reason why it found none."""
    budget = with_default_time(data, params, budget, SETTINGS)
    return solve_tasks(tasks_for_search(data, budget, SETTINGS.city), params, budget, SETTINGS)


def iterations_within(data: Routed, budget: Budget) -> float:
    """Return about how many iterations the time allows on this machine, from a short trial."""
    tasks = tasks_for_search(data, budget, SETTINGS.city)
    if not tasks.tabled or obstacle(tasks):
        return 0
    search = Search(tasks, budget.seed, SETTINGS)
    search.start_from(initial_plan(tasks, budget, SETTINGS.construction))
    return search.expected_iterations(budget, None, SETTINGS.hot)


def with_default_time(
    data: Routed, params: SearchParams, budget: Budget, settings: SearchSettings
) -> Budget:
    """Give the budget a time limit if nothing else would end the search. A city gets longer."""
    if params.iterations is None and budget.unlimited:
        for_a_city = len(data.demand) / settings.city.tasks_per_default_second
        return budget.at_most(max(DEFAULT_SECONDS, for_a_city))
    return budget


def solve_tasks(tasks: Tasks, params: Params, budget: Budget, settings: SearchSettings) -> Answer:
    """Do what `solve` does, given the tasks. If they have no cost table, they are a city."""
    if not (tasks.tabled or budget.unlimited):
        writing = seconds_to_write(tasks, settings.city)
        budget = budget.at_most(max(budget.remaining - writing, budget.remaining / 2))
    if tasks.data.rich_rules:
        return RichDriver(tasks, budget, params.iterations, settings).solve(
            partial(_improve, params)
        )
    if reason := obstacle(tasks):
        return Answer(status="infeasible", message=reason)
    search = search_for(_without_days(tasks), budget, params.iterations, settings)
    plan = _improve(params, search, initial_plan(tasks, budget, settings.construction), budget)
    if isinstance(plan, Answer) or not search.complete:
        return after_failure(tasks, budget, params.iterations, settings)
    if search.tasks is tasks:
        return Answer(solution_of(tasks, plan), evaluations=search.iterations)
    if days := pack_into_days(tasks, plan):  # the search did not know the shift
        return Answer(tasks.solution(days), evaluations=search.iterations)
    return after_failed_packing(tasks, plan, search.best_cost)


def _without_days(tasks: Tasks) -> Tasks:
    """Turn a city's shift into a limit on each trip, if its trucks tip at the depot.

    Any truck can then drive any trip, and a city's many trips pack well into days afterwards.
    Other tasks are returned as they are.
    """
    rules = tasks.rules
    if tasks.tabled or not rules.tips_at_depot or not rules.days_matter:
        return tasks
    return tasks.under(
        replace(rules.with_trucks(shift=math.inf), trip_limit=min(rules.trip_limit, rules.shift))
    )


def _improve(
    params: Params, search: Search | CitySearch, plan: Plan, budget: Budget
) -> Plan | Answer:
    """Anneal a plan as a whole, re-anneal it in subproblems where that pays, and return it."""
    search.start_from(plan)
    settings = search.settings
    temperatures = params.hot or settings.hot, params.cold or settings.cold
    if search.tasks.all_rules.planning and isinstance(search, Search):
        return PlanningSearch(search, temperatures).run(plan, budget, params.iterations)
    anneal_whole = partial(_anneal_whole, search, temperatures)
    if isinstance(search, CitySearch):
        return anneal_whole(budget, params.iterations).plan
    needed = settings.reannealing.whole_iterations_per_task * len(search.tasks)
    available = search.expected_iterations(budget, params.iterations, temperatures[0])
    share = max(settings.reannealing.whole_share, needed / max(1, available))
    return Reannealing(search, temperatures).after(anneal_whole, share, budget, params.iterations)


def _anneal_whole(
    search: Search | CitySearch,
    temperatures: tuple[float, float],
    budget: Budget,
    iterations: int | None,
) -> Incumbent:
    """Anneal the whole plan, over the iterations if they are given and otherwise over the time."""
    migrations: list[float] = []
    if isinstance(search, Search) and len(search.tasks) > search.settings.few_tasks:
        migrations += search.settings.migration_points if budget.communicator.is_parallel else ()

    def after_slice(progress: float) -> bool:
        if migrations and progress >= migrations[0] and isinstance(search, Search):
            del migrations[0]
            _take_best_plan(search, budget, counted=iterations is not None)
        if search.complete:
            budget.improved(search.best_cost, search.iterations)
            return False
        return not search.tasks.data.rich_rules and progress > search.settings.give_up_at

    share_left = 1.0
    for first, last, share in _schedule(len(search.tasks), *temperatures, search.settings):
        phase_iterations = iterations and math.ceil(share * iterations)
        phase_budget = budget if phase_iterations else budget.share(share / share_left)
        search.anneal(first, last, phase_budget, phase_iterations, after_slice)
        share_left -= share
    return search.best


def _take_best_plan(search: Search, budget: Budget, counted: bool) -> None:
    """Exchange incumbents with the other islands, and go on from the best if that is not ours."""
    own = search.best
    best = min([own, *budget.communicator.exchange(search.topic, [own], counted)])
    if (best.unserved, best.cost) < (own.unserved, own.cost):
        search.start_from(best.plan)


def _schedule(
    task_count: int, hot: float, cold: float, settings: SearchSettings
) -> list[tuple[float, float, float]]:
    """Return the cooling schedule, as each phase's first and last temperature and share of effort.

    A small instance meets its optimum sooner by staying warm than by cooling slowly. So it is
    reheated several times, and cooled quickly after each.
    """
    if task_count > settings.few_tasks:
        return [(hot, cold, 1)]
    warm, (warm_share, cool_share) = math.sqrt(hot * cold), settings.reheat_shares
    cycle = [(settings.reheat_factor * warm, warm, warm_share), (warm, cold, cool_share)]
    return cycle * settings.reheats
