"""Run some of the experiments in this folder, and print each solver's mean gap in per cent.

    python benchmarks/gaps.py 2 stops streets      # the seeds, and the experiments' names

The gap is to the best known value, and a run with no solution is counted apart. Each experiment's
report is written under `results/`, where a second call finds the runs that are done.
"""

import sys
from pathlib import Path

import pandas as pd
import yaml

import wasteopt


def main(seeds: str, *names: str) -> None:
    for name in names:
        experiment = yaml.safe_load(Path(__file__).with_name(f"{name}.yaml").read_text())
        runs = wasteopt.run(experiment | {"seeds": int(seeds)}, f"results/{name}", jobs=2).runs
        table, by_solver = runs.pivot_table("gap", "instance", "label"), runs.groupby("label")
        totals = {
            "mean": table.mean(),
            "runs unsolved": by_solver.size() - by_solver["objective"].count(),
            "longest, s": by_solver["seconds"].max(),
        }
        print(
            name,
            pd.concat([table, pd.DataFrame(totals).T]).round(2).to_string(),
            sep="\n",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
