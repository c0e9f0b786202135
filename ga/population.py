"""Individuals and their fitness, as plain subclasses: DEAP's `creator` overwrites globals."""

import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from deap import base

Genes = list[Any]
Score = tuple[float, float]
"""How far from feasible, and then the cost."""
Toolbox = Any
"""A `deap.base.Toolbox`. Each engine says which operators it calls."""


class Fitness(base.Fitness):  # type: ignore[misc]
    """Two values to minimise: a `Score`, or for NSGA-II two objectives."""

    weights = (-1.0, -1.0)


class Individual(list[Any]):
    """`violation` is used where the fitness holds two objectives."""

    def __init__(self, genes: Iterable[Any]) -> None:
        super().__init__(genes)
        self.fitness = Fitness()
        self.violation = 0.0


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
