"""Individuals and their fitness, as plain subclasses: DEAP's `creator` overwrites globals."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from deap import base

Genes = list[Any]
Score = tuple[float, float]
"""How far from feasible, and then the cost."""
Toolbox = Any
"""A `deap.base.Toolbox`. Each engine says which operators it calls."""


@cache
def fitness_of(weights: tuple[float, ...]) -> Any:
    """DEAP's fitness class with these weights: 1 to maximise and −1 to minimise."""

    def __reduce__(fitness: Any) -> tuple[Any, ...]:
        return _new_fitness, (weights,), vars(fitness)

    return type("Fitness", (base.Fitness,), {"weights": weights, "__reduce__": __reduce__})


def _new_fitness(weights: tuple[float, ...]) -> Any:
    return fitness_of(weights)()


Fitness = fitness_of((-1.0, -1.0))
"""Two values to minimise: a `Score`, or two objectives."""


class Individual(list[Any]):
    """Once it is evaluated, `violation` and `costs` hold what its fitness was made from."""

    violation = 0.0
    costs: tuple[float, ...] = ()

    def __init__(self, genes: Iterable[Any] = (), fitness: Any = Fitness) -> None:
        super().__init__(genes)
        self.fitness = fitness()


Population = list[Individual]


def toolbox_of(**operators: Callable[..., Any]) -> Toolbox:
    """A DEAP toolbox with these operators registered under their keywords."""
    toolbox = base.Toolbox()
    for alias, operator in operators.items():
        toolbox.register(alias, operator)
    return toolbox


def merit(individual: Individual) -> Any:
    """A sort key, highest for the best. It is much faster than comparing DEAP's fitnesses."""
    return individual.fitness.wvalues


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """DEAP draws from the global generator, so seed it for one run and then put it back."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
