"""The compiled terms, the cuts and the envelopes, against Pyomo and against sampled points."""

import numpy as np
import pyomo.environ as pyo
import pytest

import wasteopt
from wasteopt.core.contract import Budget
from wasteopt.exact.custom.reformulation import Reformulation
from wasteopt.exact.optimum import solve_form
from wasteopt.heuristics.custom.nonlinear.cuts import CutPool
from wasteopt.heuristics.custom.nonlinear.envelopes import Envelopes
from wasteopt.heuristics.custom.nonlinear.lifting import Lifted
from wasteopt.heuristics.custom.nonlinear.params import DEFAULTS
from wasteopt.heuristics.custom.nonlinear.terms import Terms

FUNCTIONS = [
    "sqrt",
    "exp",
    "log",
    "log10",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "asin",
    "acos",
    "atan",
    "asinh",
    "atanh",
]
EXPRESSIONS = {
    **{name: lambda a, b, name=name: getattr(pyo, name)(a * b) for name in FUNCTIONS},
    "acosh": lambda a, b: pyo.acosh(1.5 + a * b),
    "quotient": lambda a, b: a / (b + a**2),
    "power": lambda a, b: a**b + 2**a + b**2.5,
    "abs": lambda a, b: abs(a - b) * a,
    "polynomial": lambda a, b: 3 * a**3 * b - a * b + 2,
    "branch": lambda a, b: pyo.Expr_if(IF=a <= b, THEN=a * a, ELSE=pyo.log(b)),
}


def two_variables(expression):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(2), bounds=(0.1, 0.9))
    m.cost = pyo.Objective(expr=expression(*m.x.values()))
    return m, Reformulation.of(wasteopt.load(m).data).form


@pytest.mark.parametrize("name", EXPRESSIONS)
def test_values_and_gradients_agree_with_pyomo(name):
    m, form = two_variables(EXPRESSIONS[name])
    terms = Terms([form.nonlinear_costs[0]])

    def by_pyomo(point):
        m.x.set_values(dict(enumerate(point)))
        return pyo.value(m.cost) - form.costs[0] @ point - form.offsets[0]

    for point in np.random.default_rng(1).uniform(0.15, 0.85, (5, 2)):
        slopes = [(by_pyomo(point + h) - by_pyomo(point - h)) / 2e-6 for h in 1e-6 * np.eye(2)]
        tangents = terms.tangents(point, point)
        assert terms.values(point)[0] == pytest.approx(by_pyomo(point))
        assert tangents.slopes == pytest.approx(slopes, abs=1e-6)
        assert tangents.intercepts[0] + tangents.slopes @ point == pytest.approx(by_pyomo(point))


def test_a_root_has_a_finite_tangent_at_zero():
    _, form = two_variables(lambda a, b: pyo.sqrt(a) + b)
    tangents = Terms([form.nonlinear_costs[0]]).tangents(np.zeros(2), np.ones(2))
    assert tangents.intercepts[0] == 0 and 100 < tangents.slopes[0] < np.inf


@pytest.mark.parametrize(
    ("expression", "convex", "nonconvex"),
    [
        (lambda a, b: a**2 + pyo.exp(b), 2, 0),
        (lambda a, b: a**2 + a * b + b**2, 2, 0),
        (lambda a, b: a * b + 1 / a, 1, 1),
        (lambda a, b: pyo.sqrt(a + b), 0, 1),
    ],
)
def test_terms_are_separated_by_their_curvature(expression, convex, nonconvex):
    _, form = two_variables(expression)
    lifted, point = Lifted(form), np.array([0.3, 0.7])
    assert (len(lifted.convex), len(lifted.nonconvex)) == (convex, nonconvex)
    assert lifted.objectives(lifted.nearest(point)) == pytest.approx(form.objectives(point))


def test_perspective_cuts_keep_every_solution_and_tighten_the_relaxation():
    """The least of x² + 0.25 z with x = 0.25 is 0.125 under x ≤ z alone, and 0.25 with the hull."""
    m = pyo.ConcreteModel()
    m.x, m.z = pyo.Var(bounds=(0, 1)), pyo.Var(domain=pyo.Binary)
    m.link = pyo.Constraint(expr=m.x <= m.z)
    m.cost = pyo.Objective(expr=m.x**2 + 0.25 * m.z)
    lifted = Lifted(Reformulation.of(wasteopt.load(m).data).form)
    pool = CutPool(lifted, DEFAULTS)
    pool.add(lifted.nearest(np.array([0.5, 1])))
    approximation = pool.added_to(lifted.linear)
    for point in ([0, 0], *([x, 1] for x in np.linspace(0, 1, 21))):
        assert approximation.excess(lifted.nearest(np.array(point, float))).max() < 1e-9
    relaxed = solve_form(approximation.relaxed().fixed(np.array([0]), 0.25), Budget())
    assert lifted.cost(relaxed.objective - approximation.offsets[0]) == pytest.approx(0.25)


def test_mccormick_envelopes_are_exact_at_the_corners():
    _, form = two_variables(lambda a, b: a * b - 0.5 * a - 0.5 * b)
    lifted = Lifted(form)
    envelopes = Envelopes(lifted, DEFAULTS.most_products, np.random.default_rng(1))
    point, radii = lifted.nearest(np.array([0.5, 0.5])), np.ones(envelopes.steps.width)
    relaxation, start = envelopes.added_to(lifted.linear, point, radii)
    assert relaxation.excess(start).max() < 1e-9
    least = solve_form(relaxation, Budget()).values @ relaxation.costs[0]
    assert lifted.cost(least) == pytest.approx(0.1 * 0.9 - 0.5)
