"""Turn polynomials in binary variables into sparse arrays.

A product of two binaries in an objective becomes an entry of a symmetric matrix, as in quadratic
unconstrained binary optimisation (QUBO). Any other product gets a column of its own, which the
search keeps equal to the product of its factors.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

from wasteopt.core.algebra.formulas import Formula, Monomial, Polynomial, fold
from wasteopt.core.arrays import Floats, Ints
from wasteopt.exact.forms.linear_form import LinearForm

MOST_PRODUCTS = 3_000_000
"""Two sums are not multiplied out if that would take more multiplications than this."""
HIGHEST_POWER = 4
OPERATIONS = ("sum", "times", "power")

Terms = dict[Monomial, float]


class _NotPolynomialError(Exception):
    """The formula is not a polynomial, or is too long to multiply out."""


@dataclass(frozen=True)
class Linearised:
    """A model whose nonlinear terms have become arrays.

    `form` is linear. It has one more column for each product in `factors`, and no rows to define
    them. Objective k also has the term `x @ quadratic[k] @ x / 2`.
    """

    form: LinearForm
    quadratic: list[Any]
    factors: list[Monomial]

    @property
    def pairs(self) -> Any:
        """A sparse matrix with an entry for each product of two columns in any objective."""
        return csr_array(sum(abs(matrix) for matrix in self.quadratic))


def is_polynomial_in_binaries(form: LinearForm) -> bool:
    """Say whether every nonlinear term is made of sums, products and powers of binaries."""
    binary = form.integer & (form.lower >= 0) & (form.upper <= 1)
    return all(
        binary[list(step.columns)].all()
        if isinstance(step, Polynomial)
        else step.name in OPERATIONS
        for formula in (*form.nonlinear_costs.values(), *form.nonlinear_rows.values())
        for step in formula
    )


def linearised(form: LinearForm) -> Linearised | None:
    """Return the form as arrays, or None if a nonlinear term is no polynomial in binaries."""
    if not is_polynomial_in_binaries(form):
        return None
    try:
        costs = {k: _by_degree(formula) for k, formula in form.nonlinear_costs.items()}
        rows = {row: _by_degree(formula) for row, formula in form.nonlinear_rows.items()}
    except _NotPolynomialError:
        return None
    column_of: dict[Monomial, int] = {}
    cost_entries = _entries(costs, column_of, len(form.lower), skipped_degree=2)
    row_entries = _entries(rows, column_of, len(form.lower))
    wider = form.with_columns(np.zeros(len(column_of)), np.ones(len(column_of)), integer=True)
    row_constants = _constants(rows, len(form.row_lower))
    linear = replace(
        wider,
        matrix=csr_array(wider.matrix + coo_array(row_entries, wider.matrix.shape)),
        row_lower=form.row_lower - row_constants,
        row_upper=form.row_upper - row_constants,
        costs=wider.costs + coo_array(cost_entries, wider.costs.shape).toarray(),
        offsets=form.offsets + _constants(costs, len(form.costs)),
        nonlinear_rows={},
        stated_limits={},
        nonlinear_costs={},
    )
    quadratic = [_symmetric(costs.get(k, []), len(linear.lower)) for k in range(len(form.costs))]
    return Linearised(linear, quadratic, list(column_of))


def _by_degree(formula: Formula) -> list[tuple[Ints, Floats]]:
    """Multiply a formula out, and return its terms as `Polynomial.by_degree` does."""
    if isinstance(whole := formula[-1], Polynomial) and not any(
        (np.diff(monomials) == 0).any() for monomials, _ in whole.by_degree
    ):
        return whole.by_degree
    terms = fold(formula, lambda leaf: _product(dict(leaf.terms), {(): 1.0}), _applied)
    return Polynomial.of(terms).by_degree


def _applied(name: str, *operands: Terms) -> Terms:
    """Apply one operation of a formula to polynomials."""
    if name == "sum":
        total: Terms = defaultdict(float)
        for operand in operands:
            for monomial, coefficient in operand.items():
                total[monomial] += coefficient
        return total
    if name == "times":
        return reduce(_product, operands)
    exponent = operands[-1].get((), 0) if len(operands[-1]) == 1 else 0
    if name == "power" and exponent in range(1, HIGHEST_POWER + 1):
        return reduce(_product, [operands[0]] * int(exponent))
    raise _NotPolynomialError


def _product(left: Terms, right: Terms) -> Terms:
    """Multiply two polynomials in binaries, each of which equals its own square."""
    if len(left) * len(right) > MOST_PRODUCTS:
        raise _NotPolynomialError
    terms: Terms = defaultdict(float)
    for first, a in left.items():
        for second, b in right.items():
            terms[tuple(sorted({*first, *second}))] += a * b
    return terms


def _entries(
    polynomials: dict[int, list[tuple[Ints, Floats]]],
    column_of: dict[Monomial, int],
    first_new_column: int,
    skipped_degree: int = 0,
) -> tuple[Floats, tuple[Ints, Ints]]:
    """Return the terms as entries of a sparse matrix, adding each new product to `column_of`."""
    rows, columns, values = [], [], []
    for row, degrees in polynomials.items():
        for monomials, coefficients in degrees:
            if monomials.shape[1] in (0, skipped_degree):
                continue
            for monomial in map(tuple, monomials.tolist()):
                if len(monomial) > 1:
                    column_of.setdefault(monomial, first_new_column + len(column_of))
                columns.append(column_of.get(monomial, monomial[0]))
            rows += [row] * len(monomials)
            values += coefficients.tolist()
    return np.array(values, dtype=float), (np.array(rows, dtype=int), np.array(columns, dtype=int))


def _constants(polynomials: dict[int, list[tuple[Ints, Floats]]], count: int) -> Floats:
    """Return the constant term of each of `count` rows or objectives."""
    constants = np.zeros(count)
    for number, degrees in polynomials.items():
        constants[number] = sum(c.sum() for monomials, c in degrees if not monomials.shape[1])
    return constants


def _symmetric(degrees: list[tuple[Ints, Floats]], size: int) -> Any:
    """Return the matrix with each quadratic term's coefficient on both sides of its diagonal."""
    for monomials, coefficients in degrees:
        if monomials.shape[1] == 2:
            upper = csr_array((coefficients, tuple(monomials.T)), shape=(size, size))
            return csr_array(upper + upper.T)
    return csr_array((size, size))
