"""Re-anneal a plan, a few neighbouring days at a time, and keep each result that is better.

One long annealing fixes the layout of its trips early, well in some areas and badly in others, and
more time changes that little. Here each area gets many short annealings, and keeps the best. It is
a route-based decomposition, in the manner of Taillard and Voss's POPMUSIC:

1. Draw a day, and add the days nearest to it until they have enough tasks.
2. Anneal those days as a subproblem, from the hot temperature.
3. If their cost has fallen, put them in place of the old days. Repeat.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Ints
from wasteopt.core.contract import Budget
from wasteopt.heuristics.routing.decomposition.solution_state import Change, SolutionState
from wasteopt.heuristics.routing.decomposition.subproblem import Subproblem
from wasteopt.heuristics.routing.search import Incumbent, Search
from wasteopt.heuristics.routing.spatial.distances import Distances, OutOfTimeError
from wasteopt.instances.routing.tasks import Plan


class _Job(NamedTuple):
    """One subproblem to anneal, as it is given to a process."""

    solution: SolutionState
    region: Ints
    seed: int
    iterations: int


class _Annealed(NamedTuple):
    """What came of a job."""

    saving: float
    change: Change | None
    iterations: int


@dataclass(frozen=True)
class Reannealing:
    """The re-annealing of the plans of one instance."""

    whole: Search
    """The search of the whole instance. The subproblems' iterations are added to its count."""
    temperatures: tuple[float, float]
    """The first and last temperature of each annealing, in units of the whole search's scale."""

    def after(
        self,
        first_phase: Callable[[Budget, int | None], Incumbent],
        share: float,
        budget: Budget,
        iterations: int | None,
    ) -> Plan:
        """Run `first_phase` with this share of the effort, and re-anneal its plan with the rest.

        The first phase gets all the effort if re-annealing does not suit the search's incumbent.
        """
        if not self.suits(self.whole.best):
            share = 1
        if len(self.whole.tasks) > self.whole.settings.reannealing.max_tasks:
            share = budget.communicator.agree("share", share)
        if share >= 1:
            return first_phase(budget, iterations).plan
        if iterations is None:
            return self.improve(first_phase(budget.share(share), None), budget, None)
        spent = math.ceil(share * iterations)
        return self.improve(first_phase(budget, spent), budget, iterations - spent)

    def suits(self, incumbent: Incumbent) -> bool:
        """Return whether a plan is complete, larger than one subproblem, and of a plain problem."""
        tasks, settings = self.whole.tasks, self.whole.settings.reannealing
        large = len(tasks) > settings.max_tasks and len(incumbent.plan) >= settings.min_days
        return large and not incumbent.unserved and not tasks.data.rich_rules

    def improve(self, incumbent: Incumbent, budget: Budget, iterations: int | None) -> Plan:
        """Re-anneal a plan, for the iterations if they are given and otherwise for the time.

        In a parallel run the master takes the best plan of all the islands. Each round then gives
        one subproblem to every process, and all are annealed for equally long.
        """
        whole, communicator = self.whole, budget.communicator
        tasks, settings = whole.tasks, whole.settings.reannealing
        islands = communicator.gather(whole.topic, (incumbent, whole.iterations)).values()
        incumbent, whole.iterations = min(islands)[0], sum(count for _, count in islands)
        anneal_all = communicator.distribute(whole.topic, partial(self._anneal, budget))
        cost, rng, solution = (
            incumbent.cost,
            np.random.default_rng(budget.seed),
            SolutionState(tasks),
        )
        for day in incumbent.plan:
            solution.add(day, math.inf)
        available = communicator.size * whole.expected_iterations(
            budget, iterations, self.temperatures[0]
        )
        per_task = max(settings.iterations_per_task, available / len(tasks) / settings.max_tries)
        left = math.inf if iterations is None else iterations
        while left > 0 and not (incumbent.unserved or budget.expired):
            wanted = settings.min_tasks * (settings.max_tasks / settings.min_tasks) ** rng.random()
            regions = [self._draw_tasks(solution, wanted, rng) for _ in range(communicator.size)]
            length = int(min(per_task * np.mean([len(region) for region in regions]), left))
            jobs = [_Job(solution, region, int(rng.integers(2**62)), length) for region in regions]
            for saving, change, made in sorted(anneal_all(jobs), key=lambda found: -found.saving):
                whole.iterations += made
                if change and solution.allows(change, tasks):
                    solution.apply(change)
                    cost -= saving
            budget.improved(cost, whole.iterations)
            left -= length
        return solution.plan

    @cached_property
    def _distances(self) -> Distances:
        return Distances(self.whole.tasks)

    def _anneal(self, budget: Budget, job: _Job) -> _Annealed:
        """Anneal a subproblem, and return the change to its plan if that is better."""
        try:
            subproblem = Subproblem(self._distances, job.solution, job.region, budget)
        except OutOfTimeError:
            return _Annealed(0.0, None, 0)
        search = Search(subproblem.tasks, job.seed, self.whole.settings)
        search.start_from(subproblem.plan)
        before = search.best_cost
        hot, cold = (value * self.whole.scale / search.scale for value in self.temperatures)
        search.anneal(hot, cold, budget, job.iterations)
        if not search.complete or search.best_cost >= before:
            return _Annealed(0.0, None, search.iterations)
        change = subproblem.change_to(search.best.plan)
        return _Annealed(before - search.best_cost, change, search.iterations)

    def _draw_tasks(self, solution: SolutionState, wanted: float, rng: np.random.Generator) -> Ints:
        """Return the tasks of a random day and of the days nearest to it: at least two days.

        The distance between two days is the mean cost from a task of one to the nearest task of
        the other, summed over both directions. Days are added until they have the tasks `wanted`.
        """
        tasks, settings = self.whole.tasks, self.whole.settings.reannealing
        days = list(solution.served.values())
        sizes = np.array([len(day) for day in days])
        offsets, places = sizes.cumsum() - sizes, tasks.start[2 * np.concatenate(days)]
        seed_day = days[rng.integers(len(days))]
        costs = tasks.cost[tasks.start[2 * seed_day]][:, places]
        mean_over_other_day = np.add.reduceat(costs.min(axis=0), offsets) / sizes
        mean_over_seed_day = np.minimum.reduceat(costs, offsets, axis=1).mean(axis=0)
        noise = rng.uniform(1 - settings.noise, 1 + settings.noise, len(days))
        nearest = np.argsort((mean_over_other_day + mean_over_seed_day) * noise)
        count = max(2, 1 + int(np.searchsorted(sizes[nearest].cumsum(), wanted)))
        return np.concatenate([days[day] for day in nearest[:count]])
