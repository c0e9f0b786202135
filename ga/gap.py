"""The genetic solvers for generalised assignment: a gene for each job, naming its agent."""

import itertools
import random
from functools import partial

import numpy as np

from wasteopt.ga.genome import Gene, Genome
from wasteopt.ga.hybrid import Hybrid, MemeticParams, SgaParams
from wasteopt.ga.memetic import Memetic
from wasteopt.ga.population import Genes, Score, seeded
from wasteopt.ga.selection import Population
from wasteopt.heuristics.gap_search import GapSearch
from wasteopt.instances.files.schema import Rate
from wasteopt.instances.gap import Gap
from wasteopt.models import gap
from wasteopt.models.contract import Answer, Budget
from wasteopt.models.exact import solve_form
from wasteopt.models.linear import compile_model

CHAINS_PER_JOB = 150
SLICE = 10_000


class Params(SgaParams):
    mutation_rate: Rate = 0.01
    """The chance that each job changes its agent."""


def sga(data: Gap, params: Params, budget: Budget) -> Answer:
    if reason := gap.obstacle(data):
        return Answer(status="infeasible", message=reason)
    form = compile_model(gap.build(data))
    options = np.split(np.arange(len(form.lower)), np.cumsum(gap.allowed(data).sum(axis=1))[:-1])
    genome = Genome([Gene.among(own.tolist()) for own in options])
    return Hybrid(form, genome, partial(gap.decode, data), budget).sga(params)


def warm_up() -> None:
    data = Gap(("job",), ("agent",), np.ones(1), np.ones((1, 1)), np.ones((1, 1)))
    GapSearch(data, np.zeros(1), 1).improve(np.zeros(1, dtype=int), 1, 1, 1)


def memetic(data: Gap, params: MemeticParams, budget: Budget) -> Answer:
    if reason := gap.obstacle(data):
        return Answer(status="infeasible", message=reason)
    budget, model = params.budget(budget), gap.build(data)
    form = compile_model(model)
    relaxed = solve_form(form.relaxed(), budget.share(0.5).untraced())
    if relaxed.status == "infeasible":
        return Answer(status="infeasible", message="the agents' capacities cannot hold the jobs")
    price = np.zeros(len(data.agents))
    if relaxed.duals is not None:
        for agent, row in form.rows(model.agent_capacity).items():
            price[agent] = max(0, -relaxed.duals[row])
    search, chains = GapSearch(data, price, budget.seed), 0
    slices = 1 + CHAINS_PER_JOB * len(data.jobs) // SLICE

    def create(population: Population) -> Genes:
        if population and population[0].fitness.values[0]:
            search.widen()
        return list(search.reduced.argmin(axis=1).tolist())

    def improve(genes: Genes) -> Score:
        nonlocal chains
        best, heat = np.inf, np.geomspace(0.15, 0.03, slices + 1).tolist()
        current = np.array(genes)
        for hot, cold in itertools.pairwise(heat):
            cost, found, current = search.improve(current, SLICE, hot, cold)
            chains += SLICE
            if cost < best:
                best, genes[:] = cost, found.tolist()
            if budget.expired:
                break
        return (0, best) if np.isfinite(best) else (1, 0)

    def cross(a: Genes, b: Genes) -> Genes:
        return [random.choice(pair) for pair in zip(a, b)]

    sign = data.goals[0].sign
    engine = Memetic(create, cross, improve, params.population, sign=sign, floor=relaxed.bound)
    with seeded(budget.seed):
        best = engine.run(budget, params.iterations)
    bound = sign * relaxed.bound if np.isfinite(relaxed.bound) else None
    solution = None if best.fitness.values[0] else data.solution(best)
    return Answer(solution, bound=bound, evaluations=chains)
