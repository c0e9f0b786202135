"""Write nonconvex terms as sums, products of two columns, and functions of one column.

Each such step gets a column of its own, and is simple enough to be approximated by linear rows
(McCormick, "Computability of global solutions to factorable nonconvex programs").
"""

from collections import Counter
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from wasteopt.core.algebra.formulas import (
    Formula,
    Monomial,
    Operation,
    Polynomial,
    applied,
    collected,
    columns_in,
    fold,
)
from wasteopt.core.arrays import Ints, sparse_from
from wasteopt.heuristics.custom.nonlinear.terms import Terms

Affine = dict[tuple[int, ...], float]
"""A linear function, as the coefficient of each monomial of degree one or zero."""


class Factorable(NamedTuple):
    """The steps of some terms. Their columns follow the form's own."""

    width: int
    """The number of columns, with the form's own."""
    depth: int
    """The longest chain of steps, each of which needs the one before."""
    sums: Ints
    summands: Any
    """The columns that are sums, and a matrix with a row for each. Its last column is constant."""
    products: Ints
    """A row for each product: its column, and those of its two factors."""
    images: Ints
    functions: Terms
    """The columns that are functions of one other, and those functions."""
    terms: Any
    """A matrix that gives each term, as `summands` does. A term that is left whole has no entry."""
    whole: Ints
    """The terms that are left whole, since they cannot be factored or are too many."""


def factored(terms: Terms, width: int, most_products: int) -> Factorable:
    """Factor these terms of a form that has so many columns."""
    writer = _Writer(width)
    results: dict[int, Affine] = {}
    for term, formula in enumerate(terms.formulas):
        if len(writer.products) > most_products:
            writer, results = _Writer(width), {}
            break
        if len(columns_in(formula)) == 1:
            results[term] = writer.function(formula)
        elif all(map(_can_be_factored, formula)):
            results[term] = fold(formula, writer.polynomial, writer.operation)

    def matrix(functions: dict[int, Any], rows: int) -> Any:
        entries = [
            (row, monomial[0] if monomial else len(writer.depths), coefficient)
            for row, function in functions.items()
            for monomial, coefficient in dict(function).items()
        ]
        return sparse_from(entries, (rows, len(writer.depths) + 1))

    return Factorable(
        width=len(writer.depths),
        depth=max(writer.depths),
        sums=np.array(list(writer.sums.values()), dtype=int),
        summands=matrix(dict(enumerate(writer.sums)), len(writer.sums)),
        products=np.array([(c, *pair) for pair, c in writer.products.items()], int).reshape(-1, 3),
        images=np.array(list(writer.functions.values()), dtype=int),
        functions=Terms(list(writer.functions)),
        terms=matrix(results, len(terms)),
        whole=np.setdiff1d(np.arange(len(terms)), list(results)),
    )


def _can_be_factored(step: Polynomial | Operation) -> bool:
    return isinstance(step, Polynomial) or step.arity == 1 or step.name in _Writer.OPERATIONS


class _Writer:
    """Gives each distinct step a column."""

    OPERATIONS = ("sum", "times", "over", "power", "switch")

    def __init__(self, width: int) -> None:
        self.depths = [0] * width
        self.sums: dict[Any, int] = {}
        self.products: dict[tuple[int, int], int] = {}
        self.functions: dict[Formula, int] = {}

    def function(self, formula: Formula) -> Affine:
        """Return the column of a function of one column."""
        return {(self._step(self.functions, formula, columns_in(formula)),): 1.0}

    def polynomial(self, polynomial: Polynomial) -> Affine:
        parts: list[tuple[Monomial, float]] = []
        for monomial, coefficient in polynomial.terms:
            constant: Affine = {(): coefficient}
            powers: list[Affine] = [
                {(column,): 1.0} if power == 1 else self._applied("power", {(column,): 1.0}, power)
                for column, power in Counter(monomial).items()
            ]
            parts += reduce(self._product, powers, constant).items()
        return collected(parts)

    def operation(self, name: str, *operands: Affine) -> Affine:
        first, last = operands[0], operands[-1]
        if name == "sum":
            return collected([term for operand in operands for term in operand.items()])
        if name == "times":
            return reduce(self._product, operands)
        if name == "over":
            return self._product(first, self._applied("power", last, -1))
        if name == "switch":
            step = self.operation("sum", operands[1], self._product({(): -1.0}, last))
            return self.operation("sum", last, self._product(first, step))
        if name == "power" and any(last):
            return self._applied("exp", self._product(last, self._applied("log", first)))
        return self._applied(name, first, *([last.get((), 0.0)] if name == "power" else []))

    def _applied(self, name: str, argument: Affine, *numbers: float) -> Affine:
        """Return the column of a function whose other operands are numbers."""
        factor, column = self._column(argument)
        operands = Polynomial.of({(column,): factor}), *map(Polynomial.number, numbers)
        return self.function(applied(name, *((operand,) for operand in operands)))

    def _product(self, left: Affine, right: Affine) -> Affine:
        for constant, other in ((left, right), (right, left)):
            if not any(constant):
                return collected([(m, constant.get((), 0.0) * c) for m, c in other.items()])
        (a, first), (b, second) = self._column(left), self._column(right)
        pair = min(first, second), max(first, second)
        return {(self._step(self.products, pair, pair),): a * b}

    def _column(self, function: Affine) -> tuple[float, int]:
        """Return a linear function as a multiple of one column."""
        if len(function) == 1 and any(function):
            ((monomial, factor),) = function.items()
            return factor, monomial[0]
        operands = [monomial[0] for monomial in function if monomial]
        return 1.0, self._step(self.sums, tuple(sorted(function.items())), operands)

    def _step(self, known: dict[Any, int], key: Any, operands: Any) -> int:
        if key not in known:
            known[key] = len(self.depths)
            self.depths.append(1 + max((self.depths[column] for column in operands), default=0))
        return known[key]
