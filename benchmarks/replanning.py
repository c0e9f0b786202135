"""Measure what territories and few changes cost, on a town's list of stations.

    python benchmarks/replanning.py SECONDS SEEDS

It reads `places/town.yaml` in `WASTEOPT_BENCHMARKS`. Its stations are real, and its amounts and
fleet are stand-ins. Each plan is set beside one that is made without the keys, in the same time.
"""

import os
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import wasteopt

TOWN = Path(os.environ["WASTEOPT_BENCHMARKS"]) / "places/town.yaml"
NEW_STATIONS, MOST_MOVES = 20, 20
EVEN = {"max_imbalance": 0.08}
WEEK = {"days": 5, "trucks": 1}


def routes_of(result: wasteopt.Result) -> list[dict[str, Any]]:
    """Return a plan as a table of today's routes."""
    trips = result.solution["trips"]
    return [
        {"truck": truck, "trip": load["trip"] + 1, "stop": stop}
        for truck, own in enumerate(result.solution["trucks"], 1)
        for load in own
        for stop in trips[load["trip"]]
    ]


def compare(seconds: float, seed: int) -> list[dict[str, Any]]:
    """Return a row for each of the four cases."""
    warnings.simplefilter("ignore", wasteopt.InputWarning)

    def plan(**keys: Any) -> wasteopt.Result:
        return wasteopt.solve(wasteopt.load(TOWN, **keys), seed=seed, time_limit=seconds)

    free, data = plan(), wasteopt.load(TOWN).data
    stops = pd.DataFrame({"id": data.ids, "demand": data.demand})
    stops[["lon", "lat"]] = data.travel.positions.xy[data.places]
    old = stops.drop(np.random.default_rng(seed).choice(len(stops), NEW_STATIONS, replace=False))
    smaller = routes_of(plan(stops=old, district=None))
    five = routes_of(plan(trucks=5, territories="trucks", **EVEN))
    cases = {
        "territories of trucks": (free, plan(territories="trucks", **EVEN)),
        "territories of days": (plan(**WEEK), plan(territories="days", **WEEK, **EVEN)),
        "new stations": (free, plan(current=smaller, max_changes=0)),
        "a lost truck": (free, plan(current=five, max_changes=MOST_MOVES)),
    }
    return [
        {"case": name, "seed": seed, "free": before.objective, "cost": after.objective}
        | {"above, %": 100 * ((after.objective or np.nan) / before.objective - 1)}
        | {"free overlap": before.metrics["overlap"]}
        | {key: after.metrics.get(key) for key in ("overlap", "imbalance", "changes")}
        for name, (before, after) in cases.items()
    ]


if __name__ == "__main__":
    seeds = range(1, int(sys.argv[2]) + 1)
    with ProcessPoolExecutor(2) as pool:
        parts = pool.map(compare, [float(sys.argv[1])] * len(seeds), seeds)
        table = pd.DataFrame([row for part in parts for row in part])
    print(table.sort_values(["case", "seed"]).round(3).to_string(index=False))
