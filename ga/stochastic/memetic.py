"""The memetic algorithm on the first stage of a two-stage programme.

1. The first individuals solve the programme for small samples of its scenarios, which is sample
   average approximation.
2. Children come in turn from crossover, and from the master problem of the L-shaped method, which
   also gives a lower bound.
3. The best child so far is improved by hill climbing on its integer genes.

If the recourse has integer variables, the search first runs on their LP relaxation, and then goes
on from its best individual with the true costs. A continuous first stage is then improved by an LP
over all the scenarios, in which their integer variables stay as they are.
"""

import math
import random
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends import highs_options
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.stochastic.extensive import Extensive
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Population, Score, seeded, toolbox_of
from wasteopt.ga.stochastic.evaluation import Evaluator
from wasteopt.ga.stochastic.hybrid import FirstStageHybrid

RELAXED_SHARE = 0.3
"""The share of the effort for the search on the relaxation."""
STEP_SHARE = 0.03
"""The most of the time for one master problem, or for one sample's extensive form."""
BOUND_SHARE = 0.15
"""The most of the time for the scenarios' LPs with the first stage free, which give a bound."""
MASTER_SHARE = 0.4
"""The most of the time for all the master problems together."""
FIRST_INDIVIDUALS = 3
MOST_FAILURES = 40
GAP = 1e-7
"""The search ends once the incumbent is within this share of the bound."""
SAMPLE_ENTRIES = 2500
"""A sample has so many scenarios that its extensive form has about this many non-zeros."""
SAMPLE_OPTIONS = {**highs_options.LEAN, "mip_max_nodes": 20, "mip_rel_gap": 0.01}


