"""The simple genetic algorithm (SGA): a generational GA for one objective.

The GAs of Arai et al., Fujino and Yasukura et al. are all configurations of this engine, each with
its own toolbox of operators.
"""

import itertools
import math
import random
from dataclasses import dataclass
from typing import Annotated

from pydantic import AliasChoices, Field

from wasteopt.core.contract import Budget
from wasteopt.core.schema import Whole
from wasteopt.ga.population import Individual, Population, Toolbox, fitness_key

Size = Annotated[int, Field(ge=2, le=100_000)]
TRIAL_GENERATIONS, TRIAL_SHARE = 100, 0.3
"""The GA has so many generations, or this share of the time, to find a feasible individual.
A shorter run has all but its last generation."""
GENERATIONS = Field(validation_alias=AliasChoices("generations", "iterations"))
Generations = Annotated[Whole, GENERATIONS]


@dataclass(frozen=True)
class Evolved:
    """The result of a run: the best individual of any generation, and the last generation."""

    best: Individual
    population: Population
    evaluations: int
    best_generation: int
    constructed: bool = False
    """Whether the GA found nothing feasible by itself, and was given an individual that is."""

    @property
    def feasible(self) -> bool:
        """Whether the best individual is feasible."""
        return not self.best.fitness.values[0]

    @property
    def distinct(self) -> Population:
        """The last generation, without repeats."""
        return list({tuple(individual): individual for individual in self.population}.values())

    @property
    def metrics(self) -> dict[str, float]:
        metrics: dict[str, float] = {
            "best_generation": self.best_generation,
            "distinct": len(self.distinct),
        }
        return metrics | {"constructed": 1} if self.constructed else metrics


@dataclass(frozen=True)
class Sga:
    """A generational GA like DEAP's `eaSimple`, with elitism and a time limit.

    Each generation takes these steps:

    1. Keep the `elite` best individuals unchanged, and select parents for the other places.
    2. Cross each consecutive pair of parents with probability `crossover_rate`.
    3. Apply each mutation to each individual with its probability in `mutation_rates`.
    4. Repair and evaluate the individuals that changed, and sort the population, best first.

    The toolbox must have `genes()`, `evaluate(individual)`, which returns a `Score`,
    `select(population, k)`, and each mutation named in `mutation_rates`. It may have the crossover
    `mate(a, b)`, and `repair(individual)`. Crossover, mutation and repair work in place. It may
    also have `construct()`, which is called once if no individual is feasible after a fair trial,
    and returns the genes of one to join the population, or None.
    """

    toolbox: Toolbox
    population: int
    generations: int | None
    """None lets the GA run until its budget ends."""
    crossover_rate: float
    mutation_rates: dict[str, float]
    """The toolbox's mutations, in turn, each with the chance that an individual undergoes it."""
    elite: int = 0
    sign: float = 1
    """1 to minimise or −1 to maximise. A cost times this is the objective in the trace."""

    def run(self, budget: Budget) -> Evolved:
        """Evolve a random population until the generations or the budget run out.

        Random numbers come from the global generator, which the caller seeds.
        """
        population = self._first_generation(budget)
        best, best_generation, evaluations = None, 0, 0
        may_construct, trial = hasattr(self.toolbox, "construct"), budget.share(TRIAL_SHARE)
        constructed, last_trial = False, min(TRIAL_GENERATIONS + 1, self.generations or math.inf)
        for generation in itertools.count():
            if generation:
                parents = self.toolbox.select(population, max(0, self.population - self.elite))
                population = population[: self.elite] + self._offspring(parents)
            if (
                may_construct
                and best
                and best.violation
                and (generation >= last_trial or trial.expired)
            ):
                may_construct = False
                if genes := self.toolbox.construct():
                    population, constructed = [Individual(genes), *population[:-1]], True
            evaluations += self._evaluate(population, budget)
            population = sorted(filter(fitness_key, population), key=fitness_key, reverse=True)
            if best is None or fitness_key(population[0]) > fitness_key(best):
                best, best_generation = population[0], generation
                violation, cost = best.fitness.values
                if not violation:
                    budget.found(self.sign * cost, evaluations)
                    budget.generations[generation] = self.sign * cost
            if generation == self.generations or budget.expired:
                break
        assert best is not None
        if not best.violation:
            budget.generations[generation] = self.sign * best.costs[0]
        return Evolved(best, population, evaluations, best_generation, constructed)

    def _first_generation(self, budget: Budget) -> Population:
        """Return random individuals: a whole population, or as many as there is time to draw."""
        population = [Individual(self.toolbox.genes())]
        while len(population) < self.population and not budget.expired:
            population.append(Individual(self.toolbox.genes()))
        return population

    def _evaluate(self, population: Population, budget: Budget) -> int:
        """Evaluate the individuals that have no fitness, until time runs out. Return how many."""
        unevaluated = list(itertools.filterfalse(fitness_key, population))
        if hasattr(self.toolbox, "repair"):
            for individual in unevaluated:
                self.toolbox.repair(individual)
        count, timed = 0, not budget.unlimited
        for individual, score in zip(
            unevaluated, self.toolbox.map(self.toolbox.evaluate, unevaluated)
        ):
            individual.fitness.wvalues = -score[0], -score[1]  # setting `values` is slow
            individual.violation, individual.costs = score[0], score[1:]
            count += 1
            if timed and budget.expired:
                break
        return count

    def _offspring(self, parents: Population) -> Population:
        """Return the offspring of these parents, after crossover and mutation.

        This is DEAP's `varAnd`, but a parent is copied only if it is changed, which is much faster.
        """
        offspring = list(parents)
        if hasattr(self.toolbox, "mate"):
            for index in range(1, len(offspring), 2):
                if random.random() < self.crossover_rate:
                    offspring[index - 1], offspring[index] = map(
                        Individual, offspring[index - 1 : index + 1]
                    )
                    self.toolbox.mate(offspring[index - 1], offspring[index])
        for alias, rate in self.mutation_rates.items():
            mutate = getattr(self.toolbox, alias)
            for index, parent in enumerate(offspring):
                if random.random() < rate:
                    offspring[index] = Individual(parent)
                    mutate(offspring[index])
        return offspring
