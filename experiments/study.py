"""A finished experiment, as `wasteopt.run` returns it: its runs, summary and results."""

from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from wasteopt.core.errors import InputError, listing, unknown
from wasteopt.experiments.sensitivity.frames import changes_frame, effects_frame
from wasteopt.experiments.store import open_store
from wasteopt.reports.parts import Table
from wasteopt.reports.study.automatic.summary import summary
from wasteopt.reports.study.runs.frame import frame_of, without_samples
from wasteopt.reports.study.runs.selections import select
from wasteopt.reports.study.sensitivity.records import BreakEven
from wasteopt.solving.results import Result


@dataclass(frozen=True)
class Study:
    """A finished experiment. Whole results are read from its store when they are asked for.

    Attributes:
        runs: A table with a row for each run, as in `runs.csv`.
        report: The path of the report's HTML page.
        performed: How many runs this call performed. The others were already stored.
        findings: The sentences with which the report opens.

    Examples:
        >>> import wasteopt
        >>> experiment = {"instances": ["tokyo-b"], "solvers": ["exact", "sga"], "seeds": 2}
        >>> study = wasteopt.run(experiment, out="study")
        >>> study.best().status
        'optimal'
        >>> study.result(study.runs["run"][1]).solver
        'sga'
    """

    runs: pd.DataFrame = field(repr=False)
    report: Path
    performed: int = 0
    findings: list[str] = field(default_factory=list, repr=False)

    @property
    def summary(self) -> pd.DataFrame:
        """A table of each solver on each instance, over its seeds, as in the report."""
        parts = summary(without_samples(self._frame())).parts
        tables = [p.rows for p in parts if isinstance(p, Table) and p.name in ("summary", "fronts")]
        return pd.concat(
            [pd.DataFrame(rows[1:], columns=rows[0]) for rows in tables], ignore_index=True
        )

    @property
    def effects(self) -> pd.DataFrame:
        """A table of each input's effect on each output, for each design or grid over the data.

        Beside `output` and `parameter` stand the measures of the method. One at a time they are the
        output at the input's `low`, `base` and `high` values, and its `least` and `greatest`.
        Morris's are `mu_star`, `sigma` and `mu`, and Sobol's `first_order` and `total_order`.
        Those with `_low` and `_high` end a 95% interval. `noise` is how far the solver may move the
        output by itself. A value that is not known is NaN.
        """
        return effects_frame(self._record().get("analyses", []))

    @property
    def break_evens(self) -> pd.DataFrame:
        """The tables of `wasteopt.break_even` as one, with an `instance` and a `parameter`."""
        searches = map(BreakEven.model_validate, self._record().get("break_evens", []))
        tables = [
            changes_frame(found).assign(instance=found.instance, parameter=found.parameter)
            for found in searches
        ]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def result(self, run: str) -> Result:
        """Return the whole result of one run, with its solution.

        Args:
            run: The run's key, from the column `run` of `runs`.

        Raises:
            InputError: No run has that key.
        """
        if run not in set(self.runs["run"]):
            raise InputError(f"there is no run {run!r}; give a key from the column `run`")
        with open_store(self.report.parent) as store:
            return Result.from_dict(store.whole(run))

    def best(self, **where: Any) -> Result:
        """Return the result of the best run on one instance. Of equals, a proved one is taken.

        Args:
            **where: Values of the columns of `runs` that choose among them, as in `solver="sga"`.
                With none, the samples of a design are left out, and its base case remains.

        Raises:
            InputError: A column is unknown, no chosen run has a solution, or the chosen runs are
                of several instances.
        """
        for name in where.keys() - set(self.runs):
            raise InputError(unknown("column", name, self.runs.columns))
        runs = select(self._frame(), [where]).dropna(subset="objective")
        runs = runs if where else without_samples(runs)
        if runs.empty:
            raise InputError("none of those runs has a solution")
        if runs["_case"].nunique() > 1:
            raise InputError(
                f"choose one instance, as in instance=...: {listing(runs['_case'].unique())}"
            )
        ranked = runs.assign(_unproved=runs["status"] != "optimal")
        return self.result(ranked.sort_values(["_loss", "_unproved"], kind="stable")["run"].iloc[0])

    def _record(self) -> dict[str, Any]:
        with open_store(self.report.parent) as store:
            return dict(store.get("grid"))

    def _frame(self) -> pd.DataFrame:
        with open_store(self.report.parent) as store:
            return frame_of(store.get("grid"), store.results())

    def _repr_html_(self) -> str:
        """Show the findings and the summary in a notebook."""
        counts = ", ".join(
            f"{n} {status}" for status, n in self.runs["status"].value_counts().items()
        )
        line = escape(f"{len(self.runs):,} runs: {counts}. The report is {self.report}.")
        notes = escape(" ".join(dict.fromkeys(filter(None, self.runs["note"]))))
        found = escape(" ".join(self.findings))
        table = self.summary.to_html(index=False, max_rows=40, na_rep="")
        return f"<p>{found}</p><p>{line} {notes}</p>{table}"
