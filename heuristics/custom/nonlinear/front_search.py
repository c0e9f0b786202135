"""Find new points for the Pareto front of a nonlinear model, by searches on weighted sums."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.nonlinear import sampling
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams
from wasteopt.heuristics.custom.short_search import short_search

SMALL_WEIGHT = 1e-3
"""The weight of the other objectives while one end of the front is sought."""
STEP_PATIENCE, STEP_SHARE = 2, 0.1
"""After the ends, a search stops after so many failed moves, or this share of the time left."""


class WeightedSums:
    """The counterpart of `heuristics.custom.front_search.FrontSearch` for a nonlinear form."""

    def __init__(
        self, form: LinearForm, move_budget: MoveBudget, params: LnsParams = DEFAULTS
    ) -> None:
        self.form, self.move_budget, self.params = form.sized(), move_budget, params
        self.rng = np.random.default_rng(move_budget.budget.seed)
        self._sizes = np.array([size or 1.0 for size in sampling.variations(form)])

    def first_points(self) -> list[Floats]:
        """Search briefly on each objective nearly alone."""
        params, count = self.params, len(self._sizes)
        found: list[Floats] = []
        for weights in (np.eye(count) + SMALL_WEIGHT) / self._sizes:
            share = params.weighted_sums_share / count if found else 0.5
            found += self._minimise(weights, share, params.weighted_sum_patience, found, params)
        return found

    def step(self, points: Floats, values_of: Callable[[int], Floats]) -> list[Floats]:
        """Draw weights, and search on from the point of the front that is best for them."""
        spans = np.ptp(points, axis=0)
        weights = self.rng.dirichlet(np.ones(len(spans))) / np.where(spans > 0, spans, self._sizes)
        start = values_of(int((points @ weights).argmin()))
        params = replace(self.params, constructs=False)
        return self._minimise(weights, STEP_SHARE, STEP_PATIENCE, [start], params)

    def _minimise(
        self,
        weights: Floats,
        share: float,
        patience: int,
        known: Sequence[Floats],
        params: LnsParams,
    ) -> list[Floats]:
        if self.move_budget.budget.expired:
            return []
        within = self.move_budget.within(self.move_budget.share(share))
        form = self.form.weighted(weights / weights.max())
        found = short_search(form, within, patience, known, params)
        return [] if found is None else [found]
