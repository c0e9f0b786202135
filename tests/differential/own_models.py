"""Random small Pyomo models in awkward units, and their true answers in exact fractions."""

import random
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from operator import le

import pyomo.environ as pyo

import wasteopt

FACTORS = [10.0**power for power in range(-8, 11)]
DISGUISES = ("plain", "rescaled", "shifted", "wide")


@dataclass
class Plain:
    """Whole numbers only. The integer columns come first, and at most two continuous follow."""

    ranges: list
    integers: int
    rows: list
    goals: list
    senses: list


def draw_model(draw, goals, wide):
    """With `wide`, some coefficients are huge, or differ only in their last digits."""
    integers, smooth = draw.randint(2, 5), draw.choice([0, 0, 0, 1, 2])
    ranges = [draw.choice([(0, 1), (0, 1), (0, 2), (-1, 2)]) for _ in range(integers)]
    ranges += [(draw.choice([0, 0, -2]), draw.randint(1, 6)) for _ in range(smooth)]

    def coefficients(big_allowed):
        small = [draw.randint(-9, 9) * (draw.random() < 0.8) for _ in ranges]
        big = 10 ** draw.randint(5, 11) * (wide and big_allowed and draw.random() < 0.6)
        return [a + big * draw.choice([0, 1, 1, -1]) * (j < integers) for j, a in enumerate(small)]

    rows = []
    for _ in range(draw.randint(1, 4)):
        row, point = coefficients(True), [draw.randint(*own) for own in ranges]
        level = dot(row, point) + draw.choice([0, 0, 0, 1, -1, 3])
        rows.append((row, draw.choice(["<=", "<=", "<=", ">=", ">=", "=="]), level))
    aims = [coefficients(not smooth) for _ in range(goals)]
    return Plain(ranges, integers, rows, aims, [draw.choice([1, -1]) for _ in aims])


def dot(coefficients, point):
    return sum(a * x for a, x in zip(coefficients, point))


def disguised(plain, draw, disguise):
    """The Pyomo model, shuffled; and each objective's factor and constant."""

    def factor():
        return draw.choice(FACTORS) if disguise == "rescaled" else 1

    def constant():
        return draw.choice([-1, 1]) * 10 ** draw.randint(0, 10) * (disguise == "shifted")

    count = len(plain.ranges)
    units = [1 if j < plain.integers else factor() for j in range(count)]
    names = draw.sample(range(count), count)
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count))
    for j, (low, high) in enumerate(plain.ranges):
        m.x[names[j]].domain = pyo.Integers if j < plain.integers else pyo.Reals
        m.x[names[j]].bounds = low * units[j], high * units[j]

    def total(coefficients, scale):
        return sum(a * scale / units[j] * m.x[names[j]] for j, a in enumerate(coefficients))

    for number, (row, relation, level) in enumerate(draw.sample(plain.rows, len(plain.rows))):
        scale, shift = factor(), constant()
        body, bound = total(row, scale) + shift, level * scale + shift
        sides = {"<=": (None, body, bound), ">=": (bound, body, None), "==": (body, bound)}
        m.add_component(f"row{number}", pyo.Constraint(expr=sides[relation]))
    changes = [(factor(), constant()) for _ in plain.goals]
    for k, (goal, sense, (scale, shift)) in enumerate(zip(plain.goals, plain.senses, changes)):
        m.add_component(f"goal{k}", pyo.Objective(expr=total(goal, scale) + shift, sense=sense))
    return m, changes


def corners(plain, extra_rows=()):
    """Every choice of the integers, with every vertex of what is then left to the others."""
    smooth = len(plain.ranges) - plain.integers
    rows = [*plain.rows, *extra_rows]
    for j in range(plain.integers, len(plain.ranges)):
        unit = [int(at == j) for at in range(len(plain.ranges))]
        rows += [(unit, ">=", plain.ranges[j][0]), (unit, "<=", plain.ranges[j][1])]
    for whole in product(*(range(a, b + 1) for a, b in plain.ranges[: plain.integers])):
        rest = [
            (row[len(whole) :], relation, level - dot(row, whole)) for row, relation, level in rows
        ]
        for tight in combinations(rest, smooth):
            vertex = crossing(tight)
            if vertex is not None and all(holds(dot(a, vertex), r, b) for a, r, b in rest):
                yield (*whole, *vertex)


def crossing(lines):
    """The point on all of none, one or two lines, by Cramer's rule."""
    if len(lines) < 2:
        return None if lines and not lines[0][0][0] else [Fraction(b) / a[0] for a, _, b in lines]
    ((a, b), _, e), ((c, d), _, f) = lines
    determinant = a * d - b * c
    return (
        [Fraction(e * d - b * f) / determinant, Fraction(a * f - e * c) / determinant]
        if determinant
        else None
    )


def holds(body, relation, level):
    return body == level or {"<=": body < level, ">=": body > level, "==": False}[relation]


def costs_at(plain, point):
    """The objectives, all for minimisation."""
    return tuple(sense * dot(goal, point) for goal, sense in zip(plain.goals, plain.senses))


def efficient(points):
    points = set(points)
    return sorted(p for p in points if not any(q != p and all(map(le, q, p)) for q in points))


def trial(seed, goals, disguise, solver="exact", params=None):
    """Solve one model. Gives whether the answer was proved, and fails if any of it is false."""
    draw = random.Random(f"{seed} {goals} {disguise}")
    plain = draw_model(draw, goals, wide=disguise == "wide")
    model, changes = disguised(plain, draw, disguise)
    result = wasteopt.solve(model, solver, params)
    truth = efficient(costs_at(plain, point) for point in corners(plain))
    assert result.status in (
        ("optimal", "feasible", "unknown") if truth else ("infeasible", "unknown")
    ), result
    continuous = sum(any(goal[plain.integers :]) for goal in plain.goals)
    if result.status != "optimal":
        only_a_sample = goals > 2 and continuous > 1 and "sample" in result.message
        return result.status == "infeasible" or only_a_sample
    given = (
        [point["objectives"] for point in result.front] if result.front else [[result.objective]]
    )
    found = sorted(
        tuple(
            sense * (value - shift) / scale
            for value, sense, (scale, shift) in zip(own, plain.senses, changes)
        )
        for own in given
    )
    if continuous < 2:
        assert len(found) == len(truth), (found, truth)
        assert all(any(near(point, true) for point in found) for true in truth), (found, truth)
    else:
        assert near(found[0], truth[0]) and near(found[-1], truth[-1]), (found, truth)
        for point in draw.sample(found, min(3, len(found))):
            assert_efficient(plain, point)
    return True


def near(point, true):
    return all(abs(a - b) < 1e-4 for a, b in zip(point, true))


def assert_efficient(plain, point):
    """Nothing that is a little better in one objective is as good in the other."""
    for k, other in ((0, 1), (1, 0)):
        cap = (
            [plain.senses[k] * a for a in plain.goals[k]],
            "<=",
            Fraction(point[k]) - Fraction(1, 1000),
        )
        rivals = [costs_at(plain, own)[other] for own in corners(plain, [cap])]
        assert not rivals or min(rivals) > point[other], point
