"""Split a nonlinear function into terms that each have few variables.

Tangents to many small terms approximate a function far better than as many tangents to their sum
(Hijazi, Bonami and Ouorou, "An outer-inner approximation for separable mixed-integer nonlinear
programs"). To make the terms smaller still, a linear combination inside one gets a column of its
own, and a convex quadratic form is written as a sum of squares of such combinations.
"""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from functools import reduce

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from wasteopt.core.algebra.formulas import (
    Formula,
    Monomial,
    Operation,
    Polynomial,
    applied,
    collected,
    fold,
    multiplied,
)
from wasteopt.core.algebra.intervals import DOMAINS, Interval
from wasteopt.core.arrays import Flags

LARGEST_FACTORED = 400
"""The most variables of a quadratic form that is written as a sum of squares."""
LARGEST_EXPANSION = 100
"""The most monomials into which a product with a sum of binaries is multiplied out."""

Combination = tuple[tuple[int, float], ...]
"""Columns with their coefficients, of which the largest is 1."""


@dataclass
class Separated:
    """A function as a polynomial, plus other terms."""

    monomials: dict[Monomial, float] = field(default_factory=dict)
    others: list[Formula] = field(default_factory=list)

    @property
    def is_affine(self) -> bool:
        return not self.others and all(len(monomial) <= 1 for monomial in self.monomials)

    @property
    def constant(self) -> float | None:
        """Its value, or None if it depends on a variable."""
        return None if self.others or any(self.monomials) else self.monomials.get((), 0.0)

    @property
    def linear(self) -> dict[int, float]:
        """The coefficient of each column that stands alone."""
        return {monomial[0]: c for monomial, c in self.monomials.items() if len(monomial) == 1}

    @property
    def terms(self) -> list[Formula]:
        """Its nonlinear terms."""
        products = [term for term in self.monomials.items() if len(term[0]) > 1 and term[1]]
        return [*((Polynomial((term,)),) for term in products), *self.others]

    def scaled(self, factor: float) -> "Separated":
        monomials = {monomial: factor * c for monomial, c in self.monomials.items()}
        return Separated(monomials, [multiplied(other, factor) for other in self.others])

    def formula(self) -> Formula:
        parts = [*self.others, (Polynomial.of(self.monomials),)]
        if self.others and not self.monomials:
            parts.pop()
        return parts[0] if len(parts) == 1 else applied("sum", *parts)


