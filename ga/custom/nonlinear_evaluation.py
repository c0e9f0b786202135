"""Evaluate a whole population on a nonlinear model, with compiled terms and array operations.

Random search would never satisfy an equality by chance, so equalities are handled in two ways. One
that can be solved for a continuous column defines that column, which then needs no gene. The others
are met by moving the real genes with Gauss-Newton steps. `nonlinear` uses this evaluation in its
hybrid.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array, vstack

from wasteopt.core.algebra.formulas import Formula, Polynomial, applied, multiplied
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.exact.forms.definitions import definitions
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.subproblems.compiled_lp import UNDEFINED_VIOLATION, Evaluation
from wasteopt.ga.genome import Genome
from wasteopt.ga.population import Genes
from wasteopt.heuristics.custom.nonlinear.terms import Terms

NEWTON_STEPS = 8
"""The most Gauss-Newton steps in one projection onto the equalities."""
MAX_JACOBIAN_ENTRIES = 5000
"""The projection is skipped if the implicit equalities times the real genes exceed this."""


class Derivatives(NamedTuple):
    """Jacobians with a column for each real gene."""

    of_rows: Floats
    of_objectives: Floats
    of_defined: Floats


class NonlinearEvaluator:
    """Computes the variables, objectives and constraint violations of many individuals at once.

    Every variable that is not fixed is either set by a gene or defined by an equality. An array of
    `points` has a row for each of the model's columns, and a column for each individual.
    """

    def __init__(self, form: LinearForm, genome: Genome) -> None:
        self.form, self.genome = form, genome
        self.defined = definitions(form)
        self.reals: Ints = genome.columns[len(genome.columns) - len(genome.low[genome.real]) :]
        self.low, self.high = (
            np.array(side[genome.real])[:, None] for side in (genome.low, genome.high)
        )
        equalities = np.flatnonzero(form.row_lower == form.row_upper)
        self.implicit_rows = np.setdiff1d(equalities, [row for row, _ in self.defined])
        """The equalities that define no column, and so are left to Newton's method."""
        self._base = np.clip(0, form.lower, form.upper)
        self._centre = np.mean(form.tolerance.typical_bounds, axis=0)
        count = len(form.row_lower)
        terms = form.nonlinear_rows | {count + k: term for k, term in form.nonlinear_costs.items()}
        self._terms, self._term_rows = Terms(list(terms.values())), np.array(list(terms), int)
        self._linear = vstack([form.matrix, csr_array(form.costs)], format="csr")
        self._defining = [Terms([self._solved_for(row, column)]) for row, column in self.defined]

    def evaluate_all(self, genomes: list[Genes]) -> list[Evaluation]:
        """Return each individual's evaluation. Real genes may change in place, as in `points`."""
        with np.errstate(all="ignore"):
            points = self.points(genomes)
            bodies, objectives = self.functions(points)
            violations = self._violations(points, bodies)
        finite = np.isfinite(objectives).all(axis=0) & np.isfinite(violations)
        violations, objectives = (
            np.where(finite, violations, UNDEFINED_VIOLATION),
            np.where(finite, objectives, 0),
        )
        return list(map(Evaluation, violations.tolist(), map(tuple, objectives.T.tolist())))

    def points(self, genomes: list[Genes]) -> Floats:
        """Return the value of every column for each of these individuals.

        Real genes that violate an implicit equality are projected onto it, and the individual is
        updated in place (Lamarckian repair).
        """
        points = np.repeat(self._base[:, None], len(genomes), axis=1)
        points[self.genome.columns] = self.genome.decode_all(genomes)
        points = self.fill_defined(points)
        if 0 < len(self.implicit_rows) * len(self.reals) <= MAX_JACOBIAN_ENTRIES:
            points = self._projected(points)
            for genes, reals in zip(genomes, points[self.reals].T.tolist()):
                genes[self.genome.real] = reals
        return points

    def fill_defined(self, points: Floats) -> Floats:
        """Compute the defined columns from the others, in place, and return the points."""
        by_point = np.ascontiguousarray(points.T)
        for (_, column), term in zip(self.defined, self._defining):
            points[column] = by_point[:, column] = term.values(by_point)[:, 0]
        return points

    def functions(self, points: Floats) -> tuple[Floats, Floats]:
        """Return the rows' bodies and the objectives at each point."""
        values = self._linear @ points
        values[self._term_rows] += self._terms.values(points.T).T
        count = len(self.form.row_lower)
        return values[:count], values[count:] + self.form.offsets[:, None]

    def derivatives(self, point: Floats) -> Derivatives:
        """Return the exact derivatives at one point, with the defined columns following the genes.

        The chain rule through the definitions is a triangular system, as they are not circular.
        """
        linear, places, entries = self._jacobian_layout
        partials, reals = linear.copy(), len(self.reals)
        partials[places] += self._terms.tangents(point, self._centre).slopes[entries]
        defining = partials[[row for row, _ in self.defined]]
        of_defined = -solve_triangular(defining[:, reals:], defining[:, :reals], lower=True)
        total = partials[:, :reals] + partials[:, reals:] @ of_defined
        count = len(self.form.row_lower)
        return Derivatives(total[:count], total[count:], of_defined)

    @cached_property
    def _jacobian_layout(self) -> tuple[Floats, tuple[Ints, Ints], Flags]:
        """The linear part of the Jacobian in the real genes' and the defined columns, the places
        in it of the terms' slopes, and which of the slopes those are."""
        columns = np.append(self.reals, [column for _, column in self.defined]).astype(int)
        place_of = np.full(len(self._base), -1)
        place_of[columns] = np.arange(len(columns))
        terms = self._terms
        entries = place_of[terms.columns] >= 0
        places = self._term_rows[terms.entry_terms[entries]], place_of[terms.columns[entries]]
        return self._linear[:, columns].toarray(), places, entries

    def _solved_for(self, row: int, column: int) -> Formula:
        """Return the formula that an equality gives for one of its columns."""
        form, (columns, factors) = self.form, self.form.row(row)
        is_other = columns != column
        parts: list[Formula] = [
            (Polynomial.linear(columns[is_other], factors[is_other]),),
            (Polynomial.number(-form.row_lower.item(row)),),
        ]
        parts += [form.nonlinear_rows[row]] if row in form.nonlinear_rows else []
        return multiplied(applied("sum", *parts), -1 / factors[~is_other].item())

    def _violations(self, points: Floats, bodies: Floats) -> Floats:
        """Return each point's total violation of the scaled rows and of the column bounds."""
        form = self.form
        row_excess = np.maximum(form.row_lower - bodies.T, bodies.T - form.row_upper)
        bound_excess = np.maximum(form.lower - points.T, points.T - form.upper)
        return np.asarray(
            np.maximum(row_excess - form.tolerance.safe, 0) @ (1 / form.row_sizes)
            + np.maximum(bound_excess - 1e-9 * form.tolerance.units, 0).sum(axis=1)
        )

    def _projected(self, points: Floats) -> Floats:
        """Take Gauss-Newton steps until the implicit equalities hold, or the steps run out."""
        rows, tolerance = self.implicit_rows, self.form.tolerance.safe[self.implicit_rows, None]
        for _ in range(NEWTON_STEPS):
            errors = self.functions(points)[0][rows] - self.form.row_lower[rows, None]
            is_defined = np.isfinite(errors).all(axis=0)
            unconverged = (abs(errors) > 0.01 * tolerance).any(axis=0) & is_defined
            if not unconverged.any():
                break
            part = points[:, unconverged]
            jacobians = np.array([self.derivatives(point).of_rows[rows] for point in part.T])
            step = np.linalg.pinv(np.nan_to_num(jacobians)) @ errors.T[unconverged, :, None]
            part[self.reals] = np.clip(part[self.reals] - step[:, :, 0].T, self.low, self.high)
            points[:, unconverged] = self.fill_defined(part)
        return points
