"""How nearly a bound or a row must hold, in a way that does not depend on the model's units.

The checker accepts what is within these allowances, and solvers aim well inside them.
"""

from functools import cached_property

import numpy as np

from wasteopt.core.algebra.formulas import Formula, columns_in, magnitude
from wasteopt.core.algebra.intervals import range_of
from wasteopt.core.algebra.program import Program, bound_magnitudes
from wasteopt.core.arrays import Flags, Floats, Ints

WHOLE = 1e-5
"""An integer variable this near a whole number is taken as that number."""
ABSOLUTE = 1e-6
"""As a share of a continuous variable's unit."""
RELATIVE = 1e-7
"""As a share of the continuous terms themselves."""
NONLINEAR_RELATIVE = 1e-9
"""The allowance of a row, as a share of its nonlinear terms if they have continuous variables."""
ROUNDING = 1e-14
"""As a share of all the terms: what floating-point arithmetic may lose."""
CONSTANT_ERROR = 1e-15
"""As a share of a row's constants."""
PROPAGATION_ROUNDS = 4
"""How many rows away a variable's size may be learnt from."""


def typical_sizes(program: Program) -> Floats:
    """How large each continuous variable is likely to be, from its bounds and its rows.

    A size is above 1 only if all the hints agree, since a loose bound or a big-M flatters it.
    """
    if program.sizes is not None:
        return program.sizes
    sizes = np.ones(len(program.lower))
    unknown = program.continuous.copy()
    if not unknown.any():
        return sizes
    columns, factors = program.matrix.indices, abs(program.matrix.data)
    widest = bound_magnitudes(program.lower, program.upper)
    bounded = np.flatnonzero(unknown & (widest > 0))
    row_scales = _row_scales(program)
    for _ in range(PROPAGATION_ROUNDS):
        hinting = unknown[columns] & np.isfinite(row_scales[program.entry_rows])
        hinting &= row_scales[program.entry_rows] > 10 * ROUNDING * factors * widest[columns]
        hinted = np.concatenate([columns[hinting], bounded])
        hints = np.append(
            row_scales[program.entry_rows[hinting]] / factors[hinting], widest[bounded]
        )
        settled, least, median = _minimum_and_median(hinted, hints)
        sizes[settled] = np.where(least > 1, least, np.minimum(1, median))
        unknown[settled], bounded = False, bounded[:0]
        if not unknown.any():
            break
        # A row with no constant, such as a balance of flows, passes sizes on.
        known = (program.continuous & ~unknown)[columns]
        row_scales = program.by_row(
            np.minimum, np.where(known, factors * sizes[columns], np.inf), np.inf
        )
    span = np.maximum(abs(program.lower), abs(program.upper))
    return np.where(program.continuous, np.minimum(sizes, span), 1)


def _row_scales(program: Program) -> Floats:
    """The smallest amount that each row's bound and integer terms give its continuous terms."""
    columns, factors = program.matrix.indices, abs(program.matrix.data)
    limit = bound_magnitudes(program.row_lower, program.row_upper)
    limit = np.where(limit > 10 * program.bound_error, limit, np.inf)
    left = abs(limit[program.entry_rows] - factors)  # a big-M often stands on both sides
    amounts = np.minimum(factors, np.where(left > 10 * ROUNDING * factors, left, np.inf))
    by_integers = np.where(program.integer[columns], amounts, np.inf)
    return np.minimum(limit, program.by_row(np.minimum, by_integers, np.inf))


