"""What a model prints must not reach the JSON."""

import subprocess

import pyomo.environ as pyo

model = m = pyo.ConcreteModel()
print("building the model")
subprocess.run(["echo", "from a child process"])
m.x = pyo.Var(bounds=(2, 5))
m.cost = pyo.Objective(expr=m.x)
