"""An external archive: the non-dominated individuals among all that a search has evaluated.

The multi-objective engine in `nsga2` returns the archive as its front, so that a good point is not
lost when it leaves the population.
"""

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.dominance import nondominated, well_spread
from wasteopt.ga.population import Population


class Archive:
    """A set of mutually non-dominated individuals, with their objective vectors in `points`.

    If `max_size` is given, the archive is thinned to that many evenly spread points whenever it
    grows past twice that size, and again when `members` is called.
    """

    def __init__(self, max_size: int | None = None) -> None:
        self.max_size = max_size
        self.individuals: Population = []
        self.points: Floats = np.zeros((0, 0))

    def add(self, feasible: Population) -> None:
        """Add these feasible individuals, and drop every member that is then dominated."""
        if not feasible:
            return
        points = np.array([individual.costs for individual in feasible])
        self.points = np.vstack([self.points, points]) if self.individuals else points
        self.individuals += feasible
        self._keep(np.array(nondominated(self.points)))
        if self.max_size and len(self.individuals) > 2 * self.max_size:
            self._keep(well_spread(self.points, self.max_size))

    def members(self, count: int | None = None) -> Population:
        """Return the archived individuals, thinned to at most `count`, or else to `max_size`."""
        count = count or self.max_size
        if count and len(self.individuals) > count:
            self._keep(well_spread(self.points, count))
        return self.individuals

    def _keep(self, chosen: Ints) -> None:
        self.points = self.points[chosen]
        self.individuals = [self.individuals[index] for index in chosen.tolist()]
