"""Linear stand-ins for the nonconvex terms, so that a sub-MIP can weigh them.

A product lies within McCormick's envelope, which is exact if either factor is binary or fixed. A
function of one column is interpolated in two linear pieces that meet at the current point. A term
that cannot be factored is replaced by its tangent. So the current point stays feasible, at its
true cost, and the narrower the columns' bounds are, the nearer the sub-MIP is to the truth.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.heuristics.custom.nonlinear.factorable import factored
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted

LARGEST = 1e7
"""An interpolation stops short of where its function is larger than this, or undefined."""
RETREATS = (0.999, 0.99, 0.9, 0.5, 0.5, 0.1, 0.01, 0.0)
"""The share of its distance from the current point that an end then keeps, in turn."""


class Envelopes:
    """Builds the stand-ins for one lifted form."""

    def __init__(self, lifted: Lifted, most_products: int, rng: np.random.Generator) -> None:
        self.lifted, self.rng = lifted, rng
        self.steps = factored(lifted.nonconvex, len(lifted.linear.lower), most_products)
        terms = lifted.nonconvex
        self.in_whole_terms: Ints = terms.columns[np.isin(terms.entry_terms, self.steps.whole)]
        self.arguments, self._argument_of = np.unique(
            self.steps.functions.columns, return_inverse=True
        )
        """The columns of which a function is taken."""

    def cover(self, is_exact: Flags) -> Ints:
        """Return a random minimal set of columns that leaves every product linear once it is fixed.

        This is the cover of Berthold and Gleixner, "Undercover: a primal MINLP heuristic exploring
        a largest sub-MIP". A product needs none if a factor `is_exact`, as a binary is.
        """
        pairs, width = self.steps.products[:, 1:], self.steps.width
        pairs = pairs[~np.pad(is_exact, (0, width - len(is_exact)))[pairs].any(axis=1)]
        graph = csr_array((np.ones(len(pairs)), pairs.T), (width, width))
        graph = graph + graph.T
        degrees, columns = np.diff(graph.indptr), np.unique(pairs)
        # Variables of one kind, such as the flows, are declared together and have like degrees.
        ranks = (columns, -columns, degrees[columns], -degrees[columns], 0)[self.rng.integers(5)]
        is_covered = np.zeros(width, dtype=bool)
        for column in columns[np.argsort(ranks + self.rng.random(len(columns)))].tolist():
            if not is_covered[column]:
                is_covered[graph.indices[graph.indptr[column] : graph.indptr[column + 1]]] = True
        return np.flatnonzero(is_covered)

    def added_to(self, form: LinearForm, point: Floats, radii: Floats) -> tuple[LinearForm, Floats]:
        """Return a form with the stand-ins in its rows, and the point in all its columns.

        `radii` keeps each column of the factored form within a share of its range from the point.
        """
        steps, own = self.steps, len(point)
        values, lower, upper = self._ranges(form, point, radii)
        form = form.with_columns(lower[own:], upper[own:], integer=False)
        narrowed = np.unique(
            [*steps.products[:, 1:].ravel(), *self.arguments, *self.in_whole_terms]
        )
        narrowed = narrowed.astype(int)
        form = form.bounded(narrowed, lower[narrowed], upper[narrowed])
        form = self._with_terms(form, point)
        sums = steps.summands[:, :-1] - eye_array(steps.width, format="csr")[steps.sums]
        constants = steps.summands[:, [-1]].toarray().ravel()
        form = _with_mccormick(form.with_rows(sums, -constants, -constants), steps.products)
        return self._with_interpolations(form, values)

    def _ranges(self, form: LinearForm, point: Floats, radii: Floats) -> tuple[Floats, ...]:
        """Return each column's value and finite bounds, which follow from those of its operands."""
        steps, (lower, upper) = self.steps, self.lifted.box
        lower = np.where(np.isinf(form.lower), np.minimum(lower, point - abs(point)), form.lower)
        upper = np.where(np.isinf(form.upper), np.maximum(upper, point + abs(point)), form.upper)
        # The last column is the constant 1.
        values, lower, upper = (
            np.pad(array, (0, steps.width + 1 - len(point)), constant_values=1.0)
            for array in (point, lower, upper)
        )
        radii, widest = np.append(radii, 1), (lower.copy(), upper.copy())
        rising, falling = steps.summands.maximum(0), steps.summands.minimum(0)
        product, first, second = steps.products.T
        for _ in range(steps.depth + 1):
            reach = radii * (widest[1] - widest[0])
            lower, upper = (
                np.maximum(widest[0], values - reach),
                np.minimum(widest[1], values + reach),
            )
            images = self._images(values, lower, upper)
            corners = [a[first] * b[second] for a in (lower, upper) for b in (lower, upper)]
            sums = rising @ lower + falling @ upper, rising @ upper + falling @ lower
            for side, extreme, ends in zip(widest, (np.min, np.max), sums):
                side[steps.sums] = ends
                side[product], side[steps.images] = extreme(corners, 0), extreme(images, 0)
            values[product], values[steps.images] = values[first] * values[second], images[1]
            values[steps.sums] = steps.summands @ values
        return values[:-1], lower[:-1], upper[:-1]

    def _images(self, values: Floats, lower: Floats, upper: Floats) -> Floats:
        """Return each function's values at its lower bound, at the point and at its upper bound.

        The bounds are drawn in, in place, until the functions are moderate there.
        """
        functions = self.steps.functions
        for side in (lower, upper):
            for share in RETREATS:
                wild = functions.columns[~(abs(functions.values(side)) < LARGEST)]
                if not len(wild):
                    break
                side[wild] = values[wild] + share * (side[wild] - values[wild])
        points = np.array([lower, values, upper, self._knots(values, lower, upper)])
        return np.nan_to_num(functions.values(points))

    def _knots(self, values: Floats, lower: Floats, upper: Floats) -> Floats:
        """Return where the two pieces meet: at the point, or in the middle if that is at an end."""
        knots, columns = values.copy(), self.arguments
        low, value, high = lower[columns], values[columns], upper[columns]
        is_inside = np.minimum(value - low, high - value) > 1e-6 * (high - low)
        knots[columns] = np.where(is_inside, value, (low + high) / 2)
        return knots

    def _with_terms(self, form: LinearForm, point: Floats) -> LinearForm:
        """Put each term's columns, or else its tangent, into the rows in which it stands."""
        lifted, steps = self.lifted, self.steps
        terms, (height, width) = lifted.nonconvex, form.matrix.shape
        linear = steps.terms
        if len(steps.whole):
            tangents = terms.tangents(point, lifted.centre)
            is_whole = np.isin(np.arange(len(terms)), steps.whole)
            slopes = terms.jacobian(tangents.slopes * is_whole[terms.entry_terms], width)
            intercepts = np.nan_to_num(tangents.intercepts) * is_whole
            linear = linear + hstack([slopes, csr_array(intercepts[:, None])])
        added = csr_array(lifted.nonconvex_placement @ linear)
        added.resize((height, width + 1))
        constants = added[:, [-1]].toarray().ravel()
        return replace(
            form,
            matrix=form.matrix + added[:, :-1],
            row_lower=form.row_lower - constants,
            row_upper=form.row_upper - constants,
        )

    def _with_interpolations(self, form: LinearForm, values: Floats) -> tuple[LinearForm, Floats]:
        """Add the incremental model of each function's two pieces.

        Each argument has the share of each piece that it has passed, and a binary which says that
        it has passed all of the first.
        """
        steps, count, start = self.steps, len(self.arguments), len(values)
        if not count:
            return form, values
        knots = self._knots(values, form.lower, form.upper)
        breakpoints = np.array([form.lower, knots, form.upper])
        images = np.nan_to_num(steps.functions.values(breakpoints))
        heights = np.hstack([breakpoints[:, self.arguments], images])
        first, second, binary = start + np.arange(3 * count).reshape(3, count)
        zeros, ones = np.zeros(count), np.ones(count)
        for is_integer in (False, False, True):
            form = form.with_columns(zeros, ones, is_integer)
        owners, rises = np.append(np.arange(count), self._argument_of), np.diff(heights, axis=0)
        columns = np.append(self.arguments, steps.images), first[owners], second[owners]
        form = _with_rows(form, columns, (1, -rises[0], -rises[1]), heights[0], heights[0])
        form = _with_rows(form, (second, binary), (1, -1), -np.inf, 0)
        form = _with_rows(form, (binary, first), (1, -1), -np.inf, 0)
        lengths = np.maximum(rises[:, :count], 1e-300)
        passed = np.clip((values[self.arguments] - heights[:2, :count]) / lengths, 0, 1)
        return form, np.concatenate([values, *passed, passed[0] == 1])


def _with_mccormick(form: LinearForm, products: Ints) -> LinearForm:
    """Add McCormick's four inequalities for each product."""
    product, first, second = products.T
    for a, b, is_below in (
        (form.lower[first], form.lower[second], True),
        (form.upper[first], form.upper[second], True),
        (form.lower[first], form.upper[second], False),
        (form.upper[first], form.lower[second], False),
    ):
        limits = (-a * b, np.inf) if is_below else (-np.inf, -a * b)
        form = _with_rows(form, (product, first, second), (1, -b, -a), *limits)
    return form


def _with_rows(
    form: LinearForm, columns: tuple[Ints, ...], factors: tuple[Any, ...], lower: Any, upper: Any
) -> LinearForm:
    """Add rows that each have one entry from each array of `columns`, with its factor."""
    count = len(columns[0])
    data = np.concatenate([np.broadcast_to(factor, count) for factor in factors]).astype(float)
    places = np.tile(np.arange(count), len(columns)), np.concatenate(columns)
    rows = csr_array((data, places), (count, len(form.lower)))
    rows.eliminate_zeros()
    return form.with_rows(rows, lower, upper)
