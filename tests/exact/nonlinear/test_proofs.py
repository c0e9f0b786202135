"""A nonlinear or disjunctive model gets a proof where that is sound, and otherwise the reason."""

import math

import pyomo.environ as pyo
import pytest
from pyomo.gdp import Disjunction
from support import ROOT

import wasteopt
from wasteopt.exact.backends import process
from wasteopt.exact.backends.scip import client
from wasteopt.exact.backends.scip.messages import Verdict
from wasteopt.exact.nonlinear import sampling

CASES = ROOT / "tests" / "cases" / "models"


def model_of(objective, bounds, rows=lambda *x: [], sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(bounds)), bounds=lambda m, j: bounds[j])
    m.cost = pyo.Objective(expr=objective(*m.x.values()), sense=sense)
    m.rows = pyo.ConstraintList()
    for row in rows(*m.x.values()):
        m.rows.add(row)
    return m


@pytest.mark.parametrize("enumerated", [True, False])
@pytest.mark.parametrize(
    ("file", "solver", "objective"),
    [
        ("power_of_zero", "exact", 0),
        ("spare_that_never_fails", "auto", 0.992),
        ("ratio_with_a_pole", "exact", 10),
        ("plant_not_built", "exact", 0),
        ("plant_not_built", "auto", 0),
        ("nonlinear_in_small_units", "exact", -4e-10),
        ("nonlinear_in_large_units", "exact", math.exp(50)),
        ("disjunction_outside_its_disjunct", "exact", 7),
        ("long_product", "exact", 0.9999**600),
    ],
)
def test_the_optimum_is_proved(monkeypatch, enumerated, file, solver, objective):
    if not enumerated:
        monkeypatch.setattr(sampling, "MOST_ENUMERATED", 1)
    result = wasteopt.solve(CASES / f"{file}.py", solver)
    assert (result.status, result.objective) == ("optimal", pytest.approx(objective, 1e-6, 1e-20))


@pytest.mark.parametrize("file", ["nonlinear_inf_or_unbounded", "nothing_is_defined"])
@pytest.mark.parametrize("solver", ["exact", "auto"])
def test_infeasibility_is_proved(file, solver):
    assert wasteopt.solve(CASES / f"{file}.py", solver).status == "infeasible"


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (model_of(lambda q: 200 / q + 2 * q, [(0, None)]), 40),  # the economic order quantity
        (
            model_of(
                lambda *x: sum(map(pyo.log, x)), [(0, None)] * 12, lambda *x: [sum(x) <= 24], -1
            ),
            12 * math.log(2),
        ),
        (
            model_of(
                lambda *x: sum(p * pyo.log(p) for p in x), [(0, 1)] * 5, lambda *x: [sum(x) == 1]
            ),
            -math.log(5),
        ),
        (model_of(lambda x: (x - 1) ** 2 + pyo.exp(x - 1) - x, [(-1e9, 1e9)]), 0),
        (model_of(lambda x: pyo.sin(1e-8 * x), [(0, 6e8)]), -1),
    ],
)
def test_a_pole_or_a_wide_range_that_does_not_matter_costs_no_proof(model, optimum):
    result = wasteopt.solve(model, "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-5))


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (model_of(pyo.log, [(0, 1)]), "pole"),
        (model_of(lambda x: 1 / x, [(-1, 1)]), "divides by"),
        (model_of(lambda a, b: a**b + b, [(-2, 2), (1, 3)]), "exponent varies"),
        (model_of(lambda x: pyo.exp(x) * pyo.sin(x), [(0, 60)]), "too large"),
    ],
)
@pytest.mark.slow
def test_a_statement_that_is_not_exact_proves_nothing_and_says_why(model, cause):
    result = wasteopt.solve(model, "exact", time_limit=3)
    assert (result.status, result.bound) == ("feasible", None)
    assert cause in result.message


@pytest.mark.parametrize(
    "verdict", [Verdict("optimal", [], 5), Verdict("infeasible", [], math.inf)]
)
def test_a_verdict_that_a_known_point_contradicts_is_dropped(monkeypatch, verdict):
    monkeypatch.setattr(client, "solve", lambda *_: verdict)
    result = wasteopt.solve(model_of(lambda x: x * pyo.sin(x), [(0, 6)]), "exact")
    assert (result.status, result.bound) == ("feasible", None)
    assert "contradicts" in result.message


def test_a_crash_of_scip_is_survived(monkeypatch):
    solve, calls = client.solve, []

    def killed_once(settings, budget, found):
        if not calls:
            process.child().process.kill()
        calls.append(settings)
        return solve(settings, budget, found)

    monkeypatch.setattr(client, "solve", killed_once)
    result = wasteopt.solve(model_of(lambda x: x * pyo.sin(x), [(0, 6)]), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(-4.8144699))


@pytest.mark.parametrize(
    ("model", "status"),
    [
        (model_of(lambda a, b: a**2 - b, [(None, None)] * 2), "unbounded"),
        (
            model_of(lambda a, b: a**2 - b, [(0, 1), (None, None)], lambda a, b: [a >= 2]),
            "infeasible",
        ),
        (model_of(lambda a, b: -(a**2) - b, [(0, 1), (None, None)]), "unbounded"),
    ],
)
def test_a_model_with_no_optimum(model, status):
    assert wasteopt.solve(model, "exact").status == status


def test_scips_log_goes_to_standard_error(capfd):
    wasteopt.solve(model_of(lambda x: x * pyo.sin(x), [(0, 6)]), "exact", {"log": True})
    out, err = capfd.readouterr()
    assert not out and "SCIP Status" in err


def test_auto_searches_where_scip_lacks_a_function():
    result = wasteopt.solve(CASES / "tariff_with_a_step.py", "auto", {"iterations": 30})
    assert (result.status, result.objective) == ("feasible", pytest.approx(30, abs=0.1))
    with pytest.raises(wasteopt.InputError, match="SCIP has no function Expr_if"):
        wasteopt.solve(CASES / "tariff_with_a_step.py", "exact")


@pytest.mark.parametrize("solver", ["exact", "auto", "memetic"])
def test_a_big_m_that_is_too_small_is_blamed(solver):
    result = wasteopt.solve(CASES / "big_m_too_small.py", solver, time_limit=2)
    assert result.status == "unknown" and "BigM of 20" in result.message


def test_a_makespan_gives_the_bounds_that_replace_a_users_big_m():
    m, length = pyo.ConcreteModel(), [2, 3, 4]
    m.start, m.end = pyo.Var(range(3), bounds=(0, None)), pyo.Var()
    m.last = pyo.Constraint(range(3), rule=lambda m, j: m.start[j] + length[j] <= m.end)
    m.order = Disjunction(
        [(0, 1), (0, 2), (1, 2)],
        rule=lambda m, *ab: [[m.start[a] + length[a] <= m.start[b]] for a, b in (ab, ab[::-1])],
    )
    m.makespan = pyo.Objective(expr=m.end)
    m.BigM = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    m.BigM[None] = 1000
    result = wasteopt.solve(m, "exact")
    assert (result.status, result.objective) == ("optimal", 9)
