"""A solver that ignores its limit, or Ctrl-C, cannot hold up a run. No test reads the clock."""

import os
import signal
import subprocess
import threading

import psutil
import pytest
from support import COMMAND, is_running, knapsack, wait_for, write

import wasteopt
from wasteopt.exact.backends import highs
from wasteopt.exact.backends.supervision import has_solver_left_behind

ENDLESS_FOR_SCIP = """
    import random
    import pyomo.environ as pyo
    draw, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(40), bounds=(-1, 1))
    pairs = [(i, j) for i in range(40) for j in range(i)]
    m.o = pyo.Objective(
        expr=sum(draw.uniform(-1, 1) * m.x[i] * m.x[j] * m.x[(i + j) % 40] for i, j in pairs)
    )
"""


@pytest.mark.slow
def test_a_solve_that_never_returns_gives_its_incumbent(monkeypatch):
    released, run = threading.Event(), highs.with_own_pool

    def stuck_after_solving(call):
        run(call)
        if threading.current_thread() is not threading.main_thread():
            released.wait()

    monkeypatch.setattr(highs, "with_own_pool", stuck_after_solving)
    model, best = knapsack()
    try:
        result = wasteopt.solve(model, "exact", {"options": {"presolve": "off"}}, time_limit=2)
        assert result.objective == best and has_solver_left_behind()
    finally:
        released.set()
    wait_for(lambda: not has_solver_left_behind())


def test_with_no_time_a_solution_at_the_bounds_is_still_found():
    model, _ = knapsack()
    for solver in ("exact", "auto"):
        assert wasteopt.solve(model, solver, time_limit=1e-9).solution is not None


@pytest.mark.parametrize(
    ("command", "sent", "status"),
    [
        ("run e.yaml", signal.SIGTERM, -signal.SIGTERM),
        ("solve m.py --solver exact", signal.SIGINT, 130),
    ],
)
@pytest.mark.slow
def test_a_signal_ends_scip_and_every_process(here, command, sent, status):
    write("m.py", ENDLESS_FOR_SCIP)
    write("e.yaml", "instances: m.py\nsolvers: [{name: exact, params: {log: true}}]")
    words = command.split() + (["--param", "log=true"] if command.startswith("solve") else [])
    with (
        (here / "log").open("w") as log,
        subprocess.Popen([*COMMAND, *words], stderr=log) as parent,
    ):
        try:
            wait_for(lambda: "presolving" in (here / "log").read_text())
            descendants = psutil.Process(parent.pid).children(recursive=True)
            os.kill(parent.pid, sent)
            assert parent.wait(60) == status and descendants
            wait_for(lambda: not any(map(is_running, descendants)))
        finally:
            parent.kill()
