"""The hybrids on linear models of several kinds, against enumeration and the exact solver."""

import random
from itertools import permutations, product
from operator import le, mul

import numpy as np
import pyomo.environ as pyo
import pytest
from support import ROOT, cli, knapsack

import wasteopt
from wasteopt.core.contract import Budget
from wasteopt.solving.custom import auto
from wasteopt.solving.judging import compromise


def partitioning(objective_count=1, rows=14, columns=150, seed=1):
    """A random genome is all but never feasible."""
    draw = random.Random(seed)
    sets = [draw.sample(range(rows), draw.randint(2, 5)) for _ in range(columns)]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(columns), domain=pyo.Binary)
    m.once = pyo.Constraint(
        range(rows), rule=lambda m, i: sum(m.x[j] for j in m.x if i in sets[j]) == 1
    )
    m.cost = pyo.Objective(
        range(objective_count), rule=lambda m, _: sum(draw.randint(5, 60) * x for x in m.x.values())
    )
    return m


def lot_sizing(periods=14):
    """On-off links, and stocks that equalities define."""
    draw, m = random.Random(2), pyo.ConcreteModel()
    m.made = pyo.Var(range(periods), bounds=(0, None))
    m.stock = pyo.Var(range(periods), bounds=(0, None))
    m.on = pyo.Var(range(periods), domain=pyo.Binary)
    m.rows = pyo.ConstraintList()
    for t in range(periods):
        m.rows.add((m.stock[t - 1] if t else 0) + m.made[t] - m.stock[t] == draw.randint(5, 40))
        m.rows.add(m.made[t] <= 90 * m.on[t])
    m.cost = pyo.Objective(expr=sum(draw.randint(40, 90) * m.on[t] + m.stock[t] for t in m.on))
    return m


def unbounded_integers():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Integers)
    m.rows = pyo.ConstraintList()
    for j in m.x:
        m.rows.add(7 * m.x[j] - 2 * m.x[(j + 1) % 3] >= 1000 * j - 333)
    m.cost = pyo.Objective(expr=sum(m.x.values()) + 5)
    return m


def assignment(objective_count, size=5):
    """With its front, by enumeration. The last objective is maximised."""
    worth = np.random.default_rng(objective_count).integers(1, 20, (objective_count, size, size))
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), range(size), domain=pyo.Binary)
    m.rows = pyo.Constraint(range(size), rule=lambda m, i: sum(m.x[i, :]) == 1)
    m.columns = pyo.Constraint(range(size), rule=lambda m, j: sum(m.x[:, j]) == 1)
    m.obj = pyo.ObjectiveList()
    signs = [1] * (objective_count - 1) + [-1]
    for coefficients, sign in zip(worth, signs):
        m.obj.add(sum(int(coefficients[cell]) * m.x[cell] for cell in m.x), sense=sign)
    costs = {tuple(signs * worth[:, range(size), p].sum(axis=1)) for p in permutations(range(size))}
    front = [p for p in costs if not any(q != p and all(map(le, q, p)) for q in costs)]
    return m, {tuple(map(mul, signs, point)) for point in front}


def points_of(result):
    return {tuple(point["objectives"]) for point in result.front}


@pytest.mark.parametrize("make", [partitioning, lot_sizing, unbounded_integers])
def test_memetic_reaches_the_optimum_and_repeats_itself(make):
    runs = [wasteopt.solve(make(), "memetic", {"iterations": 4}) for _ in range(2)]
    assert runs[0].objective == pytest.approx(wasteopt.solve(make(), "exact").objective)
    assert runs[0].solution == runs[1].solution


def test_memetic_says_when_only_integrality_forbids_a_solution():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), domain=pyo.Binary)
    m.odd = pyo.Constraint(expr=sum(2 * (j + 1) * m.x[j] for j in m.x) == 21)
    m.cost = pyo.Objective(expr=sum(m.x.values()))
    assert wasteopt.solve(m, "memetic", {"iterations": 20}).status == "infeasible"


def test_auto_passes_solutions_both_ways(monkeypatch):
    from wasteopt.ga.custom.memetic import MatrixMemetic

    starts, warm_starts = [], []
    solve_form, run = auto.solve_form, MatrixMemetic.run

    def stopped_early(form, budget, params, options, start):
        starts.append(start)
        limit = {"mip_max_improving_sols": 1, "presolve": "off"} if start is None else {}
        return solve_form(form, Budget(), options=options | limit, start=start)

    def recording_run(self, budget, lower_bound, start):
        warm_starts.append(start)
        return run(self, budget, lower_bound, start)

    monkeypatch.setattr(auto, "solve_form", stopped_early)
    monkeypatch.setattr(MatrixMemetic, "run", recording_run)
    result = wasteopt.solve(lot_sizing(30), "auto", {"iterations": 2})
    assert warm_starts[0] is not None and starts[0] is None and starts[1] is not None
    assert result.status == "optimal"
    assert result.objective == pytest.approx(wasteopt.solve(lot_sizing(30), "exact").objective)


def test_sga_is_plain_unless_it_is_asked_to_repair():
    params = {"generations": 3, "population": 10}
    assert wasteopt.solve(partitioning(), "sga", params | {"repair": False}).status == "unknown"
    assert "constructed" in wasteopt.solve(partitioning(), "sga", params).metrics
    assert wasteopt.solve(partitioning(), "sga", params | {"repair": True}).status == "feasible"


