"""A mixed-integer nonlinear programme: plants whose cost grows faster than their throughput."""

import pyomo.environ as pyo


def build(sites: int = 6, waste: float = 100) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    m.open = pyo.Var(range(sites), domain=pyo.Binary)
    m.tonnes = pyo.Var(range(sites), bounds=(0, 60))
    m.cost = pyo.Objective(
        expr=sum(90 * m.open[s] + (1 + s) / 20 * m.tonnes[s] ** 2 for s in m.open)
    )
    m.all_treated = pyo.Constraint(expr=sum(m.tonnes.values()) == waste)
    m.only_if_open = pyo.Constraint(range(sites), rule=lambda m, s: m.tonnes[s] <= 60 * m.open[s])
    return m
