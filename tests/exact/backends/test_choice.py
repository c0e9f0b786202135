"""What happens when a back end is given a nonlinear model, is absent, or is the user's own."""

from pathlib import Path

import pyomo.environ as pyo
import pytest
from support import cli, knapsack, rows

import wasteopt
from wasteopt.exact.backends import pyomo_solvers
from wasteopt.exact.backends.catalogue import backend_named
from wasteopt.exact.custom.reformulation import Reformulation


def installed(name):
    if backend_named(name).version() is None:
        pytest.skip(f"{name} is not installed")
    return {"backend": name}


def two_valleys():
    """The minimum is -4.8144699 at 4.913, and there is a local one of 0 at 0."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-1, 6))
    m.cost = pyo.Objective(expr=m.x * pyo.sin(m.x))
    return m


def bilinear():
    """The maximum of xy under x + 2y <= 8 is 8, at (4, 2)."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 9)), pyo.Var(bounds=(0, 9))
    m.room = pyo.Constraint(expr=m.x + 2 * m.y <= 8)
    m.area = pyo.Objective(expr=m.x * m.y, sense=pyo.maximize)
    return m


def test_ipopt_stays_in_the_valley_of_its_start_and_claims_nothing():
    params = installed("ipopt") | {"start": {"variables": {"x": 0.3}}}
    result = wasteopt.solve(two_valleys(), "exact", params)
    assert (result.status, result.bound, result.backend) == ("feasible", None, "ipopt")
    assert result.objective == pytest.approx(0, abs=1e-6) and "local" in result.message


def test_ipopt_is_not_given_integers():
    model, best = knapsack()
    with pytest.warns(wasteopt.InputWarning, match="`backend: ipopt` is ignored"):
        result = wasteopt.solve(model, "exact", installed("ipopt"))
    assert (result.objective, result.backend) == (best, "highs")


@pytest.mark.parametrize("name", ["scip", "gurobi"])
def test_a_global_solver_proves_a_nonconvex_optimum(name):
    result = wasteopt.solve(bilinear(), "exact", installed(name))
    assert (result.status, result.backend) == ("optimal", name)
    assert result.objective == pytest.approx(8)


def test_scip_takes_its_own_options_on_a_nonlinear_model():
    params = installed("scip") | {"options": {"numerics/epsilon": 1e-8}}
    result = wasteopt.solve(two_valleys(), "exact", params)
    assert result.objective == pytest.approx(-4.8144699) and result.status == "feasible"
    assert "with this numerics/epsilon, SCIP's verdict is not a proof" in result.message


def test_cp_sat_is_refused_a_nonlinear_model():
    with pytest.raises(wasteopt.InputError, match="cp-sat solves only linear models"):
        wasteopt.solve(two_valleys(), "exact", installed("cp-sat"))


def test_a_nonlinear_model_is_written_for_pyomo_with_the_same_values():
    m = bilinear()
    m.curve = pyo.Constraint(expr=pyo.exp(m.x / (1 + m.y)) + pyo.sqrt(m.x) * m.y**3 + m.x <= 99)
    form = Reformulation.of(wasteopt.load(m).data).form
    written = pyomo_solvers.as_pyomo(form, range(2), range(2), "area")
    m.x.value, m.y.value = written.x[0].value, written.x[1].value = 1.5, 2.5
    assert pyo.value(written.area) == pytest.approx(pyo.value(m.area))
    assert written.row[form.constraints.index("curve")].uslack() == pytest.approx(m.curve.uslack())


def test_a_solver_that_the_user_registered_is_called_with_the_time_limit():
    seen = {}

    @pyo.SolverFactory.register("my_own")
    class Own:
        options = seen

        def available(self, exception_flag=True):
            return True

        def solve(self, model, load_solutions, timelimit=None, tee=False):
            seen["timelimit"] = timelimit
            return pyo.SolverFactory("appsi_highs").solve(model, load_solutions=load_solutions)

    model, best = knapsack()
    try:
        params = {"backend": "my_own", "options": {"effort": 3}}
        assert wasteopt.solve(model, "exact", params, time_limit=1000).objective == best
    finally:
        pyo.SolverFactory.unregister("my_own")
    assert seen["effort"] == 3 and 0 < seen["timelimit"] <= 1000


def test_the_list_gives_each_version_and_says_what_is_absent():
    lines = {line.split()[0]: line for line in cli("list", "backends").stdout.splitlines()}
    assert backend_named("highs").version() in lines["highs"]
    assert "duals" not in lines["cp-sat"] and "trace" in lines["cp-sat"]
    for name in ("gurobi", "cbc", "ipopt"):
        assert (backend_named(name).version() or "not installed") in lines[name]


@pytest.mark.slow
def test_a_grid_over_back_ends_has_curves_only_for_those_with_a_trace(here, undrawn):
    names = ["highs", "scip", "appsi_highs"]
    solvers = [{"name": "exact", "grid": {"backend": names}}]
    study = wasteopt.run({"instances": [knapsack(12)[0]], "solvers": solvers}, "out")
    assert list(study.runs["backend"]) == list(study.runs["run.backend"]) == names
    assert list(study.runs["backend_version"]) == [backend_named(n).version() for n in names]
    curves = Path("out/figures/gap-against-time.csv").read_text()
    assert "backend=scip" in curves and "appsi_highs" not in curves
    integrals = [row["primal integral (s)"] for row in rows("out/tables/comparison.csv")]
    assert list(map(bool, integrals)) == [True, True, False]
    page = Path("out/report.html").read_text()
    assert "backend=appsi_highs, which left no trace" in page and "backend scip: " in page
