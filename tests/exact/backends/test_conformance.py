"""Every installed back end passes the same tests, as far as it says that it can."""

import itertools
import os
import random
import signal
import subprocess
import warnings

import psutil
import pyomo.environ as pyo
import pytest
from support import COMMAND, STARTERS, is_running, knapsack, wait_for, write

import wasteopt
from wasteopt.exact.backends.catalogue import LISTED, backend_named

# For each: an option of its own, a word in its log, and its own name for the relative gap.
OWN = {
    "highs": ({"mip_heuristic_effort": 0.3}, "HiGHS", "mip_rel_gap"),
    "scip": ({"separating/maxrounds": 2}, "SCIP", "limits/gap"),
    "cp-sat": ({"linearization_level": 2}, "CP-SAT", "relative_gap_limit"),
    "gurobi": ({"MIPFocus": 1}, "Gurobi", "MIPGap"),
    "cplex": ({"emphasis_mip": 1}, "CPXPARAM", "mip_tolerances_mipgap"),
    "cbc": ({"cuts": "off"}, "CBC", "ratio"),
    "glpk": ({"pcost": None}, "GLPK", "mipgap"),
    "ipopt": ({"mu_strategy": "adaptive"}, "Ipopt", None),
    "scip_direct": ({"separating/maxrounds": 2}, "SCIP", "limits/gap"),
    "appsi_highs": ({"mip_heuristic_effort": 0.3}, "HiGHS", "mip_rel_gap"),
}
MARKET_SPLIT = """
    import random
    import pyomo.environ as pyo
    draw, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(60), domain=pyo.Binary)
    m.miss = pyo.Var(range(7), (1, -1), domain=pyo.Integers, bounds=(0, 3000))
    m.split = pyo.ConstraintList()
    for row in range(7):
        weights = [draw.randrange(100) for _ in m.x]
        total = sum(weight * m.x[j] for j, weight in enumerate(weights))
        m.split.add(total + m.miss[row, 1] - m.miss[row, -1] == sum(weights) // 2)
    m.cost = pyo.Objective(expr=1 + sum(m.miss.values()))
"""
"""Cornuéjols and Dawande's problem, whose solutions are easy to find and which none can prove."""


@pytest.fixture(params=OWN)
def backend(request):
    if backend_named(request.param).version() is None:
        pytest.skip(f"{request.param} is not installed")
    return backend_named(request.param)


@pytest.fixture
def mip_backend(backend):
    if not backend.capabilities.integers:
        pytest.skip(f"{backend.name} has no integer variables")
    return backend


def solve(model, backend, time_limit=None, threads=1, **params):
    with warnings.catch_warnings(action="error", category=wasteopt.InputWarning):
        params = {"backend": backend.name, **params}
        return wasteopt.solve(model, "exact", params, time_limit=time_limit, threads=threads)


def test_every_listed_back_end_is_tested():
    assert set(LISTED) <= set(OWN)


@pytest.mark.parametrize("seed", [1, 2])
def test_an_optimum_equals_enumeration_and_names_its_back_end(mip_backend, seed):
    model, best = knapsack(10, seed)
    result = solve(model, mip_backend)
    assert (result.status, result.objective, result.bound) == ("optimal", best, best)
    assert (result.backend, result.backend_version) == (mip_backend.name, mip_backend.version())
    assert result.backend_version[0].isdigit()


def test_a_mixed_model_is_proved_unless_it_had_to_be_scaled(mip_backend):
    result, best = solve("tokyo-b", mip_backend, 20), wasteopt.solve("tokyo-b", "exact").objective
    if mip_backend.name == "cp-sat":
        assert (result.status, result.bound) == ("feasible", None)
        assert "scale the continuous variables" in result.message and result.objective >= best
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best, rel=1e-9))


def diet():
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=(0, 90))
    m.enough = pyo.Constraint(expr=2 * m.x[0] + m.x[1] >= 30)
    m.near = pyo.Constraint(expr=(0, m.x[0] - m.x[1], 5))
    m.least = pyo.Constraint(expr=m.x[1] >= 1)
    m.cost = pyo.Objective(expr=7 - 3 * m.x[0] - 3 * m.x[1], sense=pyo.maximize)
    return m


