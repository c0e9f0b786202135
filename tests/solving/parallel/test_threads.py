"""Runs with several threads: what they give, that they repeat, and that they leave nothing."""

import os
import random
import signal
import subprocess
import threading
import warnings
from pathlib import Path

import psutil
import pyomo.environ as pyo
import pytest
from support import COMMAND, STARTERS, cli, is_running, knapsack, wait_for, write
from textbook import MODELS

import wasteopt
from wasteopt.core.communicator import Communicator
from wasteopt.experiments.grid import make_plan
from wasteopt.solving.catalogue import PROBLEMS
from wasteopt.solving.parallel import master

pytestmark = pytest.mark.slow
PARALLEL = [
    (name, solver)
    for name, problem in PROBLEMS.items()
    for solver, entry in problem.solvers.items()
    if entry.parallel == "processes"
]


@pytest.fixture(autouse=True)
def ample_cores(monkeypatch):
    monkeypatch.setattr("wasteopt.api.cores", lambda: 8)


@pytest.fixture(scope="module", autouse=True)
def no_helper_is_left():
    yield
    master.end_helpers()


@pytest.fixture
def arrived(monkeypatch):
    """The messages that reach the master."""
    messages, deliver = [], Communicator.deliver

    def recording(self, message):
        messages.append(message)
        deliver(self, message)

    monkeypatch.setattr(Communicator, "deliver", recording)
    return messages


