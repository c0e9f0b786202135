"""SGA and NSGA-II, each configured to search over a hybrid's genome."""

import random
from dataclasses import replace
from functools import partial

from wasteopt.ga.hybrid import MIXES, Hybrid
from wasteopt.ga.nsga2 import Nsga2, Nsga2Params
from wasteopt.ga.operators import OwnOperators, install
from wasteopt.ga.population import Genes, seeded, toolbox_of
from wasteopt.ga.selection import by_place, roulette
from wasteopt.ga.sga import Generations, Sga, Size
from wasteopt.ga.view import View
from wasteopt.instances.contract import Answer, Limited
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
