"""Fronts that go from coarse to fine, and those with a given number of points."""

import itertools
import random

import numpy as np
import pyomo.environ as pyo
import pytest

import wasteopt
from wasteopt import InputWarning
from wasteopt.core.contract import Budget
from wasteopt.exact.custom import solver
from wasteopt.exact.fronts.reduced_cost_fixing import ReducedCostFixing


def opposed(seed, count=2, items=10):
    """Return a model whose objectives pull apart, and its front by enumeration."""
    draw = random.Random(seed)
    costs = np.array([[draw.randint(1, 99) for _ in range(items)] for _ in range(count)])
    costs[1] *= -1
    costs[2:, ::2] *= -1
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(items), domain=pyo.Binary)
    m.cost = pyo.Objective(
        range(count), rule=lambda m, k: sum(int(c) * m.x[j] for j, c in enumerate(costs[k]))
    )
    every = np.unique(np.array(list(itertools.product((0, 1), repeat=items))) @ costs.T, axis=0)
    return m, [p.tolist() for p in every if (every <= p).all(axis=1).sum() == 1]


def points_of(result):
    return [point["objectives"] for point in result.front]


@pytest.mark.parametrize("seed", range(6))
def test_going_from_coarse_to_fine_under_a_limit_misses_no_point(seed):
    model, front = opposed(seed)
    result = wasteopt.solve(model, "exact", time_limit=600)
    assert (result.status, points_of(result)) == ("optimal", front)


def line_with_a_step():
    """Its front is y = 10 − x up to x = 4, and then from x = 6 the lower line y = 7 − x / 2."""
    m = pyo.ConcreteModel()
    m.x, m.y, m.far = pyo.Var(bounds=(0, 10)), pyo.Var(), pyo.Var(domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    for row in (m.x <= 4 + 6 * m.far, m.x >= 6 * m.far, m.y >= 7 - m.x / 2):
        m.rows.add(row)
    m.rows.add(m.y >= 10 - m.x - 20 * m.far)
    m.first, m.second = pyo.Objective(expr=m.x), pyo.Objective(expr=m.y)
    return m


@pytest.mark.parametrize("time_limit", [None, 600])
def test_a_continuous_front_is_covered_to_its_stated_resolution(time_limit):
    result = wasteopt.solve(line_with_a_step, "exact", time_limit=time_limit)
    x, y = np.array(points_of(result)).T
    assert result.status == "optimal" and result.metrics["resolution"] == pytest.approx(0.08)
    assert y == pytest.approx(np.where(x < 5, 10 - x, 7 - x / 2))
    for level in (*np.linspace(6, 10, 400), *np.linspace(2, 4, 400)):
        assert ((level - 1e-6 <= y) & (y <= level + 0.0801)).any()


@pytest.mark.parametrize("steps", [8, 16, 30])
def test_a_front_that_is_cut_short_has_both_ends_and_no_wide_gap(steps, monkeypatch):
    """The clock is made to run out after so many solves."""
    model, front = opposed(1, items=12)
    solves, solve = [], ReducedCostFixing.solve
    monkeypatch.setattr(ReducedCostFixing, "solve", lambda *a: solves.append(1) or solve(*a))
    monkeypatch.setattr(Budget, "expired", property(lambda _: len(solves) >= steps))
    data = wasteopt.load(model).data
    answer = solver.solve(data, solver.Params(), Budget.of(1, 600))
    found = sorted(wasteopt.check(model, solution).objectives for solution in answer.front)
    assert answer.status is None and len(found) < len(front)
    assert (list(found[0]), list(found[-1])) == (front[0], front[-1])
    second = np.array(found)[:, 1]
    assert abs(np.diff(second)).max() <= 3 * np.ptp(second) / (len(found) - 1)


@pytest.mark.parametrize("solver", ["exact", "nsga2"])
@pytest.mark.parametrize("count", [2, 3, 6])
def test_points_gives_so_many_efficient_points_from_end_to_end(solver, count):
    model, front = opposed(2)
    params = {"points": count} | ({"generations": 40} if solver == "nsga2" else {})
    result = wasteopt.solve(model, solver, params)
    found = points_of(result)
    assert len(found) == count and all(point in front for point in found)
    assert (result.status, found[0], found[-1]) == ("feasible", front[0], front[-1])
    lengths = np.hypot(*(np.diff(found, axis=0) / np.ptp(found, axis=0)).T)
    assert lengths.max() <= 2 * lengths.mean()


def test_a_front_with_fewer_points_than_are_asked_for_is_given_whole():
    model, front = opposed(3, items=4)
    result = wasteopt.solve(model, "exact", {"points": 50})
    assert (result.status, points_of(result)) == ("optimal", front)


def test_points_limits_a_front_of_three_objectives_too():
    model, front = opposed(4, count=3, items=8)
    found = points_of(wasteopt.solve(model, "exact", {"points": 6}))
    assert len(found) == 6 < len(front) and all(point in front for point in found)


@pytest.mark.parametrize("solver", ["exact", "nsga2"])
def test_points_is_warned_of_with_one_objective(solver):
    instance = wasteopt.load(opposed(1)[0], objectives="cost[0]")
    params = {"points": 5} | ({"generations": 1} if solver == "nsga2" else {})
    with pytest.warns(InputWarning, match="`points` is ignored"):
        wasteopt.solve(instance, solver, params)


def test_a_grid_over_points_leaves_the_released_column_its_meaning(tmp_path, undrawn):
    solvers = [{"name": "exact", "grid": {"points": [3, 50]}}]
    model, front = opposed(3, items=4)
    runs = wasteopt.run({"instances": [model], "solvers": solvers}, out=tmp_path).runs
    assert runs[["param.points", "points"]].to_numpy().tolist() == [[3, 3], [50, len(front)]]
