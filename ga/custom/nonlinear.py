"""The hybrid and the memetic algorithm for a nonlinear model that has real genes.

That is a continuous or a black-box-like model, or one with a declared genome. There is no
subproblem here: `nonlinear_evaluation` computes every variable from the genes. The GAs of
`hybrid_solvers` run on `NonlinearHybrid` as they do on a linear hybrid.
"""

import random
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.subproblems.compiled_lp import CompiledLp, Evaluation
from wasteopt.ga.genome import Genome
from wasteopt.ga.hybrid import Hybrid, compiled_subproblem
from wasteopt.ga.hybrid_solvers import MemeticParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Score, seeded, toolbox_of

if TYPE_CHECKING:
    from wasteopt.ga.custom.nonlinear_evaluation import NonlinearEvaluator

MAX_SLSQP_VARIABLES = 300
"""SLSQP is skipped with more real genes than this, as its dense steps cost more than they gain."""


class NonlinearHybrid(Hybrid):
    """A hybrid that evaluates a whole generation in one pass over the model's expressions."""

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        from wasteopt.ga.custom.nonlinear_evaluation import NonlinearEvaluator  # it loads numba

        super().__init__(form, genome, decode, budget)
        self.evaluator = NonlinearEvaluator(form, genome)

    def solve(self, genes: Genes) -> Evaluation:
        self.solves += 1
        return self.evaluator.evaluate_all([genes])[0]

    def map(self, evaluate: Callable[[Genes], Any], population: Iterable[Genes]) -> Iterator[Any]:
        """Fill the cache for the whole population at once, and then call `evaluate` on each."""
        if genomes := list(population):
            evaluations = self.evaluator.evaluate_all(genomes)
            self.cache = dict(zip(map(tuple, genomes), evaluations))
            self.solves += len(self.cache)
        return map(evaluate, genomes)

    def values(self, genes: Genes) -> Floats | None:
        with np.errstate(all="ignore"):
            values = self.evaluator.points([list(genes)])[:, 0]
            return values if self.form.holds(values) else None


def memetic(hybrid: NonlinearHybrid, params: MemeticParams) -> Answer:
    """Run a memetic algorithm on a nonlinear model.

    A child comes from crossover and mutation, or one time in ten is drawn at random. It is improved
    by hill climbing on its integer genes, and then by sequential quadratic programming (SciPy's
    SLSQP) on its real genes. If they are too many for that, or it leaves them infeasible,
    sequential linear programming is used.
    """
    budget, genome = params.budget(hybrid.budget), hybrid.genome

    def cross(a: Genes, b: Genes) -> Genes:
        child = list(a)
        genome.mate(child, list(b), uniform=True)
        genome.mutate(child, 1 / max(2, len(genome)))
        return child if random.random() < 0.9 else genome.create()

    @cache
    def subproblem() -> CompiledLp:
        return compiled_subproblem(hybrid.form, np.flatnonzero(hybrid.form.integer), budget)

    def improve(genes: Genes) -> Score:
        score, reals = _hill_climb(hybrid, genes, budget), len(hybrid.evaluator.reals)
        if 0 < reals <= MAX_SLSQP_VARIABLES:
            score = _accept(hybrid, _slsqp_optimum(hybrid.evaluator, genes, budget), genes, score)
        if (reals > MAX_SLSQP_VARIABLES or (reals and score[0])) and not budget.expired:
            score = _accept(hybrid, _slp_optimum(hybrid, subproblem(), genes), genes, score)
        return score

    toolbox = toolbox_of(
        initial=lambda _: hybrid.initial_genes(genome.create), cross=cross, improve=improve
    )
    engine = Memetic(toolbox, params.population, sign=float(hybrid.form.signs[0]))
    with seeded(budget.seed):
        return hybrid.answer(engine.run(budget, params.iterations))


def _accept(hybrid: Hybrid, trial: Genes, genes: Genes, score: Score) -> Score:
    """Replace these genes by a trial if it is better, and return the score that they then have."""
    if (trial_score := hybrid.score(trial)) < score:
        genes[:], score = trial, trial_score
    return score


