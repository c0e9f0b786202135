"""cos(pi/2) is 6e-17, which means zero here."""

import math

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(2), bounds=(0, 9))
m.reach = pyo.Constraint(expr=m.x[0] + math.cos(math.pi / 2) * m.x[1] <= 4)
m.far = pyo.Objective(expr=m.x[0], sense=pyo.maximize)