def test_repair_keeps_a_knapsack_within_its_optimum():
    model, best = knapsack(10)
    assert wasteopt.solve(model, "sga", {"generations": 30, "repair": True}).objective == best


def test_nsga2_finds_the_front_of_a_partitioning():
    params = {"generations": 25, "population": 10}
    exact = wasteopt.solve(partitioning(2), "exact")
    assert points_of(wasteopt.solve(partitioning(2), "nsga2", params)) == points_of(exact)
    plain = params | {"repair": False, "local_search": False}
    assert wasteopt.solve(partitioning(2), "nsga2", plain).status == "unknown"


@pytest.mark.parametrize("solver", ["exact", "nsga2", "nsga3"])
@pytest.mark.parametrize("objective_count", [3, 4])
def test_fronts_of_more_objectives(objective_count, solver):
    model, front = assignment(objective_count, size=8 - objective_count)
    params = {} if solver == "exact" else {"generations": 30, "population": 30}
    result = wasteopt.solve(model, solver, params)
    assert points_of(result) == front
    assert (result.status == "optimal") == (solver == "exact")


def test_nsga2_fills_a_continuous_stretch():
    m = pyo.ConcreteModel()
    m.x, m.y, m.on = pyo.Var(bounds=(0, 10)), pyo.Var(bounds=(0, 10)), pyo.Var(domain=pyo.Binary)
    m.line = pyo.Constraint(expr=m.x + m.y >= 10 - m.on)
    m.first, m.second = pyo.Objective(expr=m.x + 3 * m.on), pyo.Objective(expr=m.y)
    points = np.array(sorted(points_of(wasteopt.solve(m, "nsga2", {"generations": 40}))))
    assert points.sum(axis=1) == pytest.approx(10)
    assert np.diff(np.r_[0, points[:, 0], 10]).max() < 0.7


def test_three_continuous_objectives_give_a_sample_that_says_so():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), bounds=(0, 1))
    m.plane = pyo.Constraint(expr=sum(m.x.values()) >= 1)
    m.obj = pyo.Objective(range(3), rule=lambda m, k: m.x[k])
    result = wasteopt.solve(m, "exact")
    assert result.status == "feasible" and "sample" in result.message
    assert len(result.front) > 20
    assert np.sum(list(points_of(result)), axis=1) == pytest.approx(1)


def test_nsga3_covers_the_sphere_of_dtlz2():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), bounds=(0, 1))
    radius = 1 + sum((m.x[j] - 0.5) ** 2 for j in range(2, 6))
    elevation, azimuth = m.x[0] * np.pi / 2, m.x[1] * np.pi / 2
    parts = (
        pyo.cos(elevation) * pyo.cos(azimuth),
        pyo.cos(elevation) * pyo.sin(azimuth),
        pyo.sin(elevation),
    )
    m.obj = pyo.Objective(range(3), rule=lambda m, k: radius * parts[k])
    points = np.array(list(points_of(wasteopt.solve(m, "nsga3", {"generations": 60}))))
    true = np.array([p / np.linalg.norm(p) for p in product(range(4), repeat=3) if any(p)])
    assert np.linalg.norm(true[:, None] - points, axis=2).min(axis=1).max() < 0.1


def test_the_compromise_of_three_has_the_least_worst_regret():
    costs = np.array([[0, 900, 10], [6, 400, 5], [7, 100, 2], [10, 0, 0], [5, 1000, 0]])
    assert compromise(costs, None) == 1


THREE = """
from pyomo.environ import *
m = ConcreteModel()
m.x = Var(range(3), domain=Integers, bounds=(0, 3))
m.enough = Constraint(expr=sum(m.x.values()) >= 3)
m.goal = Objective(range(3), rule=lambda m, k: m.x[k])
"""


@pytest.mark.slow
def test_three_objectives_are_checked_drawn_and_compared(tmp_path):
    (tmp_path / "three.py").write_text(THREE)
    assert cli("solve", tmp_path / "three.py", "--out", tmp_path / "out").exit_code == 0
    assert len((tmp_path / "out/front.csv").read_text().splitlines()) == 1 + 10
    assert cli("check", tmp_path / "three.py", tmp_path / "out/result.json").exit_code == 0
    solvers = ["exact", {"name": "nsga3", "params": {"generations": 5}}]
    study = {"instances": [str(tmp_path / "three.py")], "solvers": solvers, "seeds": 1}
    runs = wasteopt.run(study, out=tmp_path / "study").runs
    assert runs["hypervolume_percent"].tolist() == [100, 100]
    assert runs["igd_plus"].tolist() == [0, 0]
    assert len(list((tmp_path / "study").rglob("fronts-*.svg"))) == 3


@pytest.mark.parametrize(
    ("file", "solver"), [("two", "nsga2"), ("three", "nsga3"), ("three", "auto")]
)
def test_a_front_with_no_integer_variable(file, solver):
    path = ROOT / f"tests/cases/models/front_{file}_continuous.py"
    front = wasteopt.solve(path, solver, {"iterations": 6}).front
    assert len(front) > 5
    assert [sum(point["objectives"]) for point in front] == pytest.approx([1] * len(front))


@pytest.mark.parametrize("solver", ["auto", "sga", "memetic", "nsga2"])
def test_a_warm_start_is_never_lost(solver):
    best = wasteopt.solve(partitioning(), "exact")
    result = wasteopt.solve(partitioning(), solver, {"start": best}, time_limit=1e-3)
    assert result.objective == best.objective
