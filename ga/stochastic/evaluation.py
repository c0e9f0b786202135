"""Evaluate a first stage, and spend little on one that cannot be the best.

A candidate goes through these steps, and leaves at the first that shows it to be no better than the
incumbent. It is then rated by that step's estimate.

1. The L-shaped cuts of earlier candidates bound its cost, with nothing solved.
2. The LP relaxations of the scenarios are solved in batches that double. After each batch a paired
   test compares its costs with the incumbent's on the same scenarios, as in racing (Birattari et
   al., "A racing algorithm for configuring metaheuristics").
3. If the recourse has integer variables, the scenarios' MIPs are solved, and raced likewise.

For a front there is no one incumbent, so only bounds are used, against the points found so far.
"""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Budget
from wasteopt.exact.stochastic.l_shaped import Cuts
from wasteopt.exact.stochastic.recourse import Solved, is_closed
from wasteopt.exact.subproblems.compiled_lp import Evaluation, UnboundedError
from wasteopt.ga.stochastic.scenario_solvers import Method, ScenarioSolvers

FIRST_BATCH = 12
STANDARD_ERRORS = 2.5
"""A candidate is dropped once a sample shows it to be worse by so many standard errors."""
TRIAL_SCENARIOS = 4
THOROUGH_SHARE = 0.1
"""If solving every scenario's whole MIP would take more than this share of the time, candidates
get only quick solves, and the whole MIPs are left for the best one."""
UNFINISHED = 1e5
"""The violation of a candidate for which there was no time."""


class Incumbent(NamedTuple):
    """A first stage whose every scenario has been solved."""

    first_stage: Floats
    objectives: tuple[float, ...]
    solved: list[Solved]

    @property
    def costs(self) -> Floats:
        return np.array([each.cost for each in self.solved])


