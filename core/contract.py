"""What every solver is given, and what it gives back."""

import math
import time
from dataclasses import dataclass, field, replace
from typing import Literal

from wasteopt.core.communicator import ALONE, Communicator
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Count, Schema

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown", "error"]
TracePoint = tuple[float, int | None, float]
"""Seconds, evaluations so far, and the best objective."""
Ranges = dict[str, dict[str, list[float | None]]]
"""For an LP's `costs` and its `right_hand_sides`, the least and the greatest value, by name."""
DEFAULT_SECONDS = 10
SOLVERS_METRICS = (
    "best_generation",
    "constructed",
    "distinct",
    "distinct_evaluations",
    "resolution",
)
"""The metrics that solvers report. An output with one of these names gets the prefix `output.`."""


class NoParams(Schema):
    """For a solver that has no parameters."""

    pass


@dataclass(frozen=True)
class Budget:
    """A run's seed, clock and cores, and the trace of its best objective.

    A solver hands a part of its time to a step of its own through `share` or `at_most`, which give
    a budget with an earlier `deadline`. All times are those of `time.perf_counter`.
    """

    seed: int = 1
    deadline: float = math.inf
    """When the step that holds this budget should end."""
    started: float = field(default_factory=time.perf_counter)
    run_deadline: float = math.inf
    """When the user's time limit ends. Every share of the budget keeps this."""
    trace: list[TracePoint] = field(default_factory=list)
    generations: dict[int, float] = field(default_factory=dict)
    """A generational GA's best objective in each generation that improved it, and in the last."""
    bounds: list[tuple[float, float]] = field(default_factory=list)
    """The seconds and the bound, in the model's own sense, whenever a back end improved it."""
    threads: int = 1
    """How many threads an exact solver's back end may use."""
    communicator: Communicator = ALONE
    """The link to the other processes, if the run is a parallel search."""

    @classmethod
    def of(cls, seed: int, time_limit: float | None) -> "Budget":
        """Start the clock of a run."""
        now = time.perf_counter()
        deadline = math.inf if time_limit is None else now + time_limit
        return cls(seed, deadline, now, deadline)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())

    @property
    def expired(self) -> bool:
        return time.perf_counter() >= self.deadline

    @property
    def unlimited(self) -> bool:
        return self.deadline == math.inf

    def at_most(self, seconds: float) -> "Budget":
        """Return a budget that ends after these seconds, or with this one if that is sooner."""
        return replace(self, deadline=min(self.deadline, time.perf_counter() + seconds))

    def share(self, fraction: float) -> "Budget":
        """Return a budget for this fraction of the remaining time."""
        return self.at_most(fraction * self.remaining)

    def overtime(self, graces: float = 2) -> "Budget":
        """Return a budget that ends a little after the run's time limit.

        It is for a step that must not be lost to the limit, such as solving for the continuous
        variables of the best solution. It adds `graces` grace periods, each of 0.25 s plus 2% of
        the limit.
        """
        grace = 0.25 + 0.02 * (self.run_deadline - self.started)
        return replace(self.untraced(), deadline=self.run_deadline + graces * grace)

    def with_grace(self) -> "Budget":
        """Return this budget or the run's time limit plus a grace period, whichever ends later."""
        return max(self, self.overtime(graces=1), key=lambda budget: budget.deadline)

    def untraced(self) -> "Budget":
        """Return a budget for a subproblem, whose solutions are neither traced nor shared."""
        return replace(self, trace=[], generations={}, bounds=[], communicator=ALONE)

    def improved(self, objective: float, evaluations: int | None = None, sign: float = 1) -> None:
        """Trace an objective value, given for minimisation, if it is the best so far."""
        if not self.trace or objective < sign * self.trace[-1][2]:
            self.found(sign * objective, evaluations)

    def bounded(self, bound: float, sign: float = 1) -> None:
        """Trace a lower bound, given for minimisation, if it is the best so far."""
        if math.isfinite(bound) and (not self.bounds or bound > sign * self.bounds[-1][1]):
            self.bounds.append((self.elapsed, sign * bound))

    def found(self, objective: float, evaluations: int | None = None) -> None:
        """Trace an objective value, given in the model's own sense."""
        self.trace.append((self.elapsed, evaluations, float(objective)))


class SearchParams(Schema):
    """The parameters of a search that has no natural end."""

    iterations: Count | None = None
    """Stop after this many, so that a seed always gives the same result."""

    def budget(self, budget: Budget) -> Budget:
        endless = self.iterations is None and budget.unlimited
        return budget.at_most(DEFAULT_SECONDS) if endless else budget


@dataclass(frozen=True)
class Answer:
    """A solver's decisions: one solution, or those of a front. The checker scores them.

    `status` is needed only for a claim: `optimal`, `infeasible` or `unbounded`.
    """

    solution: Solution | None = None
    front: list[Solution] | None = None
    status: Status | None = None
    bound: float | None = None
    evaluations: int | None = None
    metrics: dict[str, float] = field(default_factory=dict)
    message: str = ""
    conflict: list[str] | None = None
    """When infeasible, what cannot hold together."""
    duals: dict[str, float] | None = None
    reduced_costs: dict[str, float] | None = None
    """For an LP: `duals` by constraint name, and `reduced_costs` by variable name."""
    ranges: Ranges | None = None
    fixed_duals: dict[str, float] | None = None
    """For a MILP: the duals of the LP that is left when its integer variables are fixed."""
    structure: str = ""
    genome: str = ""
    """For a GA on a user's model, in words: the structure that it used, if any, and its genome."""
