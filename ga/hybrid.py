"""A GA wrapped round any linear Pyomo model: the genome fixes columns, and an LP does the rest."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from wasteopt.ga.genome import Genome
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.nsga2 import Nsga2, Nsga2Params
from wasteopt.ga.population import Genes, Score, seeded
from wasteopt.ga.selection import Population, roulette
from wasteopt.ga.sga import Generations, Sga, Size
from wasteopt.instances.arrays import Floats
from wasteopt.instances.files.schema import Rate, Schema, Whole
from wasteopt.instances.problem import Solution
from wasteopt.models.compiled import CompiledLp, Evaluation
from wasteopt.models.contract import Answer, Budget, Limited
from wasteopt.models.exact import solve_form
from wasteopt.models.linear import LinearForm

CACHED_GENES = 20_000_000
MIXES = 64


class SgaParams(Schema):
    population: Size = 50
    """Individuals in each generation."""
    generations: Generations = 200
    """Generations after the first."""
    crossover_rate: Rate = 0.8
    """The chance that a pair is crossed, at one point."""
    mutation_rate: Rate = 0.03
    """The chance that each gene changes."""
    elite: Whole = 1
    """How many of the best pass on unchanged."""
    fitness_ceiling: float | None = None
    """The paper's Cmax: fitness is this less the cost. By default, just above the worst cost."""


class MemeticParams(Limited):
    population: Size = 10
    """Individuals kept. `iterations` counts children."""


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
            share = min(max(genes[-1] / MIXES, 1e-4), 1 - 1e-4)
            self.lp.weigh((share * sizes.max() / sizes[0], (1 - share) * sizes.max() / sizes[1]))
        return self.lp.evaluate(self.genome.decode(genes), self.measure)

    def score(self, genes: Genes) -> Score:
        violation, (cost,) = self.evaluate(genes)
        return violation, float(f"{cost:.13g}")  # so that rounding in the LP does not break ties

    def solution(self, genes: Genes) -> Solution:
        self.lp.budget = Budget()  # the clock has run out, but this one is known to be quick
        self.solve(genes)
        return self.decode(self.lp.values())

    def answer(self, best: Genes, metrics: dict[str, float] | None = None) -> Answer:
        if metrics is None:
            metrics = {}
        metrics = metrics | {"distinct_evaluations": self.solves}
        if self.evaluate(best).violation:
            return Answer(
                None, None, None, None, self.evaluations, metrics, "no feasible solution was found"
            )
        return Answer(self.solution(best), evaluations=self.evaluations - 1, metrics=metrics)

    def sga(self, params: SgaParams) -> Answer:
        """Arai et al.'s GA: roulette, one-point crossover, mutation gene by gene, and an elite."""
        sign, ceiling = float(self.form.signs[0]), params.fitness_ceiling
        engine = Sga(
            self.genome.create,
            self.score,
            partial(roulette, ceiling=None if ceiling is None else sign * ceiling),
            self.genome.mate,
            params.crossover_rate,
            [(partial(self.genome.mutate, rate=params.mutation_rate), 1.0)],
            params.population,
            params.generations,
            params.elite,
            sign,
        )
        with seeded(self.budget.seed):
            evolved = engine.run(self.budget)
        return self.answer(evolved.best, evolved.metrics)

    def nsga2(self, params: Nsga2Params) -> Answer:
        genome = self.genome

        def create() -> Genes:
            genes, lean = genome.create(), random.choice((min, max))
            for _ in range(random.randrange(4)):  # so that sparse and dense genomes are both there
                genes[: genome.free] = map(lean, genes[: genome.free], genome.create())
            return genes + [random.randint(0, MIXES)] * self.mixed

        def mutate(genes: Genes) -> None:
            genome.mutate(genes, 1 / max(2, len(genome)))
            if self.mixed and random.random() < 0.3:
                genes[-1] = random.randint(0, MIXES)

        engine = Nsga2(
            create, self.evaluate, partial(genome.mate, uniform=True), mutate, self.solution
        )
        with seeded(self.budget.seed):
            answer = engine.run(params, params.budget(self.budget))
        if len(self.form.costs) == 1 and answer.front:
            return replace(answer, solution=answer.front[0], front=None)
        return answer

    def memetic(self, params: MemeticParams) -> Answer:
        """Rounded LP starts, a short climb for each child, and HiGHS where parents disagree."""
        budget, genome, form = params.budget(self.budget), self.genome, self.form
        relaxed = solve_form(form.relaxed(), budget.share(0.3).untraced())
        if relaxed.status == "infeasible":
            return Answer(status="infeasible", message=relaxed.message)
        guide = None if relaxed.values is None else relaxed.values[genome.columns]

        def create(population: Population) -> Genes:
            if guide is None or len(population) % 3 == 2:
                return genome.create()
            return genome.encode(guide, noise=min(len(population), 1) * random.uniform(0.5, 1.5))

        def cross(a: Genes, b: Genes) -> Genes:
            child = list(a)
            genome.mate(child, list(b), uniform=True)
            genome.mutate(child, 1 / max(2, len(genome)))
            return child

        freedom = 0.1

        def recombine(population: Population) -> Genes | None:
            """Hold what parents and LP agree on, less a share that grows while HiGHS copes."""
            nonlocal freedom
            best, other = genome.decode(population[0]), genome.decode(random.choice(population))
            held = np.array([random.random() > freedom for _ in best], dtype=bool) & (best == other)
            if guide is not None:
                held &= abs(best - guide) < 0.1
            if population[0].fitness.values[0]:  # nothing is feasible yet, so hold nothing
                held[:] = False
            part, nodes = form.fixed(genome.columns[held], best[held]), {"mip_max_nodes": 200}
            found = solve_form(part, budget.share(0.3).untraced(), options=nodes)
            freedom = min(1, freedom * 1.5) if found.status == "optimal" else freedom / 2
            return None if found.values is None else genome.encode(found.values[genome.columns])

        improve = partial(self._climb, budget=budget)
        sign = float(form.signs[0])
        engine = Memetic(
            create, cross, improve, params.population, recombine, 5, sign, relaxed.bound
        )
        with seeded(budget.seed):
            answer = self.answer(engine.run(budget, params.iterations))
        bound = sign * relaxed.bound if np.isfinite(relaxed.bound) else None
        return replace(answer, bound=bound)

    def _climb(self, genes: Genes, budget: Budget) -> Score:
        """Change one gene, or two, keeping each change that helps, until many in a row do not."""
        score, failures = self.score(genes), 0
        while failures < min(2 * len(genes), 40) and not budget.expired:
            trial = list(genes)
            for _ in range(random.choice((1, 2))):
                self.genome.change(trial, random.randrange(len(genes)))
            failures += 1
            if (better := self.score(trial)) < score:
                genes[:], score, failures = trial, better, 0
        return score
