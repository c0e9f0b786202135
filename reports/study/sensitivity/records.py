"""What the store keeps of a sensitivity analysis, and of a search for break-even values.

`experiments.sensitivity` computes these, and the report puts them into words and pictures. The
store keeps them as JSON, so fields may be added but not changed.
"""

from typing import Any, NamedTuple

from wasteopt.core.schema import Schema

OBJECTIVE, FEASIBLE = "objective", "feasible"
"""The names of two outputs. The second is 1 or 0, and exists only if some case is infeasible."""


class Response(NamedTuple):
    """An output at one value of an input, or its mean over the samples near that value."""

    input: Any
    output: float | None
    deviation: float | None
    """The standard deviation over the seeds, or over those samples."""


class Dependence(NamedTuple):
    """How often a decision is taken, and the input on which that depends most."""

    decision: str
    share: float
    input: str
    share_when_low: float
    share_when_high: float


class Stability(Schema):
    """Which decisions hold in every sample that has a solution, and which change."""

    constant: list[str]
    changing: list[str]
    is_of_an_lp: bool
    """Whether a decision is only that an amount is not zero."""
    by_case: list[list[Any]] = []
    """For a design that is not drawn: each case's input, value, status, objective and change."""
    dependences: list[Dependence] = []
    """For a design that is drawn: each decision that changes."""


class Subject(Schema):
    """Whose results are analysed."""

    instance: str
    solver: str
    objective: str
    """The name of the objective."""
    note: str


class Analysis(Subject):
    """The results of one design, by one solver."""

    method: str
    inputs: list[str]
    multipliers: list[str]
    """The inputs whose values multiply an indexed parameter or a column."""
    base_inputs: dict[str, Any]
    base_outputs: dict[str, float | None]
    """Both are empty for an ordinary grid, which has no base case."""
    deviations: dict[str, float | None]
    """Each output's standard deviation over the cases."""
    statuses: dict[str, int]
    """How many samples have each status, by the best of their runs."""
    seeds: int
    effects: list[dict[str, Any]]
    """The rows of `Study.effects`."""
    responses: dict[str, dict[str, list[Response]]]
    """By output and input."""
    unsolved: list[list[Any]]
    """For each sample with no solution: its inputs' values, its status and its message."""
    stability: Stability | None
    rank: int = 0
    """Its place, from 0, among the solvers that were given this design, by their objectives."""

    @property
    def samples(self) -> int:
        return sum(self.statuses.values())


class Change(Schema):
    """One value of a parameter at which the plan changes."""

    value: float
    tolerance: float
    """How far the true value may lie from this one."""
    objective: float | None
    before: dict[str, Any]
    after: dict[str, Any]
    change: str
    is_discrete: bool
    """Whether a decision changes, and not only continuous amounts."""


class BreakEven(Subject):
    """The changes of plan as one parameter goes from `low` to `high`."""

    parameter: str
    low: float
    high: float
    is_multiplier: bool
    is_whole: bool
    scan_step: float | None
    """The step of the scan that bisection started from, or None if the values are exact."""
    unproved: int
    """How many of the solves gave neither a proved optimum nor a proof that there is none."""
    is_cut_short: bool
    changes: list[Change]
    curve: list[tuple[float, float | None]]
    """The objective at each value that was solved."""
