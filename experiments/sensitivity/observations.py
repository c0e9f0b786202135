"""What one solver's runs gave on each case of a design, as a table of outputs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from wasteopt.core.contract import SOLVERS_METRICS
from wasteopt.core.problem import Objective
from wasteopt.reports.study.runs.frame import tied
from wasteopt.reports.study.sensitivity.records import FEASIBLE, OBJECTIVE

Stored = dict[str, Any]
"""A run's result as the store gives it, with its key under `run`."""
BEST_FIRST = ("optimal", "feasible", "infeasible", "unbounded", "unknown", "error")


@dataclass(frozen=True)
class Observations:
    """The runs on each case: one for each seed. The tables have a row for each case."""

    runs: list[list[Stored]]
    objectives: Sequence[Objective]

    @cached_property
    def best(self) -> list[Stored]:
        """The best run on each case."""
        sign = self.objectives[0].sign

        def rank(run: Stored) -> tuple[bool, float, int]:
            value = run["objective"]
            return value is None, sign * (value or 0), BEST_FIRST.index(run["status"])

        return [min(of_case, key=rank) for of_case in self.runs]

    @cached_property
    def _by_case(self) -> Any:
        rows = [self._outputs(run) for of_case in self.runs for run in of_case]
        cases = np.repeat(range(len(self.runs)), list(map(len, self.runs)))
        return pd.DataFrame(rows, dtype=float).apply(tied).groupby(cases)

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each output's mean over the seeds that have it, or NaN."""
        means: pd.DataFrame = self._by_case.mean()
        statuses = pd.Series([run["status"] for run in self.best])
        if (statuses == "infeasible").any() and FEASIBLE not in means:
            known = {"optimal": 1.0, "feasible": 1.0, "unbounded": 1.0, "infeasible": 0.0}
            means[FEASIBLE] = statuses.map(known)
        return means

    @cached_property
    def deviations(self) -> pd.DataFrame:
        """Each output's standard deviation over the seeds, or NaN with one seed."""
        deviations: pd.DataFrame = self._by_case.std().reindex(columns=self.means.columns)
        return deviations

    def noise(self, output: str) -> float:
        """Return how far the solver may move an output by itself, or NaN if that is not known.

        It is the pooled standard deviation over the seeds. For the objective it is the mean gap
        between a run and its own bound, if that is larger. With every run proved, it is zero.
        """
        solved = [run for of_case in self.runs for run in of_case if run["objective"] is not None]
        if output == FEASIBLE or all(run["status"] == "optimal" for run in solved):
            return 0.0
        over_seeds = np.sqrt((self.deviations[output] ** 2).mean())
        gaps = [abs(run["objective"] - run["bound"]) for run in solved if run["bound"] is not None]
        is_bounded = output == OBJECTIVE and len(gaps) == len(solved)
        return float(np.fmax(over_seeds, np.mean(gaps) if is_bounded else np.nan))

    def _outputs(self, run: Stored) -> dict[str, float | None]:
        """Return a run's outputs. Those of a front are the best value of each objective."""
        if front := run.get("front"):
            names = [OBJECTIVE, *(objective.name for objective in self.objectives[1:])]
            ends = zip(names, self.objectives, zip(*front))
            return {name: (max if each.maximise else min)(values) for name, each, values in ends}
        return {OBJECTIVE: run["objective"]} | {
            f"output.{name}" if name == OBJECTIVE else name: value
            for name, value in run["metrics"].items()
            if name not in SOLVERS_METRICS
        }
