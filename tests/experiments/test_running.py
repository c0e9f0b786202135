"""Grids, resuming and faults, with real processes."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import pytest
from support import COMMAND, ROOT, STARTERS, cli, knapsack, process, rows, wait_for, write

import wasteopt
from wasteopt.experiments.bundled import bundled_experiments

GRID = """
instances: [{source: f/instance.yaml, grid: {open_count: [2, 3]}}, tokyo-a]
solvers:
- exact
- {name: sga, params: {generations: 3}, grid: {mutation_rate: {from: 0.1, to: 0.3, step: 0.1}}}
seeds: 2
report: {automatic: []}
"""
OWN = """
import os, pathlib, time

def solve(data, seed, fault=None):
    with open(pathlib.Path(__file__).with_name("calls"), "a") as calls:
        print(seed, os.getpid(), os.getppid(), file=calls)
    while seed > 2 and pathlib.Path(__file__).with_name("hold").exists():
        time.sleep(0.01)
    if fault == "crash":
        os._exit(9)
    while fault == "hang":
        pass
    assert fault != "raise"
    print("noise")
    return {"trucks": [data.trips[: None if fault != "cheat" else 1]]}
"""


def own_experiment(entry="own.py:solve", more="seeds: 5"):
    write("own.py", OWN)
    return write(
        "e.yaml",
        f"instances: fujino-trips-1800\nsolvers: [{entry}]\nreport: {{automatic: []}}\n{more}",
    )


def calls():
    return (
        [line.split() for line in Path("calls").read_text().splitlines()]
        if Path("calls").exists()
        else []
    )


@pytest.mark.slow
def test_one_worker_or_two_resuming_and_edits(here):
    shutil.copytree(STARTERS / "facility", "f")
    one, two = (wasteopt.run(write("e.yaml", GRID), f"out{jobs}", jobs) for jobs in (1, 2))
    columns = ["run", "objective", "evaluations"]
    assert one.runs[columns].equals(two.runs[columns]) and one.performed == 21
    assert {row["mutation_rate"] for row in rows("out1/runs.csv")} == {"", "0.1", "0.2", "0.3"}
    reordered = GRID.replace("- exact\n", "").replace("seeds", "- exact\nseeds")
    assert wasteopt.run(write("e.yaml", reordered), "out1").performed == 0
    Path("f/sites.csv").write_text(Path("f/sites.csv").read_text().replace("120", "121"))
    assert wasteopt.run("e.yaml", "out1").performed == 14


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
@pytest.mark.slow
def test_after_a_kill_no_finished_run_is_lost_or_repeated(here, how, status):
    write("hold", "")
    words = ["run", own_experiment(), "--out", "out", "--jobs", "1"]
    with subprocess.Popen([*COMMAND, *words]) as running:
        try:
            wait_for(lambda: len(calls()) == 3)
            assert "another `wasteopt run`" in cli(*words).stderr
        finally:
            running.send_signal(how)
    assert running.returncode == status
    assert cli("report", "out").exit_code == 0 and len(rows("out/runs.csv")) == 2
    Path("hold").unlink()
    assert cli(*words).exit_code == 0
    assert [call[0] for call in calls()] == ["1", "2", "3", "3", "4", "5"]


@pytest.mark.slow
def test_a_bad_solver_fails_its_own_run_only_and_is_tried_again(here):
    entry = "{name: 'own.py:solve', grid: {fault: [crash, hang, raise, cheat, none]}}"
    assert cli("run", own_experiment(entry, "time_limit: 0.1"), "--out", "out").exit_code == 1
    messages = [row["message"] for row in rows("out/runs.csv")]
    for message, word in zip(
        messages, ["exit status 9", "past its time limit", "own.py, line", "fails the check"]
    ):
        assert word in message
    assert not messages[4] and len(rows("out/tables/unsolved.csv")) == 4
    assert "4 to do" in cli("run", "e.yaml", "--out", "out", "--dry-run").stdout


@pytest.fixture
def cluster(here):
    dask, loopback = [sys.executable, "-m", "dask"], ["--host", "127.0.0.1", "--no-dashboard"]
    shared = [*loopback, "--dashboard-address", "127.0.0.1:0", "--scheduler-file", "scheduler.json"]
    started = [subprocess.Popen([*dask, "scheduler", "--port", "0", *shared])]
    try:
        wait_for(
            lambda: (
                Path("scheduler.json").exists()
                and '"address"' in Path("scheduler.json").read_text()
            )
        )
        started += [
            subprocess.Popen([*dask, "worker", "--nthreads", "1", "--no-nanny", *shared])
            for _ in "ab"
        ]
        yield Path("scheduler.json").read_text().split('"address": "')[1].split('"')[0], started
    finally:
        for child in started:
            child.kill()
            child.wait()


@pytest.mark.parametrize("where", ["local", "dask"])
@pytest.mark.slow
def test_killing_a_worker_loses_and_duplicates_no_run(here, request, where):
    address, started = request.getfixturevalue("cluster") if where == "dask" else ("", [])
    options = ["--scheduler", address] if address else ["--jobs", "2"]
    write("hold", "")
    with subprocess.Popen([*COMMAND, "run", own_experiment(), "--out", "out", *options]) as running:
        try:
            wait_for(lambda: any(call[0] == "3" for call in calls()))
            _, worker, parent = next(map(int, call) for call in calls() if call[0] == "3")
            assert parent in [running.pid, *(child.pid for child in started)]
            os.kill(parent if address else worker, signal.SIGKILL)
        finally:
            Path("hold").unlink()
    assert running.returncode == 0
    assert [row["seed"] for row in rows("out/runs.csv")] == list("12345")
    assert Counter(call[0] for call in calls()) == Counter("123345")
    if address:
        shutil.copytree(STARTERS / "facility", "f")
        far, near = (
            wasteopt.run(write("g.yaml", GRID), f"g{bool(a)}", scheduler=a).runs
            for a in (address, None)
        )
        assert far[["run", "objective"]].equals(near[["run", "objective"]])
        model, best = knapsack()
        live = {"instances": [model], "solvers": ["exact", lambda data: {"variables": {}}]}
        study = wasteopt.run(live | {"report": {"automatic": []}}, "live", scheduler=address)
        assert study.runs["objective"].tolist() == [best, 0]


@pytest.mark.slow
def test_editing_a_model_file_redoes_its_runs(here):
    assert cli("new", "custom", "c").exit_code == 0
    write("c/e.yaml", "instances: instance.yaml\nsolvers: exact\nreport: {automatic: []}")
    assert wasteopt.run("c/e.yaml").runs["objective"][0] == 130
    Path("c/model.py").write_text(Path("c/model.py").read_text().replace("<= m.budget", "<= 15"))
    assert wasteopt.run("c/e.yaml").runs["objective"][0] == 22


def test_a_newer_or_damaged_store_is_left_alone(here):
    shutil.copytree(ROOT / "tests/reference/store-1", "out")
    store = Path("out/runs.sqlite")
    with closing(sqlite3.connect(store)) as connection:
        connection.execute("PRAGMA user_version = 99")
    for content, word in ((store.read_bytes(), "newer wasteopt"), (b"junk" * 999, "damaged")):
        store.write_bytes(content)
        result = cli("run", own_experiment(), "--out", "out")
        assert result.exit_code == 2 and word in result.stderr and store.read_bytes() == content
    assert cli("run", "e.yaml", "--out", "e.yaml/inside-a-file").exit_code == 2


def test_an_unwritable_folder_is_named_and_keeps_its_runs(here):
    words = ["run", own_experiment(more="seeds: 2"), "--out", "out"]
    assert cli(*words).exit_code == 0
    own_experiment(more="seeds: 3")
    # Root writes anywhere, unless it gives up the capability to.
    humble = ["setpriv", "--bounding-set=-dac_override"] if os.getuid() == 0 else []
    if humble and not shutil.which("setpriv"):
        pytest.skip("as root, this needs setpriv")
    for path in (*Path("out").iterdir(), Path("out")):
        path.chmod(0o555)
    done = subprocess.run([*humble, *COMMAND, *words], capture_output=True, text=True)
    for path in (*Path("out").iterdir(), Path("out")):
        path.chmod(0o755)
    assert done.returncode == 2 and "out" in done.stderr and "Traceback" not in done.stderr
    assert cli(*words).exit_code == 0 and [call[0] for call in sorted(calls())] == ["1", "2", "3"]


def test_a_solver_from_an_entry_point(here, monkeypatch):
    Path("site/mine-1.0.dist-info").mkdir(parents=True)
    write("site/mine-1.0.dist-info/METADATA", "Name: mine\nVersion: 1.0\n")
    write("site/mine-1.0.dist-info/entry_points.txt", "[wasteopt.solvers]\nheap = mine:solve\n")
    write("site/mine.py", "def solve(data):\n    return {'trucks': [data.trips]}\n")
    monkeypatch.setenv("PYTHONPATH", str(here / "site"), prepend=os.pathsep)
    write("e.yaml", "instances: {source: b.yaml}\nsolvers: heap\nreport: {automatic: []}")
    write("b.yaml", "problem: balance\ntrucks: 2\ntrips: [1, 3]")
    assert process("run", "e.yaml", "--out", "out").returncode == 0
    assert float(rows("out/runs.csv")[0]["objective"]) == 8  # days of 4 and 0, about a mean of 2


@pytest.mark.slow
def test_a_full_disk_loses_no_finished_run(here):
    import resource

    def fill():
        with suppress(ValueError):
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    words = ["run", own_experiment(more="seeds: 40"), "--out", "out", "--jobs", "1"]
    full = subprocess.run([*COMMAND, *words], preexec_fn=fill, capture_output=True, text=True)
    assert full.returncode == 2 and "runs stored so far are kept" in full.stderr
    assert 1 < len(calls()) < 40
    assert process(*words).returncode == 0 and len(calls()) == 41


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instances: tokyo-c\nsolvers: exact", "unknown instance 'tokyo-c'"),
        (
            "instances: tokyo-a\nsolvers: exact\nseed: 3",
            "line 3: unknown key 'seed' (did you mean 'seeds'?)",
        ),
        ("instances: tokyo-a\nsolvers: {name: sga, grid: {crossover_rate: [0.5, 2]}}", "but is 2"),
        (
            "instances: tokyo-a\nsolvers: {name: sga, grid: {elite: {from: 1, to: 1e9}}}",
            "past the limit",
        ),
        (
            "instances: tokyo-a\nsolvers: exact\n"
            "report: {tables: [{name: t, rows: x, values: {}}]}",
            "unknown column 'x'",
        ),
    ],
)
def test_the_whole_file_is_validated_before_any_run(here, text, message):
    result = cli("run", write("e.yaml", text))
    assert result.exit_code == 2 and message in result.stderr and not Path("results").exists()


@pytest.mark.parametrize("name", bundled_experiments())
@pytest.mark.slow
def test_bundled_experiments_are_valid_in_both_forms(here, name):
    full, quick = (cli("run", name, "--dry-run", *more) for more in ([], ["--quick"]))
    assert int(full.stdout.split()[0].replace(",", "")) > int(quick.stdout.split()[0]) > 0
    assert not full.stderr + quick.stderr


@pytest.mark.slow
def test_samples_and_break_even_runs_travel_to_a_cluster_without_their_file(here, cluster, undrawn):
    (here / "elsewhere").mkdir()
    (here / "elsewhere/model.py").write_text(
        "import pyomo.environ as pyo\n"
        "def model(tax=1):\n"
        "    m = pyo.ConcreteModel()\n"
        "    m.build = pyo.Var(domain=pyo.Binary)\n"
        "    m.cost = pyo.Objective(expr=6 * m.build + 2 * tax * (1 - m.build))\n"
        "    return m\n"
    )
    base = wasteopt.load("elsewhere/model.py")
    (here / "elsewhere/model.py").unlink()
    taxes = {"tax": {"from": 0, "to": 4}}
    entry = {"source": base, "sensitivity": {"vary": taxes}, "break_even": taxes}
    study = wasteopt.run({"instances": [entry], "solvers": ["exact"]}, scheduler=cluster[0])
    assert sorted(study.runs["objective"]) == [0, 2, 4, 6, 6]
    assert study.break_evens["value"].tolist() == [3]
