"""A setting that can have no effect is warned of by name, and one that has an effect is not."""

import warnings

import pyomo.environ as pyo
import pytest
from support import ROOT, knapsack

import wasteopt
from wasteopt.exact.backends import pyomo_solvers
from wasteopt.experiments.grid import make_plan

MODELS = ROOT / "tests/cases/models"
OTHER = {"backend": "appsi_highs"}
EMPTY = {"variables": {}}
FEW = {"iterations": 1}


@pytest.mark.parametrize(
    ("source", "solver", "params", "told"),
    [
        ("tokyo-b", "exact", OTHER | {"log": True}, "`log` is for HiGHS"),
        (knapsack()[0], "exact", OTHER | {"options": {"presolve": "off"}}, "`options` is for"),
        (knapsack()[0], "exact", OTHER | {"start": EMPTY}, "`start` is for HiGHS"),
        (knapsack()[0], "exact", {"resolution": 2}, "`resolution` is ignored"),
        (MODELS / "front_with_constant.py", "exact", {"start": EMPTY}, "`start` is ignored"),
        (MODELS / "quadratic.py", "exact", OTHER, "`backend: appsi_highs` is ignored"),
        (MODELS / "nonlinear.py", "exact", OTHER, "is solved by SCIP"),
        (MODELS / "nonlinear.py", "exact", {"options": {"presolve": "off"}}, "option `presolve`"),
        (MODELS / "nonlinear.py", "sga", FEW | {"repair": True}, "`repair: true` is ignored"),
        (MODELS / "quadratic.py", "nsga2", FEW | {"local_search": True}, "`local_search: true`"),
        (wasteopt.load(knapsack()[0], genome="take"), "memetic", FEW, "`genome` is ignored"),
        (wasteopt.load(knapsack()[0], genome="take"), "auto", FEW, "`genome` is ignored"),
    ],
)
def test_an_ignored_setting_is_named(source, solver, params, told):
    with pytest.warns(wasteopt.InputWarning, match=told):
        wasteopt.solve(source, solver, params)


@pytest.mark.parametrize(
    ("source", "solver", "params"),
    [
        (knapsack()[0], "exact", {"start": EMPTY, "options": {"presolve": "off"}}),
        (knapsack()[0], "exact", OTHER),
        (MODELS / "nonlinear.py", "exact", {"options": {"mip_rel_gap": 0.1}}),
        (MODELS / "nonlinear.py", "nsga2", FEW),
        (wasteopt.load(knapsack()[0], genome="take"), "sga", FEW),
    ],
)
def test_an_honoured_setting_is_not(source, solver, params):
    with warnings.catch_warnings(action="error", category=wasteopt.InputWarning):
        wasteopt.solve(source, solver, params)


def test_an_experiment_warns_of_any_point_of_its_grid(here):
    exact = {
        "name": "exact",
        "params": {"log": True},
        "grid": {"backend": ["highs", "appsi_highs"]},
    }
    with pytest.warns(wasteopt.InputWarning, match="`log` is for HiGHS"):
        make_plan({"instances": "tokyo-b", "solvers": [exact]})


def test_gurobi_is_given_the_time_limit_as_its_own_option(monkeypatch):
    """Its direct interface takes Pyomo's keyword `timelimit` and drops it."""
    highs, seen = pyo.SolverFactory("appsi_highs"), {}

    class Gurobi:
        options = seen

        def solve(self, model, load_solutions):
            return highs.solve(model, load_solutions=load_solutions)

    monkeypatch.setattr(pyomo_solvers, "find_solver", lambda name: Gurobi())
    wasteopt.solve(knapsack()[0], "exact", {"backend": "gurobi"}, time_limit=1000)
    assert 0 < seen["TimeLimit"] <= 1000
