"""The three engines, each configured to search over a hybrid's genome."""

import random
from dataclasses import replace
from functools import partial

import numpy as np

from wasteopt.exact.optimum import solve_form
from wasteopt.ga.hybrid import MIXES, Hybrid
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.nsga2 import Nsga2, Nsga2Params
from wasteopt.ga.operators import OwnOperators, install
from wasteopt.ga.population import Genes, Population, Score, seeded, toolbox_of
from wasteopt.ga.selection import by_place, roulette
from wasteopt.ga.sga import Generations, Sga, Size
from wasteopt.ga.view import View
from wasteopt.instances.contract import Answer, Budget, Limited
from wasteopt.instances.files.schema import Rate, Whole

CONTINUOUS_POINTS = 300


class SgaParams(OwnOperators):
    """The defaults are Arai et al.'s."""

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
    """The parameters of a memetic search."""

    population: Size = 10
    """Individuals kept. `iterations` counts children."""


def sga(hybrid: Hybrid, params: SgaParams) -> Answer:
    """Arai et al.'s GA: roulette, one-point crossover, mutation gene by gene, and an elite."""
    sign, ceiling = float(hybrid.form.signs[0]), params.fitness_ceiling
    toolbox = toolbox_of(
        genes=hybrid.genome.create,
        evaluate=hybrid.score,
        map=hybrid.map,
        select=partial(roulette, ceiling=None if ceiling is None else sign * ceiling),
        mate=hybrid.genome.mate,
        mutate=partial(hybrid.genome.mutate, rate=params.mutation_rate),
    )
    if hybrid.form.nonlinear and ceiling is None:  # one wild cost would flatten the whole wheel
        toolbox.register("select", by_place)
    install(toolbox, params, View(hybrid.genome), [sign], params.mutation_rate)
    engine = Sga(
        toolbox,
        population=params.population,
        generations=params.generations,
        crossover_rate=params.crossover_rate,
        mutation_rates={"mutate": 1.0},  # the rate is for each gene
        elite=params.elite,
        sign=sign,
    )
    with seeded(hybrid.budget.seed):
        evolved = engine.run(hybrid.budget)
    return hybrid.answer(evolved.best, evolved.metrics)


def nsga2(hybrid: Hybrid, params: Nsga2Params) -> Answer:
    """Uniform crossover, and about one mutated gene in each child."""
    genome, rate = hybrid.genome, 1 / max(2, len(hybrid.genome))

    def create() -> Genes:
        genes, lean = genome.create(), random.choice((min, max))
        for _ in range(random.randrange(4)):  # so that sparse and dense genomes are both there
            genes[: genome.free] = map(lean, genes[: genome.free], genome.create())
        return genes + [random.randint(0, MIXES)] * hybrid.mixed

    def mutate(genes: Genes) -> None:
        genome.mutate(genes, rate)
        if hybrid.mixed and random.random() < 0.3:
            genes[-1] = random.randint(0, MIXES)

    toolbox = toolbox_of(
        genes=create,
        evaluate=hybrid.evaluate,
        map=hybrid.map,
        mate=partial(genome.mate, uniform=True),
        mutate=mutate,
        decode=hybrid.solution,
    )
    install(toolbox, params, View(genome), hybrid.form.signs.tolist(), rate)
    most = CONTINUOUS_POINTS if genome.has_reals else None
    with seeded(hybrid.budget.seed):
        answer = Nsga2(toolbox, params, most).run(params.budget(hybrid.budget))
    if len(hybrid.form.costs) == 1 and answer.front:
        return replace(answer, solution=answer.front[0], front=None)
    return answer


def memetic(hybrid: Hybrid, params: MemeticParams) -> Answer:
    """Rounded LP starts, a short climb for each child, and HiGHS where parents disagree."""
    budget, genome, form = params.budget(hybrid.budget), hybrid.genome, hybrid.form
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

    improve = partial(climb, hybrid, budget=budget)
    sign = float(form.signs[0])
    toolbox = toolbox_of(founder=create, cross=cross, improve=improve, recombine=recombine)
    engine = Memetic(toolbox, params.population, period=5, sign=sign, floor=relaxed.bound)
    with seeded(budget.seed):
        answer = hybrid.answer(engine.run(budget, params.iterations))
    bound = sign * relaxed.bound if np.isfinite(relaxed.bound) else None
    return replace(answer, bound=bound)


def climb(hybrid: Hybrid, genes: Genes, budget: Budget) -> Score:
    """Change one gene, or two, keeping each change that helps, until many in a row do not."""
    score, failures, whole = hybrid.score(genes), 0, len(hybrid.genome.genes)
    while failures < min(2 * whole, 40) and not budget.expired:
        trial = list(genes)
        for _ in range(random.choice((1, 2))):
            hybrid.genome.change(trial, random.randrange(whole))
        failures += 1
        if (better := hybrid.score(trial)) < score:
            genes[:], score, failures = trial, better, 0
    return score
