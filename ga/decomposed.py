"""`memetic` and `nsga2` on a problem that is too large for one model, by fix-and-optimise.

An individual is a whole solution, and its only variation is to solve one subproblem round it.
"""

import itertools

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.communicator import Migration
from wasteopt.core.contract import Answer
from wasteopt.ga.archive import Archive
from wasteopt.ga.nsga2 import EngineParams, Nsga2
from wasteopt.ga.population import Individual, Population, seeded, toolbox_of
from wasteopt.heuristics.fix_and_optimise import COUNTED_STEPS, FixAndOptimise, Solved

GENOME = "whole solutions, varied by fix-and-optimise"
ENDS_SHARE, DESCENT_SHARE = 0.5, 0.1
"""The shares of the time for the ends of a front together, and for each later weighted sum."""


def memetic(search: FixAndOptimise, best: Solved, steps: int | None) -> Answer:
    """Improve one solution. In a parallel run each process is an island."""
    budget, weights = search.budget, np.ones(1)
    migration = Migration(budget.communicator, "solution", search.counted)
    for _ in range(steps) if steps else itertools.count():
        budget.improved(best.costs[0], search.steps)
        if budget.expired:
            break
        best = search.step(best, weights)
        immigrants = (solved for _, solved in migration.exchange(best.costs, best))
        best = min([best, *immigrants], key=lambda solved: solved.costs)
    return Answer(best.solution, evaluations=search.steps, genome=GENOME)


class _FrontSearch:
    """NSGA-II's operators. The genes of an individual are a list of its one `Solved`."""

    def __init__(self, search: FixAndOptimise, first: Solved) -> None:
        self.search, self.archive, self.first = search, Archive(), first

    def _scaled(self, shares: Floats) -> Floats:
        """Return weights under which each objective's range on the front counts for its share."""
        points = self.archive.points if self.archive.individuals else np.array([self.first.costs])
        ranges = np.where(np.ptp(points, axis=0) > 0, np.ptp(points, axis=0), abs(points[0]) + 1)
        return np.asarray(shares * ranges.max() / ranges)

    def _random_weights(self) -> Floats:
        return self._scaled(self.search.rng.dirichlet(np.ones(len(self.first.costs))))

    def _best(self, weights: Floats) -> Solved:
        known = [self.first, *(individual[0] for individual in self.archive.individuals)]
        return min(known, key=lambda solved: float(weights @ solved.costs))

    def genes(self) -> list[Solved]:
        weights = self._random_weights()
        return [self._step(self._best(weights), weights)]

    def _step(self, solved: Solved, weights: Floats) -> Solved:
        return solved if self.search.budget.expired else self.search.step(solved, weights)

    def mutate(self, individual: Individual) -> None:
        individual[0] = self._step(individual[0], self._random_weights())

    def local_search(self, archive: Archive) -> Population:
        """Descend on each objective at first, and afterwards on one random weighted sum."""
        self.archive, count = archive, len(self.first.costs)
        if archive.individuals:
            return self._descend(self._random_weights(), DESCENT_SHARE)
        ends = (self._scaled(0.02 + row) for row in np.eye(count))
        return [found for end in ends for found in self._descend(end, ENDS_SHARE / count)]

    def _descend(self, weights: Floats, share: float) -> Population:
        search, best, run = self.search, self._best(weights), self.search.budget
        allowed = run if search.counted else run.at_most(share * (run.deadline - run.started))
        for _ in range(COUNTED_STEPS) if search.counted else itertools.count():
            if allowed.expired:
                break
            best = search.step(best, weights)
        found = Individual([best])
        found.set_evaluation(0, best.costs)
        self.archive.add([found])
        return [found]


def nsga2(search: FixAndOptimise, first: Solved, params: EngineParams) -> Answer:
    """Run NSGA-II, in which a mutation solves a subproblem for a random weighted sum."""
    operators = _FrontSearch(search, first)
    toolbox = toolbox_of(
        genes=operators.genes,
        mutate=operators.mutate,
        local_search=operators.local_search,
        mate=lambda a, b: None,
        evaluate=lambda individual: (0.0, individual[0].costs),
        decode=lambda individual: individual[0].solution,
    )
    with seeded(search.budget.seed):
        answer = Nsga2(toolbox, params).run(search.budget)
    return Answer(front=answer.front, evaluations=search.steps, genome=GENOME)
