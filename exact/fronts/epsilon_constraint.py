"""The exact Pareto front of two objectives, by the epsilon-constraint method.

The method is that of Haimes, Lasdon and Wismer. Three or more objectives go to `search_zones`.

One objective is minimised under a cap on the other. Each such step shows that no other efficient
point lies between its own and the cap, and the front is complete once the steps cover the whole
range. Where the capped objective is over integers alone, nothing is missed. Otherwise the front is
complete to the resolution that the answer states.

With no time limit, the cap moves down past each point in turn, which takes the fewest steps. With a
limit, or with `points`, the steps go from coarse to fine, so that their points are always spread.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.dominance import nondominated, well_spread
from wasteopt.core.problem import Solution
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.fronts.axes import UNPROVED, Axis
from wasteopt.exact.fronts.gaps import cap_in_widest_gap
from wasteopt.exact.fronts.reduced_cost_fixing import ReducedCostFixing
from wasteopt.exact.fronts.search_zones import Zones
from wasteopt.exact.outcome import Outcome
from wasteopt.exact.params import FrontParams

CONTINUOUS_POINTS = 100
PROBE = 1e-4
"""The small step, as a share of the range, that tests whether the front runs on past a point."""
COARSE_POINTS = 9
"""Under a time limit, so many points are sought before any step gets the time to finish a proof."""
COARSE_SHARE = 0.1
"""The share of the time limit that each of those steps may take."""
STEPS_UNSPLIT = 6
"""A stretch is halved, and not stepped through, if it is likely to take more steps than this."""
NO_FRONT = ("infeasible", "unbounded", "error")


def solve_front(
    form: LinearForm, decode: Callable[[Floats], Solution], params: FrontParams, budget: Budget
) -> Answer:
    """The efficient points, as `optimal` only if every step of the search was proved."""
    form = form.sized()
    axes = [Axis.of(form, objective) for objective in range(len(form.costs))]
    search = (_EpsilonConstraint if len(axes) == 2 else Zones)(
        form, axes, params, budget.untraced()
    )
    if ended := search.run():
        return Answer(status=ended.status, message=ended.message)
    found, why_incomplete = search.found, search.why_incomplete
    levels = np.array([[axis.level(values) for axis in axes] for values in found])
    slacks = np.array([axis.slack(form, found) for axis in axes]) if found else None
    kept = np.array(nondominated(levels, slacks), dtype=int)
    if params.points and len(kept) > params.points:
        kept = kept[well_spread(levels[kept], params.points)]
        why_incomplete = why_incomplete or params.as_asked
    front = [decode(found[point]) for point in kept.tolist()]
    if why_incomplete == params.as_asked:
        return Answer(front=front, message=why_incomplete)
    if why_incomplete:
        return Answer(front=front, message=f"the front is incomplete: {why_incomplete}")
    if isinstance(search, Zones):
        return Answer(front=front, status="optimal")
    which = ("first", "second")[axes[1] is search.capped]
    step = search.step * search.capped.unit
    message = f"the front is complete to a resolution of {step:.6g} in the {which} objective"
    metrics = {"resolution": float(f"{step:.6g}")}
    return Answer(front=front, status="optimal", metrics=metrics, message=message)


class Stretch(NamedTuple):
    """Levels of the capped objective that no step has covered yet."""

    low: float
    high: float
    is_probe: bool = False
    """Whether `high` is only a small step below a point, where the front may run on."""


class _EpsilonConstraint:
    """The epsilon-constraint method for two objectives.

    It gathers `found`, some of which may be dominated. `why_incomplete` says why the front may
    lack points.
    """

    def __init__(
        self, form: LinearForm, axes: list[Axis], params: FrontParams, budget: Budget
    ) -> None:
        self.form, self.params, self.budget = form, params, budget
        self.free, self.capped = axes[::-1] if axes[0].discrete > axes[1].discrete else axes
        self.fixing = ReducedCostFixing(form, params)
        self.found: list[Floats] = []
        self.why_incomplete = ""
        self.step = (params.resolution or 0) / self.capped.unit
        if self.capped.discrete:
            self.step = max(1, math.ceil(self.step - 1e-9))
        self._spreads = bool(params.points) or not budget.unlimited
        self._uncovered: list[Stretch] = []
        self._covered_widths: list[float] = []
        self._span = 0.0

    def run(self) -> Outcome | None:
        """Find the front. Return an outcome only if it is infeasible, unbounded or an error."""
        end = self._minimise(self.capped, self.free, math.inf, self.budget.share(0.2))
        if end.status in NO_FRONT:
            return end
        is_proved = end.status == "optimal" and end.values is not None
        lowest = self.capped.level(self.found[-1]) if is_proved else end.bound
        self._uncovered = [Stretch(lowest, math.inf)]  # the steps can still prove an unproved end
        ended = self._coarse_steps() if self._spreads else None
        ended = ended or self._fine_steps()
        if self._uncovered and not self.why_incomplete:
            self.why_incomplete = self.params.as_asked if self._has_enough() else UNPROVED
        return ended

    def _coarse_steps(self) -> Outcome | None:
        """Find the other end, and then aim at the widest gaps, giving each step a limited time.

        A step that is not proved gives its point, but covers nothing. While there are such steps,
        more points are a better use of the time than proofs.
        """
        tried: list[float] = []
        cap: float | None = math.inf
        is_hard = False
        while cap is not None and self._uncovered and not self.budget.expired:
            outcome = self._minimise(self.free, self.capped, cap, self._coarse_budget(cap))
            if outcome.status == "unbounded":
                return outcome
            if outcome.status in ("optimal", "infeasible"):
                self._cover(cap, outcome.values)
            else:
                is_hard = True
            tried.append(cap)
            wanted = self.params.points or (CONTINUOUS_POINTS if is_hard else COARSE_POINTS)
            cap = cap_in_widest_gap(self._front(), tried, wanted, self.capped.discrete)
        if is_hard and self._has_enough():
            self.why_incomplete = UNPROVED
        return None

    def _coarse_budget(self, cap: float) -> Budget:
        """Return a coarse step's time. The other end gets a double share."""
        if self.params.points:
            return self.budget.share(1 / max(1, self.params.points - len(self._front())))
        limit = self.budget.deadline - self.budget.started
        return self.budget.at_most(COARSE_SHARE * limit * (2 if cap == math.inf else 1))

    def _fine_steps(self) -> Outcome | None:
        """Cover what is left, always in the widest stretch."""
        while self._uncovered and not self._has_enough() and not self.budget.expired:
            stretch = max(self._uncovered, key=lambda stretch: stretch.high - stretch.low)
            cap = self._cap_in(stretch)
            outcome = self._minimise(self.free, self.capped, cap, self.budget)
            if outcome.status == "unbounded":
                return outcome
            if outcome.status not in ("optimal", "infeasible"):
                self.why_incomplete = self.why_incomplete or outcome.message or UNPROVED
            self._cover(cap, outcome.values, stretch.is_probe and cap == stretch.high)
        return None

    def _cap_in(self, stretch: Stretch) -> float:
        """Return a stretch's top; or to spread the points, its middle if it may hold many."""
        width = stretch.high - stretch.low
        if not (self._spreads and self._covered_widths and math.isfinite(width)):
            return stretch.high
        if width <= STEPS_UNSPLIT * max(self.step, float(np.mean(self._covered_widths))):
            return stretch.high
        middle = stretch.low + width / 2
        return math.floor(middle) if self.capped.discrete else middle

    def _cover(self, cap: float, values: Floats | None, is_probe: bool = False) -> None:
        """Take out of the uncovered stretches what a step with this cap and this point covers."""
        top, is_probe = (
            (-math.inf, False) if values is None else self._next_cap(cap, values, is_probe)
        )
        if math.isfinite(cap - top):
            self._covered_widths.append(cap - top)
        above = math.floor(cap) + 1 if self.capped.discrete and math.isfinite(cap) else cap
        parts = []
        for stretch in self._uncovered:
            if stretch.high <= top:
                parts.append(stretch)
                continue
            if top > -math.inf:
                parts.append(Stretch(stretch.low, top, is_probe))
            if stretch.high > cap:
                parts.append(stretch._replace(low=max(stretch.low, above)))
        margin = -0.5
        if not self.capped.discrete:
            margin = 0 if values is None else self.capped.slack(self.form, [values])
        self._uncovered = [part for part in parts if part.high - part.low >= margin]

    def _next_cap(self, cap: float, values: Floats, is_probe: bool) -> tuple[float, bool]:
        """Return the highest level below a step's point that is still to be tried.

        Along a continuous stretch of the front that is a whole step lower. Below any other point it
        is a probe, which is only a little lower. Also return whether it is a probe.
        """
        level = self.capped.level(values)
        if self.capped.discrete or self.params.resolution:
            return min(level, cap) - self.step, False
        if not self._span:
            levels = list(map(self.capped.level, self.found))
            self._span = max(levels) - min(levels)
            self.step = self._span / CONTINUOUS_POINTS
        if not self._span:  # one point is all that is known, so there is no step to take
            is_alone = self._uncovered[0].low > level - self.capped.slack(self.form, [values])
            self.why_incomplete = self.why_incomplete or ("" if is_alone else UNPROVED)
            return -math.inf, False
        probe = PROBE * self._span
        if level < cap - 0.1 * probe:
            return level - probe, True
        if is_probe:  # too near the last point to be worth giving
            self.found.pop()
            return cap + probe - self.step, False
        return min(level, cap) - self.step, False

    def _front(self) -> Floats:
        """Return the capped and the free objective of each non-dominated point found."""
        axes = self.capped, self.free
        levels = np.array([[axis.level(values) for axis in axes] for values in self.found])
        slacks = (
            np.array([axis.slack(self.form, self.found) for axis in axes]) if self.found else None
        )
        return levels[nondominated(levels, slacks)]

    def _has_enough(self) -> bool:
        return self.params.points is not None and len(self._front()) >= self.params.points

    def _minimise(self, first: Axis, second: Axis, cap: float, budget: Budget) -> Outcome:
        """Minimise one objective under a cap on the other, then that one, and keep the point."""
        form = self.form.capped(second.costs, cap) if math.isfinite(cap) else self.form
        known = [values for values in self.found if second.level(values) <= cap]
        start = min(known, key=first.level, default=None)
        outcome = self.fixing.solve(form.minimising(first.costs), start, budget)
        # In a discrete objective, a later step would find the better of two that tie.
        is_last = first is self.capped and (self.step > 1 or self._spreads)
        tie_matters = not self.capped.discrete or is_last or self.params.points
        if outcome.status == "optimal" and outcome.values is not None and tie_matters:
            tied = self.form.capped(first.costs, first.level(outcome.values))
            better = self.fixing.solve(tied.minimising(second.costs), outcome.values, budget)
            if better.status == "unbounded":
                return better
            if better.status not in ("optimal", "infeasible"):
                outcome = replace(outcome, status="feasible", message=better.message)
            if better.values is not None:
                outcome = replace(outcome, values=better.values)
        if outcome.values is not None:
            self.found.append(outcome.values)
        return outcome
