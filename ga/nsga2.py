"""The NSGA-II engine, with an external archive of every non-dominated point that it meets.

See Deb, Pratap, Agarwal and Meyarivan, "A fast and elitist multiobjective genetic algorithm:
NSGA-II". NSGA-III is the same engine with another survival step, from `survival`.
"""

import itertools
import math
import random
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import AliasChoices, Field

from wasteopt.core.contract import Answer, Budget, SearchParams
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Count, Rate
from wasteopt.ga.archive import Archive
from wasteopt.ga.operators import OwnOperators
from wasteopt.ga.population import Individual, Population, Toolbox
from wasteopt.ga.selection import binary_tournament
from wasteopt.ga.sga import Size
from wasteopt.ga.survival import Survival, by_crowding, survivors

GOLDEN_RATIO = (1 + math.sqrt(5)) / 2


class EngineParams(SearchParams):
    """The parameters of NSGA-II."""

    iterations: Count | None = Field(
        None, validation_alias=AliasChoices("iterations", "generations")
    )
    """Stop after this many generations, so that a seed always gives the same result."""
    population: Size = 100
    """Individuals in each generation."""
    crossover_rate: Rate = 0.9
    """The chance that two parents are crossed."""
    points: Annotated[Count, Field(ge=2)] | None = None
    """In a front, give at most this many points, evenly spread. By default, give them all."""


class Nsga2Params(OwnOperators, EngineParams):
    """The parameters of NSGA-II where the genes are plain numbers, so operators can be replaced."""


@dataclass(frozen=True)
class Nsga2:
    """One configuration of the engine.

    Each generation breeds as many children as there are parents, and the best of both survive. The
    toolbox has these operators, which work in place:

    - `genes()` returns a random genome.
    - `evaluate(individual)` returns an `Evaluation`, and may improve the genes.
    - `mate(a, b)` and `mutate(individual)` vary the children.
    - `decode(individual)` returns its solution.
    - Optionally, `select` and `repair`; and `local_search(archive)`, which adds to the archive and
      returns what it added.

    In a parallel run each process is an island. After each generation it sends the others its new
    members of the archive, and at the end one of them returns the joint archive.
    """

    toolbox: Toolbox
    params: EngineParams
    most_points: int | None = None
    """How many points of a continuous front to keep. By default, all are kept."""
    survival: Survival = by_crowding
    two_children: bool = False
    """Whether `mate` makes a child of each parent, and not of the first alone."""
    topic: Hashable = "front"
    """Islands exchange individuals only if this is the same."""

    def run(self, budget: Budget) -> Answer:
        """Return the archive's solutions. The caller seeds the global random generator."""
        archive = Archive(self.most_points and max(self.most_points, self.params.points or 0))
        population: Population = []
        evaluations, communicator = 0, budget.communicator
        for generation in itertools.count():
            has_local_search = hasattr(self.toolbox, "local_search")
            found = self.toolbox.local_search(archive) if has_local_search else []
            offspring = self._offspring(population, budget)
            evaluations += len(offspring)
            archive.add([child for child in offspring if not child.violation])
            if communicator.is_parallel:
                found += self._immigrants(archive, found + offspring, budget)
            population = survivors(
                population + found + offspring, self.params.population, self.survival
            )
            if generation == self.params.iterations or budget.expired:
                break
        archives = communicator.gather((self.topic, "archive"), archive.individuals)
        if min(archives) != communicator.rank:
            return Answer(evaluations=evaluations)
        archive.add([member for part in list(archives.values())[1:] for member in part])
        members = archive.members(self.params.points)
        front = self._decoded(members, budget.overtime(), is_late=budget.expired)
        message = "" if front else "no feasible solution was found"
        return Answer(front=front, evaluations=evaluations, message=message)

    def _immigrants(self, archive: Archive, newest: Population, budget: Budget) -> Population:
        """Send the newest individuals that are archived. Archive and return those that arrive."""
        archived, counted = set(map(id, archive.individuals)), self.params.iterations is not None
        emigrants = [individual for individual in newest if id(individual) in archived]
        immigrants = budget.communicator.exchange(self.topic, emigrants, counted)
        archive.add(immigrants)
        return immigrants

    def _decoded(self, members: Population, budget: Budget, is_late: bool) -> list[Solution]:
        """Decode the archive, each member of which may take an LP.

        Should the time run out, those that were decoded are spread over the whole front.
        """
        solutions = {}
        order = np.arange(len(members))
        if is_late:  # the ends first, and then the rest in a stride that mixes them
            order = np.argsort((order * GOLDEN_RATIO) % 1 * (order < len(order) - 1))
        for place in order.tolist():
            if solution := self.toolbox.decode(members[place]):
                solutions[place] = solution
            if budget.expired and solutions:
                break
        return [solutions[place] for place in sorted(solutions)]

    def _offspring(self, population: Population, budget: Budget) -> Population:
        """Return a generation of evaluated children, or as many as there is time for."""
        offspring: Population = []

        def children() -> Iterator[Individual]:
            for child in itertools.islice(self._children(population), self.params.population):
                if hasattr(self.toolbox, "repair"):
                    self.toolbox.repair(child)
                offspring.append(child)
                yield child
                if budget.expired:
                    return

        evaluations = list(self.toolbox.map(self.toolbox.evaluate, children()))
        for child, (violation, costs) in zip(offspring, evaluations):
            child.set_evaluation(violation, costs)
        return offspring

    def _children(self, population: Population) -> Iterator[Individual]:
        """Yield children: varied copies of parents, or with no parents yet, random genes."""
        select = getattr(self.toolbox, "select", binary_tournament)
        while not population:
            yield Individual(self.toolbox.genes())
        while True:
            pair = [Individual(parent) for parent in select(population, 2)]
            if random.random() < self.params.crossover_rate:
                self.toolbox.mate(*pair)
            for child in pair if self.two_children else pair[:1]:
                self.toolbox.mutate(child)
                yield child
