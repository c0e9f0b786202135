"""The checked result of one run, and its conversions to JSON, to tables and to a Pyomo model."""

from dataclasses import dataclass, field, fields
from html import escape
from numbers import Integral
from typing import TYPE_CHECKING, Any

from wasteopt.core.contract import Ranges, Status, TracePoint
from wasteopt.core.errors import InputError, unknown
from wasteopt.core.problem import Solution

if TYPE_CHECKING:
    import pandas as pd

OPTIONAL = (
    "front",
    "message",
    "note",
    "trace",
    "generations",
    "conflict",
    "duals",
    "reduced_costs",
    "structure",
    "genome",
    "indices",
    "ranges",
    "fixed_duals",
    "backend",
    "backend_version",
    "bound_trace",
    "is_untraced",
)
RANGED = {"costs": "cost", "right_hand_sides": "right-hand side"}
FACTS = ("status", "objective", "bound", "seconds", "evaluations", "message", "note")


@dataclass(frozen=True)
class Result:
    """What one run found. The checker computed its objective, metrics and front, not the solver.

    Attributes:
        problem: The kind of problem, such as `"routing"`, or `"custom"` for your own model.
        solver: The solver's name.
        seed: The seed of the run.
        status: `"optimal"` or `"infeasible"` if that is proved, `"feasible"`, `"unbounded"`,
            `"unknown"` if nothing was found, or `"error"`.
        objective: The first objective's value at `solution`, or None if there is no solution.
        bound: The best proved bound on the objective, or None.
        seconds: The time spent on building and solving.
        evaluations: How many solutions a search evaluated, if it counts them.
        metrics: Further figures about the solution and the search, by name. They include your
            model's scalar expressions and its `outputs`, with None for one that is undefined.
        solution: The decisions. With several objectives, it is a compromise from the front.
        front: With several objectives, the `objectives` and `solution` of each efficient point.
        message: Why there is no solution or no proof, or how complete the front is.
        note: The instance's note, such as that its data is a stand-in.
        trace: The seconds, evaluations and objective at each improvement.
        conflict: For an infeasible model, rows and bounds that cannot hold together.
        duals: For an LP, the objective's change for one unit more of each row's bound.
        reduced_costs: For an LP, the objective's change for one unit more of each variable.
        generations: For `sga`, the generation and the objective at each improvement.
        structure: For a GA on your own model, the structure that it found and used, in words.
        genome: For a GA on your own model, the genes that it evolved, in words.
        indices: For your own model, the names of each variable's index sets.
        ranges: For an LP, `[least, greatest]` by name, with None where there is no limit. Under
            `"costs"` are the objective coefficients for which the solution stays optimal, and
            under `"right_hand_sides"` the bounds for which the duals hold.
        fixed_duals: For a MILP, the duals of the LP that is left when the integer variables are
            fixed at this solution. They say nothing of a change that alters those variables.
        threads: The cores that the run was given, if the solver can use them.
        backend: The back end that solved the model or its sub-MIPs, such as `"highs"`.
        backend_version: That solver's version.
        bound_trace: The seconds and the bound at each improvement of the bound.
        is_untraced: Whether the back end reports nothing while it runs, so that the traces hold
            only the end.

    Examples:
        >>> import wasteopt
        >>> result = wasteopt.solve("tokyo-b", "exact")
        >>> result.status, result.bound == result.objective
        ('optimal', True)
    """

    problem: str
    solver: str
    seed: int
    status: Status
    objective: float | None = None
    bound: float | None = None
    seconds: float = 0
    evaluations: int | None = None
    metrics: dict[str, float | None] = field(default_factory=dict)
    solution: Solution | None = field(default=None, repr=False)
    front: list[dict[str, Any]] | None = field(default=None, repr=False)
    message: str = ""
    note: str = ""
    trace: list[TracePoint] = field(default_factory=list, repr=False)
    conflict: list[str] | None = field(default=None, repr=False)
    duals: dict[str, float] | None = field(default=None, repr=False)
    reduced_costs: dict[str, float] | None = field(default=None, repr=False)
    generations: list[tuple[int, float]] = field(default_factory=list, repr=False)
    structure: str = field(default="", repr=False)
    genome: str = field(default="", repr=False)
    indices: dict[str, list[str]] = field(default_factory=dict, repr=False)
    ranges: Ranges | None = field(default=None, repr=False)
    fixed_duals: dict[str, float] | None = field(default=None, repr=False)
    threads: int = field(default=1, repr=False)
    backend: str = field(default="", repr=False)
    backend_version: str = field(default="", repr=False)
    bound_trace: list[tuple[float, float]] = field(default_factory=list, repr=False)
    is_untraced: bool = field(default=False, repr=False)

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Result":
        """Return the result that `to_dict` wrote. Keys that are not its fields are passed over."""
        return cls(
            **{part.name: content[part.name] for part in fields(cls) if part.name in content}
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON data. The optional fields are left out if they are empty."""
        content = {part.name: getattr(self, part.name) for part in fields(self)}
        return {key: value for key, value in content.items() if value or key not in OPTIONAL}

    def apply(self, model: Any, point: int | None = None) -> None:
        """Write the solution into the variables of a concrete Pyomo model.

        Args:
            model: The model that was solved, or one with the same variables.
            point: Which point of the front to write, counted from 0. By default it is `solution`.

        Raises:
            InputError: There is no such solution, or it does not fit the model.

        Example:
            >>> import pyomo.environ as pyo, wasteopt
            >>> m = pyo.ConcreteModel()
            >>> m.x = pyo.Var(bounds=(2.5, 9))
            >>> m.cost = pyo.Objective(expr=m.x)
            >>> wasteopt.solve(m, "exact").apply(m)
            >>> m.x.value
            2.5
        """
        from wasteopt.solving.custom.applying import apply_solution

        apply_solution(model, self._solution_at(point), self.duals, self.reduced_costs)

    def to_frame(self, part: str | None = None) -> "pd.DataFrame":
        """Return one part of the result as a pandas DataFrame.

        Args:
            part: `"front"`, `"trace"`, `"duals"`, `"reduced_costs"`, `"ranges"`,
                `"fixed_duals"`, `"conflict"`, a key of `solution`, or the name of a variable of
                your own model. A variable has a column for each index, and a row for each value
                that is not zero. By default it is the front, or else the solution's first key.

        Raises:
            InputError: The result has no such part.

        Example:
            >>> import wasteopt
            >>> list(wasteopt.solve("tokyo-b", "exact").to_frame("trace"))
            ['seconds', 'evaluations', 'objective']
        """
        from wasteopt.solving.frames import frame_of, variable_frame

        parts = self._parts()
        if part is not None and part not in parts:
            if part not in self.indices:
                raise InputError(unknown("part", part, [*parts, *self.indices]))
            return variable_frame(self._solution_at(None)["variables"], part, self.indices[part])
        return frame_of(parts[part] if part else next(iter(parts.values()), []))

    def _parts(self) -> dict[str, Any]:
        """Return everything that can be shown as a table, by name."""
        points = [dict(enumerate(point["objectives"], 1)) for point in self.front or ()]
        front = [{f"objective {n}": value for n, value in point.items()} for point in points]
        trace = [dict(zip(("seconds", "evaluations", "objective"), mark)) for mark in self.trace]
        decisions = {k: v for k, v in (self.solution or {}).items() if isinstance(v, list | dict)}
        others: dict[str, Any] = {
            "duals": self.duals,
            "reduced_costs": self.reduced_costs,
            "trace": trace,
        }
        others |= {"conflict": self.conflict, "fixed_duals": self.fixed_duals}
        others["ranges"] = [
            {"kind": RANGED[kind], "name": name, "low": low, "high": high}
            for kind, ranges in (self.ranges or {}).items()
            for name, (low, high) in ranges.items()
        ]
        return (
            ({"front": front} if front else {}) | decisions | {k: v for k, v in others.items() if v}
        )

    def _solution_at(self, point: int | None) -> Solution:
        if self.solution is None:
            raise InputError(f"the result is {self.status}, and has no solution: {self.message}")
        if point is None:
            return self.solution
        solutions = [member["solution"] for member in self.front or ()] or [self.solution]
        if not isinstance(point, Integral) or not -len(solutions) <= point < len(solutions):
            raise InputError(
                f"point {point!r}: the result has the points 0 to {len(solutions) - 1}"
            )
        return solutions[point]

    def _repr_html_(self) -> str:
        """Show the main fields, and the start of the main table, in a notebook."""
        facts = {name: getattr(self, name) for name in FACTS} | self.metrics
        shown = {name: value for name, value in facts.items() if value not in (None, "")}
        rows = (f"<tr><th>{escape(k)}</th><td>{escape(str(v))}</td></tr>" for k, v in shown.items())
        title = escape(f"{self.problem} by {self.solver}, seed {self.seed}")
        table = self.to_frame().to_html(max_rows=12) if self._parts() else ""
        return f"<p><b>{title}</b></p><table>{''.join(rows)}</table>{table}"
