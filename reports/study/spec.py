"""The schema of what an experiment declares for its report."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from wasteopt.instances.files.schema import Id, Names, OneOrMore, Schema, or_name_of

Where = Annotated[list[dict[str, Any]], OneOrMore]
"""Runs that match any of these mappings. A value may be a list, or a range `{from:, to:}`."""
Take = Literal["best", "mean", "median", "sd", "min", "max", "count", "sum"]


class Value(Schema):
    """A column of the runs, summed up."""

    of: str = "objective"
    """A column of runs.csv."""
    take: Take = "mean"
    """How to sum up a group of runs. `best` is the value in its best run."""
    scale: float = 1
    """A factor to multiply by."""
    digits: int | None = Field(default=None, ge=0, le=12)
    """Decimal places to show, and to compare published values at."""
    where: Where = []
    """Only these of the group's runs."""


ValueField = Annotated[Value, or_name_of("of", str | Value)]


class Part(Schema):
    """What every declared table and figure has."""

    name: Id
    """The name of its files."""
    title: str = ""
    """Its heading."""
    note: str = ""
    """Text to show under it."""
    where: Where = []
    """The runs that it is made from."""


class TableSpec(Part):
    """A table of runs, in groups."""

    rows: Names
    """The columns of runs.csv that make a row."""
    values: dict[str, ValueField]
    """A column for each: a column of runs.csv, or `{of, take, scale, digits, where}`."""


class DetailSpec(Part):
    """One solution, shown in full."""

    table: str | None = None
    """A table that `solve --out` writes, such as `trips`. Without one, the pictures are shown."""


class PairedSpec(Part):
    """A comparison with a baseline."""

    baseline: str
    """The label that the others are compared with, seed by seed."""
    rows: Names = ["instance"]
    """The columns that make a setting."""
    value: str = "objective"
    """What is compared. Lower is better, unless it is a maximised objective."""


class FigureSpec(Part):
    """A figure of runs."""

    kind: Literal["curve", "heatmap", "bars", "convergence", "fronts"]
    """`heatmap` needs x and y; `curve` and `bars` need x."""
    x: str | None = None
    """A column of runs.csv. For `convergence`, `seconds` or `evaluations`."""
    y: str | None = None
    """A heat map's second column."""
    by: Names = ["label"]
    """The columns that tell the lines apart."""
    value: ValueField = Value()
    """What is plotted."""

    @model_validator(mode="after")
    def _has_axes(self) -> "FigureSpec":
        needed = {"heatmap": "xy", "curve": "x", "bars": "x"}.get(self.kind, "")
        if not all(getattr(self, axis) for axis in needed):
            raise ValueError(f"a {self.kind} needs {' and '.join(needed)}")
        return self


class Claim(Schema):
    """A statement that some runs are lower than others."""

    text: str
    """The claim, in words."""
    value: str = "objective"
    """The column that tests it."""
    where: Where = []
    """The runs that it is about."""
    lower: Where
    """It holds if the mean of these runs is lower ..."""
    than: Where
    """... than the mean of these."""


class ReportSpec(Schema):
    """An experiment's `report`."""

    tables: list[TableSpec] = []
    """Tables to add."""
    details: list[DetailSpec] = []
    """Single solutions to add, each the best of the runs that it selects."""
    paired: list[PairedSpec] = []
    """Paired comparisons, with confidence intervals."""
    figures: list[FigureSpec] = []
    """Figures to add."""
    claims: list[Claim] = []
    """Claims to test against the runs."""
    automatic: Annotated[
        list[Literal["convergence", "fronts", "pictures", "sensitivity", "comparison"]], OneOrMore
    ] = ["convergence", "fronts", "pictures", "sensitivity", "comparison"]
    """Which of the sections that need no declaring to include."""


class Published(Schema):
    """A paper's values for one table."""

    values: list[dict[str, Any]]
    """Rows that hold the table's `rows` columns, and any of its values."""
    stand_in: bool = False
    """Whether our data stands in for the paper's, so that the numbers need not agree."""
    reason: str = ""
    """Why values that differ do."""
