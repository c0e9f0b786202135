"""The row bounds both integers, so a GA can search them."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(2), domain=pyo.NonNegativeIntegers)
m.room = pyo.Constraint(expr=3 * m.x[0] + 5 * m.x[1] <= 19)
m.gain = pyo.Objective(expr=4 * m.x[0] + 7 * m.x[1], sense=pyo.maximize)
