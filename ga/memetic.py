"""The memetic engine: a steady-state GA that improves every child by local search.

The engine knows nothing of any problem. Each memetic solver supplies its construction, crossover
and local search in a DEAP toolbox.
"""

import itertools
import math
from collections.abc import Hashable
from dataclasses import dataclass

from deap import tools

from wasteopt.core.communicator import Migration
from wasteopt.core.contract import Budget
from wasteopt.ga.population import Genes, Individual, Population, Toolbox, fitness_key


def best_distinct(population: Population, child: Individual, k: int) -> Population:
    """Return the best `k` of the population and the child, which is the default survival rule.

    A child with the same fitness as a member is rejected, to keep the population diverse.
    """
    if any(fitness_key(child) == fitness_key(other) for other in population):
        return population
    return list(tools.selBest([*population, child], k))


@dataclass(frozen=True)
class Memetic:
    """A memetic algorithm with a small population, which makes one child in each iteration.

    1. Make the child. The first children are initial individuals. Each later one comes from
       crossing two parents chosen by binary tournament, or periodically from recombining the whole
       population.
    2. Improve the child by local search.
    3. Choose the survivors from the population and the child.
    4. In a parallel run, send the best individual to the other islands if it is new, and treat
       those that they have sent as further children.

    The toolbox must have:

    - `initial(population)`, which returns the genes of an initial individual;
    - `cross(a, b)`, which returns the genes of a child of two parents;
    - `improve(individual)`, which works in place and returns a `Score`.

    It may also have:

    - `recombine(population)`, which returns a child's genes, or nothing to fall back on `cross`;
    - `survivors(population, child, k)`, which replaces `best_distinct` and puts the best first;
    - `admit(immigrant)`, which takes note of another island's individual and returns its `Score`;
    - `finished()`, which returns true when there is nothing left to find.
    """

    toolbox: Toolbox
    population: int
    period: int = 10
    """`recombine` is tried for one child in this many."""
    sign: float = 1
    """1 to minimise or −1 to maximise. A cost times this is the objective in the trace."""
    lower_bound: float = -math.inf
    """A lower bound on the cost. The search ends if a feasible individual reaches it."""
    initial_count: int | None = None
    """How many of the first children are initial individuals. By default, a whole population."""
    topic: Hashable = "individual"
    """Islands exchange individuals only if this is the same. With None, the engine sends none."""

    def run(
        self, budget: Budget, children: int | None, kept: Population | None = None
    ) -> Individual:
        """Run the search, and return the best individual.

        It stops after `children` children (initial individuals included), when the budget expires,
        at the lower bound, or when `finished()` is true. If `kept` is given, it is the starting
        population and is updated in place, so that a later run can resume. Random numbers come from
        the global generator, which the caller seeds.
        """
        population: Population = [] if kept is None else kept
        finished = getattr(self.toolbox, "finished", lambda: False)
        survivors = getattr(self.toolbox, "survivors", best_distinct)
        inherited = len(population)
        migration = Migration(budget.communicator, self.topic, counted=children is not None)
        for child_index in itertools.count(inherited):
            child = Individual(self._next_genes(population, child_index))
            child.fitness.values = self.toolbox.improve(child)
            population[:] = survivors(population, child, self.population)
            if self.topic is not None and budget.communicator.is_parallel:
                for immigrant in self._immigrants(migration, population[0]):
                    population[:] = survivors(population, immigrant, self.population)
            violation, cost = population[0].fitness.values
            if not violation:
                budget.improved(cost, None, self.sign)
            reached_bound = not violation and cost <= self.lower_bound + 1e-9 * abs(cost)
            children_made = child_index + 1 - inherited
            if reached_bound or children_made == children or budget.expired or finished():
                break
        return population[0]

    def _immigrants(self, migration: Migration, best: Individual) -> Population:
        """Offer the best individual to the other islands, and return theirs."""
        immigrants, admit = [], getattr(self.toolbox, "admit", None)
        for score, genes in migration.exchange(best.fitness.values, list(best)):
            immigrants.append(Individual(genes))
            immigrants[-1].fitness.values = admit(genes) if admit else score
        return immigrants

    def _next_genes(self, population: Population, child_index: int) -> Genes:
        """Return the next child's genes, from `initial`, `recombine` or `cross`."""
        toolbox, initial_count = self.toolbox, self.initial_count or self.population
        if child_index < initial_count:
            return list(toolbox.initial(population))
        recombination_due = (child_index - initial_count + 1) % self.period == 0
        if (
            recombination_due
            and hasattr(toolbox, "recombine")
            and (genes := toolbox.recombine(population))
        ):
            return list(genes)
        (first,) = tools.selTournament(population, 1, tournsize=2)
        others = [other for other in population if other is not first]
        if not others:
            return list(toolbox.initial(population))
        (second,) = tools.selTournament(others, 1, tournsize=2)
        return list(toolbox.cross(first, second))
