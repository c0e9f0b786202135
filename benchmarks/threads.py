"""Set runs on two threads beside longer runs on one, on a machine with two cores.

    python benchmarks/threads.py mip 3 memetic:2:10 memetic:1:16
    python benchmarks/threads.py textbook 3 memetic:2:10 memetic:1:16
    python benchmarks/threads.py stops 3 auto:2:10 auto:1:16
    python benchmarks/threads.py mip 3 auto:2:10 memetic:1:10 exact:1:10

The arguments are the set of instances in $WASTEOPT_BENCHMARKS, the seeds, and the entrants, each as
solver:threads:seconds. Both cores are kept busy: runs on one thread go two at a time. `exact` runs
once. `ONLY=word` in the environment keeps the instances with that word in their name.

A gap is |a - b| / max(|a|, |b|), where `a` is the objective or the bound, and `b` is the listed
best value or a better one that a run found. It is 100% where there is no `a`.
"""

import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import wasteopt

sys.path.insert(0, str(Path(__file__).parent / "textbook"))
import race

FOLDER = Path(os.environ["WASTEOPT_BENCHMARKS"])
PATTERNS = {"mip": "mip/*.mps.gz", "stops": "vrplib/X-*.vrp"}


def instances(kind: str) -> dict[str, tuple[Any, float]]:
    """Return each instance's file or textbook case, and its best known value, by name."""
    if kind == "textbook":
        return {f"{c[0]} {Path(c[1]).stem}": (c, best) for c, best in race.suite().items()}
    listed = pd.read_csv(FOLDER / "best_known.csv", index_col=0).iloc[:, 1]
    paths = sorted(FOLDER.glob(PATTERNS[kind]))
    return {path.name: (path, float(listed[str(path.relative_to(FOLDER))])) for path in paths}


def run(entrant: str, seeds: int, source: Any) -> list[dict[str, Any]]:
    """Return a row for each seed, with the objective and the bound as values to minimise."""
    solver, threads, seconds = entrant.split(":")
    instance = wasteopt.load(source if isinstance(source, Path) else race.build(source))
    sign, rows = instance.data.objectives[0].sign, []
    for seed in range(1, 2 if solver == "exact" else seeds + 1):
        result = wasteopt.solve(instance, solver, {}, seed, float(seconds), int(threads))
        assert result.status != "error" and "failed" not in result.message, result.message
        cost, bound = sign * np.array([result.objective, result.bound], dtype=float)
        rows.append({"sign": sign, "cost": cost, "bound": bound, "seconds": result.seconds})
    return rows


def gap(values: pd.Series, best: pd.Series) -> pd.Series:
    gaps = 100 * (values - best).abs() / np.maximum(values.abs(), best.abs())
    return gaps.clip(upper=100).fillna(100)


def main(kind: str, seeds: str, *entrants: str) -> None:
    """Print each entrant's primal gap on each instance, and then that of its bound."""
    chosen = {n: each for n, each in instances(kind).items() if os.environ.get("ONLY", "") in n}
    rows, spawn = [], multiprocessing.get_context("spawn")
    for entrant in entrants:
        with ProcessPoolExecutor(2 // int(entrant.split(":")[1]), spawn) as pool:
            found = pool.map(partial(run, entrant, int(seeds)), [s for s, _ in chosen.values()])
            for (name, (_, listed)), part in zip(chosen.items(), found):
                rows += [{"name": name, "entrant": entrant, "listed": listed} | r for r in part]
    runs = pd.DataFrame(rows)
    best = np.fmin(runs["sign"] * runs["listed"], runs.groupby("name")["cost"].transform("min"))
    for value in ("cost", "bound") if kind == "mip" else ("cost",):
        table = runs.assign(gap=gap(runs[value], best)).pivot_table("gap", "name", "entrant")
        totals = pd.DataFrame({"mean": table.mean(), "median": table.median()}).T
        print(f"gap of the {value}, %", pd.concat([table, totals]).round(3).to_string(), sep="\n")
    print("longest, s", runs.groupby("entrant")["seconds"].max().to_string(), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