class Separator:
    """Separates the functions of one model, and gathers the columns that it adds for them."""

    def __init__(self, is_binary: Flags) -> None:
        self._is_binary = is_binary
        self.combinations: dict[Combination, int] = {}
        """The new column of each linear combination. They follow the model's own, in order."""
        self.domains: list[tuple[int, Interval]] = []
        """Bounds on columns, outside which a root or a logarithm is undefined."""
        self._has_branches = False

    def separated(self, formula: Formula, is_bounded_above: bool) -> Separated:
        """Separate a function. Squares help only if its value is not also bounded from below."""
        operations = (step.name for step in formula if isinstance(step, Operation))
        self._has_branches = any(name in ("if", "switch") for name in operations)
        function = fold(formula, lambda leaf: Separated(dict(leaf.terms)), self._applied)
        if is_bounded_above:
            for block in _quadratic_blocks(function.monomials):
                self._write_as_squares(function, block)
        return function

    def _applied(self, name: str, *operands: Separated) -> Separated:
        if name == "sum":
            monomials = collected([term for part in operands for term in part.monomials.items()])
            return Separated(monomials, [other for part in operands for other in part.others])
        if name == "times":
            return self._product(list(operands))
        arguments = list(map(self._in_one_column, operands))
        self._note_domain(name, arguments)
        return Separated(others=[applied(name, *(argument.formula() for argument in arguments))])

    def _product(self, factors: list[Separated]) -> Separated:
        """Multiply out polynomials if few monomials result. One with a binary is easily linear."""
        constant = math.prod(c for factor in factors if (c := factor.constant) is not None)
        factors = [factor for factor in factors if factor.constant is None]
        if len(factors) <= 1:
            return (factors[0] if factors else Separated({(): 1.0})).scaled(constant)
        size = math.prod(len(factor.monomials) for factor in factors)
        if size > LARGEST_EXPANSION or not any(map(self._is_sum_of_binaries, factors)):
            factors = list(map(self._in_one_column, factors))
            size = math.prod(len(factor.monomials) for factor in factors)
        if size > LARGEST_EXPANSION or any(factor.others for factor in factors):
            product = applied("times", *(factor.formula() for factor in factors))
            return Separated(others=[multiplied(product, constant)])
        return reduce(_multiplied_out, factors).scaled(constant)

    def _is_sum_of_binaries(self, function: Separated) -> bool:
        columns, is_binary = list(function.linear), self._is_binary
        if not function.is_affine or max(columns) >= len(is_binary):
            return False
        return bool(is_binary[columns].all())

    def _in_one_column(self, function: Separated) -> Separated:
        """Return an affine function of several columns as one of a new column."""
        if not function.is_affine or len(linear := function.linear) < 2:
            return function
        largest = max(linear.values(), key=abs) or 1.0
        combination = tuple(sorted((column, c / largest) for column, c in linear.items() if c))
        following = len(self._is_binary) + len(self.combinations)
        column = self.combinations.setdefault(combination, following)
        return Separated({(): function.monomials.get((), 0.0), (column,): largest})

    def _note_domain(self, name: str, arguments: list[Separated]) -> None:
        argument, exponent = arguments[0], arguments[-1].constant
        is_root = name == "power" and exponent is not None and exponent % 1 != 0
        domain = DOMAINS.get("sqrt" if is_root else name)
        if domain and argument.is_affine and not self._has_branches:
            for column, factor in argument.linear.items():
                shift = argument.monomials.get((), 0.0)
                if factor:
                    ends = sorted((end - shift) / factor for end in domain)
                    self.domains.append((column, Interval(*ends)))

    def _write_as_squares(self, function: Separated, block: list[Monomial]) -> None:
        """Replace these monomials by squares along their eigenvectors, if their sum is convex."""
        columns, places = np.unique(block, return_inverse=True)
        if not 1 < len(columns) <= LARGEST_FACTORED:
            return
        half = np.zeros((len(columns), len(columns)))
        half[tuple(places.reshape(-1, 2).T)] = [function.monomials[pair] / 2 for pair in block]
        eigenvalues, eigenvectors = np.linalg.eigh(half + half.T)
        noise = 1e-12 * abs(eigenvalues).max()
        if eigenvalues[0] < -noise:
            return
        for pair in block:
            del function.monomials[pair]
        for eigenvalue, vector in zip(eigenvalues.tolist(), eigenvectors.T.tolist()):
            if eigenvalue > noise:
                weights = zip(columns.tolist(), vector)
                along = Separated({(column,): v for column, v in weights if abs(v) > 1e-13})
                base = self._in_one_column(along).formula()
                square = applied("power", base, (Polynomial.number(2),))
                function.others.append(multiplied(square, eigenvalue))


def _multiplied_out(left: Separated, right: Separated) -> Separated:
    pairs = ((a, b) for a in left.monomials.items() for b in right.monomials.items())
    return Separated(collected([(tuple(sorted(a[0] + b[0])), a[1] * b[1]) for a, b in pairs]))


def _quadratic_blocks(monomials: dict[Monomial, float]) -> list[list[Monomial]]:
    """Group the monomials of degree two, so that no two groups share a column."""
    pairs = [monomial for monomial in monomials if len(monomial) == 2]
    if all(first == second for first, second in pairs) or all(a != b for a, b in pairs):
        return []  # they are squares already, or cannot be convex
    columns, places = np.unique(pairs, return_inverse=True)
    places = places.reshape(-1, 2)
    graph = coo_array((np.ones(len(pairs)), places.T), shape=(len(columns),) * 2)
    labels = connected_components(graph, directed=False)[1]
    blocks: dict[int, list[Monomial]] = defaultdict(list)
    for pair, label in zip(pairs, labels[places[:, 0]].tolist()):
        blocks[label].append(pair)
    return list(blocks.values())
