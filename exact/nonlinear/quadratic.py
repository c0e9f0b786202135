"""Recognise a convex quadratic program, solve it with HiGHS, and check the verdict."""

from dataclasses import replace
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array, tril

from wasteopt.core.algebra.formulas import Formula, Monomial, Polynomial, collected, fold
from wasteopt.core.arrays import Floats
from wasteopt.exact.backends import highs
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import column_units, cost_factor, rescaled, row_factors
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.proofs.attempt import has_ray
from wasteopt.exact.proofs.linear import settle
from wasteopt.exact.request import Request

LARGEST_BLOCK = 4000
"""The most variables, linked by products, whose convexity is tested."""
DUALITY_GAP = 1e-6
"""The largest share of the objective's terms by which the optimality conditions may be missed."""

Expansion = dict[Monomial, float] | None
"""A subexpression multiplied out, or None if it is not a polynomial of degree two at most."""


class ConvexObjective(NamedTuple):
    """The objective `costs @ x + x @ hessian @ x / 2`, less its constant."""

    hessian: Any
    costs: Floats


def convex_parts(form: LinearForm) -> ConvexObjective | None:
    """Return the objective if the form is a convex quadratic program with no integer variable."""
    has_integers = (form.integer & (form.lower < form.upper)).any()
    if form.nonlinear_rows or len(form.costs) > 1 or has_integers:
        return None
    if (term := as_convex_quadratic(form.nonlinear_costs[0], len(form.lower))) is None:
        return None
    return ConvexObjective(term.hessian, form.costs[0] + term.costs)


@lru_cache(maxsize=1)  # one run asks several times, and the test of convexity can take a second
def as_convex_quadratic(formula: Formula, columns: int) -> ConvexObjective | None:
    """Multiply a formula out, and return it if it is a convex quadratic function."""
    if (terms := fold(formula, _expand_leaf, _expand_operation)) is None:
        return None
    pairs = np.array([key for key in terms if len(key) == 2], dtype=int).reshape(-1, 2)
    factors = [factor for key, factor in terms.items() if len(key) == 2]
    half = coo_array((factors, pairs.T), shape=(columns, columns), dtype=float)
    hessian, costs = (half + half.T).tocsr(), np.zeros(columns)
    for monomial, factor in terms.items():
        if len(monomial) == 1:
            costs[monomial] += factor
    return ConvexObjective(hessian, costs) if _is_convex(hessian) else None


def is_quadratic(formula: Formula) -> bool:
    """Say whether a formula is a polynomial of degree two at most."""
    return fold(formula, _expand_leaf, _expand_operation) is not None


def _expand_leaf(polynomial: Polynomial) -> Expansion:
    return dict(polynomial.terms) if polynomial.degree <= 2 else None


def _expand_operation(name: str, *operands: Expansion) -> Expansion:
    parts = [operand for operand in operands if operand is not None]
    if len(parts) < len(operands):
        return None
    if name == "sum":
        return collected([term for part in parts for term in part.items()])
    if name == "power" and parts[1] == {(): 2}:
        name, parts = "times", [parts[0], parts[0]]
    if name != "times" or sum(max(map(len, part), default=0) for part in parts) > 2:
        return None
    return reduce(
        lambda left, right: collected(
            [(tuple(sorted(a + b)), u * v) for a, u in left.items() for b, v in right.items()]
        ),
        parts,
    )


def _is_convex(hessian: Any) -> bool:
    """Say whether no eigenvalue is negative, once each diagonal entry is scaled to 1."""
    diagonal = hessian.diagonal()
    others = abs(hessian).sum(axis=1) - abs(diagonal)
    if (diagonal >= others).all():  # Gershgorin's circles
        return True
    linked = np.flatnonzero(others > 0)
    if (diagonal < 0).any() or not diagonal[linked].all() or len(linked) > LARGEST_BLOCK:
        return False
    roots = np.sqrt(diagonal[linked])
    block = hessian[linked][:, linked].toarray() / roots / roots[:, None]
    try:  # Cholesky's factorisation exists just if every eigenvalue is positive
        np.linalg.cholesky(block + 1e-11 * np.eye(len(block)))
    except np.linalg.LinAlgError:
        return False
    return True


def solve(form: LinearForm, objective: ConvexObjective, request: Request) -> Outcome:
    """Scale the program as an LP is scaled, solve it, and check the solution and its duals."""
    linear = form.minimising(objective.costs).relaxed()
    units = column_units(linear)
    factors = row_factors(linear, units)
    hessian = objective.hessian.multiply(units).multiply(units[:, None]).tocsr()
    weight = cost_factor(np.append(objective.costs * units, hessian.data))
    scaled = rescaled(linear.minimising(objective.costs * weight), units, factors)
    triangle = tril(hessian * weight, format="csc")
    for regularisation in (0.0, 1e-7):  # HiGHS's default bends the objective a little
        options = {"qp_regularization_value": regularisation, **request.options}
        raw = highs.Highs().solve(scaled, replace(request, options=options, start=None), triangle)
        if raw.status != "error":
            break
    if raw.values is None:
        return _without_optimum(linear, scaled.with_rows(hessian * weight, 0, 0), raw, request)
    values = np.clip(raw.values * units, form.lower, form.upper)
    if not form.holds(values):
        return Outcome("unknown", message="HiGHS's solution of the quadratic program breaks a row")
    found = Outcome("feasible", values, float(form.objectives(values)[0]))
    if raw.duals is None:
        return found
    duals, gradient = raw.duals * factors / weight, objective.costs + objective.hessian @ values
    size = abs(objective.costs) @ abs(values) + abs(values) @ abs(objective.hessian) @ abs(values)
    if _duality_gap(form, values, duals, gradient) > DUALITY_GAP * (size + 1 / weight):
        return replace(found, message="HiGHS's duals do not prove its solution optimal")
    return replace(found, status="optimal", bound=found.objective, duals=duals, gradient=gradient)


def _duality_gap(form: LinearForm, values: Floats, duals: Floats, gradient: Floats) -> float:
    """Return how far a solution misses complementary slackness, in units of the objective.

    Each multiplier is weighted by the distance to the bound that its sign points to. A distance
    counts as at most the value's own size, so that an absent bound does not magnify rounding.
    """

    def missed(multipliers: Floats, levels: Floats, lower: Floats, upper: Floats) -> Floats:
        return np.asarray(abs(np.where(multipliers > 0, levels - lower, upper - levels)))

    reduced, sizes = gradient - duals @ form.matrix, abs(values) + form.tolerance.units
    in_columns = np.minimum(missed(reduced, values, form.lower, form.upper), sizes)
    in_rows = missed(duals, form.matrix @ values, form.row_lower, form.row_upper)
    in_rows = np.minimum(in_rows, abs(form.matrix) @ sizes)
    return float(abs(reduced) @ in_columns + abs(duals) @ in_rows)


def _without_optimum(
    linear: LinearForm, flat_directions: LinearForm, raw: Outcome, request: Request
) -> Outcome:
    """Find out, by LPs alone, why HiGHS gave no solution.

    The program is unbounded if it is feasible, and its cost falls along a ray on which the
    quadratic term is constant. `flat_directions` has the rows that keep that term constant.
    """
    anything = settle(linear.minimising(np.zeros(len(linear.lower))), Request(request.budget))
    if anything.status == "infeasible":
        return anything
    if anything.values is not None and has_ray(flat_directions, request.budget):
        return Outcome("unbounded")
    return Outcome("unknown", message=raw.message)
