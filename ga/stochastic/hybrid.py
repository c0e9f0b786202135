"""The hybrid whose genes are the first stage of a two-stage programme.

It is Arai et al.'s scheme of genes for the sites and an LP for the rest, with an LP for each
scenario.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import eye_array, hstack

from wasteopt.core.arrays import Flags, Floats
from wasteopt.core.communicator import ALONE
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.implied_bounds import with_implied_bounds
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.stochastic.forms import TwoStageForms
from wasteopt.exact.stochastic.l_shaped import Cuts
from wasteopt.exact.stochastic.recourse import Solved
from wasteopt.exact.subproblems.compiled_lp import DIRECT_WEIGHT, Evaluation
from wasteopt.ga.custom.layout import MIN_RADIUS, inferred_genes
from wasteopt.ga.genome import Arrangement, Gene, Genome, Real
from wasteopt.ga.hybrid import NONE_FOUND, Hybrid
from wasteopt.ga.population import Genes
from wasteopt.ga.stochastic.evaluation import Evaluator
from wasteopt.ga.stochastic.scenario_solvers import ScenarioSolvers

RANGE_SAMPLE = 20
"""So many scenarios are solved to find the range of a first-stage variable that has no bound."""
POLISHING_SHARE = 0.4
"""The share of the time that is kept for the best first stage, if candidates get quick solves."""


class FirstStageHybrid(Hybrid):
    """Evaluates genes by the recourse of every scenario.

    An integer variable has an integer gene, and a continuous one a real gene. If the real genes
    break a row of the first stage, the nearest values that keep it stand in for them.
    """

    def __init__(self, forms: TwoStageForms, backend: str, budget: Budget) -> None:
        self.forms, self.solvers = forms, ScenarioSolvers(forms, backend, budget)
        budget = replace(budget, communicator=ALONE)  # the other processes only solve scenarios
        self.cuts = Cuts(forms)
        self.evaluator = Evaluator(self.solvers, self.cuts, budget)
        form = _boxed(self.solvers, budget)
        super().__init__(form, _genome_of(form), lambda _: {}, budget)

    def first_stage(self, genes: Genes) -> Floats:
        """Return the first stage that these genes stand for, which may still break its rows."""
        values = self.form.lower.copy()
        self.write(genes, values)
        if self.genome.has_reals and not self.form.holds(values):
            return self.nearest(values, self.form.continuous)
        return values

    def nearest(self, values: Floats, is_free: Flags) -> Floats:
        """Return the first stage that keeps its rows, and differs least in the free columns."""
        form, count = self.form, len(values)
        wider = form.sized().fixed(~is_free, values[~is_free])
        wider = wider.with_columns(np.zeros(2 * count), np.full(2 * count, np.inf), integer=False)
        wider = wider.with_rows(
            hstack([eye_array(count), eye_array(count), -eye_array(count)]), values, values
        )
        per_unit = 1 / np.maximum(form.upper - form.lower, 1e-9)
        distance = wider.minimising(np.concatenate([np.zeros(count), per_unit, per_unit]))
        found = solve_form(
            distance, self.budget.share(0.1).untraced(), options={"mip_max_nodes": 50}
        )
        return values if found.values is None else found.values[:count]

    def solve(self, genes: Genes) -> Evaluation:
        self.solves += 1
        return self.rated(self.first_stage(genes))

    def rated(self, first_stage: Floats, for_cuts: bool = False) -> Evaluation:
        """Evaluate a first stage. One that breaks its own rows ranks behind all others."""
        form = self.form
        if not form.holds(first_stage):
            violation = DIRECT_WEIGHT * (1 + form.excess(first_stage) @ (1 / form.row_sizes))
            return Evaluation(float(violation), (0.0,) * len(form.costs))
        return self.evaluator.evaluate(first_stage, for_cuts)

    def values(self, genes: Genes) -> Floats:
        return self.first_stage(genes)

    def solution(self, genes: Genes) -> Solution | None:
        """Return the solution of a point of a front, whose scenarios are solved again."""
        first_stage, method = self.first_stage(genes), self.evaluator.method or "thorough"
        numbers = range(len(self.forms.scenarios))
        solved = self.solvers.solve(method, numbers, first_stage, self.budget.overtime())
        values = self._checked(first_stage, solved)
        return None if values is None else self.forms.solution(values)

    def best_values(self) -> tuple[Floats, list[Floats]] | None:
        """Return the best first stage, and every scenario's checked values under it."""
        if (best := self.evaluator.polished(self.budget)) is None:
            return None
        solved = best.solved
        if solved[0].values is None:  # the LPs were solved only for their costs
            solved = self.solvers.solve(
                "quick", range(len(solved)), best.first_stage, self.budget.overtime()
            )
        values = self._checked(best.first_stage, solved)
        return None if values is None else (best.first_stage, values)

    def _checked(self, first_stage: Floats, solved: list[Solved]) -> list[Floats] | None:
        found = []
        for recourse, each in zip(self.solvers.recourses, solved):
            values = (
                None
                if each.values is None
                else recourse.checked(each.values, first_stage, self.budget)
            )
            if values is None:
                return None
            found.append(values)
        return found

    def answer(self, best: Genes, metrics: dict[str, float] | None = None) -> Answer:
        """Return the best first stage that was solved in full, whatever the engine holds."""
        found = self.best_values()
        return self.answer_with(None if found is None else found[1], metrics)

    def answer_with(
        self, values: list[Floats] | None, metrics: dict[str, float] | None = None
    ) -> Answer:
        """Return the answer that has these values for the scenarios, or says why there are none."""
        counts = {"distinct_evaluations": self.solves, "recourse_solves": self.solvers.solves}
        return Answer(
            None if values is None else self.forms.solution(values),
            evaluations=self.evaluations,
            metrics=(metrics or {}) | counts,
            message=self.why_none if values is None else "",
        )

    @property
    def why_none(self) -> str:
        """Say that nothing was found, and name the scenario that most often had no recourse."""
        for number, _ in self.evaluator.blocking.most_common(1):
            name = self.forms.scenarios[number].name
            return f"{NONE_FOUND}: there was most often no recourse in scenario {name!r}"
        return NONE_FOUND

    @property
    def is_time_to_polish(self) -> bool:
        """Whether the search must end, to leave time for the best first stage's whole MIPs."""
        budget = self.budget
        is_quick = self.evaluator.method == "quick" and self.evaluator.best is not None
        return is_quick and budget.remaining < POLISHING_SHARE * (budget.deadline - budget.started)


