"""Random small nonlinear and disjunctive models, and their best points on a fine grid.

A model is drawn as plain functions of `(library, x)`. With Pyomo as the library they build the
model, and with NumPy they evaluate every integer point, times a grid of the continuous variables.
That is the exact answer for integers alone. Otherwise it is a feasible point, which no proof may
contradict.
"""

import random
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction

import wasteopt

DISGUISES = ("plain", "rescaled", "shifted")
FUNCTIONS = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "tanh", "cosh")
GRID_STEPS = {0: 0, 1: 1200, 2: 120}


def _or_nan(function):
    def checked(*operands):
        values = function(*operands)
        return np.where(np.isfinite(values + sum(operands)), values, np.nan)

    return checked


NUMPY = SimpleNamespace(
    **{name: _or_nan(getattr(np, name)) for name in FUNCTIONS},
    over=_or_nan(np.divide),
    power=_or_nan(np.float_power),
)
PYOMO = SimpleNamespace(
    **{name: getattr(pyo, name) for name in FUNCTIONS},
    over=lambda a, b: a / b,
    power=lambda a, b: a**b,
)

# Each term takes the library, two variables, and those two less their lower bounds.
DEFINED_EVERYWHERE = [
    lambda f, a, b, p, q: a * b,
    lambda f, a, b, p, q: a**2,
    lambda f, a, b, p, q: a**3 / 4,
    lambda f, a, b, p, q: (a - b + 1) ** 2,
    lambda f, a, b, p, q: a * (b - 1) ** 2,
    lambda f, a, b, p, q: abs(a - 2 * b + 1),
    lambda f, a, b, p, q: f.exp(a / 2),
    lambda f, a, b, p, q: a * f.exp(-b / 3),
    lambda f, a, b, p, q: f.sin(a),
    lambda f, a, b, p, q: f.cos(a + b),
    lambda f, a, b, p, q: f.tanh(a - b),
    lambda f, a, b, p, q: f.cosh(a / 2),
    lambda f, a, b, p, q: f.sqrt(a**2 + b**2 + 1),
    lambda f, a, b, p, q: f.sqrt(abs(a)),
    lambda f, a, b, p, q: f.log(p + 1),
    lambda f, a, b, p, q: f.log10(p + q + 0.5),
    lambda f, a, b, p, q: f.over(a, q + 1),
    lambda f, a, b, p, q: f.over(1, a**2 + 1),
    lambda f, a, b, p, q: f.power(p + 0.25, 1.5),
    lambda f, a, b, p, q: f.power(2, a),
    lambda f, a, b, p, q: f.power(p + 1, b / 2),
]
OF_INTEGERS = [
    lambda f, a, b, p, q: f.power(p, q + 1),
    lambda f, a, b, p, q: f.power(a, q),
    lambda f, a, b, p, q: f.power(-2, q),
    lambda f, a, b, p, q: f.power(0, q + 1),
]
PARTIAL = [
    lambda f, a, b, p, q: f.log(a),
    lambda f, a, b, p, q: f.log(a + b),
    lambda f, a, b, p, q: a * f.log(a),
    lambda f, a, b, p, q: f.sqrt(a - 1),
    lambda f, a, b, p, q: f.sqrt(4 - a * b),
    lambda f, a, b, p, q: f.power(a - 2, 0.6),
    lambda f, a, b, p, q: f.over(a, b),
    lambda f, a, b, p, q: f.over(1, a - 1),
    lambda f, a, b, p, q: f.over(a, q),
    lambda f, a, b, p, q: f.power(a, -2),
    lambda f, a, b, p, q: f.power(a, b),
    lambda f, a, b, p, q: f.tan(a),
]


@dataclass
class Row:
    body: object
    relation: str
    level: float


@dataclass
class Choice:
    """A disjunction. Each of its `options` is a list of rows and further choices."""

    options: list
    exclusive: bool


@dataclass
class Plain:
    """The integer variables come first."""

    ranges: list
    integers: int
    parts: list
    objective: object
    sense: int


def draw_model(draw, partial, disjunctive):
    continuous = draw.choice([0, 1, 1, 2])
    integers = draw.randint(0 if continuous == 2 else 1, 3 - (continuous == 2))
    ranges = [draw.choice([(0, 1), (0, 4), (-2, 2), (1, 3), (-1, 3)]) for _ in range(integers)]
    ranges += [draw.choice([(0, 4), (-2, 2), (1, 5), (-3, 1), (0, 6)]) for _ in range(continuous)]

    def term():
        i, j = draw.choices(range(len(ranges)), k=2)
        pool = DEFINED_EVERYWHERE + (OF_INTEGERS if max(i, j) < integers else [])
        shape = draw.choice(PARTIAL if partial and draw.random() < 0.5 else pool)
        factor = draw.choice([-3, -2, -1, -0.5, 0.5, 1, 2, 3])
        return lambda f, x: factor * shape(f, x[i], x[j], x[i] - ranges[i][0], x[j] - ranges[j][0])

    def expression(least_terms):
        terms = [term() for _ in range(draw.randint(least_terms, 2))]
        slopes = [draw.randint(-3, 3) for _ in ranges]
        slopes[0] = slopes[0] if terms or any(slopes) else 1
        return lambda f, x: sum(t(f, x) for t in terms) + sum(s * v for s, v in zip(slopes, x) if s)

    def row():
        body, point = expression(0), [np.float64(draw.randint(*each)) for each in ranges]
        with np.errstate(all="ignore"):
            level = float(np.nan_to_num(body(NUMPY, point)))
        if draw.random() < 0.15:
            return Row(body, "==", level)
        return Row(body, draw.choice(["<=", ">="]), round(level + draw.uniform(-2, 2), 2) + 0.003)

    def choice(depth):
        options = [[row() for _ in range(draw.randint(1, 2))] for _ in range(draw.randint(2, 3))]
        if not depth and draw.random() < 0.3:
            options[0].append(choice(1))
        return Choice(options, exclusive=bool(depth) or draw.random() < 0.8)

    parts = [row() for _ in range(draw.randint(0, 2))]
    parts += [choice(0) for _ in range(draw.randint(1, 2) if disjunctive else 0)]
    return Plain(ranges, integers, parts, expression(1), draw.choice([1, -1]))


