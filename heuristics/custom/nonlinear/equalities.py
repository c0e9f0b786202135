"""Relax the equalities that only define a cost, such as `cost == x**2`, to inequalities.

`cost >= x**2` is convex where the equality is not, and has the same optimum if nothing gains from a
higher `cost`. This is the equality relaxation of Kocis and Grossmann, "Relaxation strategy for the
structural optimization of process flow sheets", used only where it loses no optimum.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wasteopt.core.algebra import intervals
from wasteopt.core.algebra.formulas import Polynomial, columns_in
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.exact.forms.linear_form import LinearForm

MOST_ROUNDS = 5
"""The longest chain of definitions that is followed, as from a total cost to its parts."""


class Definitions(NamedTuple):
    """Relaxed equalities, each with the column that it defines and that column's coefficient."""

    rows: Ints
    columns: Ints
    coefficients: Floats


def relaxed_equalities(form: LinearForm) -> tuple[LinearForm, list[Definitions]]:
    """Return the form with such equalities relaxed, and their definitions, innermost first."""
    rounds: list[Definitions] = []
    eligible = form.continuous.copy()
    for term in (*form.nonlinear_rows.values(), *form.nonlinear_costs.values()):
        eligible[list(columns_in(term))] = False
    nonlinear_rows = list(form.nonlinear_rows)
    while len(rounds) < MOST_ROUNDS and (form.row_lower == form.row_upper)[nonlinear_rows].any():
        found, row_lower, row_upper = {}, form.row_lower.copy(), form.row_upper.copy()
        for direction in (-1, 1):
            for entry in _entries_that_alone_block(form, eligible, direction).tolist():
                row, coefficient = form.entry_rows.item(entry), form.matrix.data.item(entry)
                if row not in found and _has_implied_bound(form, entry, direction):
                    found[row] = form.matrix.indices.item(entry), coefficient
                    if coefficient * direction < 0:
                        row_upper[row] = np.inf
                    else:
                        row_lower[row] = -np.inf
        if not found:
            break
        form = replace(form, row_lower=row_lower, row_upper=row_upper)
        columns, coefficients = map(np.array, zip(*found.values()))
        rounds.insert(0, Definitions(np.array(list(found)), columns, coefficients))
    return form, rounds


def _entries_that_alone_block(form: LinearForm, eligible: Flags, direction: int) -> Ints:
    """Return each entry of an equality that is all that keeps its column from moving this way."""
    rows, columns = form.entry_rows, form.matrix.indices
    limits = np.where(form.matrix.data * direction > 0, form.row_upper[rows], form.row_lower[rows])
    blocking_rows = np.bincount(columns, np.isfinite(limits), len(form.lower))
    would_move = eligible & (blocking_rows == 1) & (form.costs * direction <= 0).all(axis=0)
    return np.flatnonzero((form.row_lower == form.row_upper)[rows] & would_move[columns])


def _has_implied_bound(form: LinearForm, entry: int, direction: int) -> bool:
    """Say whether an equality keeps this entry's column within its bound in this direction."""
    row, column = form.entry_rows.item(entry), form.matrix.indices.item(entry)
    bound = (form.upper if direction > 0 else form.lower)[column]
    if np.isinf(bound):
        return True
    columns, factors = form.row(row)
    others = Polynomial.linear(columns[columns != column], factors[columns != column])
    parts = [(others,), *filter(None, [form.nonlinear_rows.get(row)])]
    rest = intervals.add(*(intervals.range_of(part, form.lower, form.upper) for part in parts))
    ends = [(form.row_lower[row] - end) / form.matrix.data[entry] for end in rest]
    return all(direction * end <= direction * bound for end in ends)
