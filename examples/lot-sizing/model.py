"""Capacitated lot sizing: when to set up a line, and how much to make and to store."""

import pyomo.environ as pyo

DEMAND = [40, 70, 20, 90, 60, 30, 80, 50]


def build(
    setup_cost: float = 120, holding_cost: float = 1, capacity: float = 150
) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel()
    m.weeks = pyo.RangeSet(0, len(DEMAND) - 1)
    m.set_up = pyo.Var(m.weeks, domain=pyo.Binary)
    m.make = pyo.Var(m.weeks, domain=pyo.NonNegativeReals)
    m.stock = pyo.Var(m.weeks, domain=pyo.NonNegativeReals)
    m.stored = pyo.Expression(expr=sum(m.stock.values()))
    m.cost = pyo.Objective(expr=setup_cost * sum(m.set_up.values()) + holding_cost * m.stored)
    m.line = pyo.Constraint(m.weeks, rule=lambda m, t: m.make[t] <= capacity * m.set_up[t])
    m.balance = pyo.Constraint(
        m.weeks,
        rule=lambda m, t: (m.stock[t - 1] if t else 0) + m.make[t] == DEMAND[t] + m.stock[t],
    )
    return m
