"""The memetic GA for a linear model, of which it knows only the matrix.

An individual is a value for each column of the presolved form. Founders come from walks and dives,
a crossover is a small MIP, and each child is improved by the moves of `heuristics.custom.search`.
"""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from wasteopt.exact.highs import Outcome
from wasteopt.exact.linear import LinearForm
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.presolve import Presolved
from wasteopt.ga.hybrid import NONE_FOUND
from wasteopt.ga.hybrid_solvers import MemeticParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Population, Score, seeded, toolbox_of
from wasteopt.heuristics.custom.pace import BRISK, Pace
from wasteopt.heuristics.custom.points import Point, best_of
from wasteopt.heuristics.custom.search import Search
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Budget

PATIENCE, CHILD_PATIENCE = 10, 4
"""Moves in a row that may fail, for an individual that leads and for any other."""
PRESOLVE_SHARE, HIGHS_SHARE = 0.1, 0.6
"""Of the time that is left: for presolve, and for HiGHS while nothing is feasible."""
QUICK_START = 0.1
"""If presolve and the LP take less than this share of the time, a bound is worth solving for."""
RECORDS = 5
"""So many of the last records are kept, in case the best does not hold once presolve is undone."""


class Breeder:
    """The engine's operators over one form. `run` may be called again, and goes on from there."""

    def __init__(
        self, form: LinearForm, params: MemeticParams, budget: Budget, without: Collection[str] = ()
    ) -> None:
        """`without` names moves or parts to leave out, for measuring what each is worth."""
        self.form, self.params, self.without = form, params, without
        self.pace = Pace(budget, repeatable=params.iterations is not None)
        self.presolved = Presolved(form, self.pace.share(PRESOLVE_SHARE), "presolve" not in without)
        self.search = Search(self.presolved.form, self.pace, without)
        self.search.points.on_record = self._keep
        self.population: Population = []
        self._records: list[Point] = []
        self._leaders_pace = BRISK

    def run(self, budget: Budget, floor: float = -math.inf, guest: Floats | None = None) -> Outcome:
        """The best so far, checked in the original form. `guest` is another solver's solution."""
        self.pace.budget = budget
        if guest is not None:
            self.search.walked(self.presolved.nearest(guest))
        toolbox = toolbox_of(
            founder=self.founder,
            cross=self.cross,
            improve=self.improve,
            recombine=self.leader,
            finished=lambda: self.search.exhausted,
        )
        sign = float(self.form.signs[0])
        engine = Memetic(toolbox, self.params.population, 2, sign, floor, founders=1)
        with seeded(budget.seed):
            engine.run(budget, self.params.iterations, self.population)
        for record in reversed(self._records):
            if (values := self.presolved.restored(record.values)) is not None:
                return Outcome("feasible", values, self.form.objectives(values).item(), floor)
        return Outcome("unknown", bound=floor, message=NONE_FOUND)

    def founder(self, population: Population) -> Genes:
        """The first is the best of a walk and two dives. Later ones are either, with noise."""
        search, form = self.search, self.search.form
        self.pace.seconds = BRISK
        if not population:
            return _genes(search.first())
        if search.dives and search.rng.random() < 0.5:
            return _genes(search.dived(5, noise=0.5))
        rest = np.clip(0, form.lower, form.upper)
        centre = rest if search.vertex is None else search.vertex.values
        return _genes(
            search.walked(centre + form.integer * search.rng.uniform(-0.5, 0.5, len(rest)))
        )

    def cross(self, a: Genes, b: Genes) -> Genes:
        """Parents that have nothing to give each other make room for a new founder."""
        parents = [self.search.points.at(np.array(genes)) for genes in (a, b)]
        better, worse = sorted(parents, key=lambda point: point.score)
        self.pace.seconds = self._leaders_pace
        child = better if "crossover" in self.without else self.search.crossed(better, worse)
        return _genes(child) if child.gain_over(better) else self.founder(self.population)

    def leader(self, population: Population) -> Genes:
        """The best again, to be tried in larger neighbourhoods; or HiGHS's, if none is feasible."""
        if self.search.best.violation:
            self.search.ask_highs(HIGHS_SHARE)
        return _genes(self.search.best)

    def improve(self, genes: Genes) -> Score:
        """Make moves until several in a row have failed. Only a leader's grow slower."""
        search, pace = self.search, self.pace
        point, failures = search.points.at(np.array(genes)), 0
        while not (pace.budget.expired or search.exhausted):
            leading = not best_of(*self._records[-1:], point).gain_over(point)
            patience = PATIENCE if leading else CHILD_PATIENCE
            if failures >= patience and "population" not in self.without:
                break
            pace.seconds = self._leaders_pace if leading else BRISK
            point, before = search.step(point), point
            failures = 0 if point.gain_over(before) else failures + 1
            if leading:
                pace.note(gained=not failures)
                self._leaders_pace = pace.seconds
        genes[:] = _genes(point)
        return point.violation, self.presolved.cost(point.cost)

    def _keep(self, record: Point) -> None:
        if not record.violation:
            self._records = [*self._records, record][-RECORDS:]
            self.pace.budget.improved(self.presolved.cost(record.cost), None, self.form.signs[0])


def _genes(point: Point) -> Genes:
    return list(point.values.tolist())


def solve(
    form: LinearForm, params: MemeticParams, budget: Budget, without: Collection[str] = ()
) -> Outcome:
    """The exact solver has the last word where there is nothing, or nothing left, to search."""
    if not (form.integer & (form.lower < form.upper)).any():
        return solve_form(form, budget)
    breeder, floor = Breeder(form, params, budget, without), -math.inf
    if breeder.presolved.decided and (exact := solve_form(form, budget)).status != "unknown":
        return exact
    if budget.elapsed < QUICK_START * budget.remaining:  # the search's own LP proves nothing
        relaxed = solve_form(form.relaxed(), budget.share(QUICK_START).untraced())
        if relaxed.status in ("infeasible", "unbounded"):
            return solve_form(form, budget)
        floor = relaxed.bound
    found = breeder.run(budget, floor)
    if not breeder.search.exhausted:
        return found
    proved = solve_form(form, budget, start=found.values)
    if proved.objective <= found.objective or proved.status == "optimal":
        return replace(proved, bound=max(proved.bound, found.bound))
    return found
