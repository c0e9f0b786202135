"""Read the variables, constraints and objectives of a Pyomo model into a program."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.gc_manager import PauseGC
from pyomo.core.expr import identify_variables
from scipy.sparse import csr_array

from wasteopt.core.algebra.expressions import split
from wasteopt.core.algebra.formulas import Formula, multiplied
from wasteopt.core.algebra.program import Program, bound_magnitudes
from wasteopt.core.algebra.tolerance import CONSTANT_ERROR, ROUNDING
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.core.limits import LARGEST_TERM

FIXING_TOLERANCE = 1e-6
"""A variable may be fixed this far outside its bounds, as a solver's own output often is."""


class Expressions(NamedTuple):
    """Expressions as a sparse matrix of linear terms, constants, and nonlinear terms."""

    matrix: Any
    constants: Floats
    nonlinear: dict[int, Formula]


def read_program(
    variables: Sequence[Any], rows: Sequence[Any], objectives: Sequence[Any]
) -> Program:
    """Return a program with a column for each variable and a row for each constraint, in order."""
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    with PauseGC():
        stated = [row.to_bounded_expression(evaluate_bounds=True) for row in rows]
        bodies = _read_expressions(rows, [body for _, body, _ in stated], column_of)
        costs = _read_expressions(objectives, [each.expr for each in objectives], column_of)
        lower, upper = _bound_arrays(variables, [_bounds(variable) for variable in variables])
    row_lower, row_upper = _bound_arrays(rows, [(low, high) for low, _, high in stated])
    integer = np.array([not v.fixed and v.is_integer() for v in variables], dtype=bool)
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    signs = np.array([float(objective.sense) for objective in objectives])
    sizes = np.maximum(1, bound_magnitudes(lower, upper))
    return Program(
        variables=variables,
        lower=lower,
        upper=upper,
        integer=integer,
        constraints=rows,
        matrix=_without_noise(bodies.matrix, sizes),
        row_lower=row_lower - bodies.constants,
        row_upper=row_upper - bodies.constants,
        bound_error=CONSTANT_ERROR
        * np.maximum(abs(bodies.constants), bound_magnitudes(row_lower, row_upper)),
        costs=_without_noise(costs.matrix, sizes).toarray() * signs[:, None],
        offsets=costs.constants * signs,
        signs=signs,
        nonlinear_rows=bodies.nonlinear,
        nonlinear_costs={k: multiplied(term, signs.item(k)) for k, term in costs.nonlinear.items()},
    )


def _bounds(variable: Any) -> tuple[Any, Any]:
    """Return a variable's bounds. Those of a fixed variable are its value twice."""
    lower, upper = variable.bounds
    if not variable.fixed:
        return lower, upper
    if (value := variable.value) is not None:
        slack = FIXING_TOLERANCE * max(1, abs(value))
        if (lower is None or value >= lower - slack) and (upper is None or value <= upper + slack):
            return value, value
    raise InputError(f"variable {variable.name} is fixed outside its bounds, at {value}")


def _bound_arrays(owners: Sequence[Any], pairs: list[tuple[Any, Any]]) -> tuple[Floats, Floats]:
    """Return pairs of bounds as two arrays, which are infinite where there is no bound."""
    lower = np.array([-math.inf if low is None else low for low, _ in pairs], dtype=float)
    upper = np.array([math.inf if high is None else high for _, high in pairs], dtype=float)
    for faulty in np.flatnonzero(~((lower < LARGEST_TERM) & (upper > -LARGEST_TERM))).tolist():
        raise InputError(f"{owners[faulty].name}: a bound is too large, or is not a number")
    return lower, upper


def _read_expressions(
    owners: Sequence[Any], expressions: list[Any], column_of: dict[int, int]
) -> Expressions:
    """Split each expression. `owners` are the constraints or objectives that errors name."""
    starts, constants, nonlinear = [0], [], {}
    columns: list[int] = []
    coefficients: list[float] = []
    for number, (owner, expression) in enumerate(zip(owners, expressions)):
        try:
            parts = split(expression, column_of)
        except KeyError:
            foreign = next(v for v in identify_variables(expression) if id(v) not in column_of)
            raise InputError(
                f"{owner.name} uses the variable {foreign.name}, which is not in the model; "
                "was it declared again, or does it belong to another model?"
            ) from None
        except (ArithmeticError, TypeError, ValueError) as error:
            raise InputError(f"{owner.name}: {error}") from None
        columns += parts.linear
        coefficients += parts.linear.values()
        constants.append(parts.constant)
        starts.append(len(columns))
        if parts.nonlinear:
            nonlinear[number] = parts.nonlinear
    values = np.array(coefficients, dtype=float)
    bad = np.searchsorted(starts, np.flatnonzero(~(abs(values) < LARGEST_TERM)), side="right") - 1
    for row in (*bad, *np.flatnonzero(~np.isfinite(np.array(constants, dtype=float)))):
        raise InputError(
            f"{owners[row].name}: a coefficient is not a number below {LARGEST_TERM:g}"
        )
    matrix = csr_array((values, columns, starts), shape=(len(owners), len(column_of)))
    return Expressions(matrix, np.array(constants, dtype=float), nonlinear)


def _without_noise(matrix: Any, sizes: Floats) -> Any:
    """Drop each term, such as cos(π/2)·x, that is lost in rounding beside its row's largest."""
    if (abs(matrix.data) < 1e-12).any():
        largest = np.repeat(abs(matrix).max(axis=1).toarray().ravel(), np.diff(matrix.indptr))
        lost = abs(matrix.data) * sizes[matrix.indices] <= ROUNDING * largest
        matrix.data[lost & (abs(matrix.data) < 1e-12)] = 0
    matrix.eliminate_zeros()
    return matrix
