"""The runs on which solvers can be compared: those on the instances that all of them were given.

Runs are compared by their primal gap (Berthold, "Measuring the impact of primal heuristics"). It
lies between 0 and 100%, and is 100% for a run with no solution, so no value needs to be made up.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from wasteopt.core.errors import listing
from wasteopt.solving.catalogue import PROBLEMS

MOST_SOLVERS = 10


class Record(NamedTuple):
    """On how many instances one solver is better than another, level with it, and worse."""

    wins: int
    ties: int
    losses: int


@dataclass(frozen=True)
class SharedRuns:
    """Runs to compare. Their column `_solver` is a setting, or a label if the settings are many."""

    runs: pd.DataFrame

    @classmethod
    def of(cls, frame: pd.DataFrame) -> "SharedRuns | None":
        """Return None unless a few solvers were given the same instances, and one solved any."""
        by = "_setting" if frame["_setting"].nunique() <= MOST_SOLVERS else "label"
        count = frame[by].nunique()
        shared = frame[frame.groupby("_case")[by].transform("nunique") == count]
        if not 1 < count <= MOST_SOLVERS or shared["_loss"].isna().all():
            return None
        return cls(shared.assign(_solver=shared[by]))

    def _by_instance(self, values: pd.Series) -> pd.DataFrame:
        """Return the mean of a value of the runs, by instance (rows) and solver (columns)."""
        means = values.groupby([self.runs["_case"], self.runs["_solver"]]).mean().unstack()
        return means[list(self.runs["_solver"].unique())]

    @cached_property
    def gaps(self) -> pd.DataFrame:
        """The mean primal gap in per cent, by instance and solver."""
        return self._by_instance(self.runs["_primal_gap"]).round(10)

    @cached_property
    def solved(self) -> pd.DataFrame:
        """The share of runs that have a solution, by instance and solver."""
        return self._by_instance(self.runs["objective"].notna())

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Each solver's rank on each instance, from 1, by its mean primal gap.

        That gap is 100% for every solution whose sign is not the best one's. Such ties are broken
        by the share of runs that were solved, and then by the mean objective.
        """
        saturated = self.gaps == 100
        keys = [self.gaps, -self.solved, self._by_instance(self.runs["_cost"]).fillna(0)]
        levels = [key.rank(axis=1, method="dense") for key in keys]
        base = len(self.gaps.columns) + 1
        return (levels[0] * base**2 + saturated * (levels[1] * base + levels[2])).rank(axis=1)

    def record(self, solver: str, rival: str) -> Record:
        behind = self.ranks[solver] - self.ranks[rival]
        return Record(int((behind < 0).sum()), int((behind == 0).sum()), int((behind > 0).sum()))

    @cached_property
    def best_first(self) -> list[str]:
        """The solvers in order of their mean primal gap."""
        return list(map(str, self.gaps.mean().sort_values(kind="stable").index))

    @cached_property
    def untraced(self) -> list[str]:
        """The solvers whose back end reports nothing while it runs."""
        return list(map(str, self.runs.loc[self.runs["_untraced"], "_solver"].unique()))

    @property
    def untraced_note(self) -> str:
        """A sentence for whatever is measured against time, if that leaves some solvers out."""
        names = listing(self.untraced)
        return (
            f"Times to solutions are not known for {names}, which left no trace." if names else ""
        )

    @cached_property
    def timed(self) -> pd.DataFrame:
        """The runs that have one objective, each with its instance's longest run as `_horizon`.

        A solver whose back end has no trace is left out, as it would seem to have had no solution
        until its end.
        """
        runs = self.runs[self.runs["_front"].isna() & ~self.runs["_solver"].isin(self.untraced)]
        horizon = runs.groupby("_case")["seconds"].transform("max")
        return runs.assign(_horizon=horizon).dropna(subset="_best")

    @cached_property
    def families(self) -> dict[str, pd.DataFrame]:
        """Groups of runs on one model at different sizes, by name.

        Each instance that a grid makes grow is one. Failing that, all the instances are one, if
        they are of the same problem and that problem has one model.
        """
        runs = self.runs.dropna(subset="_size")
        growing = {
            str(name): family
            for name, family in runs.groupby("instance", sort=False)
            if family["_size"].nunique() > 1
            and ("model" not in family or family["model"].nunique() < 2)
        }
        problems = runs["problem"].unique()
        alike = len(problems) == 1 and PROBLEMS[problems[0]].has_one_model
        return growing or ({"": runs} if alike and runs["_size"].nunique() > 1 else {})
