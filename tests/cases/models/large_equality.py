"""No choice of the two makes the row hold, however large its numbers."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(2), domain=pyo.Binary)
m.total = pyo.Constraint(expr=10**10 * m.x[0] + 10**10 * m.x[1] == 10**10 + 1)
m.cost = pyo.Objective(expr=m.x[0] + 2 * m.x[1])
