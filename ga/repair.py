"""Help a GA to feasibility: by repairing its children, or by constructing one individual."""

import numpy as np

from wasteopt.ga.hybrid import Hybrid
from wasteopt.ga.population import Genes
from wasteopt.heuristics.custom.feasibility_jump import FeasibilityJump
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.params import DEFAULTS, JumpParams
from wasteopt.heuristics.custom.short_search import short_search

CONSTRUCTION_SHARE, CONSTRUCTION_MOVES = 0.6, 200
"""The most time that is spent on a feasible individual, as a share and in failed moves."""


class Repair:
    """Repairs genes in place, by a short run of Feasibility Jump on the linear rows.

    With several objectives, each run follows random weights.
    """

    def __init__(self, hybrid: Hybrid, params: JumpParams = DEFAULTS.jump) -> None:
        self.hybrid, form = hybrid, hybrid.form
        form = form.linear_rows() if form.nonlinear else form
        self.rng = np.random.default_rng(hybrid.budget.seed)
        self.jump = FeasibilityJump(form, self.rng, params)
        self._sizes = np.maximum(abs(form.costs).sum(axis=1), 1e-300)
        self._patience = params.repair_work + params.repair_work_per_entry * form.matrix.nnz
        self._last = np.clip(0, form.lower, form.upper)
        """Where the last run ended, which gives the next one its continuous values."""

    def __call__(self, genes: Genes) -> None:
        hybrid, genome = self.hybrid, self.hybrid.genome
        if hybrid.budget.expired or not hybrid.evaluate(genes, counted=False).violation:
            return
        hybrid.write(genes, self._last)
        self.jump.start(self._last, self.rng.dirichlet(np.ones(len(self._sizes))) / self._sizes)
        self.jump.run(3 * self._patience, hybrid.budget, self._patience)
        self._last = self.jump.best
        genes[: len(genome)] = hybrid.encode(self._last)


def feasible_genes(hybrid: Hybrid) -> Genes | None:
    """Construct the genes of a feasible solution, or return None.

    Feasibility Jump, dives and sub-MIPs are given no costs, so that any quality is the GA's own.
    """
    form, budget = hybrid.form, hybrid.budget.share(CONSTRUCTION_SHARE).untraced()
    feasibility = form.minimising(np.zeros(len(form.lower)))
    values = short_search(feasibility, MoveBudget(budget, budget.unlimited), CONSTRUCTION_MOVES)
    return None if values is None else hybrid.genes_of(values)
