"""Assign districts to plants, for the least cost and the least CO2. The two objectives give a
front."""

import random

import pyomo.environ as pyo


def build(districts: int = 8, plants: int = 3) -> pyo.ConcreteModel:
    draw = random.Random(1)
    m = pyo.ConcreteModel()
    m.send = pyo.Var(range(districts), range(plants), domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum(draw.randint(1, 30) * x for x in m.send.values()))
    m.co2 = pyo.Objective(expr=sum(draw.randint(1, 30) * x for x in m.send.values()))
    m.one_plant = pyo.Constraint(range(districts), rule=lambda m, d: sum(m.send[d, :]) == 1)
    m.room = pyo.Constraint(
        range(plants), rule=lambda m, p: sum(m.send[:, p]) <= districts // plants + 1
    )
    return m
