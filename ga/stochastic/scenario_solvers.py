"""Solve many scenarios' recourse at once: in turn, or shared among the processes of a run."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal, NamedTuple

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.stochastic.forms import TwoStageForms
from wasteopt.exact.stochastic.recourse import Recourse, Solved

Method = Literal["relaxed", "free", "quick", "thorough", "improve"]
"""The LP with the first stage fixed, or free; or `Recourse.solve` of either kind; or `improved`."""


class _Job(NamedTuple):
    scenario: int
    method: Method
    first_stage: Floats
    deadline: float
    known: Solved


class ScenarioSolvers:
    """A `Recourse` for each scenario. A helper process stays in the constructor, and serves."""

    def __init__(self, forms: TwoStageForms, backend: str, budget: Budget) -> None:
        self.forms, self.recourses = forms, [Recourse(each, backend) for each in forms.scenarios]
        self.solves, self._budget = 0, budget.untraced()
        self._solve_all = budget.communicator.distribute("recourse", self._solve, wait=True)

    def solve(
        self,
        method: Method,
        scenarios: Iterable[int],
        first_stage: Floats,
        budget: Budget,
        known: list[Solved] | None = None,
    ) -> list[Solved]:
        """Solve these scenarios. `known` has the solution of every scenario, for `improve`."""
        jobs = [
            _Job(number, method, first_stage, budget.deadline, known[number] if known else Solved())
            for number in scenarios
        ]
        self.solves += len(jobs)
        return self._solve_all(jobs)

    def _solve(self, job: _Job) -> Solved:
        recourse, first_stage = self.recourses[job.scenario], job.first_stage
        budget = replace(self._budget, deadline=job.deadline, threads=1)
        if budget.expired:
            return job.known
        if job.method == "free":
            first = self.forms.first_stage
            solved = recourse.relaxed(first.lower, first.upper, budget, with_values=True)
            values = solved.values
            return solved._replace(
                values=None if values is None else values[recourse.scenario.first]
            )
        if job.method == "relaxed":
            return recourse.relaxed(first_stage, first_stage, budget)
        if job.method == "improve":
            return recourse.improved(job.known, first_stage, budget)
        return recourse.solve(first_stage, budget, is_thorough=job.method == "thorough")
