"""Check a solution of a user's model, and compute its objective values and outputs.

The check uses Pyomo's evaluation of the original model, so it does not depend on the reformulation
that a solver worked on. An .mps or .lp file has no Pyomo model, and is checked against its matrix.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept

from wasteopt.core.algebra.tolerance import ABSOLUTE, WHOLE
from wasteopt.core.arrays import Floats
from wasteopt.core.problem import Solution
from wasteopt.core.schema import validate
from wasteopt.core.verdict import Decisions, Verdict
from wasteopt.instances.custom.domains import nearest_member
from wasteopt.instances.custom.evaluation import value_of
from wasteopt.instances.custom.model import Custom
from wasteopt.instances.custom.names import set_booleans
from wasteopt.instances.custom.statement import Statement, guard_of


class Values(Decisions):
    """Each variable that is not zero, by name."""

    variables: dict[str, float]


def check(data: Custom, solution: Solution) -> Verdict:
    """Return the solution's violations, objective values and outputs.

    Bounds, domains, constraints, special ordered sets (SOS), disjunctions and logical constraints
    are all checked. The model's variables get their earlier values back afterwards.
    """
    given = validate(Values, solution, "solution").variables
    statement = data.statement()
    known = {*statement.program.variables, *statement.booleans}
    violations = [f"{name} is not in the model" for name in given if name not in known]
    values = _column_values(statement, given)
    violations += _variable_faults(statement, values)
    violations += _sos_faults(statement, values)
    if statement.model is None:
        program = statement.program
        bodies = program.matrix @ values
        violations += _row_faults(statement, values, bodies).values()
        objectives = program.signs * (program.costs @ values + program.offsets)
        return Verdict(violations, tuple(objectives.tolist()), _outputs(statement, values, bodies))
    before = [variable.value for variable in statement.variables]
    try:
        with LoggingIntercept():
            return _check_with_pyomo(statement, values, given, violations)
    finally:
        _load(statement, before)


def _column_values(statement: Statement, given: dict[str, float]) -> Floats:
    """Return the value of each column, given a solution's values by name.

    A variable that is left out is zero, or has its fixed value. A value within tolerance of an
    integer, or of a member of its domain, is rounded to it if the variable requires that.
    """
    program = statement.program
    defaults = np.zeros(len(program.lower))
    fixed = [column for column, variable in enumerate(statement.variables) if variable.fixed]
    defaults[fixed] = program.lower[fixed]
    values = np.array([given.get(*pair) for pair in zip(program.variables, defaults.tolist())])
    values = np.where(
        program.integer & (abs(values - values.round()) <= WHOLE), values.round(), values
    )
    for column, domain in statement.domains.items():
        member = nearest_member(domain, values[column])
        if abs(member - values[column]) <= ABSOLUTE * (
            abs(member) or statement.tolerance.units[column]
        ):
            values[column] = member
    return values


def _outside(value: float, lower: float, upper: float) -> str:
    """Describe how a value violates its bounds, for use in a message."""
    side, limit = ("below", lower) if value < lower else ("above", upper)
    return "is undefined" if math.isnan(value) else f"{value:,.15g} is {side} {limit:,.15g}"


def _variable_faults(statement: Statement, values: Floats) -> Iterator[str]:
    """Return a message for each variable that violates its bounds, integrality or domain."""
    program = statement.program
    excess = np.maximum(program.lower - values, values - program.upper)
    faults = {
        column: _outside(values[column], program.lower[column], program.upper[column])
        for column in np.flatnonzero(excess > statement.tolerance.of_bounds(values)).tolist()
    }
    for column in np.flatnonzero(program.integer & (values % 1 != 0)).tolist():
        faults[column] = f"{values[column]:,.15g} is not a whole number"
    for column, domain in statement.domains.items():
        if nearest_member(domain, values[column]) != values[column]:
            faults[column] = f"{values[column]:,.15g} is not in its domain, {domain.name}"
    return (f"variable {program.variables[column]}: {fault}" for column, fault in faults.items())


def _sos_faults(statement: Statement, values: Floats) -> Iterator[str]:
    """Yield a message for each special ordered set whose nonzero members are too far apart."""
    nonzero = abs(values) > ABSOLUTE * statement.tolerance.units
    for name, level, columns in statement.ordered_sets:
        positions = np.flatnonzero(nonzero[list(columns)])
        if len(positions) and positions[-1] - positions[0] >= level:
            first, last = (
                statement.program.variables[columns[position]] for position in positions[[0, -1]]
            )
            yield f"SOS{level} {name}: {first} and {last} may not both be other than zero"


def _row_faults(statement: Statement, values: Floats, bodies: Floats) -> dict[int, str]:
    """Return a message for each violated row, by row number. `bodies` holds the rows' values."""
    program, (lower, upper) = statement.program, statement.stated_bounds
    excess = np.maximum(lower - bodies, bodies - upper)
    faults = {}
    for row in np.flatnonzero(~(excess <= statement.tolerance.of_rows(values))).tolist():
        fault = _outside(bodies[row], lower[row], upper[row])
        faults[row] = f"constraint {program.constraints[row]}: its body {fault}"
    return faults