class Evaluator:
    """Evaluates first stages, and keeps the best. With `is_relaxed`, step 3 is left out."""

    def __init__(
        self, solvers: ScenarioSolvers, cuts: Cuts, budget: Budget, is_relaxed: bool = False
    ) -> None:
        self.solvers, self.cuts, self.budget, self.forms = solvers, cuts, budget, solvers.forms
        self.is_exact_lp = self.forms.is_linear and (
            is_relaxed or not self.forms.has_integer_recourse
        )
        self.best: Incumbent | None = None
        self.blocking = Counter[int]()
        """How often each scenario has had no recourse. The most frequent is tried first."""
        self.method: Method | None = "thorough" if budget.unlimited else None
        """How the MIPs are solved, which a timed run chooses by a trial."""
        self._front: list[tuple[float, ...]] = []
        self._order = np.random.default_rng(budget.seed).exponential(size=len(self.forms.scenarios))

    def evaluate(self, first_stage: Floats, for_cuts: bool = False) -> Evaluation:
        """Return a first stage's violation and objectives. `for_cuts` asks for all the LPs."""
        bounds = self.cuts.bounds_at(first_stage)
        if self._is_beaten(bounds):
            return Evaluation(0.0, tuple(bounds.tolist()))
        relaxed: list[Solved] | Evaluation = []
        if self.forms.is_linear:
            relaxed = self._raced("relaxed", first_stage, may_drop=not for_cuts)
            if isinstance(relaxed, Evaluation):
                return relaxed
            self.cuts.add_optimality(first_stage, relaxed)
            if self.is_exact_lp or self._is_beaten(self._objectives(relaxed)):
                return self._kept(first_stage, relaxed)
        solved = self._raced(self._method_for(first_stage), first_stage, may_drop=True)
        return solved if isinstance(solved, Evaluation) else self._kept(first_stage, solved)

    def _objectives(self, solved: list[Solved]) -> tuple[float, ...]:
        costs = np.array([each.cost for each in solved])
        return self.forms.risk.objectives(costs, self.forms.probabilities)

    def _is_beaten(self, bounds: Floats | tuple[float, ...]) -> bool:
        """Say whether a known first stage is better than any that has these lower bounds."""
        return any(
            np.less_equal(point, bounds).all() and np.less(point, bounds).any()
            for point in self._front
        )

    def _kept(self, first_stage: Floats, solved: list[Solved]) -> Evaluation:
        """Rate a first stage that has been solved in full, and keep it if nothing beats it."""
        objectives = self._objectives(solved)
        if not self._is_beaten(objectives):
            others = (point for point in self._front if np.less(point, objectives).any())
            self._front = [*others, objectives]
            if self.best is None or objectives < self.best.objectives:
                self.best = Incumbent(first_stage, objectives, solved)
        return Evaluation(0.0, objectives)

    def _method_for(self, first_stage: Floats) -> Method:
        """Return how the MIPs are solved. The first call times a few whole ones."""
        if self.method is None:
            budget, count = self.budget, len(self.forms.scenarios)
            trial = min(TRIAL_SCENARIOS, count)
            allowed = budget.share(THOROUGH_SHARE * trial / count)
            self.solvers.solve("thorough", range(trial), first_stage, allowed)
            self.method = "quick" if allowed.expired else "thorough"
        return self.method

    def _raced(
        self, method: Method, first_stage: Floats, may_drop: bool
    ) -> list[Solved] | Evaluation:
        """Solve every scenario. Return an evaluation instead if the candidate drops out."""
        solved = [Solved()] * len(self.forms.scenarios)
        costs, weights = np.full(len(solved), np.nan), self._weights()
        budget = self.budget if self.best else self.budget.with_grace()
        for batch in self._batches(weights):
            for number, found in zip(batch, self.solvers.solve(method, batch, first_stage, budget)):
                if found.cost == -math.inf:
                    raise UnboundedError(self.forms.scenarios[number].name)
                if found.violation:
                    self.blocking[number] += 1
                    self.cuts.add_feasibility(first_stage, found)
                if found.cost == math.inf:
                    return Evaluation(
                        found.violation or UNFINISHED, (0.0,) * len(self.forms.risk.mixes)
                    )
                solved[number], costs[number] = found, found.cost
            if may_drop and (estimate := self._estimate_if_worse(costs, weights)) is not None:
                return Evaluation(0.0, (estimate,))
        return solved

    def _weights(self) -> Floats:
        """Return each scenario's weight in the incumbent's objective."""
        risk, probabilities = self.forms.risk, self.forms.probabilities
        if self.best is None or risk.is_front:
            return probabilities
        return np.asarray(risk.weights(self.best.costs, probabilities)[0])

    def _batches(self, weights: Floats) -> Iterator[list[int]]:
        """Yield the scenario that most often has no recourse, and then growing samples.

        The scenarios are drawn by their weights, with the same random numbers for every candidate.
        """
        blocker = [number for number, _ in self.blocking.most_common(1)]
        drawn = np.argsort(self._order / np.maximum(weights, 1e-12)).tolist()
        order, size = [number for number in drawn if number not in blocker], FIRST_BATCH
        yield blocker
        while order:
            yield order[:size]
            order, size = order[size:], len(drawn) - len(order) + size

    def _estimate_if_worse(self, costs: Floats, weights: Floats) -> float | None:
        """Estimate the objective from the costs so far, if they show it to be the worse."""
        is_known = ~np.isnan(costs)
        if (
            self.best is None
            or self.forms.risk.is_front
            or is_known.all()
            or is_known.sum() < FIRST_BATCH
        ):
            return None
        differences, rest = (costs - self.best.costs)[is_known], weights[~is_known].sum()
        excess = weights[is_known] @ differences + rest * differences.mean()
        error = (
            rest * differences.std(ddof=1) * math.sqrt(1 / is_known.sum() + 1 / (~is_known).sum())
        )
        return float(self.best.objectives[0] + excess) if excess > STANDARD_ERRORS * error else None

    def polished(self, budget: Budget) -> Incumbent | None:
        """Solve the whole MIPs of the best first stage, those with the widest gaps first."""
        best = self.best
        if best is None or self.method != "quick" or self.is_exact_lp or not self.forms.is_linear:
            return best
        solved = list(best.solved)
        gaps = self._weights() * [each.cost - each.bound for each in solved]
        order: Ints = np.argsort(-gaps, kind="stable")
        unproved = [number for number in order.tolist() if not is_closed(solved[number])]
        improved = self.solvers.solve("improve", unproved, best.first_stage, budget, solved)
        for number, found in zip(unproved, improved):
            solved[number] = found
        self.best = Incumbent(best.first_stage, self._objectives(solved), solved)
        return self.best
