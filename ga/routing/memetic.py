"""The `memetic` solver for stops and streets: a genetic algorithm over annealed plans.

An individual is a plan, which is a list of trucks' days. Its local search is an annealing by the
SISR search of `heuristics.routing`, and the engine is `ga.memetic.Memetic`.

1. The first initial individual is annealed from the constructed plan. Each further one is a copy
   of the best so far, reheated and annealed again.
2. A child takes some neighbouring days from one parent and the rest from the other, and is
   annealed briefly.
3. Now and then a child is made instead by set partitioning, over a pool of the trips that the
   annealings have passed through.
4. The best plan of a large instance is finally re-annealed in subproblems.
"""

import math
import random
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.contract import Answer, Budget
from wasteopt.exact.params import AutoParams, ExactParams
from wasteopt.exact.routing.partition import Partition
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Population, Score, seeded, toolbox_of
from wasteopt.ga.sga import Size
from wasteopt.heuristics.routing import ruin_recreate
from wasteopt.heuristics.routing.construction.initial_plans import initial_plan
from wasteopt.heuristics.routing.decomposition.reannealing import Reannealing
from wasteopt.heuristics.routing.fleet_size import after_failure, overtime, solution_of
from wasteopt.heuristics.routing.rich import RichDriver
from wasteopt.heuristics.routing.search import Incumbent, Search
from wasteopt.heuristics.routing.settings import DEFAULTS, SearchSettings
from wasteopt.heuristics.routing.spatial.distances import tasks_for_search
from wasteopt.instances.routing.infeasibility.obstacles import obstacle
from wasteopt.instances.routing.infeasibility.unserviceable import left_out
from wasteopt.instances.routing.tasks import Plan, Routed, Tasks, Trip


class MemeticParams(AutoParams):
    """A small population, since each plan is costly to anneal."""

    population: Size = 4
    """Plans kept. `iterations` counts the search's ruins, over all of them."""


@dataclass(frozen=True)
class MemeticSettings:
    """The tuning values of the memetic search. They are internal: no YAML key sets them.

    Effort is iterations in a counted run, and otherwise time.
    """

    population_share: float = 0.7
    """The population's share of the effort, if re-annealing suits the instance and has the rest.
    The shares below are of the population's effort."""
    first_iterations_per_task: float = 4000
    """About as many iterations as one annealing can use well. The first individual gets these."""
    first_share_range: tuple[float, float] = 0.04, 0.7
    """The least and the greatest share of the first individual."""
    initial_share: float = 0.5
    """The other initial individuals' share of what the first leaves. Children have the rest."""
    child_share: float = 0.04
    """One child's share of what the first individual leaves."""
    min_children_per_first: float = 3
    """The first individual gets at least this many times a child's effort."""
    child_reheating: float = 0.15
    """How far a child is reheated, from 0 for the cold temperature to 1 for the hot. An initial
    individual's value is its effort over the first's."""
    reheating_exponent: float = 0.3
    """That value to this power places the temperature between cold and hot, on a log scale."""
    pool_from: float = 0.3
    """The progress of an annealing from which the trips of its current plan enter the pool."""
    pooled_visits: int = 80_000
    """About how many visits the pool holds. The oldest trips are dropped."""
    partition_period: int = 4
    """Set partitioning is due for one child in this many."""
    partition_share: float = 0.05
    """The largest share of the time that one set partitioning may take."""
    pricing_share: float = 0.6
    """The largest share of that for the linear relaxation."""
    partition_trips: int = 1200
    """How many trips of least reduced cost enter the integer program."""
    partition_nodes: int = 100
    """The integer program's limit on branch-and-bound nodes."""
    search: SearchSettings = DEFAULTS
    """The settings of the local search."""


SETTINGS = MemeticSettings()
"""The settings with which `solve` runs."""


