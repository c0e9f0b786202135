"""NSGA-II for two objectives, with an archive of every non-dominated point that it meets."""

import itertools
import random
from collections.abc import Iterator
from dataclasses import dataclass

from deap import tools
from pydantic import AliasChoices, Field

from wasteopt.ga.archive import Archive
from wasteopt.ga.operators import OwnOperators
from wasteopt.ga.population import Individual, Population, Toolbox, merit
from wasteopt.ga.selection import by_place
from wasteopt.ga.sga import Size
from wasteopt.instances.contract import Answer, Budget, Limited
from wasteopt.instances.files.schema import Count, Rate


class EngineParams(Limited):
    """The parameters of NSGA-II."""

    iterations: Count | None = Field(
        None, validation_alias=AliasChoices("iterations", "generations")
    )
    """Stop after this many generations, so that a seed always gives the same result."""
    population: Size = 100
    """Individuals in each generation."""
    crossover_rate: Rate = 0.9
    """The chance that two parents are crossed."""


class Nsga2Params(OwnOperators, EngineParams):
    """With the operators, where the genes are plain numbers."""


@dataclass(frozen=True)
class Nsga2:
    """Deb's NSGA-II on DEAP's sorting and crowding.

    The toolbox has `genes()`, `evaluate(individual)` giving an `Evaluation`, `mate(a, b)`,
    `mutate(individual)` and `decode(individual)` giving a solution; and perhaps `select` and
    `repair`. Operators work in place, and `evaluate` may improve the genes.
    """

    toolbox: Toolbox
    params: EngineParams
    most_points: int | None = None
    """For a continuous front, which has no end of points: how many to keep."""

    def run(self, budget: Budget) -> Answer:
        """The archive's solutions. Draws from the global generator, which the caller seeds."""
        population: Population = []
        archive = Archive(self.most_points)
        evaluations = 0
        for generation in itertools.count():
            offspring = self._offspring(population, budget)
            evaluations += len(offspring)
            archive.add([child for child in offspring if not child.violation])
            population = survivors(population + offspring, self.params.population)
            if generation == self.params.iterations or budget.expired:
                break
        front = list(filter(None, map(self.toolbox.decode, archive.members())))
        message = "" if front else "no feasible solution was found"
        return Answer(front=front, evaluations=evaluations, message=message)

    def _offspring(self, population: Population, budget: Budget) -> Population:
        """A generation of evaluated children, or as many as there is time for."""
        offspring: Population = []

        def children() -> Iterator[Individual]:
            while len(offspring) < self.params.population and not (offspring and budget.expired):
                child = self._child(population) if population else Individual(self.toolbox.genes())
                if hasattr(self.toolbox, "repair"):
                    self.toolbox.repair(child)
                offspring.append(child)
                yield child

        evaluations = list(self.toolbox.map(self.toolbox.evaluate, children()))
        for child, (violation, objectives) in zip(offspring, evaluations):
            child.violation, child.costs = violation, objectives
            child.fitness.values = (*objectives, 0.0)[:2]
        return offspring

    def _child(self, population: Population) -> Individual:
        """A copy of one parent, perhaps crossed with another, and mutated."""
        select = getattr(self.toolbox, "select", by_place)
        child, other = map(Individual, select(population, 2))
        if random.random() < self.params.crossover_rate:
            self.toolbox.mate(child, other)
        self.toolbox.mutate(child)
        return child


def survivors(candidates: Population, count: int) -> Population:
    """The best, in order: by front and crowding, then the least infeasible, then repeats.

    Repeats go last because they would crowd distinct points off the front.
    """
    distinct = {(each.violation, merit(each)): each for each in candidates}
    feasible = [each for each in distinct.values() if not each.violation]
    chosen: Population = []
    for front in tools.sortLogNondominated(feasible, count) if len(feasible) > 1 else [feasible]:
        tools.emo.assignCrowdingDist(front)
        chosen += sorted(front, key=lambda each: -each.fitness.crowding_dist)
    chosen += sorted((e for e in distinct.values() if e.violation), key=lambda e: e.violation)
    chosen += [each for each in candidates if distinct[each.violation, merit(each)] is not each]
    return chosen[:count]
