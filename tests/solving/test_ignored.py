"""A setting that can have no effect is warned of by name, and one that has an effect is not."""

import warnings

import pytest
from support import ROOT, knapsack

import wasteopt
from wasteopt.experiments.grid import make_plan

MODELS = ROOT / "tests/cases/models"
OTHER = {"backend": "appsi_highs"}
EMPTY = {"variables": {}}
FEW = {"iterations": 1}


@pytest.mark.parametrize(
    ("source", "solver", "params", "told"),
    [
        (
            knapsack()[0],
            "exact",
            {"backend": "scip_direct", "options": {"solver": "ipm"}},
            "`solver` is HiGHS's",
        ),
        (knapsack()[0], "exact", OTHER | {"start": EMPTY}, "takes no warm start"),
        (knapsack()[0], "exact", {"resolution": 2}, "`resolution` is ignored"),
        (MODELS / "front_with_constant.py", "exact", {"start": EMPTY}, "`start` is ignored"),
        (MODELS / "quadratic.py", "exact", OTHER, "`backend: appsi_highs` is ignored"),
        (MODELS / "nonlinear.py", "exact", OTHER, "it cannot solve this model"),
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
        (knapsack()[0], "exact", OTHER | {"log": True, "options": {"presolve": "off"}}),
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
        "params": {"start": {"open": []}},
        "grid": {"backend": ["highs", "appsi_highs"]},
    }
    with pytest.warns(wasteopt.InputWarning, match="takes no warm start"):
        make_plan({"instances": "tokyo-b", "solvers": [exact]})
