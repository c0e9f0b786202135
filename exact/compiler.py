"""Compile a Pyomo model, once, into a linear form."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from wasteopt.exact.linear import SMALLEST, LinearForm
from wasteopt.instances.arrays import Floats
from wasteopt.instances.errors import InputError
from wasteopt.instances.files.tables import LARGEST
from wasteopt.instances.limits import require_size

UNSUPPORTED = ("SOSConstraint", "Disjunct", "Disjunction", "LogicalConstraint", "Complementarity")


def compile_model(model: Any, objectives: Sequence[Any] | None = None) -> LinearForm:
    """Takes the active objectives unless others are given. Names whatever is not linear."""
    for component in model.component_objects(active=True):
        if component.ctype.__name__ in UNSUPPORTED:
            kind = component.ctype.__name__
            raise InputError(f"{component.name} is a {kind}; write it as linear constraints")
    variables = list(model.component_data_objects(pyo.Var))
    require_size(len(variables))
    column_of = {id(variable): column for column, variable in enumerate(variables)}
    constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    goals = objectives or list(model.component_data_objects(pyo.Objective, active=True))
    with PauseGC():
        stated = [row.to_bounded_expression(evaluate_bounds=True) for row in constraints]
        matrix, constants = _linear_rows(constraints, [body for _, body, _ in stated], column_of)
        costs, offsets = _linear_rows(goals, [goal.expr for goal in goals], column_of)
        bounds = [_bounds(variable) for variable in variables]
    row_lower, row_upper = _limits(constraints, [(low, high) for low, _, high in stated])
    lower, upper = _limits(variables, bounds)
    integer = np.array([not v.fixed and not v.is_continuous() for v in variables], dtype=bool)
    if len(tiny := np.flatnonzero(abs(matrix.data) <= SMALLEST)):
        row = constraints[np.searchsorted(matrix.indptr, tiny[0], side="right") - 1]
        raise InputError(f"{row.name}: a coefficient of {SMALLEST:g} or less; rescale it")
    lower[integer], upper[integer] = np.ceil(lower[integer] - 1e-9), np.floor(upper[integer] + 1e-9)
    signs = np.array([float(goal.sense) for goal in goals])
    rows = constraints, matrix, row_lower - constants, row_upper - constants
    goal_parts = costs.toarray() * signs[:, None], offsets * signs, signs
    return LinearForm(variables, lower, upper, integer, *rows, *goal_parts, model)


def _bounds(variable: Any) -> tuple[Any, Any]:
    lower, upper = variable.bounds
    if not variable.fixed:
        if not (variable.is_continuous() or variable.is_integer()):
            raise InputError(f"variable {variable.name}: its domain must be a range with no gaps")
        return lower, upper
    value = variable.value
    if (
        value is None
        or (lower is not None and value < lower)
        or (upper is not None and value > upper)
    ):
        raise InputError(f"variable {variable.name} is fixed outside its bounds, at {value}")
    return value, value


def _linear_rows(
    owners: Sequence[Any], expressions: list[Any], column_of: dict[int, int]
) -> tuple[Any, Floats]:
    starts, columns, coefficients, constants = [0], [], [], []
    for owner, expression in zip(owners, expressions):
        terms = generate_standard_repn(expression, quadratic=False)
        if not terms.is_linear():
            raise InputError(
                f"{owner.name} has the nonlinear term {str(terms.nonlinear_expr)[:80]}; "
                "only linear models can be solved"
            )
        columns += [column_of[id(variable)] for variable in terms.linear_vars]
        coefficients += terms.linear_coefs
        constants.append(terms.constant)
        starts.append(len(columns))
    values = np.array(coefficients, dtype=float)
    bad = np.searchsorted(starts, np.flatnonzero(~(abs(values) < LARGEST)), side="right") - 1
    for row in (*bad, *np.flatnonzero(~np.isfinite(np.array(constants, dtype=float)))):
        raise InputError(f"{owners[row].name}: a coefficient is not a number below {LARGEST:g}")
    matrix = csr_array((values, columns, starts), shape=(len(owners), len(column_of)))
    matrix.eliminate_zeros()
    return matrix, np.array(constants, dtype=float)


def _limits(owners: Sequence[Any], pairs: list[tuple[Any, Any]]) -> tuple[Floats, Floats]:
    lower = np.array([-math.inf if low is None else low for low, _ in pairs], dtype=float)
    upper = np.array([math.inf if high is None else high for _, high in pairs], dtype=float)
    for at in np.flatnonzero(~((lower < 1e19) & (upper > -1e19))).tolist():
        raise InputError(f"{owners[at].name}: a bound is too large, or is not a number")
    return lower, upper
