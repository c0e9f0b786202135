"""Ranges and duals, against a textbook's answers and against solving again."""

import random

import pyomo.environ as pyo
import pytest

import wasteopt


def wyndor():
    """Hillier and Lieberman's example, with a constant in the body of one row."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var([1, 2], bounds=(0, None))
    m.profit = pyo.Objective(expr=3 * m.x[1] + 5 * m.x[2], sense=pyo.maximize)
    m.one = pyo.Constraint(expr=m.x[1] <= 4)
    m.two = pyo.Constraint(expr=2 * m.x[2] + 100 <= 112)
    m.three = pyo.Constraint(expr=3 * m.x[1] + 2 * m.x[2] <= 18)
    return m


@pytest.mark.parametrize("solver", ["exact", "auto"])
def test_the_ranges_are_the_textbooks(solver):
    result = wasteopt.solve(wyndor, solver)
    assert result.ranges == {
        "costs": {"x[1]": [0, 7.5], "x[2]": [2, None]},
        "right_hand_sides": {"one": [2, None], "two": [106, 118], "three": [12, 24]},
    }
    table = result.to_frame("ranges").set_index("name")
    assert table.loc["three"].tolist() == ["right-hand side", 12, 24]


def random_lp(seed, **changes):
    """An LP in mixed units, with every kind of row, and a fixed variable. It has one optimum."""
    draw, m = random.Random(seed), pyo.ConcreteModel()
    units = [10.0 ** draw.randint(-3, 4) for _ in range(6)]
    m.x = pyo.Var(range(6), bounds=lambda m, j: (0, 10 * units[j]))
    inside = [draw.uniform(2, 8) * unit for unit in units]
    m.x[5].fix(inside[5])
    costs = [draw.uniform(-5, 5) / unit for unit in units]
    m.cost = pyo.Objective(
        expr=sum(changes.get(f"x[{j}]", costs[j]) * m.x[j] for j in m.x),
        sense=draw.choice([pyo.minimize, pyo.maximize]),
    )
    m.row, sides = pyo.Constraint(range(5)), {}
    for i in range(5):
        size, kind = 10.0 ** draw.randint(-3, 5), draw.choice([-1, 1]) if i else 0
        terms = [size * draw.uniform(-3, 3) / unit for unit in units]
        side = sum(a * x for a, x in zip(terms, inside)) + kind * size * draw.uniform(1, 9)
        sides[f"row[{i}]"] = side = changes.get(f"row[{i}]", side)
        body = sum(a * m.x[j] for j, a in enumerate(terms))
        m.row[i] = body <= side if kind > 0 else body >= side if kind else body == side
    return m, {f"x[{j}]": cost for j, cost in enumerate(costs)} | sides


def probes(now, ends):
    """Yield values just inside and just outside each end of a range, and whether each is inside."""
    for direction, end in zip((-1, 1), ends):
        if end is None:
            yield now + direction * 100 * abs(now), True
        else:
            yield now + 0.98 * (end - now), True
            yield now + 1.02 * (end - now), False


@pytest.mark.parametrize("seed", range(8))
def test_the_solution_holds_just_within_each_costs_range_and_no_further(seed):
    model, now = random_lp(seed)
    base = wasteopt.solve(model, "exact")
    for name, ends in base.ranges["costs"].items():
        for value, is_inside in probes(now[name], ends):
            again = wasteopt.solve(random_lp(seed, **{name: value})[0], "exact")
            is_same = again.solution["variables"] == pytest.approx(base.solution["variables"])
            assert is_same == is_inside, (name, value)


@pytest.mark.parametrize("seed", range(8))
def test_the_duals_hold_just_within_each_right_hand_sides_range_and_no_further(seed):
    model, now = random_lp(seed)
    base = wasteopt.solve(model, "exact")
    for name, ends in base.ranges["right_hand_sides"].items():
        for value, is_inside in probes(now[name], ends):
            again = wasteopt.solve(random_lp(seed, **{name: value})[0], "exact")
            assert (again.duals == pytest.approx(base.duals)) == is_inside, (name, value)


def test_a_row_with_two_bounds_is_ranged_on_the_one_that_binds():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 50))
    m.band = pyo.Constraint(expr=pyo.inequality(4, 2 * m.x, 10))
    m.cost = pyo.Objective(expr=m.x)
    assert wasteopt.solve(m, "exact").ranges["right_hand_sides"] == {"band": [0, 10]}


def test_transport_has_ranges_under_the_users_ids():
    instance = {
        "problem": "transport",
        "sources": [{"id": "a", "supply": 5}],
        "sinks": [{"id": "near", "capacity": 3}, {"id": "far", "capacity": 9}],
        "costs": [{"from": "a", "to": "near", "cost": 1}, {"from": "a", "to": "far", "cost": 4}],
    }
    ranges = wasteopt.solve(instance, "exact").ranges
    assert ranges["costs"]["flow[a,near]"] == [None, 4]
    assert ranges["right_hand_sides"]["send_supply[a]"] == [3, 12]


def siting(demand=7):
    m = pyo.ConcreteModel()
    m.open = pyo.Var(domain=pyo.Binary)
    m.made, m.bought = pyo.Var(bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.demand = pyo.Constraint(expr=m.made + m.bought >= demand)
    m.capacity = pyo.Constraint(expr=m.made <= 10 * m.open)
    m.cost = pyo.Objective(expr=20 * m.open + 2 * m.made + 9 * m.bought)
    return m


@pytest.mark.parametrize("solver", ["exact", "auto"])
@pytest.mark.parametrize(("demand", "price"), [(7, 2), (12, 9)])
def test_a_mip_has_duals_only_under_the_label_of_fixed_integers(solver, demand, price):
    result = wasteopt.solve(siting(demand), solver)
    assert result.fixed_duals["demand"] == price
    assert (result.duals, result.ranges) == (None, None)
    assert wasteopt.solve(siting(demand + 1), solver).objective == result.objective + price
