"""Compile a Pyomo model, once, into the arrays of a linear program."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array, vstack

from wasteopt.instances import limits
from wasteopt.instances.arrays import Flags, Floats, Ints
from wasteopt.instances.errors import InputError
from wasteopt.instances.files.tables import LARGEST

SMALLEST = 1e-12  # HiGHS drops a coefficient this small
UNSUPPORTED = ("SOSConstraint", "Disjunct", "Disjunction", "LogicalConstraint", "Complementarity")


@dataclass(frozen=True, eq=False)
class LinearForm:
    """Minimise each row of `costs @ x + offsets`, with `row_lower <= matrix @ x <= row_upper`.

    `signs` turns an objective back into the model's own sense.
    """

    variables: Sequence[Any]
    lower: Floats
    upper: Floats
    integer: Flags
    constraints: Sequence[Any]
    matrix: Any
    row_lower: Floats
    row_upper: Floats
    costs: Floats
    offsets: Floats
    signs: Floats
    model: Any = None
    """Held because Pyomo's variables lose their names once their model is collected."""

    @cached_property
    def _column_of(self) -> dict[int, int]:
        return {id(variable): column for column, variable in enumerate(self.variables)}

    def columns(self, variable: Any) -> Ints:
        """The columns of an indexed variable, in the order of its index."""
        return np.array([self._column_of[id(part)] for part in variable.values()], dtype=np.int32)

    def rows(self, constraint: Any) -> dict[Any, int]:
        """The row of each index of a constraint."""
        row_of = {id(part): row for row, part in enumerate(self.constraints)}
        return {index: row_of[id(part)] for index, part in constraint.items()}

    def objectives(self, values: Floats) -> Floats:
        return np.asarray(self.costs @ values + self.offsets)

    def excess(self, values: Floats) -> Floats:
        """How far each row is from holding."""
        body = self.matrix @ values
        return np.asarray(np.maximum(0, np.maximum(self.row_lower - body, body - self.row_upper)))

    def weighted(self, weights: Sequence[float]) -> "LinearForm":
        mix = np.array([weights], dtype=float)
        return replace(self, costs=mix @ self.costs, offsets=mix @ self.offsets, signs=np.ones(1))

    def capped(self, coefficients: Floats, limit: float) -> "LinearForm":
        """With one more row: `coefficients @ x <= limit`."""
        return replace(
            self,
            matrix=vstack([self.matrix, csr_array(coefficients[None, :])], format="csr"),
            row_lower=np.append(self.row_lower, -np.inf),
            row_upper=np.append(self.row_upper, limit),
        )

    def fixed(self, columns: Ints | Flags, values: Floats | float) -> "LinearForm":
        lower, upper, integer = self.lower.copy(), self.upper.copy(), self.integer.copy()
        lower[columns], upper[columns], integer[columns] = values, values, False
        return replace(self, lower=lower, upper=upper, integer=integer)

    def relaxed(self) -> "LinearForm":
        return replace(self, integer=np.zeros_like(self.integer))

    def load(self, values: Floats) -> None:
        """Give the model's variables these values."""
        for variable, value in zip(self.variables, values.tolist()):
            variable.set_value(value, skip_validation=True)


def instantiate(model: Any, **data: Any) -> Any:
    """A concrete model from an abstract one. Lists are sets, and dicts are indexed values."""
    indexed = {key: v if isinstance(v, dict) else {None: v} for key, v in data.items()}
    with PauseGC():
        return model.create_instance({None: indexed})


def by_index(values: Floats | Ints | Flags) -> dict[Any, Any]:
    """An array as the data of a parameter that is indexed by position."""
    keys = range(len(values)) if values.ndim == 1 else np.ndindex(values.shape)
    return dict(zip(keys, values.ravel().tolist()))


def holds(relation: Any) -> Any:
    """A constraint's expression. Sums over nothing make it a bool, which Pyomo would refuse."""
    if isinstance(relation, bool | np.bool_):
        return pyo.Constraint.Feasible if relation else pyo.Constraint.Infeasible
    return relation


def require_size(variables: float) -> None:
    advice = "the solver `auto` turns to a search at this size"
    limits.within(variables, limits.MODEL_VARIABLES, "variables in the model", advice)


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
