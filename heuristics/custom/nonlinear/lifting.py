"""A nonlinear form as the search wants it: linear rows, plus many small nonlinear terms.

The form is lifted into more columns, in these steps:

1. Equalities that only define a cost become inequalities (`equalities`), and each nonlinear
   objective becomes a column that a row bounds from below.
2. The columns and the rows are scaled, and a row that is bounded only from below is negated.
3. Each nonlinear row is split into terms (`separation`), which may add columns.
4. A convex term in a row that is bounded only from above gets a column for its epigraph. Tangents
   approximate it from below. All the other terms count as nonconvex.

Every added column is a function of the model's own, which `Lifted.rated` computes.
"""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from wasteopt.core.algebra.formulas import Formula, Polynomial, columns_in, evaluate, multiplied
from wasteopt.core.algebra.intervals import range_of
from wasteopt.core.algebra.tolerance import RELATIVE
from wasteopt.core.arrays import Flags, Floats, Ints, sparse_from
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.propagation import propagated
from wasteopt.exact.forms.scaling import column_units, cost_factor, rescaled, row_factors
from wasteopt.exact.nonlinear.dispatch import with_linear_objectives
from wasteopt.exact.proofs.attempt import cleaned
from wasteopt.heuristics.custom.matrix import row_scales
from wasteopt.heuristics.custom.nonlinear.curvature import seem_convex
from wasteopt.heuristics.custom.nonlinear.equalities import Definitions, relaxed_equalities
from wasteopt.heuristics.custom.nonlinear.separation import Separator
from wasteopt.heuristics.custom.nonlinear.terms import Terms
from wasteopt.heuristics.custom.points import Point

SCALED_ALLOWANCE, LARGEST_FACTOR = 1e-7, 2.0**14
"""A nonlinear row is scaled so that it may be missed by about so much, which an LP can resolve."""
REACH = 100
"""A column with no bound is sampled up to so many times its typical size."""
UNDEFINED_MISS = 1e9
"""The amount by which a row counts as missed if one of its terms has no value."""


