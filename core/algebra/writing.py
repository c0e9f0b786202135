"""A program as a Pyomo model, for those who need one."""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from wasteopt.core.algebra.formulas import TRIGONOMETRIC, Formula, Polynomial, fold
from wasteopt.core.algebra.program import Program

NAMED_BY_INDEX = "Each of these is known by its index alone."
WRITABLE_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *terms: pyo.quicksum(terms),
    "times": lambda *factors: math.prod(factors),
    "over": operator.truediv,
    "power": operator.pow,
    "abs": abs,
    "xlogx": lambda x: x * pyo.log(x),
    **{name: getattr(pyo, name) for name in ("sqrt", "exp", "log", "log10", *TRIGONOMETRIC)},
    **{f"a{name}": getattr(pyo, f"a{name}") for name in TRIGONOMETRIC},
}
"""The operations that a nonlinear term may have, if it is to be written."""


def _expression(formula: Formula, x: Sequence[Any]) -> Any:
    """Return a nonlinear term as a Pyomo expression in these variables."""

    def leaf(polynomial: Polynomial) -> Any:
        return pyo.quicksum(
            math.prod((x[column] for column in monomial), start=factor)
            for monomial, factor in polynomial.terms
        )

    return fold(formula, leaf, lambda name, *operands: WRITABLE_FUNCTIONS[name](*operands))


def as_pyomo(
    program: Program, columns: Sequence[Any], rows: Sequence[Any], objective_name: str
) -> Any:
    """With the variable `x` and the constraint `row` over these indices, and one objective."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(columns), doc=NAMED_BY_INDEX)
    x = list(model.x.values())
    bounds = zip(program.lower.tolist(), program.upper.tolist())
    for variable, integer, column_bounds in zip(x, program.integer, bounds):
        variable.domain, variable.bounds = pyo.Integers if integer else pyo.Reals, column_bounds
    model.row = pyo.Constraint(list(rows), doc=NAMED_BY_INDEX)
    limits = zip(program.row_lower.tolist(), program.row_upper.tolist())
    for number, (index, (lower, upper)) in enumerate(zip(rows, limits)):
        members, factors = (part.tolist() for part in program.row(number))
        if members or number in program.nonlinear_rows:
            body = pyo.quicksum(factor * x[column] for column, factor in zip(members, factors))
            if number in program.nonlinear_rows:
                body += _expression(program.nonlinear_rows[number], x)
            model.row[index] = body == lower if lower == upper else (lower, body, upper)
        elif not lower <= 0 <= upper:
            model.row[index] = pyo.Constraint.Infeasible
    sign = int(program.signs[0])
    terms = (sign * cost * variable for cost, variable in zip(program.costs[0].tolist(), x) if cost)
    total = pyo.quicksum(terms) + sign * float(program.offsets[0])
    if 0 in program.nonlinear_costs:
        total += sign * _expression(program.nonlinear_costs[0], x)
    model.add_component(objective_name, pyo.Objective(expr=total, sense=sign))
    return model