def test_an_lp_has_its_optimum_and_its_duals(backend):
    result = solve(diet(), backend)
    assert result.objective == pytest.approx(-48, rel=1e-3 if backend.name == "cp-sat" else 1e-7)
    assert result.status == ("feasible" if backend.name == "cp-sat" else "optimal")
    duals = pytest.approx({"enough": -2, "near": 1, "least": 0}, abs=1e-6)
    assert result.duals == (duals if backend.capabilities.duals else None)


def test_shadow_prices_are_those_of_highs(backend):
    if not backend.capabilities.duals:
        pytest.skip(f"{backend.name} has no duals")
    result, known = solve(STARTERS / "transport", backend), wasteopt.solve(STARTERS / "transport")
    assert result.duals == pytest.approx(known.duals, abs=1e-5)


def test_the_dual_of_a_row_with_one_variable_is_not_lost(backend):
    if not backend.capabilities.duals:
        pytest.skip(f"{backend.name} has no duals")
    model = diet()
    model.least.set_value(model.x[1] >= 8)
    duals = {"enough": -1.5, "near": 0, "least": -1.5}
    assert solve(model, backend).duals == pytest.approx(duals, abs=1e-6)


def test_a_model_that_only_integrality_forbids_is_infeasible(mip_backend):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(3), domain=pyo.Binary)
    m.pair = pyo.Constraint(range(3), rule=lambda m, i: m.x[i] + m.x[(i + 1) % 3] == 1)
    m.cost = pyo.Objective(expr=m.x[0])
    result = solve(m, mip_backend)
    assert (result.status, len(result.conflict)) == ("infeasible", 3)


@pytest.mark.parametrize("domain", [pyo.NonNegativeIntegers, pyo.NonNegativeReals])
def test_an_unbounded_model_is_never_called_solved(mip_backend, domain):
    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], domain=domain)
    m.near = pyo.Constraint(expr=m.x[0] - m.x[1] <= 3)
    m.gain = pyo.Objective(expr=m.x[0] + m.x[1], sense=pyo.maximize)
    result = solve(m, mip_backend, 20)
    status = "feasible" if mip_backend.name == "cp-sat" else "unbounded"
    assert (result.status, result.bound) == (status, None)


@pytest.mark.slow
def test_a_time_limit_keeps_the_incumbent_and_the_traces(here, mip_backend):
    result = solve(write("m.py", MARKET_SPLIT), mip_backend, 2)
    assert result.status == "feasible" and result.objective < 1000
    assert result.bound is None or result.bound <= 1
    assert result.is_untraced != mip_backend.capabilities.trace
    if mip_backend.capabilities.trace:
        assert len(result.trace) > 1 and result.bound_trace[-1][1] == result.bound
        assert result.bound_trace[-1][0] < result.seconds


def test_its_own_option_is_taken_and_a_misspelt_one_is_refused(backend):
    model = knapsack()[0] if backend.capabilities.integers else diet()
    assert solve(model, backend, options=OWN[backend.name][0]).status == "optimal"
    with pytest.raises(wasteopt.InputError, match="nonesuch"):
        solve(model, backend, options={"nonesuch": 1})


@pytest.mark.parametrize("by_own_name", [True, False])
def test_a_gap_ends_the_solve_and_is_no_proof(here, mip_backend, by_own_name):
    """Only the option can end this solve, which has no time limit."""
    name = OWN[mip_backend.name][2] if by_own_name else "mip_rel_gap"
    gap = 500 if "scip" in mip_backend.name else 0.998  # SCIP's gap is a share of the bound
    model = MARKET_SPLIT.replace("1 + sum(m.miss.values())", "m.one + sum(m.miss.values())")
    model = model.replace(
        "m.split =", "m.one = pyo.Var(domain=pyo.Integers, bounds=(1, 2)); m.split ="
    )
    result = solve(write("m.py", model), mip_backend, options={name: gap})
    assert result.status == "feasible" and result.objective > 1
    assert result.bound is None or result.bound <= 1


def test_the_log_goes_to_standard_error_only_on_request(backend, capfd):
    model = knapsack()[0] if backend.capabilities.integers else diet()
    solve(model, backend)
    assert capfd.readouterr() == ("", "")
    solve(model, backend, log=True)
    out, err = capfd.readouterr()
    assert not out and OWN[backend.name][1] in err