def _boxed(solvers: ScenarioSolvers, budget: Budget) -> LinearForm:
    """Return the first stage with finite bounds.

    A bound that its rows do not imply is a guess, from the values that single scenarios would
    choose. A better solution may lie outside it.
    """
    form = solvers.forms.first_stage
    form = with_implied_bounds(form, np.ones(len(form.lower), dtype=bool), budget)
    if np.isfinite(form.upper - form.lower).all():
        return form
    sample = range(min(RANGE_SAMPLE, len(solvers.recourses)) * solvers.forms.is_linear)
    chosen = [each.values for each in solvers.solve("free", sample, form.lower, budget)]
    points = np.array([x for x in chosen if x is not None] or [np.clip(0, form.lower, form.upper)])
    radius = np.maximum(MIN_RADIUS, abs(points).max(axis=0))
    lower = np.where(np.isinf(form.lower), np.floor(points.min(axis=0) - radius), form.lower)
    upper = np.where(np.isinf(form.upper), np.ceil(points.max(axis=0) + radius), form.upper)
    return form.bounded(slice(None), lower, upper)


def _genome_of(form: LinearForm) -> Genome:
    parts = inferred_genes(form, np.flatnonzero(form.integer & (form.lower < form.upper)).tolist())
    columns = np.flatnonzero(form.continuous).tolist()
    return Genome(
        [part for part in parts if isinstance(part, Gene)],
        [part for part in parts if isinstance(part, Arrangement)],
        [Real(column, form.lower.item(column), form.upper.item(column)) for column in columns],
    )
