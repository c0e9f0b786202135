"""Read a concrete Pyomo model into a `Statement`, the form that the solvers and the checker share.

A statement holds everything that is active in the model, named and in a canonical order. The order
depends on names and numbers alone, so that a seed gives one result however the model's sets happen
to iterate.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

from wasteopt.core import limits
from wasteopt.core.algebra.program import Program
from wasteopt.core.algebra.reading import read_program
from wasteopt.core.algebra.tolerance import Tolerance
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, reject
from wasteopt.instances.custom.names import BLOCKS, booleans_of, named, natural, variables_of
from wasteopt.instances.custom.outputs import Outputs
from wasteopt.instances.custom.tidy_tables import Headings, index_headings

UNDERSTOOD = {
    *("Var", "BooleanVar", "Objective", "Constraint", "LogicalConstraint", "SOSConstraint"),
    *("Block", "Disjunct", "Disjunction", "Port", "Connector", "Expression", "Param", "Suffix"),
    *("Set", "SetOf", "RangeSet", "ContinuousSet", "BuildAction", "BuildCheck", "ExternalFunction"),
}
"""The kinds of component that are either read here, or that restrict nothing by themselves."""


class Sos(NamedTuple):
    """A special ordered set: at most `level` columns may be nonzero, and only adjacent ones."""

    name: str
    level: int
    columns: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Statement:
    """A user's model as a `Program`, with the parts that a program cannot express.

    `program` holds the named columns and rows, and the objectives. `model` is the Pyomo model that
    it was read from. An .mps or .lp file gives only `program`.
    """

    program: Program
    model: Any = None
    variables: list[Any] = field(default_factory=list)
    rows: list[Any] = field(default_factory=list)
    objectives: list[Any] = field(default_factory=list)
    """`variables`, `rows` and `objectives` are Pyomo's objects, in the program's order."""
    guards: dict[int, Any] = field(default_factory=dict)
    """The rows that need hold only when a disjunct is chosen, each with that disjunct."""
    domains: dict[int, Any] = field(default_factory=dict)
    """The columns whose domain has gaps, each with that domain."""
    ordered_sets: list[Sos] = field(default_factory=list)
    booleans: dict[str, Any] = field(default_factory=dict)
    disjunctions: dict[str, Any] = field(default_factory=dict)
    propositions: dict[str, Any] = field(default_factory=dict)
    outputs: Outputs = field(default_factory=Outputs)

    @cached_property
    def tolerance(self) -> Tolerance:
        return Tolerance(self.program)

    @cached_property
    def disjunction_of(self) -> dict[int, str]:
        """The name of each disjunct's disjunction, by the disjunct's `id`."""
        return {
            id(disjunct): name
            for name, disjunction in self.disjunctions.items()
            for disjunct in disjunction.disjuncts
        }

    def parent_of(self, disjunct: Any) -> Any:
        """Return the disjunct that must be chosen for this one to apply, or None.

        As in Pyomo, that is the disjunct that contains this one's disjunction, no matter where this
        one is declared.
        """
        name = self.disjunction_of.get(id(disjunct))
        return guard_of(disjunct if name is None else self.disjunctions[name])

    @cached_property
    def indices(self) -> Headings:
        """The headings of each variable's indices, in its tidy table."""
        return index_headings([*self.variables, *self.booleans.values()])

    @cached_property
    def is_binary_by_integer(self) -> dict[str, bool]:
        """For each integer or Boolean variable by name, whether it can only be 0 or 1."""
        program = self.program
        is_binary = (program.lower >= 0) & (program.upper <= 1)
        columns = np.flatnonzero(program.integer).tolist()
        integers = {program.variables[column]: is_binary.item(column) for column in columns}
        return integers | dict.fromkeys(self.booleans, True)

    @cached_property
    def stated_bounds(self) -> tuple[Floats, Floats]:
        """Each row's lower and upper bound as Pyomo has them, with the body's constant unmoved."""
        if not self.rows:
            return self.program.row_lower, self.program.row_upper
        lower = np.array([-np.inf if row.lb is None else row.lb for row in self.rows], dtype=float)
        upper = np.array([np.inf if row.ub is None else row.ub for row in self.rows], dtype=float)
        return lower, upper

    @property
    def has_logic(self) -> bool:
        return bool(self.guards or self.disjunctions or self.propositions)


