"""Choose projects for the most benefit within a budget."""

import pyomo.environ as pyo

model = pyo.AbstractModel()
model.projects = pyo.Set()
model.cost = pyo.Param(model.projects)
model.benefit = pyo.Param(model.projects)
model.budget = pyo.Param()

model.fund = pyo.Var(model.projects, domain=pyo.Binary)

model.total = pyo.Objective(rule=lambda m: pyo.sum_product(m.benefit, m.fund), sense=pyo.maximize)
model.affordable = pyo.Constraint(rule=lambda m: pyo.sum_product(m.cost, m.fund) <= m.budget)
