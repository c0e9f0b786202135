"""Duals against finite differences, conflicts against Pyomo's own HiGHS, and HiGHS's options."""

import random

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.solvers.highs import Highs
from support import STARTERS, knapsack, random_routing

import wasteopt


def random_lp(seed, bump=None, step=0):
    """`bump` names a row whose bound, or a variable whose bounds, move up by the step."""
    draw, m = random.Random(seed), pyo.ConcreteModel()
    unit = draw.choice([1e-6, 1, 1e6])
    m.x = pyo.Var(range(5), bounds=lambda m, j: [b + step * (bump == f"x[{j}]") for b in (0, 2)])
    m.row = pyo.Constraint(range(3))
    for i in range(3):
        factors = [draw.uniform(0.1, 1) * unit for _ in range(5)]
        body, level = sum(a * m.x[j] for j, a in enumerate(factors)), sum(factors)
        level += step * unit * (bump == f"row[{i}]")
        m.row[i] = [body <= level, body >= level, body == level][i]
    costs = sum(draw.uniform(-1, 1) * x for x in m.x.values())
    m.aim = pyo.Objective(expr=costs, sense=draw.choice([1, -1]))
    return m, unit


@pytest.mark.parametrize("seed", range(8))
def test_prices_agree_with_finite_differences(seed):
    model, unit = random_lp(seed)
    result = wasteopt.solve(model, "exact")
    assert len(result.duals) == 3 and len(result.reduced_costs) == 5 and any(result.duals.values())
    for name, price in (result.duals | result.reduced_costs).items():
        moved = wasteopt.solve(random_lp(seed, name, 1e-5)[0], "exact").objective
        per_unit = price * (unit if name in result.duals else 1)
        assert (moved - result.objective) / 1e-5 == pytest.approx(per_unit, abs=1e-5)


def test_a_quadratic_programs_dual_is_its_slope():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2))
    m.total = pyo.Constraint(expr=m.x[0] + m.x[1] == 3)
    m.risk = pyo.Objective(expr=m.x[0] ** 2 + 2 * m.x[1] ** 2)  # 2t²/3 for a total of t
    assert wasteopt.solve(m, "exact").duals == {"total": pytest.approx(4)}


def random_system(seed, kept=None):
    """Rows and bounds over integers or reals; only those named, if any are."""
    draw, m = random.Random(seed), pyo.ConcreteModel()
    m.x = pyo.Var(range(4), domain=pyo.Integers if seed % 2 else pyo.Reals)
    for j, x in m.x.items():
        x.setlb(0 if kept is None or f"x[{j}].lb" in kept else None)
        x.setub(3 if kept is None or f"x[{j}].ub" in kept else None)
    m.row = pyo.Constraint(range(7))
    for i in range(7):
        body = sum(draw.choice([-4, -2, 2, 3]) * m.x[j] for j in draw.sample(range(4), 2))
        level = draw.randint(-5, 7)
        relation = draw.choice([body <= level, body >= level, body == level])
        if kept is None or f"row[{i}]" in kept:
            m.row[i] = relation
    m.aim = pyo.Objective(expr=0 * m.x[0])
    return m


def is_feasible(model):
    settings = {
        "threads": 1,
        "load_solutions": False,
        "raise_exception_on_nonoptimal_result": False,
    }
    ending = Highs().solve(model, time_limit=20, **settings).termination_condition.name
    assert ending in ("provenInfeasible", "convergenceCriteriaSatisfied") or not len(model.row)
    return ending != "provenInfeasible"


@pytest.mark.parametrize("seed", range(12))
def test_a_conflict_is_infeasible_and_has_no_member_to_spare(seed):
    conflict = wasteopt.solve(random_system(seed), "exact").conflict
    assert is_feasible(random_system(seed, conflict)) == (conflict is None)
    for member in conflict or ():
        assert is_feasible(random_system(seed, set(conflict) - {member}))


def test_built_in_conflicts_are_in_the_planners_words():
    options = [[job, agent, 1, 2] for job, agent in ("ax", "bx", "cy")]
    gap = {"problem": "gap", "agents": [["x", 3], ["y", 3]], "options": options}
    jobs = ["job 'a' needs an agent", "job 'b' needs an agent"]
    assert wasteopt.solve(gap, "exact").conflict == [*jobs, "agent 'x' takes at most 3"]
    links = {"sources": [["s", 5], ["t", 1]], "sinks": [{"id": "k", "capacity": 4}, {"id": "far"}]}
    transport = {"problem": "transport", "costs": [["s", "k", 1], ["t", "far", 1]], **links}
    assert wasteopt.solve(transport).conflict == ["source 's' sends 5", "sink 'k' takes at most 4"]
    one_site = wasteopt.load("tokyo-joint", open_count=1)
    assert "open_count is 1" in wasteopt.solve(one_site, "exact").conflict
    stops = [{"id": n, "demand": 6} for n in range(3)]
    routing = random_routing(1, 3, max_trips=2, stops=stops)
    assert "there are at most 2 trips" in wasteopt.solve(routing, "exact").conflict


def hard_knapsack():
    draw, m = random.Random(3), pyo.ConcreteModel()
    m.x = pyo.Var(range(40), domain=pyo.Binary)
    total = lambda: sum(draw.randint(50, 99) * x for x in m.x.values())  # noqa: E731
    m.room = pyo.Constraint(range(3), rule=lambda m, _: total() <= 1000)
    m.worth = pyo.Objective(expr=total(), sense=pyo.maximize)
    return wasteopt.load(m)


@pytest.mark.parametrize(
    "options", [{"mip_rel_gap": 0.3}, {"mip_abs_gap": 300}, {"mip_feasibility_tolerance": 1e-3}]
)
def test_a_loosened_solve_is_not_called_optimal(options):
    result = wasteopt.solve(hard_knapsack(), "exact", {"options": options})
    assert result.status == "feasible" and (result.bound is None or result.bound > result.objective)


def test_a_cutoff_proves_no_infeasibility():
    model, best = knapsack()
    result = wasteopt.solve(model, "exact", {"options": {"objective_bound": best + 5}})
    assert result.status in ("unknown", "feasible")


@pytest.mark.parametrize(
    ("options", "message"),
    [({"presolv": "off"}, "did you mean 'presolve'"), ({"presolve": "of"}, "does not take 'of'")],
)
def test_options_are_validated(options, message):
    with pytest.raises(wasteopt.InputError, match=message):
        wasteopt.solve("tokyo-b", "exact", {"options": options})


@pytest.mark.parametrize("source", [hard_knapsack(), STARTERS / "gap", "tokyo-b"])
def test_a_start_is_the_first_solution_and_the_log_goes_aside(source, capfd):
    start = wasteopt.solve(source, "sga", {"generations": 10})
    options = {"mip_max_nodes": 1, "presolve": False}
    result = wasteopt.solve(source, "exact", {"start": start, "log": True, "options": options})
    assert result.trace[0][2] == pytest.approx(start.objective)
    printed = capfd.readouterr()
    assert "Solving report" in printed.err and not printed.out
