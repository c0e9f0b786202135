"""The outputs of a user's model: the quantities that the checker reports beside the objective.

They are the model's scalar `Expression`s, and whatever the instance names under `outputs`.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import pyomo.environ as pyo

from wasteopt.core import limits
from wasteopt.core.algebra.program import Program
from wasteopt.core.arrays import Floats
from wasteopt.core.contract import SOLVERS_METRICS
from wasteopt.core.errors import reject, unknown
from wasteopt.instances.custom.evaluation import value_of
from wasteopt.instances.custom.names import BLOCKS, named


@dataclass(frozen=True)
class Outputs:
    """Where each output's value comes from, by the output's name."""

    expressions: dict[str, Any] = field(default_factory=dict)
    """Pyomo's expressions and objectives."""
    columns: dict[str, int] = field(default_factory=dict)
    """Variables, each with its column."""
    rows: dict[str, int] = field(default_factory=dict)
    """Constraints whose slack is wanted, each with its row."""

    def measured(self, values: Floats, slacks: Floats) -> dict[str, float | None]:
        """Return each output, or None where it is undefined.

        The model's variables must hold the solution, whose columns are `values`.
        """
        found = {name: _value(part) for name, part in self.expressions.items()}
        found |= {name: values.item(column) for name, column in self.columns.items()}
        found |= {name: slacks.item(row) for name, row in self.rows.items()}
        return {
            f"output.{name}" if name in SOLVERS_METRICS else name: (
                value if math.isfinite(value) else None
            )
            for name, value in found.items()
        }


def _value(part: Any) -> float:
    """Return an expression's value, or NaN. No solver needs it, so no fault in it fails a run."""
    try:
        return value_of(part.expr, nonlinear=part.polynomial_degree() is None)
    except Exception:  # such as an external function's
        return math.nan


def outputs_of(model: Any, program: Program, wanted: Sequence[str]) -> Outputs:
    """Return a model's scalar expressions, and the parts that match the names in `wanted`.

    `model` is None for a matrix file, whose variables and constraints only `program` names.
    """
    parts = named(_expressions_and_objectives(model))
    scalars = {
        name: part
        for name, part in parts.items()
        if part.ctype is pyo.Expression and not part.parent_component().is_indexed()
    }
    if not wanted:
        return Outputs(scalars)
    columns = {name: column for column, name in enumerate(program.variables)}
    rows = {name: row for row, name in enumerate(program.constraints)}
    known, chosen = [*parts, *columns, *rows], set[str]()
    for name in wanted:
        if not (members := set(_matching(name, known))):
            families = (member.partition("[")[0] for member in known)
            reject([f"outputs: {unknown('expression, variable or constraint', name, families)}"])
        chosen |= members
    limits.within(
        len(chosen), limits.OUTPUTS, "outputs", "name fewer, or sum them in an Expression"
    )

    def kept(by_name: dict[str, Any]) -> dict[str, Any]:
        return {name: part for name, part in by_name.items() if name in chosen}

    return Outputs(scalars | kept(parts), kept(columns), kept(rows))


def _expressions_and_objectives(model: Any) -> Iterator[Any]:
    """Yield the expressions and the objectives, active or not, of the model's active blocks."""
    for block in () if model is None else model.block_data_objects(True, descend_into=BLOCKS):
        yield from block.component_data_objects((pyo.Expression, pyo.Objective), descend_into=False)


def _matching(name: str, known: Iterable[str]) -> Iterator[str]:
    """Return the names that are `name` or one of its members. In `name`, `*` matches anything."""
    stem = re.escape(re.sub(r",\s+", ",", name)).replace(r"\*", ".*")
    return filter(re.compile(stem + r"(\[[^\]]*\])?").fullmatch, known)
