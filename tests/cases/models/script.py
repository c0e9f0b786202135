"""A script that parses arguments, opens a file beside it, and calls a solver."""

import argparse

import pyomo.environ as pyo

parser = argparse.ArgumentParser()
parser.add_argument("--need", type=int, default=4)
need = parser.parse_args().need
prices = [int(word) for word in open("script_prices.txt").read().split()]

model = m = pyo.ConcreteModel()
m.buy = pyo.Var(range(2), bounds=(0, 3))
m.enough = pyo.Constraint(expr=m.buy[0] + m.buy[1] >= need)
m.cost = pyo.Objective(expr=prices[0] * m.buy[0] + prices[1] * m.buy[1])

pyo.SolverFactory("glpk").solve(m)
print("cost", pyo.value(m.cost))
