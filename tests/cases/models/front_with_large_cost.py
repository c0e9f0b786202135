"""One large cost hides none of the front's small steps."""

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
m.x = pyo.Var(range(6), domain=pyo.Binary)
m.three = pyo.Constraint(expr=sum(m.x.values()) == 3)
m.first = pyo.Objective(expr=sum(c * m.x[i] for i, c in enumerate([1, 2, 4, 7, 11, 16])))
m.second = pyo.Objective(expr=sum(c * m.x[i] for i, c in enumerate([40000000, 11, 7, 4, 2, 1])))
