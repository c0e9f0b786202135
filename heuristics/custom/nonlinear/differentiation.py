"""The compiled evaluation of nonlinear terms, with reverse-mode automatic differentiation.

The terms stand on a tape: a list of nodes, each of which comes after its operands. A forward sweep
gives each node's value and its partial derivatives. One backward sweep then gives a term's whole
gradient (Griewank and Walther, "Evaluating Derivatives"). Both take a time in proportion to the
length of the tape. As in `core.algebra.formulas`, a value that is undefined is NaN.
"""

import math
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.heuristics.jit import called, kernel

OPERATIONS = (
    *("sum", "times", "over", "power", "max", "min", "if", "<", "<=", "=="),
    *("abs", "sqrt", "floor", "ceil", "xlogx", "exp", "log", "log10"),
    *("sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("asin", "acos", "atan", "asinh", "acosh", "atanh"),
)
"""A node's code is its operation's place in this list. Those from `abs` on have one operand."""
SUM, TIMES, OVER, POWER, MAX, MIN, IF, LESS, AT_MOST, EQUAL = range(10)
ABS, SQRT, FLOOR, CEIL, XLOGX, EXP, LOG, LOG10 = range(10, 18)
SIN, COS, TAN, SINH, COSH, TANH, ASIN, ACOS, ATAN, ASINH, ACOSH, ATANH = range(18, 30)
VARIABLE = -1

RETREATS = (0.0, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.5, 0.9, 0.99, 1.0)
"""How far towards a central point a tangent is moved, in turn, until it has a moderate slope."""
NEGLIGIBLE_RETREAT = 1e-6
STEEPEST = 1e7


class Tape(NamedTuple):
    """The nodes of many terms, and the space in which they are evaluated.

    A term's nodes are consecutive. The first are its variables, and the last is its value. A sum
    is `number + Σ weight × operand`, and a product is `number × Π operand`.
    """

    term_starts: Ints
    column_starts: Ints
    columns: Ints
    """The columns of each term, which are also the sparsity pattern of the gradients."""
    codes: Ints
    numbers: Floats
    operand_starts: Ints
    operands: Ints
    weights: Floats
    values: Floats
    adjoints: Floats
    """The derivative of the term with respect to each node."""
    partials: Floats
    """The derivative of each node with respect to each of its operands."""


@called
def _trigonometric(code: int, x: float) -> tuple[float, float]:
    """Return the value and the derivative of a circular or hyperbolic function, or its inverse."""
    if code == SIN:
        return np.sin(x), np.cos(x)
    if code == COS:
        return np.cos(x), -np.sin(x)
    if code == TAN:
        return np.tan(x), 1 / np.cos(x) ** 2
    if code == SINH:
        return np.sinh(x), np.cosh(x)
    if code == COSH:
        return np.cosh(x), np.sinh(x)
    if code == TANH:
        return np.tanh(x), 1 - np.tanh(x) ** 2
    if code == ASIN:
        return np.arcsin(x), 1 / np.sqrt(1 - x * x)
    if code == ACOS:
        return np.arccos(x), -1 / np.sqrt(1 - x * x)
    if code == ATAN:
        return np.arctan(x), 1 / (1 + x * x)
    if code == ASINH:
        return np.arcsinh(x), 1 / np.sqrt(x * x + 1)
    if code == ACOSH:
        return np.arccosh(x), 1 / np.sqrt(x * x - 1)
    return np.arctanh(x), 1 / (1 - x * x)


@called
def _function(code: int, x: float) -> tuple[float, float]:
    """Return the value and the derivative of a function of one operand."""
    if code == ABS:
        return abs(x), np.sign(x)
    if code == SQRT:
        return np.sqrt(x), 0.5 / np.sqrt(x)
    if code in (FLOOR, CEIL):
        return np.floor(x) if code == FLOOR else np.ceil(x), 0.0
    if code == XLOGX:
        return x * np.log(x), np.log(x) + 1
    if code == EXP:
        value, slope = np.exp(x), np.exp(x)
    elif code == LOG:
        value, slope = np.log(x), 1 / x
    elif code == LOG10:
        value, slope = np.log10(x), 1 / (x * np.log(10.0))
    else:
        value, slope = _trigonometric(code, x)
    return value + 0 * (value + x), slope  # an infinity becomes NaN


@called
def _of_two(code: int, a: float, b: float) -> tuple[float, float, float]:
    """Return the value of a quotient, a power or a comparison, and its two partial derivatives."""
    by_a = by_b = 0.0
    if code == OVER:
        value, by_a, by_b = a / b, 1 / b, -a / (b * b)
    elif code == POWER and b == 2:
        value, by_a, by_b = a * a, 2 * a, a * a * np.log(abs(a)) if a else 0.0
    elif code == POWER:
        value = np.power(a, b)
        by_a, by_b = b * np.power(a, b - 1) if b else 0.0, value * np.log(abs(a)) if a else 0.0
    else:
        value = 1.0 if (a < b and code != EQUAL) or (a == b and code != LESS) else 0.0
    return value + 0 * (value + a + b), by_a, by_b


@called
def _product(tape: Tape, node: int) -> float:
    """Return a product. Each factor's partial derivative is those before it times those after."""
    first, end = tape.operand_starts[node], tape.operand_starts[node + 1]
    before, after = tape.numbers[node], 1.0
    for place in range(first, end):
        tape.partials[place] = before
        before *= tape.values[tape.operands[place]]
    for place in range(end - 1, first - 1, -1):
        tape.partials[place] *= after
        after *= tape.values[tape.operands[place]]
    return float(before)


@called
def _extreme(tape: Tape, node: int, sign: float) -> float:
    """Return the largest operand, or with a sign of −1 the smallest."""
    chosen = tape.operand_starts[node]
    for place in range(chosen, tape.operand_starts[node + 1]):
        value, tape.partials[place] = tape.values[tape.operands[place]], 0.0
        if math.isnan(value) or sign * value > sign * tape.values[tape.operands[chosen]]:
            chosen = place
    tape.partials[chosen] = 1.0
    return float(tape.values[tape.operands[chosen]])


@called
def _branch(tape: Tape, node: int) -> float:
    """Return the branch that a condition chooses. Its own slope is the step between the two."""
    first, values, operands = tape.operand_starts[node], tape.values, tape.operands
    condition, if_true = values[operands[first]], values[operands[first + 1]]
    if_false = values[operands[first + 2]]
    tape.partials[first] = if_true - if_false if math.isfinite(if_true - if_false) else 0.0
    tape.partials[first + 1] = 1.0 if condition else 0.0
    tape.partials[first + 2] = 0.0 if condition else 1.0
    return float((if_true if condition else if_false) + 0 * condition)


@called
def _forward(tape: Tape, term: int) -> float:
    """Evaluate a term whose variables' nodes already hold their values."""
    values, operands, partials = tape.values, tape.operands, tape.partials
    variables = tape.column_starts[term + 1] - tape.column_starts[term]
    for node in range(tape.term_starts[term] + variables, tape.term_starts[term + 1]):
        code, first = tape.codes[node], tape.operand_starts[node]
        if code == SUM:
            values[node] = tape.numbers[node]
            for place in range(first, tape.operand_starts[node + 1]):
                values[node] += tape.weights[place] * values[operands[place]]
                partials[place] = tape.weights[place]
        elif code == TIMES:
            values[node] = _product(tape, node)
        elif code >= ABS:
            values[node], partials[first] = _function(code, values[operands[first]])
        elif code in (MAX, MIN):
            values[node] = _extreme(tape, node, 1.0 if code == MAX else -1.0)
        elif code == IF:
            values[node] = _branch(tape, node)
        else:
            a, b = values[operands[first]], values[operands[first + 1]]
            values[node], partials[first], partials[first + 1] = _of_two(code, a, b)
    return float(values[tape.term_starts[term + 1] - 1])


@called
def _backward(tape: Tape, term: int, slopes: Floats) -> bool:
    """Write the gradient of the term that was just evaluated. Say whether it is moderate."""
    first, last, adjoints = tape.term_starts[term], tape.term_starts[term + 1] - 1, tape.adjoints
    for node in range(first, last):
        adjoints[node] = 0.0
    adjoints[last] = 1.0
    for node in range(last, first - 1, -1):
        if adjoints[node] != 0:  # a branch that is not taken may have no derivative
            for place in range(tape.operand_starts[node], tape.operand_starts[node + 1]):
                adjoints[tape.operands[place]] += adjoints[node] * tape.partials[place]
    is_moderate = True
    for entry in range(tape.column_starts[term], tape.column_starts[term + 1]):
        slopes[entry] = adjoints[first + entry - tape.column_starts[term]]
        is_moderate &= abs(slopes[entry]) <= STEEPEST
    return is_moderate


@called
def _value_between(tape: Tape, term: int, point: Floats, centre: Floats, share: float) -> float:
    """Evaluate a term at this share of the way from a point to the centre."""
    shift = tape.term_starts[term] - tape.column_starts[term]
    for entry in range(tape.column_starts[term], tape.column_starts[term + 1]):
        value = point[tape.columns[entry]]
        step = share * (centre[tape.columns[entry]] - value) if share else 0.0
        tape.values[entry + shift] = value + step
    return _forward(tape, term)


@kernel
def evaluate(tape: Tape, points: Floats, values: Floats) -> None:
    """Write the value of each term at each point. Both arrays have a row for each point."""
    for index in range(len(points)):
        for term in range(len(tape.term_starts) - 1):
            values[index, term] = _value_between(tape, term, points[index], points[index], 0.0)


@kernel
def linearise(
    tape: Tape, point: Floats, centre: Floats, intercepts: Floats, slopes: Floats
) -> None:
    """Write each term's tangent at a point, as an intercept and a slope for each of its columns.

    Where a term is undefined or too steep, as a root is at zero, the tangent is taken nearer to
    `centre`. If that is only a hair's breadth, it still passes through the term's true value.
    """
    for term in range(len(intercepts)):
        shift, true_value = tape.term_starts[term] - tape.column_starts[term], np.nan
        for retreat in RETREATS:
            value = _value_between(tape, term, point, centre, retreat)
            true_value = true_value if retreat else value
            if _backward(tape, term, slopes) and math.isfinite(value):
                break
        is_anchored = retreat <= NEGLIGIBLE_RETREAT and math.isfinite(true_value)
        intercepts[term] = true_value if is_anchored else value
        for entry in range(tape.column_starts[term], tape.column_starts[term + 1]):
            touching = point[tape.columns[entry]] if is_anchored else tape.values[entry + shift]
            intercepts[term] -= slopes[entry] * touching
