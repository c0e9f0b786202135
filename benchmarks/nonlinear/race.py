"""Race the solvers on mixed-integer nonlinear models, two runs at a time.

    python benchmarks/nonlinear/race.py public 10 3 memetic-alone memetic auto exact
    python benchmarks/nonlinear/race.py generated 10 3 memetic-alone exact

`public` is the models in $WASTEOPT_BENCHMARKS/minlp, and `generated` is those of `families.py`. The
other arguments are the seconds, the seeds and the entrants. `exact` is SCIP, and runs once.
`memetic-alone` runs as if the `scip` extra were not installed. `ONLY=lay` in the environment keeps
the models whose names match that pattern. The primal gap is |a - b| / max(|a|, |b|), and 100% with
no solution. `b` is the best known value, or a better one that some run found.
"""

import csv
import inspect
import multiprocessing
import os
import re
import sys
from pathlib import Path
from typing import Any

import families
import numpy as np
import pandas as pd

import wasteopt

FOLDER = Path(os.environ["WASTEOPT_BENCHMARKS"])
sys.path.insert(0, str(FOLDER / "minlp"))


def best_known(kind: str) -> dict[str, float]:
    if kind == "generated":
        functions = inspect.getmembers(families, inspect.isfunction)
        return {name: np.nan for name, _ in functions if not name.startswith("_")}
    with (FOLDER / "best_known.csv").open() as file:
        return {row[0]: float(row[2]) for row in csv.reader(file) if row[0].startswith("minlp/")}


def run(name: str, entrant: str, seconds: float, seeds: int) -> list[Any]:
    """Return a row for each of one entrant's runs on one model."""
    from load import build

    if entrant == "memetic-alone":
        sys.modules["pyscipopt"] = None
    instance = wasteopt.load(build(FOLDER / name) if "/" in name else getattr(families, name)())
    solver, rows = entrant.removesuffix("-alone"), []
    params = {"generations": "unlimited"} if solver == "sga" else {}
    for seed in range(1, 2 if solver == "exact" else seeds + 1):
        result = wasteopt.solve(instance, solver, params, seed=seed, time_limit=seconds)
        assert result.status != "error", f"{name}, {entrant}: {result.message}"
        sign = instance.data.objectives[0].sign
        rows.append((name, entrant, sign, result.objective, result.seconds))
    return rows


def race(kind: str, seconds: str, seeds: str, *entrants: str) -> None:
    """Print the mean gap of each entrant on each model."""
    known = {n: b for n, b in best_known(kind).items() if re.search(os.environ.get("ONLY", ""), n)}
    jobs = [(name, entrant, float(seconds), int(seeds)) for name in known for entrant in entrants]
    with multiprocessing.get_context("spawn").Pool(2, maxtasksperchild=1) as pool:
        found = pool.starmap(run, jobs, chunksize=1)
    columns = ["model", "entrant", "sign", "objective", "seconds"]
    runs = pd.DataFrame([row for rows in found for row in rows], columns=columns)
    cost = runs["sign"] * runs["objective"].astype(float)
    listed = runs["sign"] * runs["model"].map(known)
    runs["best"] = best = np.fmin(listed, cost.groupby(runs["model"]).transform("min"))
    runs["gap"] = (100 * (cost - best) / np.maximum(abs(cost), abs(best))).fillna(100)
    table = runs.pivot_table("gap", ["model", "best"], "entrant", sort=False)
    totals = {
        "mean": runs.groupby("entrant")["gap"].mean(),
        "runs unsolved": cost.isna().groupby(runs["entrant"]).sum(),
        "longest, s": runs.groupby("entrant")["seconds"].max(),
    }
    for part in (table, pd.DataFrame(totals).T):
        print(part.round(2).to_string(), end="\n\n")


if __name__ == "__main__":
    race(*sys.argv[1:])
