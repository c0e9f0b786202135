"""Jobs on parallel machines run at the same time, although the genes are one list of all."""

import random
from itertools import permutations, product

import pyomo.environ as pyo
import pytest

import wasteopt

JOBS, MACHINES = range(5), range(2)


def parallel_machines(length, release):
    m = pyo.ConcreteModel()
    m.start = pyo.Var(JOBS, bounds=lambda m, job: (release[job], 200))
    m.on = pyo.Var(JOBS, MACHINES, domain=pyo.Binary)
    m.before = pyo.Var(list(permutations(JOBS, 2)), domain=pyo.Binary)
    m.cost = pyo.Objective(expr=sum((1 + job) * m.start[job] for job in JOBS))
    m.one_machine = pyo.Constraint(JOBS, rule=lambda m, job: sum(m.on[job, :]) == 1)
    m.rows = pyo.ConstraintList()
    for a, b in m.before:
        m.rows.add(m.start[a] + length[a] <= m.start[b] + 400 * (1 - m.before[a, b]))
        for k in MACHINES if a < b else ():
            m.rows.add(m.before[a, b] + m.before[b, a] >= m.on[a, k] + m.on[b, k] - 1)
    return m


def least_cost(length, release):
    def cost(order, machines):
        free, total = [0] * len(MACHINES), 0
        for job, machine in zip(order, machines):
            start = max(free[machine], release[job])
            free[machine], total = start + length[job], total + (1 + job) * start
        return total

    return min(cost(*each) for each in product(permutations(JOBS), product(MACHINES, repeat=5)))


@pytest.mark.parametrize("seed", range(3))
def test_the_plain_ga_reaches_the_enumerated_optimum(seed):
    draw = random.Random(seed)
    data = draw.choices(range(3, 20), k=5), draw.choices(range(10), k=5)
    result = wasteopt.solve(parallel_machines(*data), "sga", {"generations": 40})
    assert "an order of 5 items" in result.structure
    assert result.objective == pytest.approx(least_cost(*data))
