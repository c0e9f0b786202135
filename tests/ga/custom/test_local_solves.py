"""Mixed-integer nonlinear models, whose genome is the integers and whose rest is solved for."""

import itertools
import random
import runpy
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from support import ROOT

import wasteopt
from wasteopt.exact.outcome import Outcome
from wasteopt.solving.custom import auto
from wasteopt.solving.describing import describe

TEN_ASSETS = ROOT / "tests/cases/models/ten_assets.py"


def least_variance(variances):
    """The shares that minimise a sum of squares are in inverse proportion to its weights."""
    return 1 / sum(1 / variance for variance in variances)


def test_memetic_holds_the_ten_best_assets():
    variances = sorted(runpy.run_path(str(TEN_ASSETS))["variance"])
    result = wasteopt.solve(TEN_ASSETS, "memetic", {"iterations": 2})
    assert result.objective == pytest.approx(least_variance(variances[:10]), rel=1e-7)


def test_sga_solves_for_the_shares_of_the_assets_that_it_holds():
    variances = runpy.run_path(str(TEN_ASSETS))["variance"]
    result = wasteopt.solve(TEN_ASSETS, "sga", {"generations": 3})
    held = [v for i, v in enumerate(variances) if result.solution["variables"].get(f"held[{i}]")]
    assert result.objective == pytest.approx(least_variance(held), rel=1e-7)
    assert result.objective <= 0.2
    assert result.genome == "a subset of 10 among 60, with a local solve for the rest"


def economies_of_scale(sources=6, plants=4):
    """With concave costs and no capacities, some optimum sends each source to one plant."""
    draw = random.Random(1)
    supply = [draw.uniform(10, 50) for _ in range(sources)]
    haul = [[draw.uniform(0, 6) for _ in range(plants)] for _ in supply]

    def cost(flow, opened):
        loads = [sum(flow(i, j) for i in range(sources)) for j in range(plants)]
        hauling = sum(haul[i][j] * flow(i, j) for i in range(sources) for j in range(plants))
        return hauling + sum(20 * opened(j) + 9 * load**0.6 for j, load in enumerate(loads))

    m = pyo.ConcreteModel()
    m.open = pyo.Var(range(plants), domain=pyo.Binary)
    m.flow = pyo.Var(range(sources), range(plants), domain=pyo.NonNegativeReals)
    m.sent = pyo.Constraint(range(sources), rule=lambda m, i: sum(m.flow[i, :]) == supply[i])
    m.link = pyo.Constraint(range(plants), rule=lambda m, j: sum(m.flow[:, j]) <= 300 * m.open[j])
    m.cost = pyo.Objective(expr=cost(lambda i, j: m.flow[i, j], lambda j: m.open[j]))
    least = min(
        cost(lambda i, j, to=to: supply[i] * (to[i] == j), to.__contains__)
        for to in itertools.product(range(plants), repeat=sources)
    )
    return m, least


@pytest.mark.parametrize(
    ("solver", "params", "within"),
    [("memetic", {"iterations": 5}, 1e-6), ("sga", {"generations": 10}, 0.02)],
)
def test_concave_costs_against_enumeration(solver, params, within):
    """`sga` makes one local solve for each set of plants, which may end at a local optimum."""
    model, least = economies_of_scale()
    result = wasteopt.solve(model, solver, params)
    assert result.status == "feasible" and result.bound is None
    assert result.objective == pytest.approx(least, rel=within)


