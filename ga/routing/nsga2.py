"""The `nsga2` solver for routing, which trades total cost against the longest truck's day.

The engine is `ga.nsga2.Nsga2`, and an individual is a plan. A mutation is an epsilon-constraint
step: it limits the shift to a little less or more than the plan's longest day, and minimises the
cost by a short SISR search. Crossover is that of the routing `memetic`.

With today's routes, the second objective is the changes to them, and a mutation limits those.
"""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from wasteopt.core.contract import Answer, Budget
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Rate
from wasteopt.exact.subproblems.compiled_lp import Evaluation
from wasteopt.ga.nsga2 import EngineParams, Nsga2
from wasteopt.ga.population import Genes, seeded, toolbox_of
from wasteopt.ga.routing.memetic import exchange_days
from wasteopt.ga.sga import Size
from wasteopt.heuristics.routing.construction.initial_plans import initial_plan
from wasteopt.heuristics.routing.fleet_size import after_failure, overtime
from wasteopt.heuristics.routing.rich import RichDriver
from wasteopt.heuristics.routing.search import Search
from wasteopt.heuristics.routing.settings import DEFAULTS, SearchSettings
from wasteopt.instances.assignment.balance import share_evenly
from wasteopt.instances.routing.infeasibility.obstacles import obstacle
from wasteopt.instances.routing.tasks import Plan, Routed, Tasks


class FairParams(EngineParams):
    """A small population, since each mutation is a search."""

    population: Size = 16
    """Plans in each generation."""
    crossover_rate: Rate = 0.3
    """The chance that two parents exchange days."""


@dataclass(frozen=True)
class Nsga2Settings:
    """The tuning values of the routing `nsga2`. They are internal: no YAML key sets them."""

    cheapest_share: float = 0.25
    """The share of the time that goes to the cheapest plan, from which the population starts."""
    cheapest_iterations_per_task: int = 2000
    """The length of that annealing in a counted run."""
    mutation_iterations: int = 500
    """The length of a mutation's annealing, besides its iterations for each task."""
    mutation_iterations_per_task: int = 20
    """What each task adds to that length."""
    shift_directions: tuple[int, ...] = (-1, -1, 1)
    """A mutation draws one of these: -1 tightens the shift, and 1 loosens it."""
    tightest_shift: float = 0.99
    """The tightest shift that a mutation tries, as a share of the mean day."""
    search: SearchSettings = DEFAULTS
    """The settings of the search."""


SETTINGS = Nsga2Settings()
"""The settings with which `solve` runs."""


