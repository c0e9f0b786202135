"""The local search that makes `nsga2` and `nsga3` memetic on a model's structure.

As in Jaszkiewicz's multi-objective genetic local search, each step draws a weighted sum of the
objectives, and anneals the known point that is best under it.
"""

import itertools

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.ga.archive import Archive
from wasteopt.ga.custom.structured import Completion, StructuredHybrid
from wasteopt.ga.population import Individual, Population
from wasteopt.heuristics.structure.decoder import Decoder
from wasteopt.heuristics.structure.params import DEFAULTS, StructureParams
from wasteopt.heuristics.structure.search import Length, Search

TIME_RATIO = 4
"""In a timed run, the annealings take this many times as long as the generation before them."""
LEAST_WEIGHT = 1e-3
"""No objective has a smaller share of the weight, so that ties in the others are broken."""


class FrontAnnealing:
    """The engine's `local_search`, which it calls before each generation.

    `counted` means that it makes one step in each, whatever the time. It has a search of its own,
    since the weights would change what the hybrid's greedy decoder chooses.
    """

    def __init__(
        self, hybrid: StructuredHybrid, counted: bool, params: StructureParams = DEFAULTS
    ) -> None:
        self.hybrid, self.counted, self.params = hybrid, counted, params
        self.search = Search(hybrid.search.structure, hybrid.budget.seed, params.annealing)
        self.decoder = Decoder(self.search)
        self._completion = Completion(hybrid.form, self.search, hybrid.budget)
        self.rng = np.random.default_rng(hybrid.budget.seed)
        self._steps, self._last_ended = 0, hybrid.budget.elapsed

    def __call__(self, archive: Archive) -> Population:
        budget, found = self.hybrid.budget, []
        turn = budget.at_most(TIME_RATIO * (budget.elapsed - self._last_ended))
        for _ in itertools.count():
            found += self._step(archive)
            if self.counted or turn.expired:
                break
        self._last_ended = budget.elapsed
        return found

    def _step(self, archive: Archive) -> Population:
        """Anneal one point, and archive the result. The first steps seek the extremes."""
        hybrid, params, count = self.hybrid, self.params, len(self.hybrid.form.costs)
        is_extreme = self._steps < count
        shares = np.eye(count)[self._steps] if is_extreme else self.rng.dirichlet(np.ones(count))
        weights = (shares + LEAST_WEIGHT) / self._ranges(archive)
        self._steps += 1
        self.search.weigh(weights)
        if is_extreme or not archive.individuals:
            self.decoder.decode(hybrid.genome.create())
        else:
            start = archive.individuals[int((archive.points @ weights).argmin())]
            values = hybrid.values(start) if start.values is None else start.values
            if values is not None:
                self.search.load(self.decoder.genes_at(values))
        work = (
            params.front_work_per_decision
            * self.search.size
            * self.rng.lognormal(is_extreme * 2, 1)
        )
        hot, warm = params.coolings[self.search.kind_of_moves]
        found = self.search.anneal(hot if is_extreme else warm, Length(hybrid.budget, work))
        values = None if found.violation else self._completion.checked_values(hybrid.budget)
        if values is None:
            return []
        newcomer = Individual(self.decoder.encode(found.genes))
        newcomer.values = values
        objectives = self.search.structure.objectives(self.search.values())
        newcomer.set_evaluation(0.0, tuple(objectives.tolist()))
        archive.add([newcomer])
        return [newcomer]

    def _ranges(self, archive: Archive) -> Floats:
        """Return each objective's range on the known front, or the size of its coefficients."""
        structure = self.search.structure
        if len(archive.individuals) > 1 and np.ptp(archive.points, axis=0).all():
            return np.asarray(np.ptp(archive.points, axis=0))
        products = [abs(matrix.data).max(initial=0) for matrix in structure.quadratic]
        sizes = np.maximum(abs(structure.model.costs).max(axis=1), products)
        return np.where(sizes > 0, sizes, 1)
