"""Small random instances, and ways to drive the product as a user does."""

import csv
import random
import subprocess
import sys
import time
from contextlib import nullcontext
from itertools import product
from operator import mul
from pathlib import Path
from textwrap import dedent
from unittest.mock import patch

import psutil
import pyomo.environ as pyo
from typer.testing import CliRunner

import wasteopt
from wasteopt.cli import app
from wasteopt.experiments.store import open_store
from wasteopt.reports.study import build

ROOT = Path(__file__).parents[1]
STARTERS = ROOT / "experiments" / "starters"
COMMAND = [sys.executable, "-P", "-m", "wasteopt"]


def cli(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


def process(*words):
    return subprocess.run([*COMMAND, *map(str, words)], capture_output=True, text=True)


def write(name, text):
    Path(name).write_text(dedent(text), encoding="utf-8")
    return name


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def reference(name):
    return rows(ROOT / "tests" / "reference" / name)


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def custom(body, **fields):
    write("model.py", "from pyomo.environ import *\nm = ConcreteModel()\n" + dedent(body))
    return wasteopt.load({"problem": "custom", "model": "model.py", **fields})


def knapsack(size=8, seed=1):
    """A live model, with its optimum by enumeration."""
    draw = random.Random(seed)
    worth, weight = draw.choices(range(5, 40), k=size), draw.choices(range(5, 40), k=size)
    m = pyo.ConcreteModel()
    m.take = pyo.Var(range(size), domain=pyo.Binary)
    m.worth = pyo.Objective(expr=sum(map(mul, worth, m.take.values())), sense=pyo.maximize)
    m.room = pyo.Constraint(expr=sum(map(mul, weight, m.take.values())) <= sum(weight) // 2)
    fitting = (
        x for x in product([0, 1], repeat=size) if sum(map(mul, weight, x)) <= sum(weight) // 2
    )
    return m, max(sum(map(mul, worth, x)) for x in fitting)


def made_up_report(
    objectives, report=None, seconds=None, sizes=None, traces=None, drawn=False, problem="gap"
):
    """The page, written to `out`, for these objectives by solver, instance and seed.

    A solver is a name, or a name and the pairs of its varied parameters. None is a failed run.
    Unless they are `drawn`, which is most of the work, figures have only their data.
    """
    count = len(next(iter(objectives.values())))
    case = {
        "problem": problem,
        "varied": {},
        "goals": [["cost", False]],
        "reference": None,
        "note": "",
    }
    runs, results = [], {}
    for setting, instances in objectives.items():
        solver, *varied = [setting] if isinstance(setting, str) else setting
        for number, values in enumerate(instances):
            for seed, value in enumerate(values, 1):
                runs.append(
                    (f"{setting} {number} {seed}", number, solver, solver, dict(varied), seed)
                )
                result = {"status": "feasible", "objective": value, "metrics": {}, "solution": {}}
                result |= {"status": "error", "message": "it broke"} if value is None else {}
                result["trace"] = (traces or {}).get(solver)
                results[runs[-1][0]] = result | {"seconds": (seconds or {}).get(solver, 1)}
    spec = {"description": "", "report": {"automatic": "comparison"} | (report or {})}
    record = {"name": "made up", "text": "", "quick": False, "provenance": {}, "runs": runs}
    record |= {"spec": spec | {"published": {}}, "time_limits": [10] * len(runs)}
    record["cases"] = [case | {"instance": f"i{number}"} for number in range(count)]
    for own, size in zip(record["cases"], sizes or ()):
        own["size"] = size, "jobs"
    Path("out").mkdir(exist_ok=True)
    with open_store(Path("out"), create=True) as store:
        store.put("grid", record)
        for key, result in results.items():
            store.add(key, result)
        with nullcontext() if drawn else patch.object(build, "_drawn", return_value={}):
            return build.write_outputs(store, Path("out"))[1].read_text()


def random_routing(seed, size=5, **fields):
    """Asymmetric, fractional, with zero amounts, and with no triangle inequality."""
    draw, ids = random.Random(seed), ["d", *map(str, range(size))]
    return {
        "problem": "routing",
        "capacity": 10,
        "depot": "d",
        "stops": [{"id": i, "demand": draw.choice([0, 1.5, 3, 4, 7])} for i in ids[1:]],
        "matrix": [{"from": a, "to": b, "cost": draw.randint(0, 80) / 4} for a in ids for b in ids],
    } | fields


def random_streets(seed, nodes=6, extra=5, **fields):
    """A mixed graph round a ring, with loops, parallel links, and streets that need no service."""
    draw = random.Random(seed)
    ends = [(n, (n + 1) % nodes) for n in range(nodes)]
    ends += [(draw.randrange(nodes), draw.randrange(nodes)) for _ in range(extra)]
    streets = [
        {"from": a, "to": b, "cost": draw.randint(1, 9), "oneway": draw.random() < 0.4}
        | {"demand": draw.choice([0, 1, 2, 3, 4]) if at else 2, "service_cost": draw.randint(0, 12)}
        for at, (a, b) in enumerate(ends)
    ]
    return {
        "problem": "arc-routing",
        "capacity": 8,
        "depot": 0,
        "dump_cost": 2,
        "streets": streets,
    } | fields


def random_facility(seed, **fields):
    draw = random.Random(seed)

    def tier(prefix, count, **columns):
        ranges = columns | {"x": (0, 20), "y": (0, 20)}
        return [
            {"id": f"{prefix}{n}"} | {k: draw.randint(*r) for k, r in ranges.items()}
            for n in range(count)
        ]

    return {
        "problem": "facility",
        "sources": tier("s", 5, supply=(0, 9)),
        "sites": tier("t", 4, fixed_cost=(0, 60), capacity=(12, 30)),
        "plants": tier("p", 2, fixed_cost=(1, 40), capacity=(25, 50)),
    } | fields


def random_roster(seed, size=4, forbidden=3):
    draw = random.Random(seed)
    leaders, members, teams = ([f"{kind}{n}" for n in range(size)] for kind in "LMT")
    return {
        "problem": "roster",
        "leaders": leaders,
        "members": members,
        "teams": teams,
        "forbidden": [[draw.choice(leaders), draw.choice(members)] for _ in range(forbidden)],
        "pair_counts": [[a, b, draw.randint(0, 8)] for a in leaders for b in members],
        "team_counts": [[w, t, draw.randint(0, 4)] for w in leaders + members for t in teams],
    }