def disguised(plain, draw, disguise):
    """Return the Pyomo model, each variable's unit, and the objective's factor and constant."""

    def factor():
        return 10.0 ** draw.randint(-10, 10) if disguise == "rescaled" else 1

    def constant():
        return draw.choice([-1, 1]) * 10 ** draw.randint(0, 6) if disguise == "shifted" else 0

    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(plain.ranges)))
    units = [1 if j < plain.integers else factor() ** 0.5 for j in m.x]
    for j, (low, high) in enumerate(plain.ranges):
        m.x[j].domain = pyo.Integers if j < plain.integers else pyo.Reals
        m.x[j].bounds = low * units[j], high * units[j]
    x = [m.x[j] / units[j] for j in m.x]

    def add(block, parts):
        for number, part in enumerate(parts):
            if isinstance(part, Choice):
                block.add_component(
                    f"option{number}", options := Disjunct(range(len(part.options)))
                )
                for disjunct, inner in zip(options.values(), part.options):
                    add(disjunct, inner)
                made = Disjunction(expr=list(options.values()), xor=part.exclusive)
            else:
                scale, shift = factor(), constant()
                body, level = scale * part.body(PYOMO, x) + shift, scale * part.level + shift
                sides = {"<=": (None, body, level), ">=": (level, body, None), "==": (body, level)}
                made = pyo.Constraint(expr=sides[part.relation])
            block.add_component(f"part{number}", made)

    add(m, plain.parts)
    scale, shift = factor(), constant()
    m.objective = pyo.Objective(expr=scale * plain.objective(PYOMO, x) + shift, sense=plain.sense)
    return m, units, scale, shift


def holds(parts, x, slack):
    """Say at which of these points all the parts hold, each row within the slack."""
    result = np.ones(np.shape(x[0]), dtype=bool)
    for part in parts:
        if isinstance(part, Choice):
            result &= np.any([holds(option, x, slack) for option in part.options], axis=0)
        else:
            above = part.body(NUMPY, x) - part.level
            missed = {"<=": above, ">=": -above, "==": abs(above)}[part.relation]
            result &= missed <= slack * (1 + abs(part.level))
    return result


def least_on_grid(plain):
    steps = GRID_STEPS[len(plain.ranges) - plain.integers]
    axes = [
        np.arange(low, high + 1.0)
        if j < plain.integers
        else low + (high - low) * np.arange(steps + 1) / steps
        for j, (low, high) in enumerate(plain.ranges)
    ]
    x = [axis.ravel() for axis in np.meshgrid(*axes)]
    with np.errstate(all="ignore"):
        costs = plain.sense * plain.objective(NUMPY, x)
        return costs[holds(plain.parts, x, 1e-15) & np.isfinite(costs)].min(initial=np.inf)


def trial(seed, partial, disjunctive, disguise, solver="exact", params=None):
    """Solve one model, and fail if any of the answer is false.

    Return whether it was proved, or for a GA whether it is as good as the grid's best point.
    """
    draw = random.Random(f"{seed} {partial} {disjunctive} {disguise}")
    plain = draw_model(draw, partial, disjunctive)
    model, units, scale, shift = disguised(plain, draw, disguise)
    result = wasteopt.solve(model, solver, params, time_limit=20)
    least = least_on_grid(plain)
    assert result.status != "error", result
    if result.status == "infeasible":
        assert np.isinf(least), (result, least)
    if result.status == "unbounded":
        assert partial and plain.integers < len(plain.ranges), result
    slack = 1e-5 * (1 + abs(least)) if np.isfinite(least) else 0
    if result.bound is not None:
        assert plain.sense * (result.bound - shift) / scale <= least + slack, (result, least)
    if result.solution is not None:
        x = [
            np.float64(result.solution["variables"].get(f"x[{j}]", 0)) / u
            for j, u in enumerate(units)
        ]
        # Dividing by its unit can move a value off the edge of a root's domain.
        with np.errstate(all="ignore"):
            assert holds(plain.parts, x, 1e-3) or (partial and disguise == "rescaled"), (result, x)
    if solver not in ("exact", "auto"):
        cost = np.inf if result.solution is None else plain.sense * (result.objective - shift)
        return cost / scale <= least + 100 * slack
    proved = result.status in ("optimal", "infeasible", "unbounded")
    assert proved or result.message or solver != "exact" or result.seconds > 15, result
    return proved