class PlanOperators:
    """The operators that NSGA-II applies to plans."""

    def __init__(
        self,
        params: FairParams,
        search: Search,
        plan: Plan,
        budget: Budget,
        settings: Nsga2Settings,
    ) -> None:
        """Anneal the plan for cost alone, which gives one end of the front."""
        tasks = self.tasks = search.tasks
        self.search, self.budget, self.settings = search, budget, settings
        search.set_shift(math.inf)
        search.start_from(plan)
        iterations = params.iterations and settings.cheapest_iterations_per_task * len(tasks)
        first_budget = budget if iterations else budget.share(settings.cheapest_share)
        search.anneal(search.settings.hot, search.settings.cold, first_budget, iterations)
        self.cheapest, self.has_created = search.best.plan, False
        self.allowed_unserved = search.unserved if tasks.all_rules.partial else 0
        self.truck_days = (tasks.rules.trucks or 1) * len(tasks.all_rules.days)

    def day_lengths(self, plan: Plan) -> list[float]:
        """Return the length of each day of a plan."""
        tasks, lengths = self.tasks, []
        if tasks.data.rich_rules:
            return [times.end - times.start for times in map(tasks.timetable, plan)]
        for day in plan:
            ends, starts, work = [tasks.depot], [], len(day) * tasks.rules.dump_cost
            for visits, tip, _ in day:
                starts += [*tasks.start[list(visits)], tasks.tips[tip]]
                ends += [*tasks.end[list(visits)], tasks.tips[tip]]
                work += tasks.time[np.array(visits) // 2].sum()
            lengths.append(float(tasks.cost[ends, [*starts, tasks.depot]].sum(dtype=float)) + work)
        return lengths

    def create(self) -> Genes:
        """Return an initial individual: the cheapest plan, and later that under random shifts."""
        plan = list(self.cheapest)
        if self.has_created:
            self._anneal_under_shift(
                plan, sum(self.day_lengths(plan)) / self.truck_days * (1 + random.random() ** 2)
            )
        self.has_created = True
        return plan

    def mutate(self, plan: Genes) -> None:
        """Anneal a plan in place, under a shift a little below or above its longest day."""
        days = self.day_lengths(plan) or [0]
        mean_day = sum(days) / self.truck_days
        step = random.choice(self.settings.shift_directions) * random.random() ** 2
        self._anneal_under_shift(
            plan,
            max(days)
            + step * (max(days) - self.settings.tightest_shift * mean_day)
            - 1e-6 * mean_day,
        )

    def _anneal_under_shift(self, plan: Genes, shift: float) -> None:
        self.search.set_shift(shift)
        self.search.start_from(plan)
        per_task = self.settings.mutation_iterations_per_task
        iterations = self.settings.mutation_iterations + per_task * len(self.tasks)
        self.search.anneal(
            self.search.settings.warm, self.search.settings.cold, self.budget, iterations
        )
        plan[:] = self.search.best.plan

    def evaluate(self, plan: Genes) -> Evaluation:
        """Return a plan's cost and longest day, or its number of unserved tasks as a violation.

        If trucks tip at the depot, the trips are first shared again where that shortens the longest
        day.
        """
        tasks, trips = self.tasks, [trip for day in plan for trip in day]
        if tasks.data.rich_rules:
            return self._evaluate_rich(plan)
        if unserved := len(tasks) - sum(len(trip.visits) for trip in trips):
            return Evaluation(unserved, (0, 0))
        if tasks.rules.tips_at_depot:
            shares = share_evenly(
                self.day_lengths([[trip] for trip in trips]), [0] * self.truck_days
            )
            shared = [[trips[trip] for trip in share] for share in shares if share]
            if max(self.day_lengths(shared)) < max(self.day_lengths(plan)):
                plan[:] = shared
        days = self.day_lengths(plan)
        return Evaluation(0, (sum(days) - float((tasks.time - tasks.service).sum()), max(days)))

    def _evaluate_rich(self, plan: Genes) -> Evaluation:
        """Evaluate a rich plan, after the search has repaired whatever crossover broke."""
        self.search.set_shift(math.inf)
        self.search.start_from(plan)
        repaired = self.search.best
        plan[:] = repaired.plan
        if repaired.unserved > self.allowed_unserved:
            return Evaluation(repaired.unserved, (0, 0))
        return Evaluation(0, (repaired.cost, max(self.day_lengths(plan), default=0)))

    def mate(self, a: Genes, b: Genes) -> None:
        """Replace parent a by the child of a and b."""
        a[:] = exchange_days(self.tasks, a, b)


class ChangeOperators(PlanOperators):
    """The operators for the front of the cost against the changes to today's routes."""

    def __init__(
        self,
        params: FairParams,
        search: Search,
        plan: Plan,
        budget: Budget,
        settings: Nsga2Settings,
    ) -> None:
        assert search.rich
        price = search.settings.planning.change_price * search.scale
        search.set_assignment_costs(price * search.rich.is_change)
        super().__init__(params, search, plan, budget, settings)
        self.unchanged, self.created = plan, 0

    def create(self) -> Genes:
        """Return the cheapest plan; then today's with no change; and then with some."""
        self.created += 1
        if self.created == 1:
            return list(self.cheapest)
        plan, share = list(self.unchanged), random.random() ** 3 if self.created > 2 else 0
        self._anneal_within(plan, share * self.search.changes_in(self.cheapest))
        return plan

    def mutate(self, plan: Genes) -> None:
        """Anneal a plan in place, with a few changes more or fewer than it has."""
        changes = self.search.changes_in(plan)
        self._anneal_within(plan, max(0, changes + random.gauss(0, 1 + changes / 4)))

    def _anneal_within(self, plan: Genes, changes: float) -> None:
        self.search.limit_changes(round(changes))
        self._anneal_under_shift(plan, math.inf)

    def evaluate(self, plan: Genes) -> Evaluation:
        self.search.limit_changes(math.inf)
        self.search.start_from(plan)
        repaired = self.search.best
        plan[:] = repaired.plan
        if repaired.unserved > self.allowed_unserved:
            return Evaluation(repaired.unserved, (0, 0))
        return Evaluation(0, (self.search.true_cost(repaired), self.search.changes_in(plan)))


def solve(data: Routed, params: FairParams, budget: Budget) -> Answer:
    """Return the non-dominated plans that NSGA-II finds, or the reason why it found none."""
    budget, settings = params.budget(budget), SETTINGS.search
    tasks = Tasks.of(data, np.float32)
    if data.rich_rules:
        iterations = params.iterations and SETTINGS.cheapest_iterations_per_task * len(tasks)
        driver = RichDriver(tasks, budget, iterations, settings)
        return driver.solve(partial(_front, params, lambda plan: driver.answer(plan).solution))
    if reason := obstacle(tasks):
        return Answer(status="infeasible", message=reason)
    # The search plans whole days only under a finite shift.
    finite_shift = tasks.rules.with_trucks(shift=min(tasks.rules.shift, 1e300))
    search = Search(tasks.under(finite_shift), budget.seed, settings)
    plan = initial_plan(tasks, budget, settings.construction)
    answer = _front(params, tasks.solution, search, plan, budget)
    if answer.front:
        return answer
    extra_time = overtime(budget, params.iterations, settings)
    answer = after_failure(tasks, extra_time, params.iterations, settings)
    return Answer(front=[answer.solution]) if answer.solution else answer


def _front(
    params: FairParams,
    decode: Callable[[Plan], Solution | None],
    search: Search,
    plan: Plan,
    budget: Budget,
) -> Answer:
    """Run NSGA-II from this plan. `decode` turns a plan into a solution."""
    with seeded(budget.seed):
        kind = ChangeOperators if search.tasks.all_rules.planning else PlanOperators
        operators = kind(params, search, plan, budget, SETTINGS)
        toolbox = toolbox_of(
            genes=operators.create,
            evaluate=operators.evaluate,
            mate=operators.mate,
            mutate=operators.mutate,
            decode=decode,
        )
        return Nsga2(toolbox, params, topic=search.topic).run(budget)
