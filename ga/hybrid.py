"""A GA wrapped round any linear Pyomo model: the genome fixes columns, and an LP does the rest."""

from collections.abc import Callable

from wasteopt.exact.compiled import CompiledLp, Evaluation
from wasteopt.exact.linear import LinearForm
from wasteopt.ga.genome import Genome
from wasteopt.ga.population import Genes, Score
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.problem import Solution

CACHED_GENES = 20_000_000
MIXES = 64


class Hybrid:
    """Evaluates genomes over one compiled form, and remembers those that it has seen."""

    def __init__(
        self, form: LinearForm, genome: Genome, decode: Callable[[Floats], Solution], budget: Budget
    ) -> None:
        self.form, self.genome, self.decode, self.budget = form, genome, decode, budget
        self.lp = CompiledLp(form, genome.columns, budget)
        self.cache: dict[tuple[int, ...], Evaluation] = {}
        self.evaluations = self.solves = 0
        self.measure = True  # whether to find out how far from feasible a genome is
        # If the LP can trade one objective for the other, a last gene says how to weigh them.
        self.mixed = len(form.costs) == 2 and bool(form.costs[:, self.lp.free].any(axis=1).all())
        self.lp.weigh((1.0,) * len(form.costs))

    def evaluate(self, genes: Genes) -> Evaluation:
        """From the cache, if these genes have been seen."""
        self.evaluations += 1
        if (key := tuple(genes)) not in self.cache:
            if len(self.cache) * len(key) > CACHED_GENES:
                self.cache.clear()
            self.cache[key] = self.solve(genes)
        return self.cache[key]

    def solve(self, genes: Genes) -> Evaluation:
        """Evaluate afresh, leaving this genome's values and duals in the LP."""
        self.solves += 1
        if self.mixed:
            sizes = abs(self.form.costs[:, self.lp.free]).mean(axis=1)
            # At a round share the LP often ties, and would not give the same solution twice.
            share = min(max((genes[-1] / MIXES) ** 1.01, 1e-4), 1 - 1e-4)
            self.lp.weigh((share * sizes.max() / sizes[0], (1 - share) * sizes.max() / sizes[1]))
        return self.lp.evaluate(self.genome.decode(genes), self.measure)

    def score(self, genes: Genes) -> Score:
        violation, (cost,) = self.evaluate(genes)
        return violation, float(f"{cost:.13g}")  # so that rounding in the LP does not break ties

    def solution(self, genes: Genes) -> Solution:
        """The decisions that these genes stand for."""
        self.lp.budget = Budget()  # the clock has run out, but this one is known to be quick
        self.solve(genes)
        return self.decode(self.lp.values())

    def answer(self, best: Genes, metrics: dict[str, float] | None = None) -> Answer:
        """The run's answer, from its best genes."""
        metrics = (metrics or {}) | {"distinct_evaluations": self.solves}
        if self.evaluate(best).violation:
            return Answer(
                evaluations=self.evaluations,
                metrics=metrics,
                message="no feasible solution was found",
            )
        return Answer(self.solution(best), evaluations=self.evaluations - 1, metrics=metrics)
