"""The data of a two-stage stochastic programme with recourse.

The first stage is decided once. Each scenario then has decisions of its own, its recourse. A
scenario is a whole deterministic instance, and its cost is that instance's objective. See Birge and
Louveaux, "Introduction to stochastic programming".
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.problem import Objective, Solution
from wasteopt.core.verdict import Verdict
from wasteopt.instances.stochastic.risk import Risk


class Scenario(NamedTuple):
    """One outcome, with the deterministic problem's data under it."""

    name: str
    probability: float
    data: Any


class Stages(Protocol):
    """How the solutions of a deterministic problem divide into a first stage and its recourse."""

    def split(self, solution: Solution) -> tuple[Solution, Solution]:
        """Return the first stage of a deterministic solution, and the rest."""

    def check(self, data: Any, first_stage: Solution, recourse: Solution) -> Verdict:
        """Check the two together, by the deterministic problem's own checker."""


@dataclass(frozen=True, eq=False)
class TwoStage:
    """A deterministic instance, its scenarios, and which of its decisions come first.

    `digest` stands for the scenarios and the stages in the key of a stored run.
    """

    KIND: ClassVar[str] = "two-stage"

    base: Any
    """The deterministic problem's data."""
    risk: Risk
    digest: str
    stages: Stages = field(compare=False)
    scenarios: tuple[Scenario, ...] = field(compare=False)
    mean: Any = field(default=None, compare=False)
    """The data of the expected value problem, if the uncertain values can be averaged."""
    out_of_sample: tuple[Scenario, ...] = field(default=(), compare=False)
    parameters: Any = field(default=None, compare=False)
    """The `Parameters` from which other scenarios can be made, unless it was read from SMPS."""

    @cached_property
    def probabilities(self) -> Floats:
        return np.array([scenario.probability for scenario in self.scenarios])

    @property
    def sign(self) -> int:
        return int(self.base.objectives[0].sign)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        name, maximise = self.base.objectives[0]
        if self.risk.is_front:
            names = f"expected {name}", f"{self.risk.name} of {name}"
            return tuple(Objective(each, maximise) for each in names)
        return (Objective(name, maximise),)
