"""The arc makes the two flows equal."""

import pyomo.environ as pyo
from pyomo.network import Arc, Port

model = m = pyo.ConcreteModel()
m.sent = pyo.Var(bounds=(0, 3))
m.received = pyo.Var(bounds=(0, 10))
m.outlet = Port(initialize={"flow": m.sent})
m.inlet = Port(initialize={"flow": m.received})
m.pipe = Arc(source=m.outlet, destination=m.inlet)
m.gain = pyo.Objective(expr=m.received, sense=pyo.maximize)
