"""Many nonlinear terms, compiled so that their values and sparse gradients are quick to compute."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from wasteopt.core.algebra.formulas import Formula, Polynomial, columns_in, fold
from wasteopt.core.arrays import Floats, Ints
from wasteopt.heuristics.custom.nonlinear import differentiation
from wasteopt.heuristics.custom.nonlinear.differentiation import SUM, TIMES, VARIABLE, Tape

CODES = {name: code for code, name in enumerate(differentiation.OPERATIONS)}
CODES |= {"and": TIMES, "switch": differentiation.IF}


class Tangents(NamedTuple):
    """For each term, `intercept + slopes @ x`. The slopes are in the order of `Terms.columns`.

    A term that has no tangent near the point has an intercept of NaN, and slopes of zero.
    """

    intercepts: Floats
    slopes: Floats


class Terms:
    """Compiled formulas. An entry is a pair of a term and one of its columns."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.formulas, self._tape = list(formulas), _TapeWriter(formulas).tape()
        self.starts: Ints = self._tape.column_starts
        """Where each term's entries begin."""
        self.columns: Ints = self._tape.columns
        """The column of each entry."""

    def __len__(self) -> int:
        return len(self.formulas)

    @cached_property
    def entry_terms(self) -> Ints:
        """The term of each entry."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))

    def values(self, points: Floats) -> Floats:
        """Return each term's value at one point, or a row of values for each row of `points`."""
        rows = np.ascontiguousarray(np.atleast_2d(points), dtype=float)
        values = np.empty((len(rows), len(self)))
        differentiation.evaluate(self._tape, rows, values)
        return values if points.ndim == 2 else values[0]

    def tangents(self, point: Floats, centre: Floats) -> Tangents:
        """Return the tangents at a point, or nearer to `centre` for terms that have none there."""
        intercepts, slopes = np.empty(len(self)), np.empty(len(self.columns))
        point = np.ascontiguousarray(point, dtype=float)
        differentiation.linearise(self._tape, point, centre, intercepts, slopes)
        if not (exists := np.isfinite(intercepts)).all():
            intercepts[~exists], slopes[~exists[self.entry_terms]] = np.nan, 0
        return Tangents(intercepts, slopes)

    def by_term(self, entries: Any) -> Floats:
        """Add up a value for each entry, to one for each term."""
        return np.bincount(self.entry_terms, entries, len(self)).astype(float, copy=False)

    def jacobian(self, slopes: Floats, width: int) -> Any:
        """Return these slopes as a sparse matrix with a row for each term."""
        return csr_array((slopes, self.columns, self.starts), shape=(len(self), width))


class _TapeWriter:
    """Writes formulas as the nodes of a tape."""

    def __init__(self, formulas: Sequence[Formula]) -> None:
        self.term_starts, self.column_starts, self.operand_starts = [0], [0], [0]
        self.columns: list[int] = []
        self.codes: list[int] = []
        self.numbers: list[float] = []
        self.operands: list[int] = []
        self.weights: list[float] = []
        for formula in formulas:
            node_of = {column: self._node(VARIABLE) for column in sorted(columns_in(formula))}
            fold(formula, partial(self._polynomial, node_of), self._operation)
            self.columns += node_of
            self.term_starts.append(len(self.codes))
            self.column_starts.append(len(self.columns))

    def tape(self) -> Tape:
        """Return what was written as arrays."""
        whole = partial(np.array, dtype=np.int64)
        return Tape(
            term_starts=whole(self.term_starts),
            column_starts=whole(self.column_starts),
            columns=whole(self.columns),
            codes=whole(self.codes),
            numbers=np.array(self.numbers, dtype=float),
            operand_starts=whole(self.operand_starts),
            operands=whole(self.operands),
            weights=np.array(self.weights, dtype=float),
            values=np.zeros(len(self.codes)),
            adjoints=np.zeros(len(self.codes)),
            partials=np.zeros(len(self.operands)),
        )

    def _node(
        self,
        code: int,
        operands: Sequence[int] = (),
        number: float = 1.0,
        weights: Sequence[float] = (),
    ) -> int:
        self.codes.append(code)
        self.numbers.append(number)
        self.operands += operands
        self.weights += weights or [1.0] * len(operands)
        self.operand_starts.append(len(self.operands))
        return len(self.codes) - 1

    def _polynomial(self, node_of: dict[int, int], polynomial: Polynomial) -> int:
        constant, operands, weights = 0.0, [], []
        for monomial, coefficient in polynomial.terms:
            if factors := [node_of[column] for column in monomial]:
                operands.append(factors[0] if len(factors) == 1 else self._node(TIMES, factors))
                weights.append(coefficient)
            else:
                constant = coefficient
        return self._node(SUM, operands, constant, weights)

    def _operation(self, name: str, *operands: int) -> int:
        return self._node(CODES[name], operands, 0.0 if name == "sum" else 1.0)


def warm_up() -> None:
    """Compile the kernels."""
    square, point = Terms([(Polynomial.of({(0, 0): 1.0}),)]), np.ones(1)
    square.values(point)
    square.tangents(point, point)
