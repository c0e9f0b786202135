"""The schema of an experiment file."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator, model_validator

from wasteopt.core.ids import as_id
from wasteopt.core.schema import (
    Count,
    Id,
    Names,
    OneOrMore,
    Positive,
    Schema,
    Seed,
    Threads,
    or_name_of,
)
from wasteopt.instances.files.tables import TableSource
from wasteopt.reports.study.declared.spec import Published, ReportSpec


def _name_or_object(value: Any) -> Any:
    if value is None or isinstance(value, str | int | float | list | Path):
        if not (name := as_id(value)):
            raise ValueError("is empty")
        return name
    return value


NameOrObject = Annotated[Any, PlainValidator(_name_or_object, json_schema_input_type=str)]


class Varied(Schema):
    """The keys that entries of `instances` and of `solvers` share, which vary them."""

    grid: dict[str, Any] = {}
    """Every combination of these. Each is a list, or a range `{from:, to:, step:}`."""
    cases: list[dict[str, Any]] = []
    """Chosen combinations. With a grid as well, each case is crossed with it."""
    quick: dict[str, Any] = {}
    """Keys that replace this entry's own under `--quick`."""


class Sensitivity(Schema):
    """An instance's `sensitivity`."""

    vary: Annotated[dict[str, Any], Field(min_length=1)]
    """For each parameter, key or `table.column`: a range `{from:, to:}`, a list, or a share either
    side of its base value, such as `20%`. A range or a list may be in shares of the base too."""
    method: Literal["one-at-a-time", "morris", "sobol"] = "one-at-a-time"
    """The design. The last two need the `sensitivity` extra."""
    steps: Annotated[Count, Field(ge=2)] = 5
    """One at a time: how many evenly spaced values each range has."""
    samples: Annotated[Count, Field(ge=2)] | None = None
    """Morris's trajectories (by default 20), or Sobol's base samples (256). Each takes a run for
    every input, and one or two more."""
    seed: Seed = 1
    """The seed from which those are drawn."""

    def ignored(self) -> list[str]:
        unused = ("samples", "seed") if self.method == "one-at-a-time" else ("steps",)
        given = [key for key in unused if key in self.model_fields_set]
        warnings = [f"`{key}` is ignored by the method {self.method}" for key in given]
        if self.method == "sobol" and (self.samples or 1).bit_count() > 1:
            warnings.append("Sobol's sequence is most even if `samples` is a power of two")
        return warnings


class InstanceEntry(Varied):
    """An entry of `instances`."""

    source: NameOrObject
    """A bundled name, a path or a glob. `${NAME}` is taken from the environment. From Python, also
    a Pyomo model, a mapping of an instance's keys, or a loaded instance."""
    label: Id | None = None
    """The name to show. By default, the file's."""
    name: Id | None = None
    """The same as `label`."""
    format: str | None = None
    """The benchmark format, where the content does not tell."""
    with_: dict[str, Any] = Field({}, alias="with")
    """Fixed values for the instance's keys, or for a model's parameters or function arguments."""
    reference: float | None = None
    """A best known value to measure gaps against. No solver sees it."""
    sensitivity: Sensitivity | None = None
    """A design over the data, round the instance as it stands."""
    break_even: dict[str, Any] = {}
    """For each parameter, the range `{from:, to:}` in which to find where the plan changes."""


class Span(Schema):
    """The numbers that a tuned parameter may take."""

    low: float = Field(alias="from")
    """The least."""
    high: float = Field(alias="to")
    """The greatest."""
    log: bool = False
    """Search on a logarithmic scale."""
    step: Positive | None = None
    """Try only every so far from the least."""

    @model_validator(mode="after")
    def _is_searchable(self) -> "Span":
        if self.low >= self.high:
            raise ValueError("`from` must be less than `to`")
        if self.log and (self.low <= 0 or self.step):
            raise ValueError("with `log`, `from` must be above zero, and there is no `step`")
        return self


class Tune(Schema):
    """A solver's `tune`."""

    train: Annotated[Names, Field(min_length=1)]
    """The names of the instances to tune on. `*` matches anything."""
    params: Annotated[dict[str, Any], Field(min_length=1)]
    """For each parameter, a list of choices or a range `{from:, to:, log:, step:}`."""
    trials: Annotated[Count, Field(le=10_000)] = 40
    """How many settings to try."""
    seeds: Annotated[Count, Field(le=1000)] = 1
    """How many runs each trial makes on each instance. None has a seed of the comparison."""


class SolverEntry(Varied):
    """An entry of `solvers`."""

    name: NameOrObject
    """A solver's name, or `file.py:function`. From Python, also a function."""
    label: Id | None = None
    """The name to show."""
    params: dict[str, Any] = {}
    """Fixed parameters."""
    files: Names = []
    """Files whose edits redo the runs, besides those that the solver is seen to read. Or globs."""
    only: Names = []
    """Run on just the instances with these names. `*` matches anything."""
    seeds: Count | list[Seed] | None = None
    """Replaces the experiment's."""
    time_limit: Positive | None = None
    """Replaces the experiment's."""
    threads: Threads | None = None
    """Replaces the experiment's."""
    tune: Tune | None = None
    """Choose parameters on some instances, in place of a grid, and run only on the others."""


class Experiment(Schema):
    """A whole experiment file."""

    name: Id | None = None
    """Names the report and the default folder. By default, the file's name."""
    description: str = ""
    """Text for the top of the report."""
    instances: Annotated[
        list[Annotated[InstanceEntry, or_name_of("source", str | InstanceEntry)]],
        OneOrMore,
        Field(min_length=1),
    ]
    """Names, paths, globs or entries."""
    solvers: Annotated[
        list[Annotated[SolverEntry, or_name_of("name", str | SolverEntry)]],
        OneOrMore,
        Field(min_length=1),
    ]
    """Names or entries."""
    seeds: Count | list[Seed] = 1
    """A count, for 1 to n, or a list. A deterministic solver runs once."""
    time_limit: Positive | None = None
    """Seconds for each run."""
    threads: Threads = 1
    """The cores that each run may use."""
    references: TableSource = None
    """Table: file (an instance's name or file), best_known, optional with (`key=value ...`)."""
    report: ReportSpec = ReportSpec()
    """What the report holds besides the summary."""
    published: dict[str, Published] = {}
    """For a table, by name, the printed values to show beside ours."""
    quick: dict[str, Any] = {}
    """Keys that replace these under `--quick`. Without any, it keeps the first two seeds."""
