"""A travelling salesman in Miller, Tucker and Zemlin's formulation, with a decoder for the GA."""

import itertools
import math
import random

import pyomo.environ as pyo


def build(cities: int = 9) -> pyo.ConcreteModel:
    draw = random.Random(1)
    points = [(draw.random(), draw.random()) for _ in range(cities)]

    m = pyo.ConcreteModel()
    m.drive = pyo.Var(list(itertools.permutations(range(cities), 2)), domain=pyo.Binary)
    m.position = pyo.Var(range(1, cities), bounds=(1, cities - 1))
    m.length = pyo.Objective(
        expr=sum(math.dist(points[i], points[j]) * m.drive[i, j] for i, j in m.drive)
    )
    m.leave = pyo.Constraint(range(cities), rule=lambda m, i: sum(m.drive[i, :]) == 1)
    m.enter = pyo.Constraint(range(cities), rule=lambda m, j: sum(m.drive[:, j]) == 1)
    m.no_subtour = pyo.ConstraintList()
    for i, j in itertools.permutations(range(1, cities), 2):
        m.no_subtour.add(m.position[i] + 1 <= m.position[j] + cities * (1 - m.drive[i, j]))
    return m


def decode(genes: list[int]) -> dict[str, dict[tuple[int, int], int]]:
    """Return the legs of the tour that visits the cities in the order of the genes."""
    return {"drive": dict.fromkeys(itertools.pairwise([*genes, genes[0]]), 1)}
