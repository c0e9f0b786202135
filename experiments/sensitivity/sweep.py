"""Solve an instance at chosen values of one parameter, and price a plan at any other value."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, Solution, kind_of
from wasteopt.experiments.sensitivity.factors import Factor, plain_number
from wasteopt.solving.catalogue import KINDS
from wasteopt.solving.checking import check
from wasteopt.solving.choices import Choices
from wasteopt.solving.variants import varied

Solver = Callable[[list[float]], list[dict[str, Any]]]
"""Solves the instance at each of some values of the parameter, and returns the results' JSON."""
SCAN_STEPS, MOST_SOLVES = 16, 500


class Point(NamedTuple):
    """What was found at one value of the parameter."""

    value: float
    status: str
    objective: float | None
    solution: Solution | None
    choices: Choices | None


class Crossing(NamedTuple):
    """A value, known to within a tolerance, with the plans below it and above it."""

    value: float
    tolerance: float
    below: Point
    above: Point
    objective: float | None


class Sweep:
    """One instance along one factor. `points` holds every solve so far, by its value."""

    def __init__(self, instance: Instance, factor: Factor, solver: Solver) -> None:
        self.instance, self.factor, self._solver = instance, factor, solver
        self.sign = instance.data.objectives[0].sign
        self.points: dict[float, Point] = {}
        self.instance_at = lru_cache(maxsize=4)(self._built_at)

    @property
    def is_spent(self) -> bool:
        return len(self.points) >= MOST_SOLVES

    def value_at(self, share: float) -> float:
        """Return the value that lies this share of the way along the range."""
        value = self.factor.low + share * (self.factor.high - self.factor.low)
        return round(value) if self.factor.is_whole else plain_number(value)

    def solve(self, values: list[float]) -> list[Point]:
        """Return the point at each value, solving together those that are new."""
        new = [value for value in dict.fromkeys(values) if value not in self.points]
        choices_of = KINDS[kind_of(self.instance)].choices
        assert choices_of is not None
        for value, result in zip(new, self._solver(new)):
            if result["status"] == "error":
                raise InputError(f"{self.factor.name}: at {value}: {result['message']}")
            solution = result["solution"]
            choices = solution and choices_of()(self.instance.data, solution, result["metrics"])
            self.points[value] = Point(
                value, result["status"], result["objective"], solution, choices or None
            )
        return [self.points[value] for value in values]

    def cost_of(self, point: Point, value: float) -> float:
        """Return a point's plan's cost at another value, for minimisation; or else infinity."""
        verdict = check(self.instance_at(value), point.solution or {})
        return math.inf if verdict.violations else self.sign * verdict.objectives[0]

    def _built_at(self, value: float) -> Instance:
        return varied(self.instance, {self.factor.name: self.factor.override(value)})
