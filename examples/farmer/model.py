"""The farmer's problem of Birge and Louveaux, "Introduction to Stochastic Programming".

The model is deterministic. The experiment makes it a two-stage programme, with uncertain harvests.
"""

import pyomo.environ as pyo

PLANTING = {"wheat": 150, "corn": 230, "beets": 260}
PRICE = {"wheat": 170, "corn": 150, "beets": 36}
PURCHASE, FEED = {"wheat": 238, "corn": 210}, {"wheat": 200, "corn": 240}

model = m = pyo.ConcreteModel()
m.crops = pyo.Set(initialize=list(PLANTING))
m.harvest = pyo.Param(m.crops, initialize={"wheat": 2.5, "corn": 3, "beets": 20}, mutable=True)
m.acres = pyo.Var(m.crops, domain=pyo.NonNegativeReals)
m.sold = pyo.Var(m.crops, domain=pyo.NonNegativeReals)
m.bought = pyo.Var(list(FEED), domain=pyo.NonNegativeReals)
m.over_quota = pyo.Var(domain=pyo.NonNegativeReals)
m.cost = pyo.Objective(
    expr=sum(PLANTING[c] * m.acres[c] - PRICE[c] * m.sold[c] for c in m.crops)
    + sum(PURCHASE[c] * m.bought[c] for c in FEED)
    - 10 * m.over_quota
)
m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
m.feed = pyo.Constraint(
    list(FEED), rule=lambda m, c: m.harvest[c] * m.acres[c] + m.bought[c] - m.sold[c] >= FEED[c]
)
m.beets = pyo.Constraint(
    expr=m.sold["beets"] + m.over_quota <= m.harvest["beets"] * m.acres["beets"]
)
m.quota = pyo.Constraint(expr=m.sold["beets"] <= 6000)
