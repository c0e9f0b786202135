"""Anneal a plan again, a few neighbouring days at a time, and keep each result that is better.

One long annealing settles the layout of its trips early, well in some places and badly in others,
and more time changes that little. Here each place has many tries, and keeps its luckiest.
"""

import math

import numpy as np

from wasteopt.heuristics.routing.city.ledger import Ledger
from wasteopt.heuristics.routing.city.part import Part
from wasteopt.heuristics.routing.distances import Distances
from wasteopt.heuristics.routing.search import COLD, HOT, Found, Search, effort
from wasteopt.instances.arrays import Ints
from wasteopt.instances.contract import Budget
from wasteopt.instances.routing.tasks import Plan, Tasks

FEWEST_TASKS, MOST_TASKS = 50, 160
"""A district's size is drawn from between these, and rounded up to whole days."""
NOISE = 0.2
"""By so much the distances between days are blurred, so that a day's districts differ."""
ITERATIONS_EACH, MOST_TRIES = 400, 50
"""A try has so many for each task; or more, if the effort would give a task more tries."""
FEWEST_DAYS = 8


def suit(tasks: Tasks, found: Found) -> bool:
    """Whether a plan under the plain rules is complete, and is more than one district."""
    large = len(tasks) > MOST_TASKS and len(found.plan) >= FEWEST_DAYS
    return large and not found.missing and not tasks.data.rounds


def improved(whole: Search, found: Found, budget: Budget, iterations: int | None) -> Plan:
    """A plan of the search's, bettered district by district. The search counts the iterations."""
    tasks, cost, rng = whole.tasks, found.cost, np.random.default_rng(budget.seed)
    distances, ledger = Distances(tasks), Ledger(tasks)
    for day in found.plan:
        ledger.add(day, math.inf)
    each = max(ITERATIONS_EACH, effort(budget, iterations) / len(tasks) / MOST_TRIES)
    left = math.inf if iterations is None else iterations
    while left > 0 and not (found.missing or budget.expired):
        part = Part(distances, ledger, _district(tasks, ledger, rng), budget)
        search = Search(part.tasks, int(rng.integers(2**62)))
        search.start_from(part.plan)
        before, warmer = search.best_cost, whole.scale / search.scale
        search.anneal(HOT * warmer, COLD * warmer, budget, int(min(each * len(part.tasks), left)))
        whole.iterations, left = whole.iterations + search.iterations, left - search.iterations
        if search.complete and search.best_cost < before:
            part.commit(search.best.plan)
            cost += search.best_cost - before
            budget.improved(cost, whole.iterations)
    return ledger.plan


def _district(tasks: Tasks, ledger: Ledger, rng: np.random.Generator) -> Ints:
    """The tasks of a random day, and of the days that keep closest to it."""
    days = list(ledger.served.values())
    sizes = np.array([len(day) for day in days])
    firsts, places = sizes.cumsum() - sizes, tasks.start[2 * np.concatenate(days)]
    apart = tasks.cost[tasks.start[2 * days[rng.integers(len(days))]]][:, places]
    from_it = np.add.reduceat(apart.min(axis=0), firsts) / sizes
    to_it = np.minimum.reduceat(apart, firsts, axis=1).mean(axis=0)
    nearest = np.argsort((from_it + to_it) * rng.uniform(1 - NOISE, 1 + NOISE, len(days)))
    wanted = FEWEST_TASKS * (MOST_TASKS / FEWEST_TASKS) ** rng.random()
    count = max(2, 1 + int(np.searchsorted(sizes[nearest].cumsum(), wanted)))
    return np.concatenate([days[day] for day in nearest[:count]])
