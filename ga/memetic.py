"""The memetic engine: a small, steady population in which every child is improved."""

from collections.abc import Callable
from dataclasses import dataclass

from deap import tools

from wasteopt.ga.population import Genes, Individual, Population, Score, merit
from wasteopt.instances.contract import Budget


@dataclass(frozen=True)
class Memetic:
    """`create` is given the population so far. `improve` works on genes in place, and scores them.

    Every `period` children, `recombine` may make one from the whole population, by a solver.
    The search ends early if a cost reaches `floor`, a bound.
    """

    create: Callable[[Population], Genes]
    cross: Callable[[Genes, Genes], Genes]
    improve: Callable[[Genes], Score]
    population: int
    recombine: Callable[[Population], Genes | None] = lambda population: None
    period: int = 10
    sign: float = 1
    floor: float = -float("inf")

    def run(self, budget: Budget, children: int | None) -> Individual:
        """Draws from the global generator, which the caller seeds. Founders count as children."""
        population: Population = []
        born = 0
        while not born or not (budget.expired or born >= (children or born + 1)):
            child = Individual(self._conceive(population, born))
            child.fitness.values = self.improve(child)
            born += 1
            if all(merit(child) != merit(other) for other in population):
                population = tools.selBest([*population, child], self.population)
            violation, cost = population[0].fitness.values
            if not violation:
                budget.improved(cost, None, self.sign)
                if cost <= self.floor + 1e-9 * abs(cost):
                    break
        return population[0]

    def _conceive(self, population: Population, born: int) -> Genes:
        if born < self.population:
            return self.create(population)
        if (born - self.population + 1) % self.period == 0 and (
            genes := self.recombine(population)
        ):
            return genes
        (first,) = tools.selTournament(population, 1, 2)
        others = [other for other in population if other is not first]
        return (
            self.cross(first, tools.selTournament(others, 1, 2)[0])
            if others
            else self.create(population)
        )