def statement_of(model: Any, objectives: list[Any], first: list[str] | None = None) -> Statement:
    """Return the statement of a concrete model with these objectives.

    The variables named in `first` take the first columns. Raises `InputError`, naming the
    component, if the model has one of a kind that is not supported.
    """
    _require_understood(model)
    found = variables_of(model)
    variables = {name: found[name] for name in first or ()} | found
    limits.within(len(variables), limits.MODEL_VARIABLES, "variables in the model")
    rows = _active(model, pyo.Constraint)
    constraints = list(rows.values())
    program = read_program(list(variables.values()), constraints, objectives)
    program = replace(program, variables=list(variables), constraints=list(rows))
    order = _canonical_order(program, [row.parent_component().name for row in constraints])
    constraints = [constraints[row] for row in order]
    column_of = {id(variable): column for column, variable in enumerate(variables.values())}
    return Statement(
        program.only_rows(np.array(order, dtype=int)),
        model,
        variables=list(variables.values()),
        rows=constraints,
        objectives=objectives,
        guards={
            row: guard
            for row, constraint in enumerate(constraints)
            if (guard := guard_of(constraint)) is not None
        },
        domains={column_of[id(v)]: v.domain for v in variables.values() if _has_gaps(v)},
        ordered_sets=[_sos(*each, column_of) for each in _active(model, pyo.SOSConstraint).items()],
        booleans=booleans_of(model),
        disjunctions=_active(model, Disjunction),
        propositions=_active(model, pyo.LogicalConstraint),
    )


def guard_of(part: Any) -> Any:
    """Return the innermost disjunct that contains this component, or None."""
    block = part.parent_block()
    while block is not None and block.ctype is not Disjunct:
        block = block.parent_block()
    return block


def _active(model: Any, kind: Any) -> dict[str, Any]:
    return named(model.component_data_objects(kind, active=True, descend_into=BLOCKS))


def _require_understood(model: Any) -> None:
    reject(
        f"{part.name} is a {part.ctype.__name__}, which wasteopt cannot solve or check; "
        "apply Pyomo's transformation for it first"
        for part in model.component_objects(active=True, descend_into=BLOCKS)
        if part.ctype.__name__ not in UNDERSTOOD
    )


def _has_gaps(variable: Any) -> bool:
    """Return whether a free variable's domain is other than an interval of reals or of integers."""
    plain = variable.is_continuous() or variable.is_integer() or variable.domain is pyo.Any
    return not (plain or variable.fixed)


def _canonical_order(program: Program, families: list[str]) -> list[int]:
    """Return the row numbers, sorted by constraint name (`families`) and then by content.

    The index is not used, since a `ConstraintList` numbers its rows in the order they were added.
    """
    program.matrix.sort_indices()
    rank = {name: position for position, name in enumerate(sorted(set(families), key=natural))}
    lower, upper = program.row_lower.tolist(), program.row_upper.tolist()

    def content(row: int) -> tuple[Any, ...]:
        columns, factors = (part.tolist() for part in program.row(row))
        term = repr(program.nonlinear_rows.get(row, ""))
        return rank[families[row]], columns, factors, term, lower[row], upper[row]

    return sorted(range(len(families)), key=content)


def _sos(name: str, sos: Any, column_of: dict[int, int]) -> Sos:
    """Convert a Pyomo SOS constraint. Its members are ordered by weight, or for SOS1 by column."""
    members = [variable for variable, _ in sorted(sos.get_items(), key=lambda item: item[1])]
    if guard_of(sos) is not None:
        raise InputError(f"{name} is an SOS inside a disjunct, which wasteopt cannot solve")
    if any(id(member) not in column_of for member in members):
        raise InputError(f"{name} has a variable that is not in the model")
    columns = [column_of[id(member)] for member in members]
    return Sos(name, sos.level, tuple(sorted(columns) if sos.level == 1 else columns))
