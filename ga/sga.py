"""The simple genetic algorithm. Each paper's GA is a configuration of this one engine."""

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import AliasChoices, Field

from wasteopt.ga.population import Genes, Individual, Mate, Mutate, Population, Score, merit
from wasteopt.instances.contract import Budget
from wasteopt.instances.files.schema import Whole

Size = Annotated[int, Field(ge=2, le=100_000)]
Generations = Annotated[Whole, Field(validation_alias=AliasChoices("generations", "iterations"))]


@dataclass(frozen=True)
class Evolved:
    best: Individual
    population: Population
    evaluations: int
    best_generation: int

    @property
    def feasible(self) -> bool:
        return not self.best.fitness.values[0]

    @property
    def distinct(self) -> Population:
        return list({tuple(individual): individual for individual in self.population}.values())

    @property
    def metrics(self) -> dict[str, float]:
        return {"best_generation": self.best_generation, "distinct": len(self.distinct)}


@dataclass(frozen=True)
class Sga:
    """Each generation keeps the `elite`, selects the rest, mates them in pairs, and mutates them.

    `mutations` are tried in turn, each at its own rate. `sign` turns a cost into the objective.
    """

    create: Callable[[], Genes]
    evaluate: Callable[[Genes], Score]
    select: Callable[[Population, int], Population]
    mate: Mate | None
    crossover_rate: float
    mutations: Sequence[tuple[Mutate, float]]
    population: int
    generations: int
    elite: int = 0
    sign: float = 1

    def run(self, budget: Budget) -> Evolved:
        """Draws from the global generator, which the caller seeds."""
        population = [Individual(self.create()) for _ in range(self.population)]
        best, best_generation, evaluations = None, 0, 0
        for generation in range(self.generations + 1):
            if generation:
                population = population[: self.elite] + self._offspring(population)
            for individual in population:
                if not individual.fitness.wvalues and not (evaluations and budget.expired):
                    individual.fitness.values = self.evaluate(individual)
                    evaluations += 1
            population = sorted(filter(merit, population), key=merit, reverse=True) or population
            if best is None or merit(population[0]) > merit(best):
                best, best_generation = population[0], generation
                violation, cost = best.fitness.values
                if not violation:
                    budget.found(self.sign * cost, evaluations)
            if budget.expired:
                break
        assert best is not None
        return Evolved(best, population, evaluations, best_generation)

    def _offspring(self, population: Population) -> Population:
        """A parent is copied only if it is changed, which spares most of DEAP's varAnd's time."""
        offspring = self.select(population, max(0, self.population - self.elite))
        for at in range(1, len(offspring) if self.mate else 0, 2):
            if self.mate and random.random() < self.crossover_rate:
                offspring[at - 1], offspring[at] = map(Individual, offspring[at - 1 : at + 1])
                self.mate(offspring[at - 1], offspring[at])
        for mutate, rate in self.mutations:
            for at, parent in enumerate(offspring):
                if random.random() < rate:
                    offspring[at] = Individual(parent)
                    mutate(offspring[at])
        return offspring
