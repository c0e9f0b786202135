"""Find the equalities that define a continuous column in terms of the others."""

from graphlib import TopologicalSorter

import numpy as np

from wasteopt.core.algebra.formulas import columns_in
from wasteopt.exact.forms.linear_form import LinearForm


def definitions(form: LinearForm) -> list[tuple[int, int]]:
    """Return a (row, column) pair for each equality that can be solved for a continuous column.

    The column must appear only linearly in the row, and must not make the definitions circular.
    Among several, the one with the widest range is chosen. The pairs are in topological order, so
    each column can be computed after those before it.
    """
    inputs: dict[int, set[int]] = {}
    row_of: dict[int, int] = {}
    for row in np.flatnonzero(form.row_lower == form.row_upper).tolist():
        linear = set(form.row(row)[0].tolist())
        nonlinear = columns_in(form.nonlinear_rows[row]) if row in form.nonlinear_rows else set()
        involved = linear | nonlinear
        upstream = _upstream(involved, inputs)
        candidates = [
            c for c in linear - nonlinear - upstream if form.continuous[c] and c not in inputs
        ]
        if candidates:
            column = max(sorted(candidates), key=lambda c: form.upper[c] - form.lower[c])
            inputs[column], row_of[column] = involved - {column}, row
    order = TopologicalSorter(inputs).static_order()
    return [(row_of[column], column) for column in order if column in row_of]


def _upstream(columns: set[int], inputs: dict[int, set[int]]) -> set[int]:
    """Return every column that these columns are computed from, directly or indirectly."""
    found: set[int] = set()
    waiting = [column for column in columns if column in inputs]
    while waiting:
        unseen = inputs[waiting.pop()] - found
        found |= unseen
        waiting += [column for column in unseen if column in inputs]
    return found
