"""Evaluate a Pyomo expression for the checker, giving NaN where it has no real value."""

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.expression import NamedExpressionData
from pyomo.core.base.var import VarData
from pyomo.core.expr import Expr_ifExpression, ProductExpression, SumExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

EVALUATION_ERRORS = (ArithmeticError, TypeError, ValueError)
DEEPEST = 20
"""What is nested more deeply is left to Pyomo, which needs no recursion."""


def value_of(expression: Any, nonlinear: bool) -> float:
    """Return an expression's value at the values that its variables hold.

    Pyomo's `value` fails on the branch of an `Expr_if` that is not taken, and lets a negative
    number's root become complex and then real again. A nonlinear expression is therefore evaluated
    node by node, though still by Pyomo's own operations.
    """
    try:
        if nonlinear and _has_operands(expression):
            walker = StreamBasedExpressionVisitor(beforeChild=_leaf, exitNode=_operation)
            return float(walker.walk_expression(expression))
        return float(_polynomial(expression, DEEPEST))
    except EVALUATION_ERRORS:
        return math.nan


def _polynomial(node: Any, depth: int) -> Any:
    """Evaluate sums and products directly, which is several times faster than Pyomo's `value`."""
    if isinstance(node, int | float):
        return node
    if isinstance(node, VarData):
        return pyo.value(node) if node.value is None else node.value
    if depth and isinstance(node, ProductExpression):
        first, second = node.args
        return _polynomial(first, depth - 1) * _polynomial(second, depth - 1)
    if depth and isinstance(node, SumExpression):
        return sum([_polynomial(term, depth - 1) for term in node.args])
    if depth and isinstance(node, NamedExpressionData):
        return _polynomial(node.expr, depth - 1)
    return pyo.value(node)


def _has_operands(node: Any) -> bool:
    return hasattr(node, "is_expression_type") and bool(node.is_expression_type())


def _leaf(_: Any, child: Any, __: int) -> tuple[bool, Any]:
    """Tell the walker to descend into an expression, or give it a leaf's value."""
    return (True, None) if _has_operands(child) else (False, pyo.value(child))


def _operation(node: Any, operands: list[Any]) -> Any:
    """Apply a node's operation to its operands' values. Return NaN if there is no real result."""
    if isinstance(node, Expr_ifExpression) and not math.isnan(operands[0]):
        return operands[1] if operands[0] else operands[2]
    if any(operand != operand for operand in operands):
        return math.nan
    try:
        result = node._apply_operation(operands)  # the hook by which Pyomo's nodes evaluate
    except EVALUATION_ERRORS:
        return math.nan
    return math.nan if isinstance(result, complex) else result
