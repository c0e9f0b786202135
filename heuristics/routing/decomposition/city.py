"""The route search for a city: an instance that is too large for a table of all pairs.

It is a spatial decomposition into subproblems:

1. Construct an initial plan, from a giant tour or region by region.
2. Cut the tasks into compact regions, whose borders are random.
3. For each region, make a `Subproblem` and its cost table, anneal it with a `Search`, and keep the
   result unless it is worse.
4. Repeat from step 2, for a few passes.

An iteration therefore takes the same time and memory in a city of any size, as in Accorsi and Vigo,
"Routing one million customers in a handful of minutes".
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Ints
from wasteopt.core.contract import Budget
from wasteopt.heuristics.routing.construction.initial_plans import giant_tour_trips, initial_days
from wasteopt.heuristics.routing.decomposition.solution_state import UNSERVED, Change, SolutionState
from wasteopt.heuristics.routing.decomposition.subproblem import Subproblem
from wasteopt.heuristics.routing.search import Incumbent, Search
from wasteopt.heuristics.routing.settings import DEFAULTS, CitySettings, SearchSettings
from wasteopt.heuristics.routing.spatial.clusters import kd_tree_order
from wasteopt.heuristics.routing.spatial.distances import Distances, OutOfTimeError
from wasteopt.instances.routing.roads.network import Network
from wasteopt.instances.routing.tasks import Plan, Tasks, Trip


class _Start(NamedTuple):
    """What the search of a region starts with: a seed, and the city's present limits."""

    seed: int
    max_trucks: float
    raises_weights: bool


class _Job(NamedTuple):
    """One region to anneal, as it is given to a process."""

    solution: SolutionState
    region: Ints
    start: _Start
    temperatures: tuple[float, float]
    seconds: float
    iterations: int | None