def exchange_days(tasks: Tasks, a: Plan, b: Plan) -> Plan:
    """Cross two plans: take b's days nearest a random task, and a's days without their tasks.

    A day of a's that loses half of its tasks or more is dropped, and the search inserts the others
    again. This resembles Nagata and Kobayashi's selective route exchange (SREX).
    """
    away = tasks.cost[tasks.start[2 * random.randrange(len(tasks))], tasks.start]
    near = sorted(b, key=lambda day: away[[v for trip in day for v in trip.visits]].mean())
    child = near[: random.randint(1, max(1, len(b) // 2))]
    taken = {visit // 2 for day in child for trip in day for visit in trip.visits}
    for day in a:
        left = [t._replace(visits=tuple(v for v in t.visits if v // 2 not in taken)) for t in day]
        if 2 * sum(len(trip.visits) for trip in left) > sum(len(trip.visits) for trip in day):
            child.append([trip for trip in left if trip.visits])
    return child


class Breeder:
    """The operators that the memetic engine calls, and the effort that each individual gets."""

    def __init__(
        self,
        params: MemeticParams,
        search: Search,
        plan: Plan,
        budget: Budget,
        settings: MemeticSettings = SETTINGS,
    ) -> None:
        tasks = self.tasks = search.tasks
        self.params, self.search, self.plan, self.budget = params, search, plan, budget
        self.settings, self.seconds = settings, budget.remaining
        self.annealed = 0
        """How many individuals have been annealed."""
        self.pool: dict[tuple[int, ...], None] = {}
        """The trips seen so far, as a set that keeps their order."""
        self.failed_partitions = self.partitions_to_skip = 0
        # A large instance needs most of the effort to make even one good plan. With more time
        # than that, many plans and their recombination do better than one slow cooling.
        available = search.expected_iterations(budget, params.iterations, search.settings.hot)
        needed = settings.first_iterations_per_task * len(tasks) / max(1, available)
        least, most = settings.first_share_range
        self.first_share = min(most, max(least, needed))
        rest = 1 - self.first_share
        self.initial_count = max(params.population, int(settings.initial_share / self.first_share))
        self.initial_share = rest * settings.initial_share / (self.initial_count - 1)
        self.child_share = min(
            rest * settings.child_share, self.first_share / settings.min_children_per_first
        )
        self.child_count = round((1 - settings.initial_share) * rest / self.child_share)

    def create(self, population: Population) -> Genes:
        """Return a copy of the best plan so far, or at first of the constructed plan."""
        return list(population[0] if population else self.plan)

    def improve(self, plan: Genes) -> Score:
        """Anneal a plan in place, and return its unserved tasks' weight and its cost."""
        search, total = self.search, self.params.iterations
        share, hot = self._next_annealing()
        self.annealed += 1
        search.start_from(plan)
        budget = self.budget if total else self.budget.at_most(share * self.seconds)
        iterations = total and math.ceil(share * total)
        search.anneal(hot, search.settings.cold, budget, iterations, self._after_slice)
        best = search.best
        plan[:] = best.plan
        self._add_to_pool(plan)
        return best.unserved, best.cost

    def _next_annealing(self) -> tuple[float, float]:
        """Return the next individual's share of the effort and its first temperature.

        A shorter annealing starts cooler, so that it keeps more of the plan that it is given.
        """
        hot, cold = self.search.settings.hot, self.search.settings.cold
        if not self.annealed:
            return self.first_share, hot
        if self.annealed < self.initial_count:
            share, reheating = self.initial_share, min(self.initial_share / self.first_share, 1)
        else:
            share, reheating = self.child_share, self.settings.child_reheating
        return share, cold * (hot / cold) ** reheating**self.settings.reheating_exponent

    def _after_slice(self, progress: float) -> None:
        """Trace the incumbent, and pool the trips of the current plan once it has cooled."""
        if self.search.complete:
            self.budget.improved(self.search.best_cost, self.search.iterations)
        if progress > self.settings.pool_from and not self.search.multi_trip:
            self._add_to_pool(self.search.current())

    def _add_to_pool(self, plan: Plan) -> None:
        self.pool.update((trip.visits, None) for day in plan for trip in day)

    def recombine(self, population: Population) -> Genes | None:
        """Return a plan of pooled trips that beats the population's best, or None.

        It needs a complete plan whose trips are independent of each other. Each failure in a row
        doubles the number of calls that are skipped before the next attempt.
        """
        unserved = population[0].fitness.values[0]
        timed = self.params.iterations is None
        too_late = timed and self.budget.remaining < self.settings.partition_share * self.seconds
        if self.search.multi_trip or unserved or too_late:
            return None
        if self.partitions_to_skip:
            self.partitions_to_skip -= 1
            return None
        if plan := self._partition(population):
            self.failed_partitions = 0
        else:
            self.failed_partitions += 1
            self.partitions_to_skip = 2**self.failed_partitions
        return plan

    def _partition(self, population: Population) -> Genes | None:
        """Solve the set partitioning problem, and return its plan if that is an improvement.

        The linear relaxation prices all the trips. The integer program has only those of least
        reduced cost, and is warm-started from the best plan, whose trips are the first columns.
        """
        tasks, settings, best = self.tasks, self.settings, population[0]
        in_population = [trip.visits for plan in population for day in plan for trip in day]
        recent = list(self.pool)[-settings.pooled_visits * len(best) // len(tasks) :]
        self.pool, demand, room = dict.fromkeys(recent), tasks.demand.tolist(), tasks.room
        feasible = [trip for trip in recent if sum(demand[v // 2] for v in trip) <= room]
        trips = list(dict.fromkeys(in_population + feasible))
        starts = np.cumsum([0, *map(len, trips)])
        members = np.concatenate(trips) // 2
        cover = csr_array((np.ones(len(members)), members, starts), (len(trips), len(tasks)))
        cost = np.array([tasks.driving(trip) for trip in trips]) + tasks.rules.dump_cost
        partition = Partition(tasks, cover, cost, ExactParams(backend=self.params.backend))
        budget = self.budget
        if not self.params.iterations:
            budget = budget.at_most(settings.partition_share * self.seconds)
        first_columns = np.arange(len(set(in_population)))
        if not (priced := partition.price(budget.share(settings.pricing_share), first_columns)):
            return None
        cheap = np.argsort(priced[1], kind="stable")[: settings.partition_trips]
        options = {"mip_max_nodes": settings.partition_nodes}
        _, chosen = partition.solve_among(cheap, np.arange(len(best)), budget, options)
        if cost[chosen].sum() >= cost[: len(best)].sum():
            return None
        return [[Trip(trips[trip])] for trip in chosen]


def solve(data: Routed, params: MemeticParams, budget: Budget) -> Answer:
    """Return the best plan that the memetic search finds, or the reason why it found none."""
    settings = SETTINGS.search
    budget = ruin_recreate.with_default_time(data, params, budget, settings)
    tasks = tasks_for_search(data, budget, settings.city)
    if not tasks.tabled:  # a city has no time for more than one plan
        single = ruin_recreate.Params(iterations=params.iterations)
        return ruin_recreate.solve_tasks(tasks, single, budget, settings)
    if data.rich_rules:
        return RichDriver(tasks, budget, params.iterations, settings).solve(
            partial(_improve, params)
        )
    if reason := obstacle(tasks):
        return Answer(status="infeasible", message=reason)
    search = Search(tasks, budget.seed, settings)
    plan = _improve(params, search, initial_plan(tasks, budget, settings.construction), budget)
    if left_out(tasks, plan):
        extra_time = overtime(budget, params.iterations, settings)
        return after_failure(tasks, extra_time, params.iterations, settings)
    return Answer(solution_of(tasks, plan), evaluations=search.iterations)


def _improve(params: MemeticParams, search: Search, plan: Plan, budget: Budget) -> Plan:
    """Evolve a population from this plan, re-anneal its best where that pays, and return it."""
    search.start_from(plan)
    evolve = partial(_evolve, params, search, plan)
    reannealing = Reannealing(search, (search.settings.hot, search.settings.cold))
    return reannealing.after(evolve, SETTINGS.population_share, budget, params.iterations)


def _evolve(
    params: MemeticParams, search: Search, plan: Plan, budget: Budget, iterations: int | None
) -> Incumbent:
    """Run the engine for the iterations if they are given, or else the time. Return its best."""
    params = params.model_copy(update={"iterations": iterations})
    breeder = Breeder(params, search, plan, budget, SETTINGS)
    toolbox = toolbox_of(
        initial=breeder.create,
        cross=lambda a, b: exchange_days(search.tasks, a, b),
        improve=breeder.improve,
        recombine=breeder.recombine,
    )
    engine = Memetic(
        toolbox,
        params.population,
        period=SETTINGS.partition_period,
        initial_count=breeder.initial_count,
        topic=search.topic,
    )
    with seeded(budget.seed):
        best = engine.run(budget, iterations and breeder.initial_count + breeder.child_count)
    unserved, cost = best.fitness.values
    return Incumbent(int(unserved), cost, list(best))
