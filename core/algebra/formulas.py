"""A nonlinear expression as plain data, over the columns of a program.

A formula is a flat sequence of steps in postfix order (reverse Polish notation). A step is either
a polynomial, which is pushed on a stack, or an operation, which replaces its operands on the stack
by its result. Nothing that reads a formula therefore recurses, however deeply the user's expression
was nested. `fold` is the one loop over the steps: evaluation, interval arithmetic and the
translation for SCIP differ only in what they do at each step.
"""

import math
import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple, TypeVar

import numpy as np

from wasteopt.core.arrays import Flags, Floats, Ints

T = TypeVar("T")
Monomial = tuple[int, ...]
"""The columns that are multiplied together, in ascending order. The constant term has none."""

FEW_TERMS = 8
"""A polynomial of at most this many terms is evaluated faster by a loop than through arrays."""
CHUNK = 1_000_000
"""The most products that are held in memory at once while many points are evaluated."""


@dataclass(frozen=True)
class Polynomial:
    """A sum of monomials, each with its coefficient. Numbers and variables are special cases."""

    terms: tuple[tuple[Monomial, float], ...]

    @classmethod
    def of(cls, coefficients: Mapping[Monomial, float]) -> "Polynomial":
        """Return the polynomial with its terms in a canonical order, and without zeros."""
        return cls(tuple(sorted(term for term in coefficients.items() if term[1])))

    @classmethod
    def linear(cls, columns: Ints, factors: Floats) -> "Polynomial":
        return cls.of({(column,): f for column, f in zip(columns.tolist(), factors.tolist())})

    @classmethod
    def number(cls, value: float) -> "Polynomial":
        return cls.of({(): value})

    @cached_property
    def degree(self) -> int:
        return max((len(monomial) for monomial, _ in self.terms), default=0)

    @cached_property
    def columns(self) -> frozenset[int]:
        return frozenset(column for monomial, _ in self.terms for column in monomial)

    @cached_property
    def by_degree(self) -> list[tuple[Ints, Floats]]:
        """For each degree, an array with a row of columns for each term, and the coefficients."""
        groups = defaultdict(list)
        for term in self.terms:
            groups[len(term[0])].append(term)
        return [
            (np.array(monomials, dtype=int), np.array(coefficients))
            for monomials, coefficients in (zip(*group) for group in groups.values())
        ]

    def value(self, points: Floats, absolute: bool = False) -> Any:
        """Evaluate at one point, or at each column of an array of points.

        With `absolute`, return the sum of the absolute values of the terms instead.
        """
        signed: Callable[[Any], Any] = abs if absolute else operator.pos
        total: Any = np.float64(0)
        if len(self.terms) <= FEW_TERMS:
            for monomial, coefficient in self.terms:
                total = total + signed(math.prod((points[c] for c in monomial), start=coefficient))
            return total
        rows = max(1, CHUNK // points[0].size)
        for monomials, coefficients in self.by_degree:
            for first in range(0, len(monomials), rows):
                products = points[monomials[first : first + rows].T].prod(axis=0)
                total = total + signed(coefficients[first : first + rows]) @ signed(products)
        return total


class Operation(NamedTuple):
    """Applies the function `name`, a key of `FUNCTIONS`, to the last `arity` results."""

    name: str
    arity: int


Formula = tuple[Polynomial | Operation, ...]


def collected(terms: list[tuple[Monomial, float]]) -> dict[Monomial, float]:
    """Add up the coefficients of equal monomials, and leave out those that cancel."""
    total: dict[Monomial, float] = defaultdict(float)
    for monomial, coefficient in terms:
        total[monomial] += coefficient
    return {monomial: coefficient for monomial, coefficient in total.items() if coefficient}


def applied(name: str, *operands: Formula) -> Formula:
    """Return the formula that applies a function to these operands."""
    return (*(step for operand in operands for step in operand), Operation(name, len(operands)))


def multiplied(formula: Formula, factor: float) -> Formula:
    """Return the formula times a number."""
    if factor == 1:
        return formula
    if isinstance(last := formula[-1], Polynomial):
        return (Polynomial(tuple((monomial, factor * c) for monomial, c in last.terms)),)
    return applied("times", (Polynomial.number(factor),), formula)


def renumbered(formula: Formula, columns: Ints) -> Formula:
    """Return the formula with each column `j` replaced by `columns[j]`."""

    def moved(polynomial: Polynomial) -> Polynomial:
        terms = polynomial.terms
        return Polynomial.of({tuple(sorted(columns[list(m)].tolist())): c for m, c in terms})

    return tuple(moved(step) if isinstance(step, Polynomial) else step for step in formula)


def fold(formula: Formula, leaf: Callable[[Polynomial], T], apply: Callable[..., T]) -> T:
    """Interpret a formula, by `leaf(polynomial)` and `apply(name, *operands)` for its steps."""
    stack: list[T] = []
    for step in formula:
        if isinstance(step, Polynomial):
            stack.append(leaf(step))
        else:
            stack[-step.arity :] = [apply(step.name, *stack[-step.arity :])]
    return stack[0]


def _partial(function: Callable[..., Any]) -> Callable[..., Any]:
    """Make a function give NaN wherever Python would raise an error.

    NumPy gives an infinity at a pole, which a later step could turn back into a number.
    """

    def checked(*operands: Any) -> Any:
        result = function(*operands)
        return result + 0 * reduce(operator.add, operands, result)

    return checked


def _choice(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose a branch. The other one need not be defined, but the condition must be."""
    return np.where(condition, if_true, if_false) + 0 * condition


TRIGONOMETRIC = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sum": lambda *terms: reduce(operator.add, terms),
    "times": lambda *factors: reduce(operator.mul, factors),
    "over": _partial(np.divide),
    "power": _partial(np.power),
    "xlogx": lambda x: x * np.log(x),
    **{name: getattr(np, name) for name in ("abs", "sqrt", "floor", "ceil")},
    **{name: _partial(getattr(np, name)) for name in ("exp", "log", "log10", *TRIGONOMETRIC)},
    **{f"a{name}": _partial(getattr(np, f"arc{name}")) for name in TRIGONOMETRIC},
    "max": lambda *terms: reduce(np.maximum, terms),
    "min": lambda *terms: reduce(np.minimum, terms),
    "if": _choice,
    "switch": _choice,  # the same, where the condition is a product of binary variables
    "and": operator.mul,
    "<": _partial(np.less),
    "<=": _partial(np.less_equal),
    "==": _partial(np.equal),
}
"""What each operation computes. A condition is 1 or 0, and an undefined value is NaN."""
STEP_FUNCTIONS = ("floor", "ceil", "<", "<=", "==")


def evaluate(formula: Formula, points: Floats) -> Any:
    """Return the value at one point, or at each column of an array; NaN where it is undefined."""
    with np.errstate(all="ignore"):
        return fold(formula, lambda leaf: leaf.value(points), lambda name, *x: FUNCTIONS[name](*x))


def magnitude(formula: Formula, points: Floats) -> Any:
    """Return the sum of the absolute values of the formula's outermost terms.

    Rounding errors grow with this, and not with the value that is left when the terms cancel.
    """

    def leaf(polynomial: Polynomial) -> tuple[Any, Any]:
        return polynomial.value(points), polynomial.value(points, absolute=True)

    def apply(name: str, *operands: tuple[Any, Any]) -> tuple[Any, Any]:
        values, sizes = zip(*operands)
        value = FUNCTIONS[name](*values)
        return value, sum(sizes) if name == "sum" else abs(value)

    with np.errstate(all="ignore"):
        return np.nan_to_num(fold(formula, leaf, apply)[1], posinf=0)


def columns_in(formula: Formula) -> set[int]:
    """Return the columns that a formula depends on."""
    return set().union(*(step.columns for step in formula if isinstance(step, Polynomial)))


def has_steps_in(formula: Formula, columns: Flags) -> bool:
    """Say whether the formula rounds or compares something that depends on one of these columns."""

    def leaf(polynomial: Polynomial) -> tuple[bool, bool]:
        return bool(columns[list(polynomial.columns)].any()), False

    def apply(name: str, *operands: tuple[bool, bool]) -> tuple[bool, bool]:
        depends, has_steps = map(any, zip(*operands))
        return depends, has_steps or (depends and name in STEP_FUNCTIONS)

    return fold(formula, leaf, apply)[1]


def work_of(formula: Formula) -> int:
    """Return the number of terms and operations, to which the time of an evaluation is related."""
    return sum(len(step.terms) if isinstance(step, Polynomial) else 1 for step in formula)
