"""NSGA-II for two objectives, with an archive of every non-dominated point that it meets."""

import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from deap import tools
from pydantic import AliasChoices, Field

from wasteopt.exact.compiled import Evaluation
from wasteopt.exact.dominance import nondominated
from wasteopt.ga.population import Genes, Individual, Mate, Mutate, Population, merit
from wasteopt.ga.sga import Size
from wasteopt.instances.contract import Answer, Budget, Limited
from wasteopt.instances.files.schema import Count, Rate
from wasteopt.instances.problem import Solution


class Nsga2Params(Limited):
    iterations: Count | None = Field(
        None, validation_alias=AliasChoices("iterations", "generations")
    )
    """Stop after this many generations, so that a seed always gives the same result."""
    population: Size = 100
    """Individuals in each generation."""
    crossover_rate: Rate = 0.9
    """The chance that two parents are crossed."""


@dataclass(frozen=True)
class Nsga2:
    """`evaluate` may improve the genes in place. `decode` turns them into a solution."""

    create: Callable[[], Genes]
    evaluate: Callable[[Genes], Evaluation]
    mate: Mate
    mutate: Mutate
    decode: Callable[[Genes], Solution]

    def run(self, params: Nsga2Params, budget: Budget) -> Answer:
        population: Population = []
        archive: Population = []
        generation = evaluations = 0
        while not evaluations or not budget.expired:
            offspring: Population = []
            while len(offspring) < params.population and not (offspring and budget.expired):
                child = self._child(population, params) if population else Individual(self.create())
                child.violation, objectives = self.evaluate(child)
                child.fitness.values = (*objectives, 0.0)[:2]
                offspring.append(child)
            evaluations += len(offspring)
            archive += [child for child in offspring if not child.violation]
            points = np.array([point.fitness.values for point in archive]).reshape(-1, 2)
            archive = [archive[point] for point in nondominated(points)]
            population = survivors(population + offspring, params.population)
            if generation == params.iterations:
                break
            generation += 1
        front = [self.decode(point) for point in archive]
        message = "" if front else "no feasible solution was found"
        return Answer(front=front, evaluations=evaluations, message=message)

    def _child(self, population: Population, params: Nsga2Params) -> Individual:
        # The population is in order of merit, so a binary tournament is the lower of two places.
        child, other = (
            Individual(population[min(random.choices(range(len(population)), k=2))]) for _ in "ab"
        )
        if random.random() < params.crossover_rate:
            self.mate(child, other)
        self.mutate(child)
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