class FirstStageMemetic:
    """The memetic engine's operators, and the lower bound that they have reached."""

    def __init__(self, hybrid: FirstStageHybrid, size: int, children: int | None) -> None:
        self.hybrid, self.size, self.children = hybrid, size, children
        self.bound, self.is_infeasible = -math.inf, False
        self._budget, self._inherited = hybrid.budget, list[Genes]()
        self._is_master_spent = not hybrid.forms.is_linear
        self._master_seconds = 0.0
        self._extensive: Extensive | None = None

    def run(self) -> None:
        """Search. The hybrid's evaluator then holds the best first stage."""
        hybrid, budget, children = self.hybrid, self.hybrid.budget, self.children
        with seeded(budget.seed):
            if hybrid.forms.is_linear:
                self._bound_each_scenario()
            if hybrid.forms.is_linear and hybrid.forms.has_integer_recourse:
                true_costs = hybrid.evaluator
                share = budget if children else budget.share(RELAXED_SHARE)
                hybrid.evaluator = Evaluator(hybrid.solvers, hybrid.cuts, share, is_relaxed=True)
                population = self._evolve(
                    share.untraced(), children and math.ceil(RELAXED_SHARE * children)
                )
                self._inherited = [list(population[0])]
                true_costs.blocking, hybrid.evaluator = hybrid.evaluator.blocking, true_costs
                hybrid.cache.clear()
            if not self.is_infeasible:
                self._evolve(budget, children)

    def _evolve(self, budget: Budget, children: int | None) -> Population:
        self._budget = budget
        toolbox = toolbox_of(
            initial=self.initial,
            cross=self.cross,
            improve=self.improve,
            recombine=self.recombine,
            finished=self.is_finished,
        )
        population: Population = []
        engine = Memetic(
            toolbox, self.size, 2, self.hybrid.forms.sign, initial_count=FIRST_INDIVIDUALS
        )
        engine.run(budget, children, population)
        return population

    def _step_budget(self) -> Budget:
        budget = self.hybrid.budget
        seconds = STEP_SHARE * (budget.deadline - budget.started)
        return (budget if self.children else budget.at_most(seconds)).untraced()

    def _bound_each_scenario(self) -> None:
        """Give the cuts the least cost that each scenario could have, were it known beforehand."""
        hybrid = self.hybrid
        budget = hybrid.budget if self.children else hybrid.budget.share(BOUND_SHARE)
        solved = hybrid.solvers.solve(
            "free", range(len(hybrid.forms.scenarios)), hybrid.form.lower, budget
        )
        hybrid.cuts.add_least_costs(np.array([each.bound for each in solved]))

    def is_finished(self) -> bool:
        best = self.hybrid.evaluator.best
        is_closed = best is not None and best.objectives[0] <= self.bound + GAP * abs(self.bound)
        return is_closed or self.is_infeasible or self.hybrid.is_time_to_polish

    def initial(self, population: Population) -> Genes:
        """Return the relaxation's best, the warm start, or a sample's first stage."""
        if self._inherited:
            return self._inherited.pop(0)
        return self.hybrid.initial_genes(self._choice_of_sample)

    def _choice_of_sample(self) -> Genes:
        hybrid, forms = self.hybrid, self.hybrid.forms
        size = max(1, SAMPLE_ENTRIES // max(1, forms.scenarios[0].form.matrix.nnz))
        size = min(size, len(forms.scenarios)) if forms.is_linear else 1
        drawn = random.choices(forms.scenarios, forms.probabilities.tolist(), k=size)
        sample = replace(forms, scenarios=drawn, probabilities=np.full(size, 1 / size))
        first = np.arange(len(hybrid.form.lower))
        form = Extensive.of(sample).form.bounded(first, hybrid.form.lower, hybrid.form.upper)
        values = solve_form(form, self._step_budget(), options=SAMPLE_OPTIONS).values
        return hybrid.genome.create() if values is None else hybrid.encode(values[first])

    def cross(self, a: Genes, b: Genes) -> Genes:
        child, genome = list(a), self.hybrid.genome
        genome.mate(child, list(b), uniform=True)
        genome.mutate(child, 1 / max(2, len(genome)))
        return child

    def recombine(self, population: Population) -> Genes | None:
        """Take a step of the L-shaped method: solve the master problem, and cut at its point."""
        hybrid = self.hybrid
        began = hybrid.budget.elapsed
        is_overdrawn = not self.children and self._master_seconds > MASTER_SHARE * began
        if self._is_master_spent or is_overdrawn:
            return None
        master = hybrid.cuts.solve_master(self._step_budget())
        self._master_seconds += hybrid.budget.elapsed - began
        self.bound, self.is_infeasible = (
            max(self.bound, master.bound),
            master.status == "infeasible",
        )
        values = master.values
        if master.status == "unbounded" or (values is not None and not self._is_in_range(values)):
            values = hybrid.cuts.solve_master(
                self._step_budget(), (hybrid.form.lower, hybrid.form.upper)
            ).values
        if values is None or self.is_finished():
            return None
        genes = hybrid.encode(values)
        before = hybrid.cuts.bounds_at(values)[0]
        hybrid.cache[tuple(genes)] = evaluation = hybrid.rated(
            hybrid.first_stage(genes), for_cuts=True
        )
        hybrid.solves += 1
        is_tight = (
            hybrid.cuts.bounds_at(values)[0] <= before + GAP * abs(before) and before > -math.inf
        )
        self._is_master_spent = is_tight and not evaluation.violation and master.status == "optimal"
        return genes

    def _is_in_range(self, values: Floats) -> bool:
        return bool(((self.hybrid.form.lower <= values) & (values <= self.hybrid.form.upper)).all())

    def improve(self, genes: Genes) -> Score:
        """Rate a child. If it is the best so far, climb from it until many steps in a row fail."""
        hybrid, count = self.hybrid, len(self.hybrid.genome.genes)
        before = hybrid.evaluator.best
        score, failures = hybrid.score(genes), 0
        if before is not None and hybrid.evaluator.best is before:
            return score
        score = self._with_best_continuous(genes, score)
        while failures < min(3 * count, MOST_FAILURES) and not (
            self._budget.expired or self.is_finished()
        ):
            trial = list(genes)
            for _ in range(random.choice((1, 2))):
                hybrid.genome.change(trial, random.randrange(count))
            failures += 1
            if (trial_score := hybrid.score(trial)) < score:
                genes[:], failures = trial, 0
                score = self._with_best_continuous(genes, trial_score)
        return score

    def _with_best_continuous(self, genes: Genes, score: Score) -> Score:
        """Optimise the incumbent's continuous variables with all its integers fixed, in place."""
        hybrid, best = self.hybrid, self.hybrid.evaluator.best
        is_useful = (
            hybrid.genome.has_reals and hybrid.forms.is_linear and not hybrid.evaluator.is_exact_lp
        )
        if not is_useful or best is None or score[0]:
            return score
        self._extensive = extensive = self._extensive or Extensive.of(hybrid.forms)
        start = extensive.start(best.first_stage, [np.asarray(each.values) for each in best.solved])
        form = extensive.form
        values = solve_form(
            form.fixed(form.integer, start[form.integer].round()), self._step_budget()
        ).values
        if values is not None:
            trial = hybrid.encode(values[: len(best.first_stage)])
            if (trial_score := hybrid.score(trial)) < score:
                genes[:], score = trial, trial_score
        return score
