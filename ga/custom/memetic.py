"""The memetic algorithm on a model's matrix, and on its nonlinear terms if it has any.

An individual is a value for each column of the presolved form, or of the lifted one if the model is
nonlinear (`heuristics.custom.nonlinear`). The population is the incumbent and a pool of other
solutions, as in Rothberg's "An evolutionary algorithm for polishing mixed integer
programming solutions":

1. Pool solutions are built quickly, by Feasibility Jump or by an LP dive.
2. A crossover fixes the variables on which the incumbent and other parents agree, and solves the
   sub-MIP that remains. If that gains nothing, a new pool solution takes the child's place.
3. A child that is the incumbent is improved by the moves of `heuristics.custom.lns`.

One bandit shares the time between the crossovers and those moves. In a parallel run the islands
exchange their incumbents after every move, so that all search round the best.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.communicator import Migration
from wasteopt.core.contract import Budget
from wasteopt.core.problem import fingerprint
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.subproblems.presolve import Presolved
from wasteopt.ga.hybrid import NONE_FOUND
from wasteopt.ga.hybrid_solvers import SubMipParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import (
    Genes,
    Individual,
    Population,
    Score,
    fitness_key,
    seeded,
    toolbox_of,
)
from wasteopt.heuristics.custom.lns import Lns
from wasteopt.heuristics.custom.move_budget import MoveBudget
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.points import NonlinearPoints
from wasteopt.heuristics.custom.params import DEFAULTS, LnsParams
from wasteopt.heuristics.custom.points import Point, Points, best_of

INCUMBENTS_KEPT = 5
"""So many of the last incumbents are kept, in case the best fails once presolve is undone."""


class MatrixMemetic:
    """The memetic engine's operators on one form. `run` may be called again, and then goes on."""

    def __init__(
        self, form: LinearForm, params: SubMipParams, budget: Budget, tuning: LnsParams = DEFAULTS
    ) -> None:
        self.form, self.params, self.tuning = form, params, tuning
        self.move_budget = MoveBudget(budget, params.iterations is not None, tuning.budget)
        self.presolved: Presolved | Lifted
        points: Points
        if form.nonlinear:
            self.presolved = Lifted(form)
            points = NonlinearPoints(
                self.presolved, self.move_budget, tuning.nonlinear, params.backend
            )
        else:
            allowed = self.move_budget.share(tuning.presolve_share)
            self.presolved = Presolved(form, allowed, tuning.presolve)
            points = Points(self.presolved.form, budget.seed, params.backend)
        self.search = Lns(points, self.move_budget, tuning)
        self.search.points.on_incumbent = self._keep
        self.population: Population = []
        self._incumbents: list[Point] = []
        self._migration: Migration | None = None
        if budget.communicator.is_parallel:  # a presolve that the clock stopped gives another form
            topic = fingerprint([points.form.costs, points.form.lower, points.form.upper])
            self._migration = Migration(budget.communicator, topic, self.move_budget.counted)
        self._last_shared: Point | None = None

    def run(
        self,
        budget: Budget,
        lower_bound: float = -math.inf,
        start: Floats | None = None,
        after_child: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        """Return the best solution so far, checked in the original form.

        `start` is a warm start, as for `adopt`. `after_child` may return True to end the search.
        """
        self.move_budget.budget = budget
        if start is not None:
            self.adopt(start)
        toolbox = toolbox_of(
            initial=self.initial,
            cross=self.cross,
            improve=self.improve,
            recombine=self.recombine,
            survivors=incumbent_and_newest,
            finished=lambda: self.search.exhausted or after_child(),
        )
        sign, size = float(self.form.signs[0]), self.params.population
        engine = Memetic(toolbox, size, 1, sign, lower_bound, initial_count=1, topic=None)
        with seeded(budget.seed):
            engine.run(budget, self.params.iterations, self.population)
        return replace(self.outcome(), bound=lower_bound)

    def adopt(self, values: Floats) -> None:
        """Take up a solution in the original form's columns, such as another solver's."""
        self.search.jump_from(self.presolved.nearest(values))

    @property
    def objective(self) -> float:
        """The incumbent's objective, or infinity if nothing is feasible yet."""
        return self.presolved.cost(self._incumbents[-1].cost) if self._incumbents else math.inf

    def outcome(self) -> Outcome:
        """Return the best solution so far that holds in the original form."""
        for incumbent in reversed(self._incumbents):
            if (values := self.presolved.restored(incumbent.values)) is not None:
                return Outcome("feasible", values, self.form.objectives(values).item())
        return Outcome("unknown", message=NONE_FOUND)

    @property
    def evaluations(self) -> tuple[int, int]:
        """How many points have been rated, and how many different ones."""
        return self.search.points.evaluations, self.search.points.distinct_evaluations

    @property
    def exhausted(self) -> bool:
        """Whether a sub-MIP seems to have settled the whole model."""
        return self.search.exhausted

    def initial(self, population: Population) -> Genes:
        """Build a solution from scratch.

        The first is the best of Feasibility Jump and two dives. Each later one is a quick dive or
        jump with noise, since many rough pool solutions serve the crossovers better than a few good
        ones.
        """
        search, form = self.search, self.search.form
        with self.move_budget.at_shortest():
            if not population:
                return _genes(search.construct())
            if search.can_dive and search.rng.random() < 0.5:
                return _genes(search.dive(self.tuning.pool_dive_moves, noise=0.5))
            zero = np.clip(0, form.lower, form.upper)
            centre = zero if search.lp_solution is None else search.lp_solution.values
            noise = form.integer * search.rng.uniform(-0.5, 0.5, len(zero))
            return _genes(search.jump_from(centre + noise, self.tuning.pool_jump_moves))

    def cross(self, a: Genes, b: Genes) -> Genes:
        """Cross the incumbent with whichever of these two parents is not the incumbent itself."""
        return self._child("crossover", [b if a is self.population[0] else a])

    def recombine(self, population: Population) -> Genes | None:
        """Return the next child as the bandit wishes, or None to have the engine call `cross`.

        That child is the incumbent itself, to be improved further, or its crossover with the whole
        pool. While nothing is feasible, the back end is first asked for a solution.
        """
        self._migrate()
        if self.search.incumbent.violation:
            self.search.ask_backend(self.tuning.backend_share)
        incumbent = self._incumbent
        crossover = self._crossover_due(incumbent)
        if crossover is None:
            return _genes(incumbent)
        if len(population) == 1:
            return self._child(crossover, [])
        return self._child(crossover, population[1:]) if crossover == "multi_parent" else None

    def improve(self, genes: Genes) -> Score:
        """Improve a child that is as good as the incumbent, and return any child's score.

        Moves are made until several in a row have failed, or in a timed run a crossover is due.
        """
        search, move_budget = self.search, self.move_budget
        point, failures = search.points.rate(np.array(genes)), 0
        is_best = not search.incumbent.gain_over(point)
        while is_best and failures < self.tuning.patience:
            if move_budget.budget.expired or search.exhausted:
                break
            if not move_budget.counted and self._crossover_due(point):
                break
            point, before = search.step(point), point
            failures = 0 if point.gain_over(before) else failures + 1
            if self._migrate():
                point, failures = search.incumbent, 0
            move_budget.adapt(improved=not failures)
        genes[:] = _genes(point)
        return point.violation, self.presolved.cost(point.cost)

    def _migrate(self) -> bool:
        """Exchange incumbents with the other islands, and say whether that improved ours.

        If this island has improved too since the last exchange, the two changes are combined.
        """
        if self._migration is None:
            return False
        search, base = self.search, self._last_shared
        own = search.incumbent
        for _, values in self._migration.exchange(own.score, own.values):
            immigrant = search.points.rate(values)
            if base and not (base.violation or immigrant.violation) and own.gain_over(base):
                search.combine(base, own, immigrant)
        self._last_shared = search.incumbent
        return bool(search.incumbent.gain_over(own))

    @property
    def _incumbent(self) -> Point:
        """The population's best, unless a better solution has since come from elsewhere."""
        return best_of(self.search.points.rate(np.array(self.population[0])), self.search.incumbent)

    def _crossover_due(self, incumbent: Point) -> str | None:
        """Return the crossover that the bandit would choose next, if it prefers one to any move."""
        crossovers = self.tuning.crossovers
        if incumbent.violation or not crossovers:
            return None
        candidates = [*self.search.moves_for(incumbent), *crossovers]
        choice = self.search.bandit(incumbent).choose(candidates)
        return choice if choice in crossovers else None

    def _child(self, crossover: str, others: Sequence[Genes]) -> Genes:
        """Cross the incumbent with other parents. If that gains nothing, build a pool solution."""
        search, incumbent, began = self.search, self._incumbent, self.move_budget.budget.elapsed
        child = search.cross(crossover, incumbent, np.array(others)) if others else incumbent
        improved = bool(child.gain_over(incumbent))
        self.move_budget.adapt(improved)
        genes = _genes(child) if improved else self.initial(self.population)
        gain, effort = search.incumbent.gain_over(incumbent), self.move_budget.effort_since(began)
        search.bandit(incumbent).record(crossover, gain, effort)
        return genes

    def _keep(self, incumbent: Point) -> None:
        if not incumbent.violation:
            self._incumbents = [*self._incumbents, incumbent][-INCUMBENTS_KEPT:]
            cost = self.presolved.cost(incumbent.cost)
            self.move_budget.budget.improved(cost, None, self.form.signs[0])


def incumbent_and_newest(population: Population, child: Individual, k: int) -> Population:
    """Return the survivors: the incumbent, and the newest pool solutions.

    Chosen by cost, the pool would hold only the incumbent's ancestors, which are too like it.
    """
    if not population or fitness_key(child) >= fitness_key(population[0]):
        return [child, *population[1:]]
    return [population[0], child, *population[1:]][:k]


def _genes(point: Point) -> Genes:
    return list(point.values.tolist())