def _check_with_pyomo(
    statement: Statement, values: Floats, given: dict[str, float], violations: list[str]
) -> Verdict:
    """Load the values into the model, and evaluate its constraints, logic and objectives.

    If the solution leaves a disjunction undecided, a disjunct is chosen for it and the check starts
    again, since the indicator variable may appear in other constraints.
    """
    _load(statement, values.tolist())
    bodies = _bodies(statement)
    faults = _row_faults(statement, values, bodies)
    if statement.has_logic:
        set_booleans(statement.model, statement.booleans, given)
        if _choose_disjuncts(statement, faults):
            chosen = np.array([variable.value for variable in statement.variables], dtype=float)
            return _check_with_pyomo(statement, chosen, given, violations)
        violations += _logic_faults(statement)
    violations += [
        fault for row, fault in faults.items() if _in_force(statement, statement.guards.get(row))
    ]
    objectives = tuple(
        value_of(objective.expr, number in statement.program.nonlinear_costs)
        for number, objective in enumerate(statement.objectives)
    )
    for objective, value in zip(statement.objectives, objectives):
        if not math.isfinite(value):
            violations.append(f"objective {objective.name} is undefined here")
    return Verdict(violations, objectives, _outputs(statement, values, bodies))


def _outputs(statement: Statement, values: Floats, bodies: Floats) -> dict[str, float | None]:
    """Return the model's outputs. A row's slack is its distance from the nearer of its bounds."""
    slacks = bodies
    if statement.outputs.rows:
        lower, upper = statement.stated_bounds
        slacks = np.minimum(bodies - lower, upper - bodies)
        slacks[abs(slacks) <= statement.tolerance.of_rows(values)] = 0
    return statement.outputs.measured(values, slacks)


def _load(statement: Statement, values: list[Any]) -> None:
    """Set the model's variables to these values, except those that are fixed."""
    for variable, value in zip(statement.variables, values):
        if not variable.fixed:
            variable.set_value(value, skip_validation=True)


def _bodies(statement: Statement) -> Floats:
    """Evaluate each constraint's body at the values that the model holds."""
    nonlinear = statement.program.nonlinear_rows
    return np.array([value_of(row.body, n in nonlinear) for n, row in enumerate(statement.rows)])


def _in_force(statement: Statement, disjunct: Any) -> bool:
    """Return whether a disjunct and all that enclose it are chosen. None means the model itself."""
    if disjunct is None:
        return True
    return bool(disjunct.binary_indicator_var.value) and _in_force(
        statement, statement.parent_of(disjunct)
    )


def _choose_disjuncts(statement: Statement, faults: dict[int, str]) -> bool:
    """In each disjunction with no chosen disjunct, choose the first whose constraints hold.

    `faults` holds the violated rows. Return whether any disjunct was chosen.
    """
    violated = {id(statement.guards[row]) for row in faults if row in statement.guards}
    in_force, chose = partial(_in_force, statement), False
    for disjunction in statement.disjunctions.values():
        if not in_force(guard_of(disjunction)) or any(map(in_force, disjunction.disjuncts)):
            continue
        for disjunct in disjunction.disjuncts:
            if id(disjunct) not in violated and not disjunct.binary_indicator_var.fixed:
                disjunct.binary_indicator_var.set_value(1)
                chose = True
                break
    return chose


def _logic_faults(statement: Statement) -> Iterator[str]:
    """Yield a message for each disjunction or logical constraint that applies and is violated."""
    in_force = partial(_in_force, statement)
    for name, disjunction in statement.disjunctions.items():
        count = sum(map(in_force, disjunction.disjuncts))
        if not count and in_force(guard_of(disjunction)):
            yield f"disjunction {name}: none of its disjuncts holds"
        elif count > 1 and disjunction.xor:
            yield f"disjunction {name}: {count} of its disjuncts are chosen"
    for name, proposition in statement.propositions.items():
        if in_force(guard_of(proposition)) and not pyo.value(proposition.expr):
            yield f"logical constraint {name} is false"
