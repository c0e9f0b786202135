"""Small two-stage programmes whose optima are published, or can be enumerated."""

import itertools
import math
import random

import pyomo.environ as pyo

CROPS = ("wheat", "corn", "beets")
HARVESTS = [
    {"name": name, "harvest": share}
    for name, share in (("good", "120%"), ("fair", "100%"), ("poor", "80%"))
]


def farm(harvest={"wheat": 2.5, "corn": 3, "beets": 20}):  # noqa: B006
    """The farmer of Birge and Louveaux, "Introduction to stochastic programming", section 1.1."""
    planting, need = dict(zip(CROPS, (150, 230, 260))), dict(zip(CROPS, (200, 240, 0)))
    price, purchase = dict(zip(CROPS, (170, 150, 36))), {"wheat": 238, "corn": 210}
    m = pyo.ConcreteModel()
    m.acres, m.sold = (pyo.Var(CROPS, domain=pyo.NonNegativeReals) for _ in range(2))
    m.bought, m.surplus = pyo.Var(list(purchase), bounds=(0, None)), pyo.Var(bounds=(0, None))
    m.land = pyo.Constraint(expr=sum(m.acres.values()) <= 500)
    m.quota = pyo.Constraint(expr=m.sold["beets"] <= 6000)

    @m.Constraint(CROPS)
    def enough(m, crop):
        other = m.bought[crop] if crop in purchase else -m.surplus
        return harvest[crop] * m.acres[crop] + other - m.sold[crop] >= need[crop]

    m.cost = pyo.Objective(
        expr=sum(planting[c] * m.acres[c] - price[c] * m.sold[c] for c in CROPS)
        + sum(purchase[c] * m.bought[c] for c in purchase)
        - 10 * m.surplus
    )
    return m


FARM = {
    "problem": "custom",
    "model": f"{__file__}:farm",
    "uncertain": {"first_stage": ["acres"], "scenarios": HARVESTS},
}


class RandomProgramme:
    """Four binaries, and then three small integers. Some first stages have no recourse."""

    def __init__(self, seed, count=5, sign=1):
        self.draw, self.sign = random.Random(seed), sign
        self.early, self.late = self.numbers(4, -2, 9), self.numbers(3, -3, 12)
        self.rows = [self.numbers(7, -1, 5) for _ in range(2)]
        weights = self.numbers(count, 1, 9)
        self.scenarios = [
            {
                "probability": weight / sum(weights),
                "need": dict(enumerate(self.numbers(2, 0, 18))),
                "price": self.draw.randint(1, 6) / 2,
            }
            for weight in weights
        ]

    def numbers(self, count, low, high):
        return [self.draw.randint(low, high) for _ in range(count)]

    def cost(self, x, y, price):
        return dot(self.early, x) + price * dot(self.late, y) + 3

    def model(self):
        m = pyo.ConcreteModel()
        m.need = pyo.Param(range(2), initialize=5, mutable=True)
        m.price = pyo.Param(initialize=1, mutable=True)
        m.x = pyo.Var(range(4), domain=pyo.Binary)
        m.y = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 2))
        x, y = list(m.x.values()), list(m.y.values())
        m.few = pyo.Constraint(expr=sum(x) <= 3)
        m.met = pyo.Constraint(range(2), rule=lambda m, r: dot(self.rows[r], x + y) >= m.need[r])
        m.cost = pyo.Objective(expr=self.sign * self.cost(x, y, m.price), sense=self.sign)
        return m

    def uncertain(self, **keys):
        return {"first_stage": "x", "scenarios": self.scenarios, **keys}

    def least_cost(self, x, scenario):
        costs = (
            self.cost(x, y, scenario["price"])
            for y in itertools.product(range(3), repeat=3)
            if all(dot(row, x + y) >= scenario["need"][r] for r, row in enumerate(self.rows))
        )
        return min(costs, default=math.inf)

    def outcomes(self):
        """The scenarios' costs under each first stage that has recourse in all of them."""
        firsts = (x for x in itertools.product((0, 1), repeat=4) if sum(x) <= 3)
        costs = ([self.least_cost(x, scenario) for scenario in self.scenarios] for x in firsts)
        return [each for each in costs if math.inf not in each]

    def mean(self, costs):
        return dot(costs, [scenario["probability"] for scenario in self.scenarios])

    def cvar(self, costs, level):
        """By Rockafellar and Uryasev's formula, whose least value is at one of the costs."""
        if level == 1:
            return max(costs)
        return min(t + self.mean([max(c - t, 0) for c in costs]) / (1 - level) for t in costs)


def dot(a, b):
    return sum(p * q for p, q in zip(a, b))
