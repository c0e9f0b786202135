"""The built-in repair: a short walk on the rows, from a child that breaks some."""

import numpy as np

from wasteopt.ga.hybrid import Hybrid
from wasteopt.ga.population import Genes
from wasteopt.heuristics.custom.walk import Walk

LEAST_WORK, WORK_AN_ENTRY = 10_000, 5
"""A walk ends after so much work, and so much for each entry of the matrix, with nothing better."""


class Repair:
    """With several objectives, each walk follows a mix of them that is drawn at random."""

    def __init__(self, hybrid: Hybrid) -> None:
        self.hybrid, form = hybrid, hybrid.form
        self.rng = np.random.default_rng(hybrid.budget.seed)
        self.walk = Walk(form, self.rng)
        self._sizes = np.maximum(abs(form.costs).sum(axis=1), 1e-300)
        self._patience = LEAST_WORK + WORK_AN_ENTRY * form.matrix.nnz
        self._last = np.clip(0, form.lower, form.upper)
        """The last walk's end, which gives the next its continuous values."""

    def __call__(self, genes: Genes) -> None:
        hybrid, genome = self.hybrid, self.hybrid.genome
        if not hybrid.evaluate(genes, counted=False).violation:
            return
        self._last[genome.columns] = genome.decode(genes)
        self.walk.start(self._last, self.rng.dirichlet(np.ones(len(self._sizes))) / self._sizes)
        self.walk.go(3 * self._patience, hybrid.budget, self._patience)
        self._last = self.walk.best
        genes[: len(genome)] = genome.encode(self._last[genome.columns])
