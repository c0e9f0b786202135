"""Hold each solver to its time limit, on models that are large or slow to translate.

    python benchmarks/time_limits.py [NAME...]

A run may pass its limit by 10% and a second. The last rows send Ctrl-C or SIGTERM to a running
command, and time how long its processes take to end. Run it with nothing else running.
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import pyomo.environ as pyo

import wasteopt

HERE = Path(__file__).resolve()
FOLDER = Path(os.environ["WASTEOPT_BENCHMARKS"])


def quadratic_assignment(size: int = 20) -> Any:
    draw, m, places = random.Random(1), pyo.ConcreteModel(), range(size)
    flow, distance = ([[draw.randint(1, 9) for _ in places] for _ in places] for _ in "fd")
    m.x = pyo.Var(places, places, domain=pyo.Binary)
    m.rows = pyo.Constraint(places, rule=lambda m, i: sum(m.x[i, :]) == 1)
    m.columns = pyo.Constraint(places, rule=lambda m, k: sum(m.x[:, k]) == 1)
    terms = (flow[i][j] * distance[k][n] * m.x[i, k] * m.x[j, n] for i, k in m.x for j, n in m.x)
    m.cost = pyo.Objective(expr=pyo.quicksum(terms))
    return m


def dense_quadratic(size: int = 3000) -> Any:
    """A convex quadratic program that is slow for HiGHS's active-set method."""
    draw, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(size), bounds=(-9, 9))
    mixes = (sum(draw.random() * m.x[draw.randrange(size)] for _ in range(5)) for _ in m.x)
    m.cost = pyo.Objective(expr=sum((mix - 1) ** 2 + x**2 for mix, x in zip(mixes, m.x.values())))
    return m


def larger_quadratic() -> Any:
    """A quadratic program that is still being solved when a signal is sent."""
    return dense_quadratic(8000)


def cubic(size: int = 40) -> Any:
    draw, m = random.Random(1), pyo.ConcreteModel()
    m.x = pyo.Var(range(size), bounds=(-1, 1))
    products = (m.x[i] * m.x[j] * m.x[(i + j) % size] for i in m.x for j in range(i))
    m.cost = pyo.Objective(expr=sum(draw.uniform(-1, 1) * product for product in products))
    return m


def covering(folder: Path, rows: int = 50_000, columns: int = 100_000, height: int = 49) -> Path:
    """Write a set covering problem of 4.9 million non-zeros, in which all ones is feasible."""
    rng, path = np.random.default_rng(1), folder / "covering.mps"
    with path.open("w") as file:
        file.write("NAME\nROWS\n N cost\n" + "".join(f" G r{row}\n" for row in range(rows)))
        file.write("COLUMNS\n M 'MARKER' 'INTORG'\n")
        for column in range(columns):
            file.write(f" x{column} cost {rng.integers(1, 100)}\n")
            file.writelines(f" x{column} r{r} 1\n" for r in rng.choice(rows, height, replace=False))
        file.write(" M 'MARKER' 'INTEND'\nRHS\n" + "".join(f" b r{r} 1\n" for r in range(rows)))
        file.write("ENDATA\n")
    return path


def time_solvers(name: str, source: Any, limit: float, solvers: str, **fields: Any) -> None:
    instance = wasteopt.load(source, **fields)
    for solver in solvers.split():
        params = {"generations": 10**6} if solver == "sga" else {}
        result = wasteopt.solve(instance, solver, params, time_limit=limit)
        late = "LATE" if result.seconds > 1.1 * limit + 1 else ""
        told = f"{result.seconds:5.1f} s of {limit:g}  {result.status:9}{result.objective}"
        print(f"{name:20}{solver:9}{told}  {late}", flush=True)
        while psutil.Process().cpu_percent(0.2) > 50:  # a solver that was left behind
            pass


def time_signal(name: str, words: list[str], sent: signal.Signals) -> None:
    with subprocess.Popen([sys.executable, "-P", "-m", "wasteopt", *words]) as command:
        time.sleep(15)
        assert command.poll() is None, f"{name} ended before it was sent {sent.name}"
        parent = psutil.Process(command.pid)
        processes, began = [parent, *parent.children(recursive=True)], time.perf_counter()
        command.send_signal(sent)
        while any(map(_is_running, processes)):
            time.sleep(0.01)
        print(f"{name:20}{sent.name:9}{time.perf_counter() - began:5.1f} s of 2", flush=True)


def _is_running(process: psutil.Process) -> bool:
    try:
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def time_signals(folder: Path) -> None:
    for model in ("cubic", "larger_quadratic"):
        (experiment := folder / "e.yaml").write_text(f"instances: {HERE}:{model}\nsolvers: exact")
        time_signal(model, ["solve", f"{HERE}:{model}", "--solver", "exact"], signal.SIGINT)
        time_signal(model, ["run", str(experiment), "--out", str(folder / model)], signal.SIGTERM)


def main(*names: str) -> None:
    every = "exact auto sga memetic nsga2"
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        cases = {
            "qap": lambda: time_solvers("20 x 20 QAP", quadratic_assignment, 5, every),
            "qp": lambda: time_solvers("convex QP", dense_quadratic, 5, every),
            "covering": lambda: time_solvers("5 million non-zeros", covering(folder), 5, every),
            "miplib": lambda: [
                time_solvers(name, FOLDER / f"mip/{name}.mps.gz", 10, "exact auto")
                for name in ("reblock115", "ramos3")
            ],
            "signals": lambda: time_signals(folder),
        }
        for name in names or cases:
            cases[name]()


if __name__ == "__main__":
    main(*sys.argv[1:])
