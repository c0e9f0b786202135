"""The front ends at (3, -9), and not at a point that this one dominates."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.y = pyo.Var(range(2), domain=pyo.Binary)
m.x = pyo.Var(range(2), bounds=(0, 3))
m.room = pyo.Constraint(expr=6 * m.y[0] + 4 * m.y[1] + 2 * m.x[0] + 4 * m.x[1] <= 8)
m.first = pyo.Objective(expr=-4 * m.y[0] - 5 * m.y[1] + 4 * m.x[0] + m.x[1])
m.second = pyo.Objective(expr=-m.y[0] - 3 * m.y[1] - 3 * m.x[0] + m.x[1])
