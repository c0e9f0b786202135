"""Tangents that approximate the convex terms from below.

This is the outer approximation of Duran and Grossmann, "An outer-approximation algorithm for a
class of mixed-integer nonlinear programs". If a term's one variable is zero unless a binary is 1,
its tangents are strengthened as in Frangioni and Gentile, "Perspective cuts for a class of convex
0-1 mixed integer programs".
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from wasteopt.core.arrays import Floats, Ints
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.params import NonlinearParams
from wasteopt.heuristics.custom.nonlinear.terms import Tangents

STEEPEST_FIRST_CUT = 1e5
"""A steeper tangent is added only where a solve needs it."""
CLOSE_ENOUGH = 1e-6
"""A pool does not take a tangent where it is already within this share of the term's value."""


class Cuts:
    """Makes the cuts of one lifted form."""

    def __init__(self, lifted: Lifted) -> None:
        self.lifted, self.terms = lifted, lifted.convex
        self._first_columns = self.terms.columns[self.terms.starts[:-1]]
        self._at_zero = self.terms.values(np.zeros(len(lifted.linear.lower)))
        is_univariate = (np.diff(self.terms.starts) == 1) & np.isfinite(self._at_zero)
        indicators = _indicators(lifted.linear, lifted.nonlinear_rows)[self._first_columns]
        self._indicators: Ints = np.where(is_univariate, indicators, -1)
        """For each term, the binary that switches its variable on, or −1."""
        self._switched = np.flatnonzero(self._indicators >= 0)

    def switched_on(self, point: Floats) -> Floats:
        """Set to 1, in place, each binary that switches a term's variable on."""
        point[self._indicators[self._switched]] = 1
        return point

    def at(self, point: Floats, centre: Floats) -> Tangents:
        """Return the tangents that give the deepest cuts at a point."""
        tangents = self.terms.tangents(point, centre)
        levels = point[self._indicators[self._switched]]
        if (is_fractional := (levels > 1e-6) & (levels < 1 - 1e-6)).any():
            switched, projected = self._switched[is_fractional], point.copy()
            columns = self._first_columns[switched]
            ratios = point[columns] / levels[is_fractional]
            projected[columns] = np.minimum(ratios, self.lifted.linear.upper[columns])
            others, entries = self.terms.tangents(projected, centre), self.terms.starts[switched]
            tangents.intercepts[switched] = others.intercepts[switched]
            tangents.slopes[entries] = others.slopes[entries]
        return tangents

    def heights(self, tangents: Tangents, point: Floats) -> Floats:
        """Return the least value that each cut allows its term at a point."""
        terms, switched = self.terms, self._switched
        heights = tangents.intercepts + terms.by_term(tangents.slopes * point[terms.columns])
        off = 1 - point[self._indicators[switched]]
        heights[switched] += off * (self._at_zero - tangents.intercepts)[switched]
        return heights

    def rows(self, tangents: Tangents, chosen: Ints) -> tuple[Any, Floats]:
        """Return the cuts of the chosen terms, as a matrix and each row's upper bound."""
        terms, count = self.terms, len(chosen)
        row_of = np.full(len(terms), -1)
        row_of[chosen] = np.arange(count)
        entries = np.flatnonzero((row_of[terms.entry_terms] >= 0) & (tangents.slopes != 0))
        switched = chosen[self._indicators[chosen] >= 0]
        constants = np.where(self._indicators >= 0, self._at_zero, tangents.intercepts)
        steps = (tangents.intercepts - self._at_zero)[switched]
        rows = row_of[np.concatenate([terms.entry_terms[entries], chosen, switched])]
        columns = terms.columns[entries], self.lifted.epigraphs[chosen], self._indicators[switched]
        data = np.concatenate([tangents.slopes[entries], -np.ones(count), steps])
        shape = count, len(self.lifted.linear.lower)
        matrix = csr_array((data, (rows, np.concatenate(columns))), shape)
        matrix.eliminate_zeros()
        return matrix, -constants[chosen]


class CutPool:
    """A few tangents for each term. A new one replaces that which has been idle for longest."""

    def __init__(self, lifted: Lifted, params: NonlinearParams) -> None:
        self.cuts, terms = Cuts(lifted), lifted.convex
        size = params.pooled_cuts // max(1, len(terms))
        size = min(max(size, params.fewest_cuts), params.most_cuts)
        self._intercepts = np.full((size, len(terms)), np.nan)
        self._slopes = np.zeros((size, len(terms.columns)))
        self._last_used, self._clock = np.zeros((size, len(terms)), dtype=int), 0
        lower, upper = lifted.linear.tolerance.typical_bounds
        for share in np.linspace(0, 1, 2 + size // 2) ** 2:
            self.add(self.cuts.switched_on(lower + share * (upper - lower)), STEEPEST_FIRST_CUT)

    def add(self, point: Floats, steepest: float = np.inf) -> None:
        """Take each term's tangent at a point, unless the pool has one that is as good there."""
        cuts, terms = self.cuts, self.cuts.terms
        if not terms:
            return
        tangents, self._clock = cuts.at(point, cuts.lifted.centre), self._clock + 1
        wanted = cuts.heights(tangents, point)
        heights = np.array([cuts.heights(pooled, point) for pooled in self._tangents()])
        heights[np.isnan(heights)] = -np.inf
        is_new = heights.max(axis=0) < wanted - CLOSE_ENOUGH * (1e-2 + abs(wanted))
        is_new &= terms.by_term(abs(tangents.slopes) > steepest) == 0
        slots = np.where(is_new, self._last_used.argmin(axis=0), heights.argmax(axis=0))
        is_used = np.flatnonzero(is_new | np.isfinite(heights).any(axis=0))
        self._last_used[slots[is_used], is_used] = self._clock
        self._intercepts[slots[is_new], is_new] = tangents.intercepts[is_new]
        entries = is_new[terms.entry_terms]
        self._slopes[slots[terms.entry_terms[entries]], entries] = tangents.slopes[entries]

    def added_to(self, form: LinearForm) -> LinearForm:
        """Return a form, whose columns are the lifted one's, with every cut of the pool."""
        parts = [
            self.cuts.rows(tangents, np.flatnonzero(np.isfinite(tangents.intercepts)))
            for tangents in self._tangents()
        ]
        matrices, limits = zip(*parts)
        return form.with_rows(vstack(matrices), -np.inf, np.concatenate(limits))

    def _tangents(self) -> list[Tangents]:
        return list(map(Tangents, self._intercepts, self._slopes))


def _indicators(form: LinearForm, nonlinear_rows: Ints) -> Ints:
    """Return for each column the binary `z` of a row `x <= u * z`, where `x >= 0`; or else −1."""
    is_binary = form.integer & (form.lower == 0) & (form.upper == 1)
    is_pair = np.diff(form.matrix.indptr) == 2
    is_pair[nonlinear_rows] = False
    indicators = np.full(len(form.lower), -1)
    for sign, limits in ((1, form.row_upper), (-1, form.row_lower)):
        starts = form.matrix.indptr[np.flatnonzero(is_pair & (limits == 0))]
        for first, second in ((starts, starts + 1), (starts + 1, starts)):
            x, z = form.matrix.indices[first], form.matrix.indices[second]
            fits = (sign * form.matrix.data[first] > 0) & (sign * form.matrix.data[second] < 0)
            fits &= is_binary[z] & (form.lower[x] >= 0)
            indicators[x[fits]] = z[fits]
    return indicators
