"""One scenario's recourse problem, which is solved again and again as the first stage changes.

Its LP relaxation is kept in HiGHS, and starts from the scenario's own last basis. Integer recourse
starts from that LP's solution.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from highspy import HighsModelStatus as Ended

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.exact.backends.highs import Session
from wasteopt.exact.forms.elastic import with_slacks
from wasteopt.exact.forms.scaling import Scaled
from wasteopt.exact.optimum import solve_form
from wasteopt.exact.params import ExactParams
from wasteopt.exact.proofs.attempt import cleaned, completed
from wasteopt.exact.request import HIGHS
from wasteopt.exact.stochastic.forms import ScenarioForm
from wasteopt.exact.subproblems.sub_mip import solve_sub_mip

WHOLE = 1e-7
NODES: dict[str, float] = {"mip_max_nodes": 300}
"""The limit on one scenario's MIP. It is not a time, so that no cost depends on the clock."""
QUICK_GAP = 0.01
"""A quick solve ends once its cost is within this share of its bound."""


class Solved(NamedTuple):
    """A scenario's cost under one first stage, or else how far that is from having recourse."""

    cost: float = math.inf
    """It is infinite if there is no recourse, or if none was found in time."""
    violation: float = 0
    slope: Floats | None = None
    """For a relaxation, a subgradient in the first stage: of the cost, or else of the violation."""
    values: Floats | None = None
    bound: float = -math.inf


