"""Fix-and-optimise, for a problem whose whole model is too large to search or to build.

Most decisions of a solution are held, and the problem's own Pyomo model is built and solved for the
rest. This is large neighbourhood search in which the data are restricted, and not the matrix. See
Helber and Sahling, "A fix-and-optimize approach for the multi-level capacitated lot sizing
problem". A problem says only how its instances may be restricted.
"""

import itertools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.problem import Solution
from wasteopt.exact.conflict import infeasible_answer
from wasteopt.exact.forms.compiler import compile_model
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.params import ExactParams
from wasteopt.exact.request import Request
from wasteopt.exact.subproblems.sub_mip import QUICK, steering_solve
from wasteopt.heuristics.custom.bandit import Bandit
from wasteopt.models.formulation import Formulation, by_variable, in_order

GROWTH, SHRINKAGE = 1.05, 0.8
"""The factors on a neighbourhood's size after a quick step that gains nothing, and a slow step."""
OVERTIME = 3
"""A step is stopped at so many times its share of the time."""
COUNTED_NODES, COUNTED_STEPS = 100, 10
"""In a counted run: the limit on a subproblem, and the steps of a search within the search."""


class Solved(NamedTuple):
    """The answer to a subproblem, and its solution's objectives if it has one."""

    answer: Answer
    costs: tuple[float, ...] = ()

    @property
    def solution(self) -> Solution:
        assert self.answer.solution is not None
        return self.answer.solution


class Neighbourhood(NamedTuple):
    """A way to restrict an instance round a solution, which stays feasible in the subproblem."""

    subproblem: Callable[[Any, Solution, int, np.random.Generator], Any]
    """Takes the data, the solution, a size and a generator. Its objectives are the whole one's."""
    least: int
    most: int


class Decomposition(Protocol):
    """A module that says how the instances of one problem are restricted."""

    @property
    def LARGEST_WHOLE(self) -> int:
        """The most variables of a model that is better searched as a whole."""

    @property
    def EXACT_PER_SECOND(self) -> int:
        """The most variables, for each second of the limit, on which `auto` tries the whole MIP."""

    @property
    def STEP_SHARE(self) -> float:
        """The share of the whole time that a step should take."""

    @property
    def STEP_GAP(self) -> float:
        """The relative gap at which a subproblem counts as solved."""

    @property
    def HAS_TIGHT_LP(self) -> bool:
        """Whether a subproblem's LP relaxation is often whole, and so is worth trying first."""

    @property
    def NEIGHBOURHOODS(self) -> Mapping[str, Neighbourhood]: ...

    def construct(self, search: "FixAndOptimise") -> Solved:
        """Find a first solution of the search's instance, by subproblems of one's own."""


