"""The exact Pareto front of three objectives or more, after Tamby and Vanderpooten.

What the points in hand do not dominate is a union of zones, each all that lies below one corner.
A zone is searched by minimising one objective under caps on the others. That either finds a point,
which splits the zones that hold it, or shows this zone and all within its caps to be empty.
"""

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Budget
from wasteopt.core.dominance import nondominated
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.fronts.axes import UNPROVED, Axis
from wasteopt.exact.fronts.reduced_cost_fixing import ReducedCostFixing
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.params import FrontParams

CONTINUOUS_STEPS = 10


class Zones:
    """Gathers `found`, some of which may be dominated. `doubt` says why it may lack points."""

    def __init__(
        self, form: LinearForm, axes: list[Axis], params: FrontParams, budget: Budget
    ) -> None:
        self.form, self.params, self.budget = form, params, budget
        self.axes = sorted(axes, key=lambda axis: axis.discrete)
        """The first is the one that is minimised, and so needs no step."""
        self.costs = np.array([axis.costs for axis in self.axes])
        self.fixing = ReducedCostFixing(form, params)
        self.found: list[Floats] = []
        self.why_incomplete = ""
        self._levels = np.zeros((0, len(axes)))
        self._corners = np.full((1, len(axes)), np.inf)
        self._cleared = np.zeros((0, len(axes)))
        """The corners of zones that are known to be empty."""

    def run(self) -> Outcome | None:
        """The largest zone first, for a fair spread. Gives the outcome of a model with no front."""
        extremes = []
        for axis in self.axes:
            extreme = self._solve(self.form.minimising(axis.costs), None, self.budget.share(0.2))
            if extreme.status in ("infeasible", "unbounded", "error"):
                return extreme
            extremes.append(extreme)
            if extreme.values is not None:
                self._add(extreme.values)
        if not self.found:
            return None
        self.why_incomplete = ""  # the zones can still prove those ends
        lowest = np.array([extreme.bound for extreme in extremes])
        if self._is_sampled() or self.params.points:
            for values in list(self.found):
                self._add(self._efficient(values))
        if self._is_sampled():
            self.why_incomplete = (
                "it is a sample, in steps of `resolution` or a tenth of each range"
            )
        while len(corners := self._open_zones(lowest, steps := self._steps())):
            if self.budget.expired:
                self.why_incomplete = UNPROVED
                break
            if self.params.points and len(nondominated(self._levels)) >= self.params.points:
                self.why_incomplete = self.why_incomplete or self.params.as_asked
                break
            least, most = self._levels.min(axis=0), self._levels.max(axis=0)
            sides = np.clip(corners, least, 2 * most - least) - least + steps
            self._search(corners[sides[:, 1:].prod(axis=1).argmax()], steps)
        return None

    def _steps(self) -> Floats:
        """How far below a corner a point must lie, on each axis, to be in its zone."""
        steps = []
        for index, axis in enumerate(self.axes):
            least = 2 * axis.slack(self.form, self.found)
            wanted = (self.params.resolution or 0) / axis.unit
            if not axis.discrete:
                wanted = wanted or np.ptp(self._levels[:, index]) / CONTINUOUS_STEPS
            steps.append(max(least, wanted) if index else least)
        return np.array(steps)

    def _is_sampled(self) -> bool:
        resolution = self.params.resolution or 0
        return any(not axis.discrete or resolution > axis.unit for axis in self.axes[1:])

    def _open_zones(self, lowest: Floats, steps: Floats) -> Floats:
        """Drop the zones that can hold no point, and give the rest."""
        corners = self._corners[(self._corners - 0.5 * steps > lowest).all(axis=1)]
        margin = np.append(0.5 * steps[0], np.zeros(len(steps) - 1))
        self._corners = corners[~_within(corners - margin, self._cleared).any(axis=1)]
        return np.asarray(self._corners)

    def _search(self, corner: Floats, steps: Floats) -> None:
        caps = np.append(np.inf, (corner - steps)[1:])
        known = np.flatnonzero((self._levels <= caps).all(axis=1))
        start = self.found[known[self._levels[known, 0].argmin()]] if len(known) else None
        outcome = self._solve(self._capped(caps).minimising(self.costs[0]), start, self.budget)
        level = np.inf if outcome.values is None else self.axes[0].level(outcome.values)
        self._cleared = np.vstack([self._cleared, np.append(level, corner[1:])])
        if outcome.values is not None and level < corner[0] - 0.5 * steps[0]:
            may_stop_short = self._is_sampled() or self.params.points
            self._add(self._efficient(outcome.values) if may_stop_short else outcome.values)

    def _efficient(self, values: Floats) -> Floats:
        """A point that is no worse, and that none dominates. Unit steps would meet it anyway."""
        total = (self.costs.T / np.maximum(abs(self.costs).max(axis=1), 1e-300)).sum(axis=1)
        better = self._solve(
            self._capped(self.costs @ values).minimising(total), values, self.budget
        )
        return values if better.values is None else better.values

    def _capped(self, caps: Floats) -> LinearForm:
        finite = np.isfinite(caps)
        return self.form.with_rows(self.costs[finite], -np.inf, caps[finite])

    def _solve(self, form: LinearForm, start: Floats | None, budget: Budget) -> Outcome:
        outcome = self.fixing.solve(form, start, budget)
        if outcome.status not in ("optimal", "infeasible"):
            self.why_incomplete = outcome.message or UNPROVED
        return outcome

    def _add(self, values: Floats) -> None:
        """Split each zone that holds the point, as Klamroth, Lacour and Vanderpooten do."""
        level = self.costs @ values
        self.found.append(values)
        self._levels = np.vstack([self._levels, level])
        split = (level < self._corners).all(axis=1)
        lowered = np.where(np.eye(len(level), dtype=bool), level, self._corners[split, None, :])
        fresh, kept = np.unique(lowered.reshape(-1, len(level)), axis=0), self._corners[~split]
        redundant = _within(fresh, np.vstack([fresh, kept])).sum(axis=1) > 1
        self._corners = np.vstack([kept, fresh[~redundant]])


def _within(corners: Floats, others: Floats) -> Floats:
    """For each corner and each other, whether the one's zone lies within the other's."""
    return np.asarray((corners[:, None, :] <= others[None, :, :]).all(axis=2))
