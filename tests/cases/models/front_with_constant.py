"""A constant changes no trade-off, so the front has its ten points."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(6), domain=pyo.Binary)
m.three = pyo.Constraint(expr=sum(m.x.values()) == 3)
m.first = pyo.Objective(expr=10**10 + sum(c * m.x[i] for i, c in enumerate([1, 2, 4, 7, 11, 16])))
m.second = pyo.Objective(expr=10**10 + sum(c * m.x[i] for i, c in enumerate([16, 11, 7, 4, 2, 1])))
