"""Only one item fits, however small the units."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(3), domain=pyo.Binary)
m.fits = pyo.Constraint(expr=sum(3e-7 * x for x in m.x.values()) <= 5e-7)
m.count = pyo.Objective(expr=sum(m.x.values()), sense=pyo.maximize)
