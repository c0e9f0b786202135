"""Race `memetic` on the MIPLIB models in $WASTEOPT_BENCHMARKS/mip, two runs at a time.

    python benchmarks/mip.py 10 3 highs memetic auto scip cp-sat      # seconds, seeds, entrants
    python benchmarks/mip.py 10 1 memetic no-jump no-flip+gins_all    # with parts left out
    python benchmarks/mip.py 5 3 generated no-part no-jump            # on exact-vs-ga's largest
    python benchmarks/mip.py 10 2 hard highs memetic                  # on those in mip-hard

The primal gap is |a - b| / max(|a|, |b|), and 100% with no solution. `b` is the listed best value,
or a better one that some run found. HiGHS and the peers run once, on one thread, and an entrant
such as `auto:1` has its own number of seeds.
"""

import gzip
import multiprocessing
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd

FOLDER = Path(os.environ["WASTEOPT_BENCHMARKS"])
ONCE = ("highs", "scip", "cp-sat")
KINDS = ("knapsack", "covering", "lot_sizing", "sequencing")


def ours(path: Path, entrant: str, seconds: float, seed: int) -> tuple[float | None, float]:
    """The checked objective, and the time."""
    import wasteopt

    solver = "exact" if entrant == "highs" else entrant
    result = wasteopt.solve(path, solver, seed=seed, time_limit=seconds)
    assert result.status != "error", result.message
    return result.objective, result.seconds


def ablated(path: Path, entrant: str, seconds: float, seed: int) -> tuple[float | None, float]:
    import wasteopt.experiments
    from wasteopt.core.contract import Budget
    from wasteopt.exact.custom.reformulation import Reformulation
    from wasteopt.ga.custom import memetic_driver as memetic
    from wasteopt.heuristics.custom.lns import warm_up

    warm_up()
    source: Any = path
    if path.name in KINDS:
        models = Path(wasteopt.experiments.__file__).parent / "studies" / "seeded_models.py"
        source = {"problem": "custom", "model": f"{models}:{path.name}", "size": 16}
    form, budget = Reformulation.of(wasteopt.load(source).data).form, Budget.of(seed, seconds)
    found = memetic.solve(
        form, memetic.MemeticParams(), budget, without(entrant[3:].split("+"))
    ).outcome
    return None if found.values is None else found.objective, budget.elapsed


def without(parts: list[str]) -> Any:
    """Return the search's parameters, with these moves, crossovers and steps left out."""
    from wasteopt.heuristics.custom.params import CROSSOVERS, MOVES, LnsParams

    if strange := set(parts) - {*MOVES, *CROSSOVERS, "pool", "presolve", "lp", "dive", "part"}:
        raise SystemExit(f"there is no part {strange}")
    return LnsParams(
        moves=tuple(name for name in MOVES if name not in parts),
        crossovers=tuple(name for name in CROSSOVERS if not {name, "pool"} & set(parts)),
        presolve="presolve" not in parts,
        use_lp="lp" not in parts,
        dives="dive" not in parts,
    )


def peer(path: Path, entrant: str, seconds: float, seed: int) -> tuple[float | None, float]:
    """The peer's own word. CP-SAT scales continuous columns to integers."""
    text = gzip.decompress(path.read_bytes()).decode()
    if entrant == "scip":
        from pyscipopt import Model

        model = Model()
        model.hideOutput()
        with tempfile.TemporaryDirectory() as folder:
            (plain := Path(folder) / "model.mps").write_text(text)
            model.readProblem(str(plain))
        model.setParam("limits/time", seconds)
        model.optimize()
        return model.getObjVal() if model.getNSols() else None, model.getSolvingTime()
    from ortools.linear_solver.python import model_builder

    stated, solver = model_builder.Model(), model_builder.Solver("sat")
    stated.import_from_mps_string(text)
    solver.set_time_limit_in_seconds(seconds)
    solver.set_solver_specific_parameters("num_workers:1 interleave_search:true")
    began = time.perf_counter()
    solved = solver.solve(stated).name in ("OPTIMAL", "FEASIBLE")
    return solver.objective_value if solved else None, time.perf_counter() - began


def run(path: Path, entrant: str, seconds: float, seed: int) -> tuple[object, ...]:
    method = peer if entrant in ONCE[1:] else ablated if entrant.startswith("no-") else ours
    return f"{path.parent.name}/{path.name}", entrant, seed, *method(path, entrant, seconds, seed)


def gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """The mean gap of each entrant on each model."""
    listed = pd.read_csv(FOLDER / "best_known.csv", index_col=0).iloc[:, 1]
    known = listed[listed.index.isin(runs["model"])]
    checked = runs[~runs["entrant"].isin(ONCE[1:])].groupby("model")["objective"].min()
    best = pd.concat([known, checked], axis=1).min(axis=1)[runs["model"]].array
    size = pd.concat([runs["objective"].abs(), pd.Series(abs(best))], axis=1).max(axis=1)
    gap = (100 * (runs["objective"] - best).abs() / size).fillna(100)
    return runs.assign(gap=gap).pivot_table("gap", "model", "entrant", sort=False)


def main(seconds: str, seeds: str, *entrants: str) -> None:
    """Print each model's gaps, their means, and how each entrant stands against the first."""
    paths = sorted(FOLDER.glob("mip/*.mps.gz"))
    if entrants[0] == "generated":
        paths, entrants = list(map(Path, KINDS)), entrants[1:]
    elif entrants[0] == "hard":
        paths, entrants = sorted(FOLDER.glob("mip-hard/*.mps.gz")), entrants[1:]
    jobs = [
        (path, entrant.partition(":")[0], float(seconds), seed)
        for path in paths
        for entrant in entrants
        for seed in range(1, 2 if entrant in ONCE else int(entrant.partition(":")[2] or seeds) + 1)
    ]
    # A process for each run, since OR-Tools and highspy cannot share one.
    with multiprocessing.get_context("spawn").Pool(2, maxtasksperchild=1) as pool:
        rows = pool.starmap(run, jobs, chunksize=1)
    runs = pd.DataFrame(rows, columns=["model", "entrant", "seed", "objective", "seconds"])
    runs = runs.astype({"objective": float})
    table = gaps(runs)
    totals = {
        "mean": table.mean(),
        "median": table.median(),
        "ahead or level": table.le(table[entrants[0]] + 1e-6, axis=0).sum(),
        "runs unsolved": runs["objective"].isna().groupby(runs["entrant"]).sum(),
        "longest, s": runs.groupby("entrant")["seconds"].max(),
    }
    print(pd.concat([table, pd.DataFrame(totals).T]).round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
