"""Run the simple GA, NSGA-II or NSGA-III on a model through a `Hybrid`.

Each function fills a DEAP toolbox with the genome's operators and the hybrid's evaluation, lets the
user's operators replace them, and runs the engine. The facility, assignment and custom problems
build their hybrids and call these functions.
"""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from wasteopt.core.contract import DEFAULT_SECONDS, Answer, SearchParams
from wasteopt.core.schema import Rate, Whole
from wasteopt.exact.params import BackendChoice
from wasteopt.ga.gene_view import GeneView
from wasteopt.ga.hybrid import WEIGHT_LEVELS, Hybrid, LinearHybrid
from wasteopt.ga.nsga2 import Nsga2, Nsga2Params
from wasteopt.ga.operators import OwnOperators, install
from wasteopt.ga.population import Genes, seeded, toolbox_of
from wasteopt.ga.selection import binary_tournament, roulette, tournament
from wasteopt.ga.sga import GENERATIONS, Sga, Size
from wasteopt.ga.survival import Survival, among_feasible, by_crowding, by_directions

DECODER_TOURNAMENT = 12
"""The tournament size for a chromosome with a decoder, which roulette would hardly improve."""
CONTINUOUS_POINTS = 300
"""The most points to return from a front that may be continuous, and so has no finite size."""


class SgaParams(OwnOperators):
    """The parameters of the simple GA. The defaults are those of Arai et al."""

    population: Size = 50
    """Individuals in each generation."""
    generations: Annotated[Whole | Literal["unlimited"], GENERATIONS] = 200
    """Generations after the first, or `unlimited` to run until the time limit."""
    crossover_rate: Rate = 0.8
    """The chance that a pair is crossed, at one point."""
    mutation_rate: Rate = 0.03
    """The chance that each gene changes."""
    elite: Whole = 1
    """How many of the best pass on unchanged."""
    fitness_ceiling: float | None = None
    """The paper's Cmax: fitness is this less the cost. By default, just above the worst cost."""


class MemeticParams(SearchParams):
    """The parameters of a memetic search."""

    population: Size = 10
    """Individuals kept. `iterations` counts children."""


class SubMipParams(BackendChoice, MemeticParams):
    """The parameters of a memetic search that solves sub-MIPs."""


def sga(
    hybrid: Hybrid, params: SgaParams, construct: Callable[[], Genes | None] | None = None
) -> Answer:
    """Run Arai et al.'s GA: roulette selection, one-point crossover, mutation and elitism.

    A nonlinear model or a decoder uses tournaments instead of roulette, unless `fitness_ceiling` is
    set. `construct` gives the engine a feasible individual, should it find none.
    """
    hybrid.evaluate_in_parallel()
    sign, ceiling = float(hybrid.form.signs[0]), params.fitness_ceiling
    toolbox = toolbox_of(
        genes=partial(hybrid.initial_genes, hybrid.genome.create),
        evaluate=hybrid.score,
        map=hybrid.map,
        select=partial(roulette, ceiling=None if ceiling is None else sign * ceiling),
        mate=hybrid.genome.mate,
        mutate=partial(hybrid.genome.mutate, rate=params.mutation_rate),
        **_repair_operator(hybrid, params),
    )
    if hybrid.has_decoder and ceiling is None:
        toolbox.register("select", tournament, size=DECODER_TOURNAMENT)
    elif hybrid.form.nonlinear and ceiling is None:  # one outlier would make roulette uniform
        toolbox.register("select", binary_tournament)
    if construct:
        toolbox.register("construct", construct)
    install(toolbox, params, GeneView(hybrid.genome), [sign], params.mutation_rate)
    engine = Sga(
        toolbox,
        population=params.population,
        generations=None if params.generations == "unlimited" else params.generations,
        crossover_rate=params.crossover_rate,
        mutation_rates={"mutate": 1.0},  # the rate is for each gene
        elite=params.elite,
        sign=sign,
    )
    budget = hybrid.budget
    if engine.generations is None and budget.unlimited:
        budget = budget.at_most(DEFAULT_SECONDS)
    with seeded(budget.seed):
        evolved = engine.run(budget)
    return hybrid.answer(evolved.best, evolved.metrics)


def nsga2(hybrid: Hybrid, params: Nsga2Params, **operators: Callable[..., Any]) -> Answer:
    """Run NSGA-II, with uniform crossover and about one mutated gene in each child.

    `operators` are added to the toolbox under their keywords, such as `local_search`.
    """
    return _search_front(hybrid, params, by_crowding, operators)


def nsga3(hybrid: Hybrid, params: Nsga2Params, **operators: Callable[..., Any]) -> Answer:
    """Run NSGA-III, with the same crossover, mutation and `operators` as `nsga2`.

    Survivors are chosen along reference directions, and parents are chosen at random.
    """
    return _search_front(hybrid, params, by_directions, {"select": among_feasible, **operators})


def _search_front(
    hybrid: Hybrid, params: Nsga2Params, survival: Survival, operators: dict[str, Any]
) -> Answer:
    """Run the multi-objective engine with this survival rule, and return the front that it finds.

    For a model with one objective, the answer holds a single solution instead.
    """
    genome, rate = hybrid.genome, 1 / max(2, len(hybrid.genome))

    def create() -> Genes:
        genes, min_or_max = genome.create(), random.choice((min, max))
        for _ in range(
            random.randrange(4)
        ):  # skew the genes, for both sparse and dense individuals
            if hybrid.budget.expired:
                break
            genes[: genome.free] = map(min_or_max, genes[: genome.free], genome.create())
        return genes + [random.randint(0, WEIGHT_LEVELS) for _ in range(hybrid.weight_genes)]

    def mutate(genes: Genes) -> None:
        genome.mutate(genes, rate)
        for position in range(len(genome), len(genes)):
            if random.random() < 0.3:
                genes[position] = random.randint(0, WEIGHT_LEVELS)

    toolbox = toolbox_of(
        genes=partial(hybrid.initial_genes, create),
        evaluate=hybrid.evaluate,
        map=hybrid.map,
        mate=partial(genome.mate, uniform=True),
        mutate=mutate,
        decode=hybrid.solution,
        **_repair_operator(hybrid, params),
        **operators,
    )
    install(toolbox, params, GeneView(genome), hybrid.form.signs.tolist(), rate)
    continuous_front = genome.has_reals or (hybrid.weight_genes and "local_search" in operators)
    engine = Nsga2(
        toolbox,
        params,
        CONTINUOUS_POINTS if continuous_front else None,
        survival,
        two_children=True,
        topic=hybrid.topic,
    )
    with seeded(hybrid.budget.seed):
        answer = engine.run(params.budget(hybrid.budget))
    if len(hybrid.form.costs) == 1 and answer.front:
        return replace(answer, solution=answer.front[0], front=None)
    return answer


def _repair_operator(hybrid: Hybrid, params: OwnOperators) -> dict[str, Any]:
    """Return the toolbox entry for the built-in repair, if it is asked for and can be used."""
    is_possible = isinstance(hybrid, LinearHybrid) or not hybrid.form.nonlinear
    if params.repair is not True or not is_possible or hybrid.budget.expired:
        return {}
    from wasteopt.ga.repair import Repair  # numba is loaded only if it is needed

    return {"repair": Repair(hybrid)}
