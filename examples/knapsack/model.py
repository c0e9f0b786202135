"""A multidimensional knapsack: choose the projects of most value within several budgets."""

import random

import pyomo.environ as pyo


def build(projects: int = 14, budgets: int = 3) -> pyo.ConcreteModel:
    draw = random.Random(1)
    use = [draw.choices(range(1, 100), k=projects) for _ in range(budgets)]
    value = [sum(row[p] for row in use) + draw.randint(0, 50) for p in range(projects)]

    m = pyo.ConcreteModel()
    m.choose = pyo.Var(range(projects), domain=pyo.Binary)
    m.worth = pyo.Objective(expr=sum(value[p] * m.choose[p] for p in m.choose), sense=pyo.maximize)
    m.budget = pyo.ConstraintList()
    for row in use:
        m.budget.add(sum(row[p] * m.choose[p] for p in m.choose) <= sum(row) // 2)
    return m
