"""Rows and integer columns to add to a form, gathered so that the form is copied only once."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array

from wasteopt.core.algebra.formulas import Formula
from wasteopt.core.algebra.program import bound_magnitudes
from wasteopt.core.algebra.tolerance import CONSTANT_ERROR
from wasteopt.exact.forms.linear_form import LinearForm


class Additions:
    """Collects additions to `form`, which `applied` then makes."""

    def __init__(self, form: LinearForm) -> None:
        self.form = form
        self._columns: list[tuple[float, float]] = []
        self._rows: list[tuple[str, float, float]] = []
        self._entries: list[tuple[int, int, float]] = []
        self._nonlinear: dict[int, Formula] = {}
        self._stated_limits: dict[int, float] = {}

    def integers(self, count: int, upper: float = 1) -> range:
        """Add integer columns that range from zero to `upper`, and return their numbers."""
        first = len(self.form.lower) + len(self._columns)
        self._columns += [(0, upper)] * count
        return range(first, first + count)

    def row(
        self,
        name: str,
        terms: dict[int, float],
        lower: float,
        upper: float,
        nonlinear: Formula | None = None,
        stated_limit: float = 0,
    ) -> None:
        """Add a row, given its coefficients by column. `name` is what the row stands for.

        A nonlinear row must hold as nearly as if its bound were `stated_limit`.
        """
        number = len(self._rows)
        self._entries += [(number, column, factor) for column, factor in terms.items() if factor]
        self._rows.append((name, lower, upper))
        if nonlinear:
            self._nonlinear[len(self.form.row_lower) + number] = nonlinear
            self._stated_limits[len(self.form.row_lower) + number] = abs(stated_limit)

    def applied(self) -> LinearForm:
        """Return the form with all the additions."""
        if not self._rows:
            return self.form
        lower, upper = np.array(self._columns).reshape(-1, 2).T
        form = self.form.with_columns(lower, upper, integer=True)
        names, lows, highs = zip(*self._rows)
        rows, columns, factors = np.array(self._entries).reshape(-1, 3).T
        places, shape = (rows.astype(int), columns.astype(int)), (len(names), len(form.lower))
        errors = CONSTANT_ERROR * bound_magnitudes(
            np.array(lows, dtype=float), np.array(highs, dtype=float)
        )
        return replace(
            form.with_rows(coo_array((factors, places), shape), lows, highs),
            constraints=[*form.constraints, *names],
            bound_error=np.append(form.bound_error, errors),
            nonlinear_rows=form.nonlinear_rows | self._nonlinear,
            stated_limits=form.stated_limits | self._stated_limits,
        )
