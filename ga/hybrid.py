"""Evaluate a GA's individuals on a compiled Pyomo model.

In a hybrid GA, the genes fix some of the model's columns, and the model determines the others and
the objectives. `LinearHybrid` does that by solving an LP, as Arai et al. do for facility location.
On a nonlinear model it makes a local solve instead, and `custom.nonlinear` has a hybrid with real
genes. `hybrid_solvers` runs the GAs on any of them.
"""

import random
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.dominance import nondominated
from wasteopt.core.errors import warn
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.subproblems.compiled_lp import CompiledLp, Evaluation
from wasteopt.ga.genome import Genome
from wasteopt.ga.population import Genes, Score
from wasteopt.heuristics.structure.detection.structure import Structure

CACHED_GENES = 20_000_000
"""The cache of evaluations is emptied when its keys hold more than this many genes in all."""
WEIGHT_LEVELS = 64
"""A weight gene is an integer from 0 to this value."""
SLOW_SECONDS = 0.02
"""An evaluation that takes longer has its solution stored, so that it need not be repeated."""
NONE_FOUND = "no feasible solution was found"


class Hybrid(ABC):
    """The link between a GA and a compiled model: it evaluates genes and decodes solutions.

    Evaluations are cached. `evaluations` counts those that the GA asked for, and `solves` those
    that were computed. `decode` turns a value for every column into the problem's solution.
    """

    weight_genes = 0
    """The number of extra genes, after the genome's, that encode the LP's objective weights."""
    structure: Structure | None = None
    """The model's structure, if the genes are its chromosome."""
    has_decoder = False
    """Whether a decoder builds the solution from the genes, which then name no columns."""

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        self.form, self.genome, self.decode, self.budget = form, genome, decode, budget
        self.cache: dict[tuple[int, ...], Evaluation] = {}
        self.evaluations = self.solves = 0
        self.start: Floats | None = None
        """A warm start, as a value for each column."""
        self._solve_all: Callable[[list[Genes]], list[Evaluation | None]] | None = None

    @property
    def topic(self) -> Hashable:
        """Two processes' genes mean the same if this is the same.

        It may differ if one had the time to find the model's structure, and the other had not.
        """
        return type(self).__name__, len(self.genome), len(self.form.lower)

    def evaluate_in_parallel(self) -> None:
        """In a parallel run, have `map` share its evaluations among the processes.

        A helper process stays in this call, and evaluates for the master. A nonlinear model's local
        solves each start from the last, so the master keeps those to itself.
        """
        communicator = self.budget.communicator
        if communicator.is_parallel:
            solve_all = communicator.distribute(self.topic, self._solve_in_time)
            if self.form.nonlinear and self.form.continuous.any():
                warn("`threads` is ignored, since each local solve starts from the last one")
            else:
                self._solve_all = solve_all

    def _solve_in_time(self, genes: Genes) -> Evaluation | None:
        return None if self.budget.expired else self.solve(genes)

    def initial_genes(self, create: Callable[[], Genes]) -> Genes:
        """Return the warm start's genes the first time, and then those that `create` draws."""
        if (start := self.start) is None:
            return create()
        self.start = None
        return self.genes_of(np.nan_to_num(start))

    def genes_of(self, values: Floats) -> Genes:
        """Return the genes nearest to these values of all the columns, with random weights."""
        weights = [random.randint(0, WEIGHT_LEVELS) for _ in range(self.weight_genes)]
        return self.encode(values) + weights

    def encode(self, values: Floats) -> Genes:
        """Return the genome's genes that are nearest to these values of all the columns."""
        return self.genome.encode(values[self.genome.columns])

    def write(self, genes: Genes, values: Floats) -> None:
        """Set those of these values of all the columns that the genes determine."""
        values[self.genome.columns] = self.genome.decode(genes)

    @abstractmethod
    def solve(self, genes: Genes) -> Evaluation:
        """Compute the violation and the objectives of these genes, without using the cache."""

    @abstractmethod
    def values(self, genes: Genes) -> Floats | None:
        """Return every column's value for these genes, or None if they fail the final check."""

    def unchecked_values(self, genes: Genes) -> Floats | None:
        """Do as `values` for feasible genes, leaving out the final check if that saves time."""
        return self.values(genes)

    def evaluate(self, genes: Genes, counted: bool = True) -> Evaluation:
        """Return the violation and the objectives of these genes, from the cache if possible.

        The call adds to `evaluations` unless `counted` is false.
        """
        if counted:
            self.evaluations += 1
        if (key := tuple(genes)) not in self.cache:
            if len(self.cache) * len(key) > CACHED_GENES:
                self.cache.clear()
            self.cache[key] = self.solve(genes)
        return self.cache[key]

    def map(self, evaluate: Callable[[Genes], Any], population: Iterable[Genes]) -> Iterator[Any]:
        """Evaluate a population. This is the toolbox's `map`, which a subclass may vectorise."""
        if self._solve_all:
            population = list(population)
            self._fill_cache(population, self._solve_all)
        return map(evaluate, population)

    def _fill_cache(
        self, population: list[Genes], solve_all: Callable[[list[Genes]], list[Evaluation | None]]
    ) -> None:
        """Evaluate all at once the different individuals that the cache lacks."""
        if len(self.cache) * len(self.genome) > CACHED_GENES:
            self.cache.clear()
        keys = [key for key in dict.fromkeys(map(tuple, population)) if key not in self.cache]
        solves, evaluations = self.solves, solve_all(list(map(list, keys)))
        solved = {key: evaluation for key, evaluation in zip(keys, evaluations) if evaluation}
        self.cache |= solved
        self.solves = solves + len(solved)

    def score(self, genes: Genes) -> Score:
        """Return the violation and the cost of these genes, for a model with one objective."""
        violation, (cost,) = self.evaluate(genes)
        # Rounding in the LP depends on its last basis, and must not break ties.
        return violation and float(f"{violation:.10g}"), float(f"{cost:.13g}")

    def solution(self, genes: Genes) -> Solution | None:
        """Return the solution that these genes encode, or None if it is infeasible."""
        values = getattr(genes, "values", None)
        if values is None or not self.form.holds(values):
            values = self.values(genes)
        return None if values is None else self.decode(values)

    def answer(self, best: Genes, metrics: dict[str, float] | None = None) -> Answer:
        """Return the run's answer, given its best genes and any metrics of the engine's."""
        evaluations = self.evaluations
        metrics = (metrics or {}) | {"distinct_evaluations": self.solves}
        solution = None if self.evaluate(best).violation else self.solution(best)
        message = NONE_FOUND if solution is None else ""
        return Answer(solution, evaluations=evaluations, metrics=metrics, message=message)