class Recourse:
    """The solver of one scenario."""

    def __init__(self, scenario: ScenarioForm, backend: str = HIGHS) -> None:
        self.scenario, self.backend = scenario, backend

    @cached_property
    def _scaled(self) -> Scaled:
        form = self.scenario.form
        return Scaled.of(form.minimising(form.costs[0]))

    @cached_property
    def _lp(self) -> Session:
        return Session(self._scaled.form.relaxed(), {"presolve": "off"})

    @cached_property
    def _elastic(self) -> Session:
        """The LP in which each row may be missed either way, in units of its largest entry."""
        form = self._scaled.form.relaxed()
        rows = np.tile(np.arange(len(form.row_sizes)), 2)
        factors = np.append(form.row_sizes, -form.row_sizes)
        return Session(with_slacks(form, rows, factors, np.ones(len(rows))), {"presolve": "off"})

    def relaxed(
        self, lower: Floats, upper: Floats, budget: Budget, with_values: bool = False
    ) -> Solved:
        """Solve the LP relaxation with the first stage between these bounds, which may be equal."""
        ended = self._run(self._lp, lower, upper, budget)
        if ended == Ended.kUnbounded:
            return Solved(-math.inf)
        if ended == Ended.kOptimal:
            highs, scaled = self._lp.highs, self._scaled
            solution = highs.getSolution()
            cost = highs.getObjectiveValue() / scaled.weight + self.scenario.form.offsets.item(0)
            values = np.array(solution.col_value) * scaled.units if with_values else None
            return Solved(cost, 0, self._slope(solution) / scaled.weight, values, cost)
        if (
            ended == Ended.kTimeLimit
            or self._run(self._elastic, lower, upper, budget) != Ended.kOptimal
        ):
            return Solved()
        highs = self._elastic.highs
        violation = highs.getObjectiveValue()
        slope = self._slope(highs.getSolution()) if violation > 1e-7 else None
        return Solved(violation=max(violation, 1e-7), slope=slope)

    def _run(self, lp: Session, lower: Floats, upper: Floats, budget: Budget) -> Any:
        if lp.is_lost or budget.expired:
            return Ended.kTimeLimit
        first = self.scenario.first
        units = self._scaled.units[first]
        lp.highs.changeColsBounds(len(first), first, lower / units, upper / units)
        if (ended := lp.run(budget)) in (
            Ended.kOptimal,
            Ended.kInfeasible,
            Ended.kUnbounded,
            Ended.kTimeLimit,
        ):
            return ended
        lp.highs.clearSolver()  # the old basis can be numerically unusable
        return lp.run(budget)

    def _slope(self, solution: Any) -> Floats:
        first, reduced_costs = self.scenario.first, solution.col_dual
        return np.asarray(
            [reduced_costs[column] for column in first.tolist()] / self._scaled.units[first]
        )

    def solve(self, first_stage: Floats, budget: Budget, is_thorough: bool = True) -> Solved:
        """Return the cost of the best recourse that is found, with its values and a bound.

        The integer columns that are whole in the LP are first held there, as in Berthold's RENS.
        If that leaves a gap, the whole MIP follows. Unless the solve `is_thorough`, a small gap is
        accepted.
        """
        scenario = self.scenario
        if scenario.form.nonlinear:
            return self.proved(first_stage, budget)
        lp = self.relaxed(first_stage, first_stage, budget, with_values=True)
        if lp.values is None:
            return lp
        form, scaled = scenario.form, self._scaled
        is_fractional = form.integer & (abs(lp.values - lp.values.round()) > WHOLE)
        if not is_fractional.any():
            return lp
        values = np.where(form.integer, lp.values.round(), lp.values) / scaled.units
        is_free = scenario.is_second & (is_fractional | form.continuous)
        rounded = solve_sub_mip(scaled.form, values, is_free, budget, NODES, self.backend)
        found = self._solved(rounded.values, lp.cost)
        gap = 0 if is_thorough else QUICK_GAP
        return found if is_closed(found, gap) else self.improved(found, first_stage, budget, gap)

    def improved(
        self, known: Solved, first_stage: Floats, budget: Budget, gap: float = 0
    ) -> Solved:
        """Solve the whole MIP to a relative gap from any known values, and return the better."""
        scenario, scaled = self.scenario, self._scaled
        start = np.full(len(scaled.units), np.nan) if known.values is None else known.values.copy()
        start[scenario.first] = first_stage
        options = NODES | ({"mip_rel_gap": gap} if gap else {})
        outcome = solve_sub_mip(
            scaled.form, start / scaled.units, scenario.is_second, budget, options, self.backend
        )
        if outcome.status == "infeasible" and known.values is None:
            return Solved(violation=1)
        found = self._solved(outcome.values, known.bound)
        best = found if found.cost < known.cost else known
        return best._replace(bound=best.cost) if outcome.status == "optimal" and not gap else best

    def _solved(self, scaled_values: Floats | None, bound: float) -> Solved:
        if scaled_values is None:
            return Solved(bound=bound)
        values = cleaned(self.scenario.form, scaled_values * self._scaled.units)
        return Solved(self.scenario.form.objectives(values).item(0), values=values, bound=bound)

    def proved(self, first_stage: Floats, budget: Budget) -> Solved:
        """Solve with the exact solver's checks. The bound meets the cost if that is proved."""
        fixed = self.scenario.form.sized().fixed(self.scenario.first, first_stage)
        outcome = solve_form(fixed, budget.untraced(), ExactParams(backend=self.backend))
        if outcome.status in ("infeasible", "unbounded"):
            return Solved(violation=1) if outcome.status == "infeasible" else Solved(-math.inf)
        return Solved(outcome.objective, values=outcome.values, bound=outcome.bound)

    def checked(self, values: Floats, first_stage: Floats, budget: Budget) -> Floats | None:
        """Return values that hold with exactly this first stage, or None if there are none near."""
        form, first = self.scenario.form, self.scenario.first
        values = cleaned(form, values)
        values[first] = first_stage
        if form.holds(values):
            return values
        return (
            None
            if form.nonlinear
            else completed(form.sized().fixed(first, first_stage), values, budget)
        )


def is_closed(solved: Solved, gap: float = 0) -> bool:
    """Say whether a solution's bound shows that none is better by more than a relative gap."""
    return solved.cost <= solved.bound + max(gap, 1e-9) * abs(solved.bound)