def _minimum_and_median(groups: Ints, values: Floats) -> tuple[Ints, Floats, Floats]:
    """The distinct groups, and the least and the lower median of each one's values."""
    ordered = values[np.lexsort((values, groups))]
    counts = np.bincount(groups)
    distinct = np.flatnonzero(counts)
    first = np.cumsum(counts[distinct]) - counts[distinct]
    return distinct, ordered[first], ordered[first + (counts[distinct] - 1) // 2]


class Tolerance:
    """The allowances of one program."""

    def __init__(self, program: Program) -> None:
        self.program, self.sizes = program, typical_sizes(program)
        units = np.minimum(self.sizes, np.maximum(1, ABSOLUTE * self.sizes))
        self.units = np.where(program.continuous, units, 0)
        """A variable's unit is 1, unless it is typically smaller, or a million times larger."""

    def of_bounds(self, values: Floats) -> Floats:
        """How far each value may lie outside its variable's bounds."""
        share = np.where(self.program.integer, 0, RELATIVE)
        return np.asarray(ABSOLUTE * self.units + share * abs(values))

    def of_rows(self, values: Floats) -> Floats:
        """Return how far each row may be from holding, at one point or at each column of many."""
        shares = np.where(self.program.continuous, RELATIVE, ROUNDING)
        allowed = self._magnitudes @ (shares * abs(values.T)).T
        for row, term in self.program.nonlinear_rows.items():
            share = NONLINEAR_RELATIVE if self._has_continuous_term[row] else ROUNDING
            allowed[row] += share * magnitude(term, values)
        total = allowed.T + self._fixed_part
        return np.where(self._is_integer_row, np.minimum(total, 0.5), total).T

    @cached_property
    def safe(self) -> Floats:
        """For a search: an allowance for each row that is inside the checker's at any values."""
        program = self.program
        least = program.by_row(np.minimum, abs(program.matrix.data), np.inf)
        size = np.maximum(
            bound_magnitudes(program.row_lower, program.row_upper), np.nan_to_num(least, posinf=0)
        )
        allowed = 0.1 * self._fixed_part + 0.5 * program.bound_error + 0.4 * ROUNDING * size
        return np.where(self._is_integer_row, 0, allowed)

    @cached_property
    def _magnitudes(self) -> Floats:
        return abs(self.program.matrix)  # type: ignore[no-any-return]

    @cached_property
    def _fixed_part(self) -> Floats:
        """One unit of the row's smallest continuous term; less, if its bound is smaller still."""
        program = self.program
        terms = abs(program.matrix.data) * self.units[program.matrix.indices]
        unit = program.by_row(np.minimum, np.where(terms > 0, terms, np.inf), np.inf)
        unit = ABSOLUTE * np.where(np.isfinite(unit), unit, 0)
        limit = bound_magnitudes(program.row_lower, program.row_upper)
        limit[list(program.stated_limits)] = list(program.stated_limits.values())
        allowed = np.where(limit > 0, np.clip(1e-3 * limit, 1e-6 * unit, unit), unit)
        for row, term in program.nonlinear_rows.items():
            share = ABSOLUTE if self._has_continuous_term[row] else 100 * ROUNDING
            allowed[row] += share * (limit[row] or self._unit_of(term))
        return np.asarray(allowed + program.bound_error)

    def _unit_of(self, term: Formula) -> float:
        """Return a nonlinear term's unit, which is 1 unless the term is always far smaller."""
        return min(1.0, 1000 * range_of(term, *self.typical_bounds).magnitude)

    @cached_property
    def typical_bounds(self) -> tuple[Floats, Floats]:
        """The columns' bounds, with each infinite one replaced by one of the typical size."""
        lower, upper = self.program.lower, self.program.upper
        return (
            np.where(np.isinf(lower), np.minimum(upper, 0) - self.sizes, lower),
            np.where(np.isinf(upper), np.maximum(lower, 0) + self.sizes, upper),
        )

    @cached_property
    def _has_continuous_term(self) -> dict[int, bool]:
        """For each nonlinear row, whether its nonlinear term has a continuous variable."""
        continuous, rows = self.program.continuous, self.program.nonlinear_rows
        return {row: bool(continuous[list(columns_in(term))].any()) for row, term in rows.items()}

    @cached_property
    def _is_integer_row(self) -> Flags:
        """The rows of whole numbers alone, which hold exactly or miss by at least 1."""
        program = self.program
        fractional = (program.matrix.data % 1 != 0) | ~program.integer[program.matrix.indices]
        whole = program.by_row(np.maximum, fractional, 0) == 0
        for bound in (program.row_lower, program.row_upper):
            whole &= bound == np.round(bound)
        whole[list(program.nonlinear_rows)] = False
        return np.asarray(whole)