def hard_knapsack(size=120, rows=12):
    draw, m = random.Random(1), pyo.ConcreteModel()
    m.x, m.room = pyo.Var(range(size), domain=pyo.Binary), pyo.ConstraintList()
    weights = [[draw.randrange(1000) for _ in m.x] for _ in range(rows)]
    for row in weights:
        m.room.add(sum(w * m.x[j] for j, w in enumerate(row)) <= sum(row) // 4)
    worth = [sum(column) // rows + draw.randrange(500) for column in zip(*weights)]
    m.worth = pyo.Objective(expr=sum(w * m.x[j] for j, w in enumerate(worth)), sense=pyo.maximize)
    return m


def stops(count, **fields):
    draw = random.Random(count)
    table = [
        {"id": n, "x": draw.random() * 90, "y": draw.random() * 90, "demand": draw.randint(1, 9)}
        for n in range(count)
    ]
    return {
        "problem": "routing",
        "capacity": 60,
        "depot": {"x": 45, "y": 45},
        "stops": table,
    } | fields


def outcome(result):
    return result.status, result.objective, result.solution, result.front, result.evaluations


@pytest.mark.parametrize(("problem", "solver"), PARALLEL)
def test_every_parallel_solver_gives_a_checked_answer_that_repeats(problem, solver):
    fleet = {"trucks": 4} if "routing" in problem and solver == "nsga2" else {}
    instance = wasteopt.load(STARTERS / problem, **fleet)
    first, second = (wasteopt.solve(instance, solver, {"iterations": 4}, threads=2) for _ in "ab")
    assert first.status in ("optimal", "feasible") and "failed" not in first.message
    assert outcome(first) == outcome(second) and first.threads == 2


@pytest.mark.parametrize(
    ("source", "solver", "iterations"),
    [
        (hard_knapsack(40, 5), "memetic", 3),
        (MODELS["job_shop"](6, 1), "memetic", 5),
        ("tokyo-b-extended", "memetic", 12),
        ("roster-14", "nsga2", 3),
        (stops(70), "memetic", 20_000),
        (stops(70, trucks=8, shift=900), "ruin-recreate", 20_000),
        (stops(170), "ruin-recreate", 700_000),
        (stops(4200), "ruin-recreate", 30_000),
    ],
    ids=["matrix", "structure", "facility", "front", "plans", "days", "regions", "city"],
)
def test_three_processes_work_together_and_repeat(source, solver, iterations, arrived):
    instance, params = wasteopt.load(source), {"iterations": iterations}
    first, second = (wasteopt.solve(instance, solver, params, threads=3) for _ in "ab")
    assert first.status in ("optimal", "feasible") and "failed" not in first.message
    assert outcome(first) == outcome(second)
    assert first.evaluations > wasteopt.solve(instance, solver, params).evaluations
    assert {m.sender for m in arrived if m.kind in ("gather", "work")} == {1, 2}


@pytest.mark.parametrize(
    "source",
    [
        "tokyo-b-extended",
        "fujino",
        MODELS["job_shop"](6, 1),
        MODELS["colouring"](20, 1),
        hard_knapsack(),
    ],
    ids=["lp", "permutation", "job shop", "colouring", "bits"],
)
def test_sga_gives_the_serial_result(source, arrived):
    instance = wasteopt.load(source)
    serial, parallel = (
        wasteopt.solve(instance, "sga", {"generations": 60}, threads=n) for n in (1, 2)
    )
    assert any(message.kind == "work" for message in arrived)
    for field in ("objective", "generations", "evaluations", "metrics"):
        assert getattr(parallel, field) == getattr(serial, field)


def test_auto_shares_solutions_and_gives_the_bound_of_the_exact_solver(arrived):
    instance = wasteopt.load(hard_knapsack())
    result = wasteopt.solve(instance, time_limit=3, threads=2)
    assert result.status == "feasible" and result.objective < result.bound < 1.03 * result.objective
    assert result.evaluations and result.genome and len(result.bound_trace) > 1
    assert any(message.kind == "post" and "incumbent" in message.topic for message in arrived)


def test_a_proof_stops_the_search_and_the_helper_is_used_again():
    """The search would otherwise run for the whole day."""
    instance = wasteopt.load(hard_knapsack(30, 2))
    best, helpers = wasteopt.solve(instance, "exact").objective, []
    for _ in range(3):
        result = wasteopt.solve(instance, time_limit=86_400, threads=2)
        assert (result.status, result.objective) == ("optimal", best)
        helpers.append(
            [link.child.process.pid for link in master._helpers[os.getpid()]._links.values()]
        )
    assert helpers[1] == helpers[2] != []


def test_a_helper_that_dies_loses_only_its_own_work(monkeypatch):
    start = master.Helpers.start

    def start_and_kill(self, budget):
        self._links[1].child.process.kill()
        return start(self, budget)

    monkeypatch.setattr(master.Helpers, "start", start_and_kill)
    result = wasteopt.solve("tokyo-b", "memetic", {"iterations": 12}, threads=2)
    assert result.status == "feasible" and "its process died" in result.message


def test_an_interrupt_in_python_leaves_no_thread_or_process(monkeypatch):
    master.end_helpers()
    processes, threads = set(psutil.Process().children()), set(threading.enumerate())

    def interrupted(self, topic):
        raise KeyboardInterrupt

    monkeypatch.setattr(Communicator, "collect", interrupted)
    with pytest.raises(KeyboardInterrupt):
        wasteopt.solve("tokyo-b", "memetic", time_limit=86_400, threads=3)
    assert set(psutil.Process().children()) <= processes
    wait_for(lambda: set(threading.enumerate()) <= threads)


@pytest.mark.parametrize(
    "command", ["solve tokyo-b --solver memetic --time-limit 9999", "run e.yaml"]
)
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_signal_ends_every_helper(here, command, sent, status):
    write("e.yaml", "instances: tokyo-b\nsolvers: memetic\ntime_limit: 9999")

    def searching_helpers():
        descendants = psutil.Process(parent.pid).children(recursive=True)
        helpers = [each for each in descendants if master.HELPER in " ".join(each.cmdline())]
        return any(each.cpu_times().user > 2.5 for each in helpers)

    with subprocess.Popen([*COMMAND, *command.split(), "--threads", "2"]) as parent:
        try:
            wait_for(searching_helpers)
            descendants = psutil.Process(parent.pid).children(recursive=True)
            os.kill(parent.pid, sent)
            assert parent.wait(60) == status
            wait_for(lambda: not any(map(is_running, descendants)))
        finally:
            parent.kill()


def test_a_solver_with_one_core_warns_and_a_users_solver_is_told():
    with pytest.warns(wasteopt.InputWarning, match="savings: `threads` is ignored"):
        assert wasteopt.solve("fujino", "savings", threads=2).threads == 1
    given = []

    def own(data, threads=7):
        given.append(threads)

    for threads in (1, 3):
        wasteopt.solve(knapsack()[0], own, threads=threads)
    assert given == [7, 3]


@pytest.mark.parametrize("threads", [0, -1, 1.5, True, "many", 10**6])
def test_a_wrong_number_of_threads_is_refused_by_name(threads):
    with pytest.raises(wasteopt.InputError, match="threads"):
        wasteopt.solve("fujino", threads=threads)


def test_threads_are_part_of_a_runs_key_only_where_they_are_used():
    def keys(**more):
        with warnings.catch_warnings(action="ignore"):
            plan = make_plan({"instances": "fujino", "solvers": ["memetic", "savings"], **more})
        return [run.key for run in plan.runs]

    assert keys(threads=1) == keys()
    assert [a == b for a, b in zip(keys(threads=2), keys())] == [False, True]


def test_an_experiment_records_its_threads_and_warns_of_too_few_cores(here, undrawn, monkeypatch):
    monkeypatch.setattr("wasteopt.experiments.runner.cores", lambda: 2)
    solver = {"name": "sga", "params": {"generations": 2}}
    experiment = {"instances": "tokyo-b", "solvers": [solver, solver | {"threads": 2}]}
    with warnings.catch_warnings(action="error", category=wasteopt.InputWarning):
        runs = wasteopt.run(experiment, "out").runs
    assert list(runs["threads"]) == [1, 2] and runs["label"].nunique() == 2
    with pytest.warns(wasteopt.InputWarning, match="2 × 2, which is more than the 2 cores"):
        wasteopt.run(experiment, "out", jobs=2)


def test_the_flag_reaches_the_result(here):
    assert cli("solve", "tokyo-b", "--solver", "exact", "--threads", 2, "--out", "o").exit_code == 0
    assert '"threads": 2' in Path("o/result.json").read_text()