class CitySearch:
    """A search of tasks that have no cost table. Its public methods mean what `Search`'s do."""

    def __init__(
        self, tasks: Tasks, budget: Budget, counted: bool, settings: SearchSettings = DEFAULTS
    ) -> None:
        """`budget` limits the construction of the initial plan.

        If the run is `counted` in iterations, the size of the regions does not depend on the clock.
        In a parallel run a helper process stays in this call, and anneals regions for the master.
        """
        self.tasks, self.budget, self.counted, self.settings = tasks, budget, counted, settings
        self.rng, self.distances = np.random.default_rng(budget.seed), Distances(tasks)
        self.solution, self.iterations = SolutionState(tasks), 0
        self.max_trucks, self.raises_weights = math.inf, True
        self.on_roads = isinstance(tasks.data.travel, Network)
        self.table_pairs = 0
        """How many pairs of tasks the regions' tables have held so far."""
        self.table_seconds = 0.0
        """How long those tables took to make."""
        self._processes = budget.communicator.size
        self._anneal_all = budget.communicator.distribute(
            ("city", len(tasks)), self._anneal, wait=counted
        )

    def limit_trucks(self, most: float) -> None:
        self.max_trucks = most

    def raise_unserved_weights(self, enabled: bool) -> None:
        self.raises_weights = enabled

    @property
    def best(self) -> Incumbent:
        return Incumbent(self.unserved, self.best_cost, self.solution.plan)

    @property
    def best_cost(self) -> float:
        return self.solution.cost

    @property
    def unserved(self) -> int:
        return self.solution.unserved

    @property
    def complete(self) -> bool:
        return not self.unserved

    def start_from(self, plan: Plan) -> None:
        """Construct the initial plan, or go back to a plan that this search found earlier.

        The first call must be given an empty plan. If a later plan has more trucks than the limit,
        its last days are dropped.
        """
        if not plan and not self.solution.days:
            return self._construct()
        plan = list(plan)
        while self.max_trucks < math.inf and self.tasks.trucks_in(plan) > self.max_trucks:
            plan.pop()
        return self.solution.restore(plan)

    def anneal(
        self,
        hot: float,
        cold: float,
        budget: Budget,
        iterations: int | None,
        after_slice: Callable[[float], bool | None] = lambda progress: None,
    ) -> None:
        """Anneal each region in turn, in several passes, of which the later ones start cooler.

        The effort is shared among the regions by their sizes. In a parallel run, each process
        anneals one region of a round. `after_slice` is called after each round.
        """
        passes, size, processes = self.settings.city.passes, len(self.tasks), self._processes
        for done in range(passes):
            cooled = self.settings.city.last_pass_cooling * done / max(1, passes - 1)
            temperatures = hot * (cold / hot) ** cooled, cold
            tasks_left = size * (passes - done)
            regions = self._regions(processes * budget.remaining / (passes - done))
            while regions:
                chosen = self._take_independent(regions)
                count = sum(map(len, chosen))
                length = iterations and math.ceil(
                    iterations * processes * count / len(chosen) / size / passes
                )
                allowed = budget if iterations else budget.share(count / tasks_left)
                self._improve(chosen, temperatures, allowed, length)
                tasks_left -= count
                if after_slice(1 - tasks_left / passes / size) or budget.expired:
                    return

    def _take_independent(self, regions: list[Ints]) -> list[Ints]:
        """Remove and return the first region, and for each other process one that is independent.

        Two regions are independent if no day serves both, and no stop has visits in both.
        """
        chosen, place = [regions.pop(0)], 0
        while len(chosen) < self._processes and place < len(regions):
            taken, region = np.concatenate(chosen), regions[place]
            days = np.intersect1d(self.solution.day_of[taken], self.solution.day_of[region])
            origins = self.tasks.origin
            if (days != UNSERVED).any() or np.isin(origins[region], origins[taken]).any():
                place += 1
            else:
                chosen.append(regions.pop(place))
        return chosen

    def _regions(self, seconds: float) -> list[Ints]:
        """Cut the city into regions for a pass of so many seconds, and return each one's tasks.

        In a rich problem, a region consists of whole days and of unserved tasks. There are a few
        for each process, since neighbouring regions are seldom independent.
        """
        settings = self.settings.city
        size = min(settings.max_region, len(self.tasks) / (3 * self._processes))
        if not self.counted:
            # With regions of a given size, a pass's tables hold that many pairs for each task.
            pairs = settings.tables_share * seconds * self._pairs_per_second()
            size = min(size, pairs / len(self.tasks))
        size = max(size, settings.min_region)
        places, regions = self.tasks.start[::2], self.distances.regions
        if not self.tasks.data.rich_rules:
            return regions(places, np.ones(len(places)), size, self.rng)
        unserved = np.flatnonzero(self.solution.day_of == UNSERVED)
        units = [*self.solution.served.values(), *unserved[:, None]]
        middles = places[[unit[len(unit) // 2] for unit in units]]
        weights = np.array([len(unit) for unit in units], dtype=float)
        size = max(size, min(3 * weights.max(), 2 * settings.max_region))
        groups = regions(middles, weights, size, self.rng)
        return [np.concatenate([units[unit] for unit in group]) for group in groups]

    def _pairs_per_second(self) -> float:
        """Return the speed at which tables are made. Before the first region, time a small one."""
        if not self.table_seconds and not self.budget.expired:
            sample = self.distances.sample(self.settings.city.min_region)
            with suppress(OutOfTimeError):
                # The first table also pays for preparations that all the later ones share.
                Subproblem(self.distances, self.solution, sample, self.budget)
                self._subproblem(sample, self.solution)
        return self.table_pairs / self.table_seconds if self.table_seconds else 0

    def _subproblem(self, region: Ints, solution: SolutionState) -> Subproblem:
        """Return a region's subproblem, and record how long its table took."""
        began = time.perf_counter()
        subproblem = Subproblem(self.distances, solution, region, self.budget)
        self.table_seconds += time.perf_counter() - began
        self.table_pairs += len(region) ** 2
        return subproblem

    def _next_start(self) -> _Start:
        return _Start(int(self.rng.integers(2**62)), self.max_trucks, self.raises_weights)

    def _search(self, subproblem: Subproblem, start: _Start) -> Search:
        """Return a search of a subproblem, under the city's limits."""
        outside = subproblem.outside_usage() if self.tasks.data.rich_rules else None
        search = Search(subproblem.tasks, start.seed, self.settings, outside=outside)
        search.penalty = None  # most of a trip may be one task, so overloads are slow to repair
        if outside:
            search.limit_trucks(start.max_trucks)
            search.raise_unserved_weights(start.raises_weights)
        return search

    def _improve(
        self,
        regions: list[Ints],
        temperatures: tuple[float, float],
        budget: Budget,
        iterations: int | None,
    ) -> None:
        """Anneal independent regions, each for the iterations if given, or else for the time."""
        jobs = [
            _Job(
                self.solution,
                region,
                self._next_start(),
                temperatures,
                budget.remaining,
                iterations,
            )
            for region in regions
        ]
        for place, (change, made) in enumerate(self._anneal_all(jobs)):
            self.iterations += made
            if change and (not place or self.solution.allows(change, self.tasks, self.max_trucks)):
                self.solution.apply(change)

    def _anneal(self, job: _Job) -> tuple[Change | None, int]:
        """Anneal one region. Return the change unless it is for the worse, and the iterations."""
        budget = self.budget.at_most(job.seconds)
        try:
            subproblem = self._subproblem(job.region, job.solution)
        except OutOfTimeError:
            return None, 0
        if not subproblem.has_a_truck:
            return None, 0
        search = self._search(subproblem, job.start)
        search.start_from(subproblem.plan)
        search.anneal(*job.temperatures, budget, job.iterations)
        is_kept = subproblem.is_no_better_than(best := search.best)
        return subproblem.change_to(best.plan) if is_kept else None, search.iterations

    def _construct(self) -> None:
        """Construct an initial plan, by the best method that the rules and the time allow."""
        tasks, rules = self.tasks, self.tasks.rules
        limited = rules.days_matter or rules.max_trips or math.isfinite(rules.trip_limit)
        unconstrained = not (tasks.data.rich_rules or limited)
        if unconstrained:
            for visits, legs in giant_tour_trips(tasks, self.budget, self.settings.construction):
                served = np.array(visits) // 2
                self.solution.legs[served] = legs[:-1]
                cost = legs.sum() + tasks.service[served].sum() + rules.dump_cost
                self.solution.add([Trip(tuple(visits))], float(cost))
        if self.unserved:
            self._plan_each_region()
        if self.unserved and unconstrained:
            self._fill_trucks_in_turn()

    def _plan_each_region(self) -> None:
        """Plan each region in turn. Its lightest day may be planned again with the next region."""
        regions = self._regions(self.budget.remaining / self.settings.city.passes)
        rules, solution, lightest = self.tasks.rules, self.solution, np.zeros(0, dtype=int)
        fleet_is_limited = rules.max_trips or (
            rules.trucks and (rules.days_matter or self.tasks.data.rich_rules)
        )
        # On roads, a carried day makes the next table wide and slow, so only do it to save trucks.
        carry_over = fleet_is_limited or not self.on_roads
        with suppress(OutOfTimeError):
            for region in regions:
                if self.budget.expired:
                    break
                if carry_over and 0 < len(lightest) < len(region):
                    region = np.append(region, solution.remove(solution.day_of[lightest[0]]))
                subproblem = self._subproblem(region, solution)
                if not subproblem.has_a_truck:
                    break
                numbers = solution.apply(subproblem.change_to(self._initial_plan_of(subproblem)))
                days = [solution.served[number] for number in numbers]
                lightest = min(
                    days, key=lambda day: self.tasks.demand[day].sum(), default=lightest[:0]
                )

    def _initial_plan_of(self, subproblem: Subproblem) -> Plan:
        """Return an initial plan for a region. If insertion alone made it, anneal it briefly.

        The trips of such a plan zigzag. Later regions see only parts of them, and so could not
        repair that.
        """
        settings, search = self.settings, self._search(subproblem, self._next_start())
        constructed = initial_days(subproblem.tasks, self.budget, settings.construction)
        search.start_from(constructed)
        if not constructed:
            share = settings.city.initial_annealing_share * len(subproblem.tasks) / len(self.tasks)
            budget = self.budget if self.counted else self.budget.share(share)
            iterations = settings.city.initial_iterations_per_task * len(subproblem.tasks)
            search.anneal(settings.hot, settings.cold, budget, iterations)
        return search.best.plan

    def _fill_trucks_in_turn(self) -> None:
        """Serve the remaining tasks by next fit, in an order that keeps near tasks together.

        This is the last resort when no time is left, since it needs the cost of no leg.
        """
        unserved = np.flatnonzero(self.solution.day_of == UNSERVED)
        order = unserved[kd_tree_order(self.distances.points[self.tasks.start[2 * unserved]])]
        trips: list[list[int]] = []
        load, room = math.inf, self.tasks.room
        for task, demand in zip(order.tolist(), self.tasks.demand[order].tolist()):
            if (load := load + demand) > room:
                trips.append([])
                load = demand
            trips[-1].append(2 * task)
        for trip in trips:
            self.solution.add([Trip(tuple(trip))], math.inf)


def search_for(
    tasks: Tasks, budget: Budget, iterations: int | None, settings: SearchSettings
) -> Search | CitySearch:
    """Return a `Search` if the tasks have a cost table, and otherwise a `CitySearch`."""
    if tasks.tabled:
        return Search(tasks, budget.seed, settings)
    return CitySearch(tasks, budget, iterations is not None, settings)


def seconds_to_write(tasks: Tasks, settings: CitySettings) -> float:
    """Estimate how long it will take to turn a city's plan into a solution, by timing a sample.

    Each visit must be named. With a fleet, each leg must also be looked up, to know how long the
    days are. The median leg is used, since a few of the sample's are far longer than a plan's.
    """
    sample = tasks.part(Distances(tasks).sample(settings.min_region))
    visits = tuple(range(0, 2 * len(sample), 2))
    without_timetables = replace(sample, data=replace(sample.data, rich_rules=None))
    began = time.perf_counter()
    without_timetables.solution([[Trip(visits)]])
    per_task = (time.perf_counter() - began) / len(sample)
    if tasks.rules.assigns_trucks and len(visits) > 1:
        leg_seconds = []
        for last, first in pairwise(visits):
            began = time.perf_counter()
            sample.legs(sample.end[[last]], sample.start[[first]])
            leg_seconds.append(time.perf_counter() - began)
        per_task += float(np.median(leg_seconds))
    return settings.writing_margin * per_task * len(tasks)