def test_a_timed_search_needs_no_scip():
    code = f"""if True:
        import sys; sys.modules["pyscipopt"] = None
        import wasteopt
        for solver in ("memetic", "auto"):
            result = wasteopt.solve({str(TEN_ASSETS)!r}, solver, time_limit=3)
            assert result.status == "feasible", result
    """
    done = subprocess.run([sys.executable, "-P", "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_auto_passes_the_searchs_solution_to_scip_and_gives_its_bound(monkeypatch):
    model, least = economies_of_scale()
    starts, solve_form = [], auto.solve_form

    def stopped_at_first(form, budget, params, options, start):
        starts.append(start)
        return solve_form(form, budget, start=start) if starts[1:] else Outcome("unknown")

    monkeypatch.setattr(auto, "solve_form", stopped_at_first)
    result = wasteopt.solve(model, "auto", {"iterations": 3})
    assert starts[0] is None and starts[1] is not None
    assert result.bound == pytest.approx(least, rel=1e-4)


def test_a_front_of_risk_and_return_lies_on_the_true_one():
    """With two assets held, one share is the only freedom, and a fine grid gives the truth."""
    variance, gain = np.array([1.0, 2, 3, 5]), np.array([1.0, 3, 4, 6])
    m = pyo.ConcreteModel()
    m.share, m.held = pyo.Var(range(4), bounds=(0, 1)), pyo.Var(range(4), domain=pyo.Binary)
    m.budget = pyo.Constraint(expr=sum(m.share.values()) == 1)
    m.count = pyo.Constraint(expr=sum(m.held.values()) == 2)
    m.link = pyo.Constraint(range(4), rule=lambda m, i: m.share[i] <= m.held[i])
    m.risk = pyo.Objective(expr=sum(variance[i] * m.share[i] ** 2 for i in range(4)))
    m.gain = pyo.Objective(expr=sum(gain[i] * m.share[i] for i in range(4)), sense=pyo.maximize)
    front = wasteopt.solve(m, "nsga2", {"generations": 6}).front
    risks, gains = np.array([point["objectives"] for point in front]).T
    shares = np.column_stack([np.linspace(0, 1, 2001), np.linspace(1, 0, 2001)])
    pairs = list(map(list, itertools.combinations(range(4), 2)))
    true_risks = np.concatenate([shares**2 @ variance[pair] for pair in pairs])
    true_gains = np.concatenate([shares @ gain[pair] for pair in pairs])
    least_risks = np.array([true_risks[true_gains >= each - 1e-9].min() for each in gains])
    assert len(front) >= 30 and np.median(risks - least_risks) < 2e-3
    assert (risks.min(), gains.max()) == pytest.approx((2 / 3, 6), rel=1e-3)


def one_machine(count=6):
    """Jobs in big-M order on one machine, with the squares of their tardiness as the cost."""
    draw = random.Random(2)
    times, due = ([draw.randint(2, most) for _ in range(count)] for most in (9, 20))
    pairs, m = list(itertools.combinations(range(count), 2)), pyo.ConcreteModel()
    m.start, m.late = (pyo.Var(range(count), bounds=(0, 60)) for _ in range(2))
    m.first, m.rows = pyo.Var(pairs, domain=pyo.Binary), pyo.ConstraintList()
    for i, j in pairs:
        m.rows.add(m.start[j] >= m.start[i] + times[i] - 70 * (1 - m.first[i, j]))
        m.rows.add(m.start[i] >= m.start[j] + times[j] - 70 * m.first[i, j])
    for j in range(count):
        m.rows.add(m.late[j] >= m.start[j] + times[j] - due[j])
    m.cost = pyo.Objective(expr=sum(late**2 for late in m.late.values()))

    def cost(order):
        ends = itertools.accumulate(times[j] for j in order)
        return sum(max(0, end - due[j]) ** 2 for j, end in zip(order, ends))

    return m, min(map(cost, itertools.permutations(range(count))))


@pytest.mark.parametrize(
    ("solver", "params"), [("memetic", {"iterations": 8}), ("sga", {"generations": 20})]
)
def test_a_convex_cost_keeps_the_structure(solver, params):
    model, least = one_machine()
    result = wasteopt.solve(model, solver, params)
    assert result.structure.startswith("an order of 6 items")
    assert result.objective == pytest.approx(least)


def test_steps_and_declared_genomes_keep_real_genes():
    model, _ = economies_of_scale()
    assert "real" not in describe(wasteopt.load(model))["genome of sga"]
    declared = describe(wasteopt.load(model, genome="open"))
    assert "real numbers" in declared["genome of sga"] == declared["genome of memetic"]
    model.cost.expr += pyo.ceil(model.flow[0, 0] / 10)
    assert "real numbers" in describe(wasteopt.load(model))["genome of memetic"]


def test_many_real_genes_are_improved_by_linear_programs():
    weights, m = np.linspace(1, 3, 400), pyo.ConcreteModel()
    m.share = pyo.Var(range(400), bounds=(0, 1))
    m.budget = pyo.Constraint(expr=sum(m.share.values()) == 100)
    m.risk = pyo.Objective(expr=sum(w * x**2 for w, x in zip(weights, m.share.values())))
    result = wasteopt.solve(m, "memetic", {"iterations": 1})
    assert result.objective == pytest.approx(100**2 * least_variance(weights), rel=1e-4)