class FixAndOptimise:
    """The search on one instance. In a `counted` run no choice depends on the clock."""

    def __init__(
        self,
        data: Any,
        formulation: Formulation,
        decomposition: Decomposition,
        backend: str,
        budget: Budget,
        counted: bool,
    ) -> None:
        self.data, self.formulation, self.decomposition = data, formulation, decomposition
        self.budget, self.counted, self.steps = budget, counted, 0
        self.rng, self._bandit = np.random.default_rng(budget.seed), Bandit()
        self._params = ExactParams(backend=backend)
        self._sizes = {
            name: float(each.least) for name, each in decomposition.NEIGHBOURHOODS.items()
        }

    def first_solution(self, start: Solution | None) -> Solved:
        """Return the warm start if it is feasible, and else construct a solution."""
        if start:
            first = next(iter(self.decomposition.NEIGHBOURHOODS.values()))
            subproblem = first.subproblem(self.data, start, first.least, self.rng)
            if (solved := self.solve(subproblem, 0.3, start)).costs:
                return solved
        return self.decomposition.construct(self)

    def solve(
        self, subproblem: Any, share: float, start: Solution | None = None, explain: bool = False
    ) -> Solved:
        """Solve a step of the construction, in a share of the remaining time.

        With `explain`, the subproblem is a relaxation, so that if it is infeasible the instance is.
        """
        budget, weights = self.budget.with_grace().share(share), np.ones(len(subproblem.objectives))
        return self._solve(subproblem, weights, budget, {}, start, explain)

    def improved(self, other: Any, solved: Solved, share: float) -> Solved:
        """Search a coarser instance, from a solution of it, for a share of the remaining time."""
        budget = self.budget.share(share).untraced()
        search = FixAndOptimise(
            other, self.formulation, self.decomposition, self._params.backend, budget, self.counted
        )
        for _ in range(COUNTED_STEPS) if self.counted else itertools.count():
            if budget.expired:
                break
            solved = search.step(solved, np.ones(len(solved.costs)))
        self.steps += search.steps
        return solved

    def step(self, incumbent: Solved, weights: Floats) -> Solved:
        """Solve one subproblem for a weighted sum, and return its solution unless that is worse."""
        budget, began = self.budget, self.budget.elapsed
        name = self._bandit.choose(list(self._sizes))
        neighbourhood = self.decomposition.NEIGHBOURHOODS[name]
        subproblem = neighbourhood.subproblem(
            self.data, incumbent.solution, round(self._sizes[name]), self.rng
        )
        seconds = self.decomposition.STEP_SHARE * (budget.deadline - budget.started)
        allowed = budget if self.counted else budget.at_most(OVERTIME * max(seconds, 0.1))
        solved = self._solve(subproblem, weights, allowed, QUICK, incumbent.solution)
        gain = float(weights @ np.subtract(incumbent.costs, solved.costs)) if solved.costs else -1
        has_gained = gain > 1e-9 * abs(weights @ incumbent.costs)

        self.steps, effort = self.steps + 1, 1 if self.counted else budget.elapsed - began
        self._bandit.record(name, gain if has_gained else 0, effort)
        is_slow = solved.answer.status != "optimal" if self.counted else effort > seconds
        factor = SHRINKAGE if is_slow else 1 if has_gained else GROWTH
        self._sizes[name] = min(
            max(self._sizes[name] * factor, neighbourhood.least), neighbourhood.most
        )
        return solved if gain >= 0 else incumbent

    def _solve(
        self,
        subproblem: Any,
        weights: Floats,
        budget: Budget,
        options: Mapping[str, Any],
        start: Solution | None = None,
        is_explained: bool = False,
    ) -> Solved:
        formulation, form = self.formulation, compile_model(self.formulation.build(subproblem))
        options = {**options, "mip_rel_gap": self.decomposition.STEP_GAP}
        options |= {"mip_max_nodes": COUNTED_NODES} if self.counted else {}
        weighted = form.weighted(weights.tolist()) if len(form.costs) > 1 else form
        outcome = _whole_relaxation(weighted, budget) if self.decomposition.HAS_TIGHT_LP else None
        if outcome is None:
            known = formulation.encode(subproblem, start) if start else {}
            values = in_order(form.variables, known) if known else None
            outcome = solve_form(weighted, budget.untraced(), self._params, options, values)
        if outcome.status == "infeasible" and is_explained:
            answer = infeasible_answer(form, self.budget)
            rows = dict(zip(map(str, form.constraints), form.constraints))
            return Solved(explained(formulation, subproblem, answer, rows))
        if outcome.values is None:
            return Solved(Answer(message="no feasible solution was found"))
        solution = formulation.decode(subproblem, by_variable(form.variables, outcome.values))
        gap = outcome.objective - outcome.bound
        is_closed = gap <= 2 * self.decomposition.STEP_GAP * abs(outcome.objective)
        costs = tuple(form.objectives(outcome.values).tolist())
        return Solved(Answer(solution, status="optimal" if is_closed else None), costs)


def _whole_relaxation(form: LinearForm, budget: Budget) -> Outcome | None:
    """Return the LP relaxation's optimum if it is whole. That is far quicker than the MIP."""
    lp = steering_solve(form.relaxed(), Request(budget.untraced(), options={"presolve": "off"}))
    if lp.status != "optimal" or lp.values is None:
        return None
    rounded = np.where(form.integer, lp.values.round(), lp.values)
    is_whole = np.allclose(rounded, lp.values, rtol=0, atol=1e-7) and form.holds(rounded)
    return replace(lp, values=rounded, bound=lp.objective) if is_whole else None


def explained(
    formulation: Formulation, data: Any, answer: Answer, rows: Mapping[str, Any]
) -> Answer:
    """Put an infeasible answer's message in the problem's words. `rows` are Pyomo's, by name."""
    conflict = [name for name in answer.conflict or () if name in rows]
    members = [(rows[name].parent_component().local_name, rows[name].index()) for name in conflict]
    return replace(answer, message=formulation.explain(data, members), conflict=conflict)