def _slp_optimum(hybrid: NonlinearHybrid, subproblem: CompiledLp, genes: Genes) -> Genes:
    """Return the genes that a local solve reaches from these, or these if it finds no solution."""
    with np.errstate(all="ignore"):
        values = hybrid.evaluator.points([list(genes)])[:, 0]
    subproblem.start_from(values)
    if subproblem.evaluate(values[subproblem.columns], measure=False).violation:
        return genes
    return hybrid.encode(subproblem.values())


def _hill_climb(hybrid: Hybrid, genes: Genes, budget: Budget) -> Score:
    """Improve the integer genes in place by stochastic hill climbing, and return their score.

    Each trial changes one or two genes, and is accepted if it is better. The search stops after a
    run of failures: twice as many as there are integer genes, and at most 40.
    """
    score, failures, integer_genes = hybrid.score(genes), 0, len(hybrid.genome.genes)
    while failures < min(2 * integer_genes, 40) and not budget.expired:
        trial = list(genes)
        for _ in range(random.choice((1, 2))):
            hybrid.genome.change(trial, random.randrange(integer_genes))
        failures += 1
        if (trial_score := hybrid.score(trial)) < score:
            genes[:], score, failures = trial, trial_score, 0
    return score


def _slsqp_optimum(evaluator: "NonlinearEvaluator", genes: Genes, budget: Budget) -> Genes:
    """Return the genes that SLSQP reaches from these, with the integer genes fixed.

    Its inequalities are the model's, plus the bounds of the defined columns. Its equalities are
    those that define no column. The result may be worse or infeasible, so the caller scores it.
    """
    from scipy.optimize import minimize

    form, genome = evaluator.form, evaluator.genome
    defined = [column for _, column in evaluator.defined]
    equalities = evaluator.implicit_rows
    inequalities = np.flatnonzero(form.row_lower < form.row_upper)
    lower = np.append(form.row_lower[inequalities], form.lower[defined])
    upper = np.append(form.row_upper[inequalities], form.upper[defined])
    is_finite = np.isfinite(np.append(lower, upper))

    @lru_cache(maxsize=1)
    def values_at(*reals: float) -> dict[str, Floats]:
        point[evaluator.reals, 0] = reals
        bodies, objectives = evaluator.functions(evaluator.fill_defined(point))
        activities = np.append(bodies[inequalities], point[defined])
        values = {
            "cost": objectives[0, 0] / scale,
            "ineq": np.append(activities - lower, upper - activities)[is_finite],
            "eq": bodies[equalities, 0] - form.row_lower[equalities],
        }
        return {kind: np.nan_to_num(value, nan=1e30) for kind, value in values.items()}

    @lru_cache(maxsize=1)
    def slopes_at(*reals: float) -> dict[str, Floats]:
        point[evaluator.reals, 0] = reals
        found = evaluator.derivatives(evaluator.fill_defined(point)[:, 0])
        activities = np.vstack([found.of_rows[inequalities], found.of_defined])
        return {
            "cost": found.of_objectives[0] / scale,
            "ineq": np.vstack([activities, -activities])[is_finite],
            "eq": found.of_rows[equalities],
        }

    def function(kind: str) -> dict[str, Any]:
        return {"fun": lambda x: values_at(*x)[kind], "jac": lambda x: slopes_at(*x)[kind]}

    def stop_if_expired(_: Floats) -> None:
        if budget.expired:
            raise StopIteration

    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        point = evaluator.points([list(genes)])
        cost = evaluator.functions(point)[1][0, 0] - form.offsets[0]
        scale = abs(np.nan_to_num(cost, nan=1e30)) or 1
        counts = {"ineq": is_finite.sum(), "eq": len(equalities)}
        found = minimize(
            x0=genes[genome.real],
            method="SLSQP",
            bounds=list(zip(genome.low[genome.real], genome.high[genome.real])),
            constraints=[{"type": kind, **function(kind)} for kind in counts if counts[kind]],
            callback=stop_if_expired,
            options={"maxiter": 100, "ftol": 1e-12},
            **function("cost"),
        )
    return genome.nearest_valid([*genes[: genome.real.start], *np.nan_to_num(found.x).tolist()])
