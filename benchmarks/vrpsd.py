"""Route with stochastic demands, beside the plan for the mean demands.

    python benchmarks/vrpsd.py [SECONDS] [SEEDS]

The instances in $WASTEOPT_BENCHMARKS/vrpsd are by Jabali, Rei, Gendreau and Laporte, and their
optima by Hoogendoorn and Spliet. A file gives the numbers of nodes and routes, a fill rate, the
capacity, each node's mean and standard deviation, and a matrix. The depot is the first node.
"""

import os
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import wasteopt

FOLDER = Path(os.environ["WASTEOPT_BENCHMARKS"])


def instance(path: Path) -> dict[str, Any]:
    numbers = np.array(path.read_text().split(), dtype=float)
    nodes, routes = map(int, numbers[:2])
    demands, costs = (
        numbers[4 : 4 + 2 * nodes].reshape(-1, 2),
        numbers[4 + 2 * nodes :].reshape(nodes, -1),
    )
    return {
        "problem": "routing",
        "depot": 0,
        "capacity": float(numbers[3]),
        "max_trips": routes,
        "stops": [{"id": n, "demand": m, "sd": sd} for n, (m, sd) in enumerate(demands.tolist())][
            1:
        ],
        "matrix": [
            {"from": a, "to": b, "cost": float(cost)} for (a, b), cost in np.ndenumerate(costs)
        ],
        "uncertain": {"sd": "sd"},
    }


def main(seconds: str = "10", seeds: str = "3") -> None:
    """Print the expected cost of each solver's plans, and its gap to the optimum in per cent."""
    paths = sorted(FOLDER.glob("vrpsd/*.txt"))
    experiment = {
        "instances": [{"source": instance(path), "label": path.name} for path in paths],
        "solvers": ["auto", "deterministic"],
        "seeds": int(seeds),
        "time_limit": float(seconds),
        "report": {"automatic": []},
    }
    runs = wasteopt.run(experiment, out="results/vrpsd", jobs=2).runs
    optima = pd.read_csv(FOLDER / "best_known.csv", index_col=0).filter(like="vrpsd/", axis=0)
    runs["gap"] = 100 * (
        runs["objective"] / ("vrpsd/" + runs["instance"]).map(optima["best_known"]) - 1
    )
    table = runs.pivot_table(["objective", "gap"], "instance", "solver", margins=True)
    print(table.round(3).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
