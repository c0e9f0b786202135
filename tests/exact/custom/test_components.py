"""Ordered sets, logic, arcs and domains: solved rightly or refused, and always checked."""

import random
from itertools import permutations, product

import pyomo.environ as pyo
import pytest
from pyomo.dae import ContinuousSet, DerivativeVar
from pyomo.gdp import Disjunct, Disjunction
from pyomo.mpec import Complementarity, complements
from support import ROOT

import wasteopt

CASES = ROOT / "tests" / "cases" / "models"


@pytest.mark.parametrize(
    ("file", "values", "fault"),
    [
        ("sos", {"x[0]": 1, "x[2]": 1}, "SOS1 one"),
        ("sos", {"x[2]": 1, "x[0]": 1e-9}, None),
        ("disjunction", {"start[1]": 1}, "disjunction order"),
        (
            "disjunction",
            {"order_disjuncts[0].binary_indicator_var": 1, "start[0]": 3},
            "constraint",
        ),
        ("disjunction", {"start[0]": 3}, None),
        ("discrete_domain", {"size": 3}, "not in its domain"),
        ("network_arc", {"sent": 3, "received": 10}, "pipe"),
        ("tiny_row", {"x[0]": 1, "x[1]": 1}, "fits"),
        ("tiny_row", {"x[0]": 0.9999999}, None),
        ("tiny_row", {"x[0]": 0.999}, "not a whole number"),
        ("large_equality", {"x[0]": 1}, "10,000,000,000 is below 10,000,000,001"),
    ],
)
def test_the_checker(file, values, fault):
    violations = wasteopt.check(CASES / f"{file}.py", {"variables": values}).violations
    assert (not violations) if fault is None else fault in violations[0]


def test_a_binary_just_below_one_counts_as_one():
    result = wasteopt.solve(CASES / "tiny_row.py", lambda data: {"variables": {"x[0]": 0.9999999}})
    assert (result.status, result.objective) == ("feasible", 1)


@pytest.mark.parametrize("seed", range(4))
def test_a_schedule_with_implied_bounds_agrees_with_enumeration(seed):
    draw, m = random.Random(seed), pyo.ConcreteModel()
    length, urgency = draw.choices(range(1, 9), k=4), draw.choices(range(1, 9), k=4)
    m.start = pyo.Var(range(4), domain=pyo.NonNegativeReals)
    m.horizon = pyo.Constraint(expr=sum(m.start.values()) <= 200)
    m.order = Disjunction(
        [(a, b) for a in range(4) for b in range(a)],
        rule=lambda m, *ab: [[m.start[a] + length[a] <= m.start[b]] for a, b in (ab, ab[::-1])],
    )
    m.wait = pyo.Objective(expr=sum(u * s for u, s in zip(urgency, m.start.values())))
    best = min(
        sum(urgency[job] * sum(length[j] for j in order[:at]) for at, job in enumerate(order))
        for order in permutations(range(4))
    )
    result = wasteopt.solve(m, "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    result.apply(m)
    assert all(sum(d.indicator_var.value for d in own.disjuncts) == 1 for own in m.order.values())


@pytest.mark.parametrize("solver", ["exact", "sga"])
def test_logical_constraints_and_nested_disjuncts(solver):
    m = pyo.ConcreteModel()
    m.x, m.rain, m.sun = pyo.Var(bounds=(0, 10)), pyo.BooleanVar(), pyo.BooleanVar()
    m.low, m.high = Disjunct(), Disjunct()
    m.low.limit = pyo.Constraint(expr=m.x <= 2)
    m.high.which = Disjunction(expr=[[m.x == 5], [m.x == 7]])
    m.level = Disjunction(expr=[m.low, m.high])
    m.weather = pyo.LogicalConstraint(expr=pyo.exactly(1, m.rain, m.sun))
    m.needs = pyo.LogicalConstraint(expr=m.high.indicator_var.implies(m.sun))
    m.gain = pyo.Objective(expr=m.x, sense=pyo.maximize)
    result = wasteopt.solve(m, solver)
    result.apply(m)
    assert (m.x.value, m.sun.value, m.rain.value) == (7, True, False)
    wet = result.solution["variables"] | {"sun": 0, "rain": 1}
    assert wasteopt.check(m, {"variables": wet}).violations == ["logical constraint needs is false"]
    m.sun.fix(False)
    assert wasteopt.solve(m, solver).objective == 2
    m.least = pyo.Constraint(expr=m.x >= 3)
    assert {"least", "level"} <= set(wasteopt.solve(m, "exact").conflict)


@pytest.mark.parametrize("level", [1, 2, 3])
def test_an_ordered_set_follows_its_weights(level):
    worth, weights, m = [4, -9, 5, 7, -2], [3, 1, 5, 2, 4], pyo.ConcreteModel()
    m.x = pyo.Var(range(5), bounds=(-1, 1))
    m.few = pyo.SOSConstraint(rule=lambda m: (list(m.x.values()), weights), sos=level)
    m.gain = pyo.Objective(expr=sum(w * x for w, x in zip(worth, m.x.values())), sense=-1)
    ordered = [abs(w) for _, w in sorted(zip(weights, worth))]
    assert wasteopt.solve(m, "exact").objective == max(
        sum(ordered[at : at + level]) for at in range(5)
    )


def test_domains_with_gaps():
    m = pyo.ConcreteModel()
    m.sizes, m.steps = pyo.Set(initialize=[0.1, 0.7, 2.5]), pyo.RangeSet(1, 13, 4)
    m.a, m.b = pyo.Var(domain=m.sizes), pyo.Var(domain=m.steps)
    m.need = pyo.Constraint(expr=m.a + m.b >= 5.2)
    m.cost = pyo.Objective(expr=3 * m.a + m.b)
    best = min((3 * a + b, a, b) for a, b in product(m.sizes, m.steps) if a + b >= 5.2)
    assert wasteopt.solve(m, "exact").solution["variables"] == {"a": best[1], "b": best[2]}


def with_complementarity(m):
    m.odd = Complementarity(expr=complements(m.x >= 0, m.y >= 0))


def with_derivative(m):
    m.time = ContinuousSet(bounds=(0, 1))
    m.path = pyo.Var(m.time)
    m.odd = DerivativeVar(m.path)


def with_unbounded_set(m):
    m.odd = pyo.SOSConstraint(rule=lambda m: [m.x, m.y], sos=1)


def with_unbounded_disjunction(m):
    m.odd = Disjunction(expr=[[m.y <= 1], [m.y >= 2]])


@pytest.mark.parametrize(
    "add", [with_complementarity, with_derivative, with_unbounded_set, with_unbounded_disjunction]
)
def test_what_cannot_be_solved_is_refused_by_name(add):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1)), pyo.Var()
    m.cost = pyo.Objective(expr=m.x)
    add(m)
    with pytest.raises(wasteopt.InputError, match="odd"):
        wasteopt.solve(m, "exact")
