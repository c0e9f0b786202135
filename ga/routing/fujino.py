"""The `sga` solver for routing: Fujino's genetic algorithm (1996).

A chromosome is a giant tour: a permutation of the stops, with no trip delimiters. It is decoded
greedily, by starting a new trip whenever the next stop does not fit. The paper's seven variants,
RUN1 to RUN7, differ in their operators. `ga.assignment.balance` reuses `evolve`.
"""

import random
from collections.abc import Callable
from itertools import pairwise
from typing import Literal

import numpy as np
from pydantic import Field

from wasteopt.core import limits
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.schema import Rate, Whole
from wasteopt.ga.gene_view import GeneView
from wasteopt.ga.operators import OwnOperators, install
from wasteopt.ga.permutations import Operators
from wasteopt.ga.population import Genes, Score, seeded, toolbox_of
from wasteopt.ga.selection import tournament_without_replacement
from wasteopt.ga.sga import Evolved, Generations, Sga, Size
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Tasks

OPERATORS = Operators(shortest=2, longest=10)
CROSSOVERS = (OPERATORS.pmx, OPERATORS.double_pmx, OPERATORS.ordinal)
TRANSLOCATIONS = {"stretches": OPERATORS.translocation, "window": OPERATORS.window_translocation}


class Params(OwnOperators):
    """The defaults are the paper's."""

    run: int = Field(7, ge=1, le=7)
    """The paper's RUN: crossover A1, A2 or B, each with inversion and then translocation, are 1
    to 6. RUN7 has translocation in place of crossover, and inversion."""
    population: Size = 400
    """Individuals in each generation."""
    generations: Generations = 200
    """Generations after the first."""
    crossover_rate: Rate = 0.5
    """The chance that a pair is crossed; in RUN7, that an individual is translocated."""
    mutation_rate: Rate = 0.1
    """The chance that an individual is mutated."""
    elite: Whole = 0
    """How many of the best pass on unchanged. The paper has none."""
    translocation: Literal["stretches", "window"] = "stretches"
    """What the paper's 2 to 10 genes measure: each of two `stretches` that are exchanged, wherever
    they lie, or one `window` whose ends are."""


def evolve(
    size: int, evaluate: Callable[[Genes], Score], params: Params, budget: Budget
) -> Evolved:
    """Evolve permutations of `range(size)` with the operators of the chosen RUN."""
    crossover, mutation = divmod(params.run - 1, 2)
    translocation = TRANSLOCATIONS[params.translocation]
    toolbox = toolbox_of(
        genes=lambda: random.sample(range(size), size),
        evaluate=evaluate,
        select=tournament_without_replacement,
        mutate=(OPERATORS.inversion, translocation)[mutation],
    )
    if budget.communicator.is_parallel:
        evaluate_all = budget.communicator.distribute("permutation", evaluate)
        toolbox.register("map", lambda _, population: evaluate_all(map(list, population)))
    rates = {"mutate": params.mutation_rate}
    if params.run < 7:
        toolbox.register("mate", CROSSOVERS[crossover])
    elif not params.crossover:
        toolbox.register("translocate", translocation)
        rates = {"translocate": params.crossover_rate} | rates
    install(toolbox, params, GeneView.of_permutations(size), [1], 1 / max(2, size))
    engine = Sga(
        toolbox,
        population=params.population,
        generations=params.generations,
        crossover_rate=params.crossover_rate,
        mutation_rates=rates,
        elite=params.elite,
    )
    with seeded(budget.seed):
        return engine.run(budget)


class Cutter:
    """The greedy decoder, which cuts a giant tour wherever the next stop would break a limit."""

    def __init__(self, tasks: Tasks) -> None:
        limits.within(len(tasks) ** 2, 2 * limits.LINKS, "pairs of stops", "use ruin-recreate")
        places = [*tasks.start[::2], tasks.depot]
        self.cost = tasks.cost[np.ix_(places, places)].tolist()
        self.demand, self.time = tasks.demand.tolist(), tasks.time.tolist()
        self.room, self.rules, self.service = tasks.room, tasks.rules, float(tasks.service.sum())
        self.limit = tasks.longest_trip - tasks.rules.dump_cost

    def cut(self, order: Genes) -> tuple[Score, list[int]]:
        """Return a tour's score, and the position at which each of its trips begins.

        The score is the violation and the cost. The violation counts the trips beyond `max_trips`,
        and the stops that break `trip_limit` even alone. In `cost`, index -1 is the depot.
        """
        cost, rules, limit = self.cost, self.rules, self.limit
        begins, last, load, clock, total, overlong_trips = [0], -1, 0.0, 0.0, 0.0, 0
        for position, stop in enumerate(order):
            load += self.demand[stop]
            clock += cost[last][stop] + self.time[stop]
            if load > self.room or clock + cost[stop][-1] > limit:
                if position:
                    begins.append(position)
                    total += cost[last][-1]
                last, load, clock = -1, self.demand[stop], cost[-1][stop] + self.time[stop]
                overlong_trips += clock + cost[stop][-1] > limit
            total += cost[last][stop]
            last = stop
        extra_trips = max(0, len(begins) - (rules.max_trips or len(begins)))
        total += cost[last][-1] + self.service + rules.dump_cost * len(begins)
        return (extra_trips + overlong_trips, total), begins


def solve(data: Routing, params: Params, budget: Budget) -> Answer:
    """Evolve giant tours, and return the trips of the best."""
    tasks = Tasks.without_turns(data)
    cutter = Cutter(tasks)
    evolved = evolve(len(tasks), lambda order: cutter.cut(order)[0], params, budget)
    cuts = pairwise([*cutter.cut(evolved.best)[1], len(tasks)])
    trips = [[2 * stop for stop in evolved.best[begin:end]] for begin, end in cuts]
    solution = tasks.solution_of_trips(trips) if evolved.feasible else None
    return Answer(solution, evaluations=evolved.evaluations, metrics=evolved.metrics)
