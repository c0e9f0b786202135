"""Measure how memory and the time of one evaluation grow with the number of scenarios.

    python benchmarks/scenarios.py

The instances are SIPLIB's sslp_10_50 with 50 and 500 scenarios, from $WASTEOPT_BENCHMARKS, and
`tokyo-b-extended` with as many drawn supplies. Each is measured in a new process. An evaluation
solves every scenario's recourse for a random first stage, with no screening. The memory is the
growth of the peak from after the imports.
"""

import multiprocessing
import os
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wasteopt
from wasteopt.core.contract import Budget
from wasteopt.exact.stochastic.forms import forms_of
from wasteopt.ga.stochastic.scenario_solvers import ScenarioSolvers

EVALUATIONS = 5


def load(family: str, count: int) -> wasteopt.Instance:
    if family == "sslp":
        return wasteopt.load(
            Path(os.environ["WASTEOPT_BENCHMARKS"], f"siplib/sslp_10_50_{count}.cor")
        )
    draw = {"supply": {"normal": "30%"}, "plants.capacity": {"choice": ["140%"]}}
    return wasteopt.load(
        "tokyo-b-extended", uncertain={"scenarios": {"draw": draw, "count": count}}
    )


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def measure(family: str, count: int) -> str:
    wasteopt.solve("tokyo-a", "exact")
    before, rng = peak_megabytes(), np.random.default_rng(1)
    forms, seconds = forms_of(load(family, count).data), []
    solvers = ScenarioSolvers(forms, "highs", Budget())
    for _ in range(1 + EVALUATIONS):
        first_stage, began = (
            1.0 * (rng.random(len(forms.first_stage.lower)) < 0.6),
            time.perf_counter(),
        )
        solvers.solve("quick", range(count), first_stage, Budget())
        seconds.append(time.perf_counter() - began)
    memory = peak_megabytes() - before
    return f"{family}, {count} scenarios: {np.mean(seconds[1:]):.3f} s, {memory:.0f} MB"


if __name__ == "__main__":
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        for line in pool.map(measure, ["sslp"] * 2 + ["tokyo"] * 2, [50, 500] * 2):
            print(line)
