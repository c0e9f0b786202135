"""A GA wrapped round a Pyomo model: the genome fixes columns, and the model does the rest."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from wasteopt.exact.compiled import CompiledLp, Evaluation
from wasteopt.exact.linear import LinearForm
from wasteopt.ga.genome import Genome
from wasteopt.ga.population import Genes, Score
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.problem import Solution

CACHED_GENES = 20_000_000
MIXES = 64
NONE_FOUND = "no feasible solution was found"


class Hybrid(ABC):
    """Evaluates genomes over one compiled form, and remembers those that it has seen."""

    mixed = False
    """Whether a last gene, past the genome's own, says how the LP weighs the objectives."""

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        self.form, self.genome, self.decode, self.budget = form, genome, decode, budget
        self.cache: dict[tuple[int, ...], Evaluation] = {}
        self.evaluations = self.solves = 0

    @abstractmethod
    def solve(self, genes: Genes) -> Evaluation:
        """Evaluate afresh."""

    @abstractmethod
    def values(self, genes: Genes) -> Floats | None:
        """Every column's value for these genes; None if, on a closer look, they are infeasible."""

    def evaluate(self, genes: Genes) -> Evaluation:
        """From the cache, if these genes have been seen."""
        self.evaluations += 1
        if (key := tuple(genes)) not in self.cache:
            if len(self.cache) * len(key) > CACHED_GENES:
                self.cache.clear()
            self.cache[key] = self.solve(genes)
        return self.cache[key]

    def map(self, evaluate: Callable[[Genes], Any], population: Iterable[Genes]) -> Iterator[Any]:
        """The toolbox's `map`."""
        return map(evaluate, population)

    def score(self, genes: Genes) -> Score:
        violation, (cost,) = self.evaluate(genes)
        return violation, float(f"{cost:.13g}")  # so that rounding in the LP does not break ties

    def solution(self, genes: Genes) -> Solution | None:
        """The decisions that these genes stand for."""
        values = self.values(genes)
        return None if values is None else self.decode(values)

    def answer(self, best: Genes, metrics: dict[str, float] | None = None) -> Answer:
        """The run's answer, from its best genes."""
        evaluations = self.evaluations
        metrics = (metrics or {}) | {"distinct_evaluations": self.solves}
        solution = None if self.evaluate(best).violation else self.solution(best)
        message = NONE_FOUND if solution is None else ""
        return Answer(solution, evaluations=evaluations, metrics=metrics, message=message)


class LinearHybrid(Hybrid):
    """The genome holds integer columns, and an LP is solved for the others."""

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        super().__init__(form, genome, decode, budget)
        self.lp = CompiledLp(form, genome.columns, budget)
        self.measure = True  # whether to find out how far from feasible a genome is
        self.mixed = len(form.costs) == 2 and bool(form.costs[:, self.lp.free].any(axis=1).all())

    def solve(self, genes: Genes) -> Evaluation:
        """This leaves the genome's values and duals in the LP."""
        self.solves += 1
        if self.mixed:
            sizes = abs(self.form.costs[:, self.lp.free]).mean(axis=1)
            # At a round share the LP often ties, and would not give the same solution twice.
            share = min(max((genes[-1] / MIXES) ** 1.01, 1e-4), 1 - 1e-4)
            self.lp.weigh((share * sizes.max() / sizes[0], (1 - share) * sizes.max() / sizes[1]))
        return self.lp.evaluate(self.genome.decode(genes), self.measure)

    def values(self, genes: Genes) -> Floats | None:
        self.lp.budget = Budget()  # the clock has run out, but this one is known to be quick
        return None if self.solve(genes).violation else self.lp.checked_values()