def compiled_subproblem(form: LinearForm, columns: Ints, budget: Budget) -> CompiledLp:
    """Return what solves for a form's other columns, once these are fixed."""
    if not form.nonlinear:
        return CompiledLp(form, columns, budget)
    from wasteopt.heuristics.custom.nonlinear.compiled_nlp import CompiledNlp  # it loads numba

    return CompiledNlp(form, columns, budget)


class LinearHybrid(Hybrid):
    """A hybrid whose genes fix integer columns, after which an LP is solved for the others.

    If the genome leaves out some integer columns, that subproblem is a MIP, and on a nonlinear
    model it is solved locally, by a sequence of LPs. If it affects several objectives, it minimises
    their weighted sum, and the weights evolve as extra genes.
    """

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        super().__init__(form, genome, decode, budget)
        self.lp = compiled_subproblem(form, genome.columns, budget)
        self._stored: dict[tuple[int, ...], tuple[tuple[float, ...], Floats]] = {}
        self.measure = True  # whether to compute the violation of an infeasible individual
        self._lp_objectives = np.flatnonzero(self.lp.objective_sizes if len(form.costs) > 1 else [])
        """The indices of the objectives that depend on the columns left to the LP."""
        self.weight_genes = max(0, len(self._lp_objectives) - 1)

    def solve(self, genes: Genes) -> Evaluation:
        """Evaluate without the cache. The LP afterwards holds these genes' values and duals."""
        self.solves += 1
        if self.weight_genes:
            self.lp.weigh(self._weights(genes[-self.weight_genes :]))
        began = self.budget.elapsed
        evaluation = self.lp.evaluate(self.genome.decode(genes), self.measure)
        is_slow = self.budget.elapsed - began > SLOW_SECONDS
        if not evaluation.violation and (is_slow or not self.lp.is_repeatable):
            self._store_solution(genes, evaluation)
        return evaluation

    def _store_solution(self, genes: Genes, evaluation: Evaluation) -> None:
        """Store the LP's current values, and drop any stored solution that is dominated."""
        stored = [
            *self._stored.items(),
            (tuple(genes), (evaluation.objectives, self.lp.values())),
        ]
        best = nondominated(np.array([objectives for _, (objectives, _) in stored]))
        self._stored = dict(stored[index] for index in best)

    def values(self, genes: Genes) -> Floats | None:
        """Return every column's value for these genes, or None if they fail the final check.

        The subproblem is solved again, unless its solution was stored and either it is not an LP or
        the time has run out.
        """
        if (stored := self._stored.get(tuple(genes))) and (
            self.lp.is_mip or not self.lp.is_repeatable or self.budget.expired
        ):
            return self.lp.checked(stored[1])
        return None if self.solve(genes).violation else self.lp.checked(self.lp.values())

    def unchecked_values(self, genes: Genes) -> Floats:
        if not self.lp.is_repeatable and (stored := self._stored.get(tuple(genes))):
            return stored[1]
        self.solve(genes)
        return self.lp.values()

    def _weights(self, weight_genes: Genes) -> tuple[float, ...]:
        """Decode the weight genes into a weight for each objective, by stick-breaking.

        Each gene gives one objective a share of the weight that remains, and the last objective
        takes the rest. The weights are then scaled to offset the objectives' sizes.
        """
        shares, remaining = [], 1.0
        for gene in weight_genes:
            # Round weights often give the LP several optima, and so an unrepeatable solution.
            # The exponent avoids them.
            shares.append(remaining * min(max((gene / WEIGHT_LEVELS) ** 1.01, 1e-4), 1 - 1e-4))
            remaining -= shares[-1]
        sizes = self.lp.objective_sizes[self._lp_objectives]
        weights = np.ones(len(self.form.costs))
        weights[self._lp_objectives] = np.array([*shares, remaining]) * sizes.max() / sizes
        return tuple(weights.tolist())