class Lifted:
    """The lifted form. A row's body is its part in `linear`, plus its nonconvex terms."""

    decided = False
    """Unlike presolve, lifting never settles a model."""

    def __init__(self, original: LinearForm) -> None:
        self.original = original
        relaxed, self._definitions = relaxed_equalities(original.sized())
        form = self._scaled(propagated(self._with_cost_columns(relaxed)))
        self.nonlinear_rows: Ints = np.array(sorted(form.nonlinear_rows), dtype=int)
        form, formulas, placement = self._separated(form)
        centre = np.mean(form.tolerance.typical_bounds, axis=0)
        terms = Terms(formulas)
        is_convex = seem_convex(terms, *_box(form), centre) & (np.diff(terms.starts) > 0)
        is_convex &= placement.T @ np.isfinite(form.row_lower) == 0
        self.convex, self.nonconvex = (
            Terms([formula for formula, flag in zip(formulas, is_convex) if flag == wanted])
            for wanted in (True, False)
        )
        self.convex_placement, self.nonconvex_placement = (
            placement[:, np.flatnonzero(flags)] for flags in (is_convex, ~is_convex)
        )
        """Sparse matrices that say how often each term stands in each row."""
        self.epigraphs: Ints = len(form.lower) + np.arange(len(self.convex))
        """The column of each convex term."""
        self.linear = self._with_epigraphs(form)
        self.centre: Floats = np.append(centre, np.zeros(len(self.convex)))
        """A point inside the bounds, towards which a tangent moves if it does not exist."""
        self.weight = cost_factor(self.linear.costs[0])
        """The factor on the costs."""
        self.linear = replace(self.linear, costs=self.linear.costs * self.weight)

    @cached_property
    def box(self) -> tuple[Floats, Floats]:
        """The columns' bounds, with a distant one in the place of each that is infinite."""
        return _box(self.linear)

    @cached_property
    def defining_rows(self) -> Flags:
        """The rows that `rated` meets with equality, by setting the column that each defines."""
        flags = np.zeros(len(self.linear.row_lower), dtype=bool)
        for definitions in self._definitions:
            flags[definitions.rows] = True
        return flags

    def rated(self, values: Floats, costs: Floats | None = None) -> Point:
        """Return these values as a point, with every added or defined column computed exactly."""
        form, values = self.linear, np.clip(values, self.linear.lower, self.linear.upper)
        values[self._combined] = self._combinations @ values[: len(self.units)]
        values[self.epigraphs] = self.convex.values(values)
        curved = self.nonconvex_placement @ self.nonconvex.values(values) if self.nonconvex else 0
        bodies = form.matrix @ values + curved
        for rows, columns, coefficients in self._definitions:
            limits = np.where(np.isinf(form.row_upper), form.row_lower, form.row_upper)[rows]
            exact = values[columns] + (limits - bodies[rows]) / coefficients
            values[columns] = np.clip(exact, form.lower[columns], form.upper[columns])
            bodies = form.matrix @ values + curved
        with np.errstate(invalid="ignore"):
            excess = np.maximum(form.row_lower - bodies, bodies - form.row_upper)
        if not np.isfinite(bodies).all():
            excess[~np.isfinite(bodies)], values[~np.isfinite(values)] = UNDEFINED_MISS, 0
        violated = excess > self.allowances + self._relative_allowances @ abs(values)
        violation = float(violated.sum() + excess[violated] @ self.row_scales[violated])
        cost = (form.costs[0] if costs is None else costs) @ values
        return Point(violation, float(f"{cost:.12g}"), values)

    def nearest(self, values: Floats) -> Floats:
        """Return values of the original's columns as values of the lifted form's."""
        padded = np.zeros(len(self.linear.lower))
        padded[: len(values)] = np.nan_to_num(values) / self.units[: len(values)]
        return self.rated(padded).values

    def cost(self, cost: float) -> float:
        """Return a cost in the lifted form as one in the original."""
        return float(cost / self.weight + self.original.offsets[0])

    def objectives(self, values: Floats) -> Floats:
        """Return each of the original's objectives at a rated point's values."""
        return np.asarray(self.linear.costs @ values / self.weight + self.original.offsets)

    def unscaled(self, values: Floats) -> Floats:
        """Return values of the lifted form's columns as values of the original's."""
        count = len(self.original.lower)
        return np.asarray(values[:count] * self.units[:count])

    def restored(self, values: Floats) -> Floats | None:
        """Do as `unscaled`, but return None unless the values hold in the original."""
        for candidate in (cleaned(self.original, self.unscaled(values)), self.unscaled(values)):
            with np.errstate(all="ignore"):
                is_defined = np.isfinite(self.original.objectives(candidate)).all()
                if is_defined and self.original.holds(candidate):
                    return candidate
        return None

    @cached_property
    def row_scales(self) -> Floats:
        """The factors that make the rows' violations comparable."""
        return row_scales(self.linear)

    @cached_property
    def _relative_allowances(self) -> Any:
        """The matrix that gives the part of each row's allowance which grows with its terms."""
        shares = np.zeros(len(self.linear.lower))
        shares[: len(self.units)] = 0.4 * RELATIVE * self.linear.continuous[: len(self.units)]
        return csr_array(abs(self.linear.matrix).multiply(shares + 1e-14))

    def _with_cost_columns(self, form: LinearForm) -> LinearForm:
        """Give each nonlinear objective a column, and note the rows that define those."""
        added = np.arange(len(form.nonlinear_costs))
        if len(added):
            rows, columns = len(form.row_lower) + added, len(form.lower) + added
            self._definitions.append(Definitions(rows, columns, -np.ones(len(added))))
        return with_linear_objectives(form)

    def _scaled(self, form: LinearForm) -> LinearForm:
        """Scale the form, and with it the definitions and the rows' allowances."""
        self.units, safe = column_units(form), self.original.tolerance.safe
        safe = np.pad(safe, (0, len(form.row_lower) - len(safe)), constant_values=SCALED_ALLOWANCE)
        factors = row_factors(form, self.units)
        for row in form.nonlinear_rows:
            if safe[row] > 1e-5 * SCALED_ALLOWANCE:  # else it has only integer variables
                factor = 2 ** np.round(np.log2(SCALED_ALLOWANCE / safe[row]))
                factors[row] = np.clip(factor, 1 / LARGEST_FACTOR, LARGEST_FACTOR)
            if np.isinf(form.row_upper[row]):
                factors[row] *= -1
        self.allowances: Floats = 4 * safe * abs(factors)
        """How far each row may be missed. That is well within what the checker allows."""
        self._definitions = [
            Definitions(rows, columns, coefficients * self.units[columns] * factors[rows])
            for rows, columns, coefficients in self._definitions
        ]
        scaled = rescaled(form, self.units, factors)
        return replace(
            scaled,
            row_lower=np.where(factors > 0, scaled.row_lower, scaled.row_upper),
            row_upper=np.where(factors > 0, scaled.row_upper, scaled.row_lower),
            bound_error=abs(scaled.bound_error),
            sizes=form.tolerance.sizes / self.units,
            nonlinear_rows={
                row: multiplied(_in_units(formula, self.units), factors.item(row))
                for row, formula in form.nonlinear_rows.items()
            },
        )

    def _separated(self, form: LinearForm) -> tuple[LinearForm, list[Formula], Any]:
        """Return the form's linear part, its distinct terms, and the matrix that places them."""
        separator = Separator(form.integer & (form.lower >= 0) & (form.upper <= 1))
        number_of: dict[Formula, int] = {}
        linear, placed, constants = [], [], np.zeros(len(form.row_lower))
        for row, formula in form.nonlinear_rows.items():
            parts = separator.separated(formula, bool(np.isinf(form.row_lower[row])))
            constants[row] = parts.monomials.get((), 0.0)
            linear += [(row, column, factor) for column, factor in parts.linear.items()]
            for term in parts.terms:
                if not columns_in(term) and np.isfinite(value := evaluate(term, np.zeros(1))):
                    constants[row] += value  # its variables have cancelled
                else:
                    placed.append((row, number_of.setdefault(term, len(number_of)), 1.0))
        form = replace(
            form,
            row_lower=form.row_lower - constants,
            row_upper=form.row_upper - constants,
            nonlinear_rows={},
            stated_limits={},
        )
        form = self._with_combinations(form, separator)
        form = replace(form, matrix=form.matrix + sparse_from(linear, form.matrix.shape))
        return form, list(number_of), sparse_from(placed, (len(form.row_lower), len(number_of)))

    def _with_combinations(self, form: LinearForm, separator: Separator) -> LinearForm:
        """Add a column and an equality for each linear combination, and keep to terms' domains."""
        own, count = len(form.lower), len(separator.combinations)
        entries = [
            (row, column, factor)
            for row, combination in enumerate(separator.combinations)
            for column, factor in combination
        ]
        combinations = sparse_from(entries, (count, own + count))
        equalities = combinations - eye_array(count, own + count, k=own)
        while combinations[:, own:].nnz:  # a combination of combinations
            inner = combinations[:, own:] @ combinations
            combinations = inner + hstack([combinations[:, :own], csr_array((count, count))])
        self._combined, self._combinations = slice(own, own + count), combinations[:, :own]
        self.allowances = np.append(self.allowances, np.full(count, np.inf))
        endless = np.full(count, np.inf)
        form = form.with_columns(-endless, endless, integer=False).with_rows(equalities, 0, 0)
        lower, upper = form.lower.copy(), form.upper.copy()
        for column, domain in separator.domains:
            lower[column], upper[column] = np.clip(domain, lower[column], upper[column])
        # The rows that have lost their terms imply nothing.
        implied = form.bounded(slice(None), lower, upper).only_rows(
            np.setdiff1d(np.arange(len(form.row_lower)), self.nonlinear_rows)
        )
        implied = propagated(implied)
        return form.bounded(slice(None), implied.lower, implied.upper)

    def _with_epigraphs(self, form: LinearForm) -> LinearForm:
        """Add a column for each convex term, which stands for it in its rows."""
        least = np.array([range_of(t, form.lower, form.upper).lower for t in self.convex.formulas])
        least[~(abs(least) < 1e12)] = -np.inf
        wider = form.with_columns(least, np.full(len(least), np.inf), integer=False)
        return replace(wider, matrix=hstack([form.matrix, self.convex_placement], format="csr"))


def _box(form: LinearForm) -> tuple[Floats, Floats]:
    """Return finite bounds that are wide enough to show each term's shape."""
    reach = REACH * np.maximum(form.tolerance.sizes, 1)
    return (
        np.where(np.isinf(form.lower), np.minimum(form.upper, 0) - reach, form.lower),
        np.where(np.isinf(form.upper), np.maximum(form.lower, 0) + reach, form.upper),
    )


def _in_units(formula: Formula, units: Floats) -> Formula:
    """Return the formula for columns that are measured in these units."""
    if (units == 1).all():
        return formula
    return tuple(
        Polynomial(tuple((m, c * float(units[list(m)].prod())) for m, c in step.terms))
        if isinstance(step, Polynomial)
        else step
        for step in formula
    )