def planted():
    """Return a market split whose one perfect solution no solver finds, and that solution."""
    draw, m = random.Random(2), pyo.ConcreteModel()
    m.x, m.split = pyo.Var(range(60), domain=pyo.Binary), pyo.ConstraintList()
    m.miss = pyo.Var(range(7), (1, -1), domain=pyo.Integers, bounds=(0, 3000))
    chosen = draw.sample(range(60), 30)
    for row in range(7):
        weights = [draw.randrange(100) for _ in m.x]
        total = sum(weight * m.x[j] for j, weight in enumerate(weights))
        m.split.add(total + m.miss[row, 1] - m.miss[row, -1] == sum(weights[j] for j in chosen))
    m.cost = pyo.Objective(expr=sum(m.miss.values()))
    return m, {"variables": {f"x[{j}]": 1 for j in chosen}}


def test_a_warm_start_is_used_or_warned_of(mip_backend):
    model, start = planted()
    if mip_backend.capabilities.start:
        result = solve(model, mip_backend, 60, start=start)
        assert (result.status, result.objective) == ("optimal", 0)
    else:
        with pytest.raises(wasteopt.InputWarning, match="takes no warm start"):
            solve(model, mip_backend, 60, start=start)


def test_threads_are_used_or_warned_of(mip_backend, monkeypatch):
    monkeypatch.setattr("wasteopt.api.cores", lambda: 2)
    model, best = knapsack()
    if mip_backend.capabilities.threads:
        assert solve(model, mip_backend, threads=2).objective == best
    else:
        with pytest.raises(wasteopt.InputWarning, match="`threads` is ignored"):
            solve(model, mip_backend, threads=2)


def test_a_front_equals_enumeration(mip_backend):
    draw, m = random.Random(3), pyo.ConcreteModel()
    first, second, weights = ([draw.randint(1, 30) for _ in range(8)] for _ in range(3))

    def total(factors, x):
        return sum(factor * x[j] for j, factor in enumerate(factors))

    m.x = pyo.Var(range(8), domain=pyo.Binary)
    m.room = pyo.Constraint(expr=total(weights, m.x) <= 50)
    m.first = pyo.Objective(expr=total(first, m.x), sense=pyo.maximize)
    m.second = pyo.Objective(expr=total(second, m.x), sense=pyo.maximize)
    fitting = (x for x in itertools.product((0, 1), repeat=8) if total(weights, x) <= 50)
    points = {(total(first, x), total(second, x)) for x in fitting}
    front = [p for p in points if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in points)]
    result = solve(m, mip_backend)
    assert result.status == "optimal" and len(front) > 1
    assert [tuple(point["objectives"]) for point in result.front] == sorted(front)


@pytest.mark.parametrize("solver", ["auto", "memetic"])
@pytest.mark.slow
def test_the_searches_give_their_sub_mips_to_the_back_end(mip_backend, solver, monkeypatch):
    kind, solved = type(mip_backend), []
    solve_itself = kind.solve

    def recording(self, form, request):
        solved.append(self.name) if form.integer.any() else None
        return solve_itself(self, form, request)

    monkeypatch.setattr(kind, "solve", recording)
    model, best = knapsack(14)
    result = wasteopt.solve(model, solver, {"backend": mip_backend.name, "iterations": 2})
    assert (result.objective, result.backend) == (best, mip_backend.name)
    assert set(solved) == {mip_backend.name}


def is_solving(parent):
    """Some solvers hold their logs back, and are known by a program or by the time they use."""
    children = parent.children(recursive=True)
    return len(children) > 1 or any(child.cpu_times().user > 4 for child in children)


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
@pytest.mark.slow
def test_a_signal_ends_the_solver_and_leaves_no_process(here, mip_backend, sent, status):
    write("m.py", MARKET_SPLIT)
    words = f"solve m.py --solver exact --param backend={mip_backend.name} --param log=true"
    with (
        (here / "log").open("w") as log,
        subprocess.Popen([*COMMAND, *words.split()], stderr=log) as parent,
    ):
        try:
            watched = psutil.Process(parent.pid)
            wait_for(lambda: (here / "log").read_text() or is_solving(watched))
            descendants = watched.children(recursive=True)
            os.kill(parent.pid, sent)
            assert parent.wait(60) == status
            wait_for(lambda: not any(map(is_running, descendants)))
        finally:
            parent.kill()
