"""The local search that makes `nsga2` and `nsga3` memetic on a model's columns."""

import itertools

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.ga.archive import Archive
from wasteopt.ga.hybrid import Hybrid
from wasteopt.ga.population import Individual, Population
from wasteopt.heuristics.custom.front_search import FrontSearch
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.nonlinear.front_search import WeightedSums
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams


class FrontLocalSearch:
    """The engine's `local_search`, which it calls before each generation.

    What it finds joins the archive and the population, and keeps its own continuous values.
    `counted` means that the search is limited by a number of moves, and not by time.
    """

    def __init__(self, hybrid: Hybrid, counted: bool, params: LnsParams = DEFAULTS) -> None:
        self.hybrid, self.params = hybrid, params
        self.move_budget = MoveBudget(hybrid.budget, counted, params.budget)
        search = WeightedSums if hybrid.form.nonlinear else FrontSearch
        self.search = search(hybrid.form, self.move_budget, params)
        self._last_ended: float | None = None

    def __call__(self, archive: Archive) -> Population:
        if self._last_ended is None:
            found = self._admitted(self.search.first_points(), archive)
        else:
            found = self._moves(archive, self.hybrid.budget.elapsed - self._last_ended)
        self._last_ended = self.hybrid.budget.elapsed
        return found

    def _moves(self, archive: Archive, generation_seconds: float) -> Population:
        """Make a fixed number of moves, or in a timed run as many as suit the generation's time."""
        budget, counted = self.hybrid.budget, self.move_budget.counted
        if not counted:
            ratio = 1 if self.hybrid.form.nonlinear else self.params.front_search_ratio
            budget = budget.at_most(ratio * generation_seconds)
        found: Population = []
        for _ in range(self.params.counted_front_moves) if counted else itertools.count():
            if budget.expired or not archive.individuals:
                break
            new = self.search.step(archive.points, lambda n: self._values(archive.individuals[n]))
            found += self._admitted(new, archive)
        return found

    def _values(self, individual: Individual) -> Floats:
        if individual.values is None:
            individual.values = self.hybrid.unchecked_values(individual)
        return np.asarray(individual.values)

    def _admitted(self, found: list[Floats], archive: Archive) -> Population:
        """Make individuals of these solutions, and add them to the archive."""
        newcomers = []
        for values in found:
            newcomer = Individual(self.hybrid.genes_of(values))
            newcomer.values = values
            newcomer.set_evaluation(0.0, tuple(self.hybrid.form.objectives(values).tolist()))
            newcomers.append(newcomer)
        archive.add(newcomers)
        return newcomers
