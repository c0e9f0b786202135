"""A job shop in Manne's disjunctive formulation. Each job visits the machines in its own order."""

import itertools
import random

import pyomo.environ as pyo


def build(jobs: int = 5, machines: int = 4) -> pyo.ConcreteModel:
    draw = random.Random(1)
    routes = [draw.sample(range(machines), machines) for _ in range(jobs)]
    length = {(j, k): draw.randint(1, 20) for j in range(jobs) for k in range(machines)}
    horizon = sum(length.values())
    pairs = [(a, b, k) for a, b in itertools.combinations(range(jobs), 2) for k in range(machines)]

    m = pyo.ConcreteModel()
    m.start = pyo.Var(list(length), bounds=(0, horizon))
    m.before = pyo.Var(pairs, domain=pyo.Binary)
    m.end = pyo.Var(bounds=(0, horizon))
    m.makespan = pyo.Objective(expr=m.end)
    m.in_order, m.apart = pyo.ConstraintList(), pyo.ConstraintList()
    for j, route in enumerate(routes):
        following = [m.start[j, k] for k in route[1:]] + [m.end]
        for k, later in zip(route, following):
            m.in_order.add(m.start[j, k] + length[j, k] <= later)
    for a, b, k in pairs:
        m.apart.add(
            m.start[a, k] + length[a, k] <= m.start[b, k] + horizon * (1 - m.before[a, b, k])
        )
        m.apart.add(m.start[b, k] + length[b, k] <= m.start[a, k] + horizon * m.before[a, b, k])
    return m
