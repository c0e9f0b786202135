"""The exact Pareto front of two linear objectives, by the epsilon-constraint method.

One objective is minimised while a cap on the other steps down past each point found. Where
the capped objective can take only multiples of some unit, the step is that unit and nothing
is missed. Otherwise the front is complete to the resolution that the answer states.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from wasteopt.exact import highs
from wasteopt.exact.linear import LinearForm
from wasteopt.exact.optimum import HIGHS, ExactParams, solve_form
from wasteopt.instances.arrays import Floats
from wasteopt.instances.contract import Answer, Budget
from wasteopt.instances.dominance import nondominated
from wasteopt.instances.files.schema import Positive
from wasteopt.instances.problem import Solution

FINEST = 1e-6
"""As a share of the largest coefficient: a smaller step drowns in the solver's tolerances."""
CONTINUOUS_POINTS = 100


class FrontParams(ExactParams):
    resolution: Positive | None = None
    """With two objectives, the step of the capped one. By default, fine enough to miss nothing;
    between two continuous objectives, a hundredth of the range."""


def unit_of(form: LinearForm, goal: int) -> float | None:
    """What every difference in this objective is a multiple of; None if it is continuous."""
    used = (form.costs[goal] != 0) & (form.lower < form.upper)
    if (used & ~form.integer).any():
        return None
    sizes: list[float] = np.unique(abs(form.costs[goal][used])).tolist() or [1.0]
    denominator = 1
    for size in sizes:
        fraction = Fraction(size).limit_denominator(10**5)
        denominator = math.lcm(denominator, fraction.denominator)
        if abs(fraction - size) > 1e-13 * size or denominator > 10**9:
            return FINEST * sizes[-1]
    return max(math.gcd(*(round(s * denominator) for s in sizes)) / denominator, FINEST * sizes[-1])


def solve_front(
    form: LinearForm, decode: Callable[[Floats], Solution], params: FrontParams, budget: Budget
) -> Answer:
    budget = budget.untraced()
    units = [unit_of(form, goal) for goal in (0, 1)]
    capped = 0 if units[1] is None and units[0] is not None else 1
    unit, free = units[capped], 1 - capped
    minimising, opposite = (form.weighted(np.eye(2)[goal].tolist()) for goal in (free, capped))
    far = solve_form(opposite, budget.share(0.3), params.backend)
    if far.status in ("infeasible", "unbounded", "error"):
        return Answer(status=far.status, message=far.message)
    found = [] if far.values is None else [far.values]
    step, cap, complete = params.resolution or unit, math.inf, False
    search = _Search(minimising, form.costs[capped], unit or 1, units[free], params.backend)
    while not budget.expired:
        known = [v for v in found if form.costs[capped] @ v <= cap]
        outcome = search.best_within(cap, min(known, key=search.cost, default=None), budget)
        if outcome.status == "unbounded":
            return Answer(status="unbounded")
        if outcome.status == "optimal" and outcome.values is not None and unit is None:
            # A tie in the minimised objective may hide a better value of the other.
            tied = opposite.capped(form.costs[free], search.cost(outcome.values) + 1e-9)
            better = solve_form(tied, budget, params.backend, start=outcome.values)
            outcome = outcome if better.values is None else better
        if outcome.values is not None:
            found.append(outcome.values)
        if outcome.status != "optimal":
            complete = outcome.status == "infeasible"
            break
        level = float(form.costs[capped] @ found[-1])
        lowest = (
            far.bound if far.values is None or far.status != "optimal" else far.objective
        ) - form.offsets[capped]
        step = step or max((level - lowest) / CONTINUOUS_POINTS, 1e-5)
        cap = min(level, cap) - step + 0.5 * min(unit or 0, step)
        if cap < lowest - 1e-9 or not math.isfinite(step):
            complete = math.isfinite(step)
            break
    points = np.array([form.objectives(values) for values in found]).reshape(-1, 2)
    front = [decode(found[point]) for point in nondominated(points)]
    which = ("first", "second")[capped]
    message = (
        f"the front is complete to a resolution of {step or 0:.6g} in the {which} objective"
        if complete
        else "the front is incomplete: the search stopped before it was proved"
    )
    metrics = {"resolution": float(f"{step:.6g}")} if step and math.isfinite(step) else {}
    return Answer(None, front, "optimal" if complete else None, metrics=metrics, message=message)


class _Search:
    """Minimises under a cap. Most columns of a large binary model are priced out first."""

    def __init__(
        self, form: LinearForm, row: Floats, unit: float, own_unit: float | None, backend: str
    ) -> None:
        self.form, self.row, self.unit, self.backend = form, row, unit, backend
        self.pricing = backend == HIGHS and form.integer.sum() >= 200
        gap = {"mip_abs_gap": 0.4 * own_unit} if own_unit else {}
        self.options = highs.LEAN | gap if self.pricing else gap
        self.margin = 0.0

    def cost(self, values: Floats) -> float:
        return float(self.form.costs[0] @ values)

    def best_within(self, cap: float, start: Floats | None, budget: Budget) -> highs.Outcome:
        form = self.form
        if math.isfinite(cap):  # in units, so that half a step is far above the tolerance
            form = form.capped(self.row / self.unit, cap / self.unit)
        if not self.pricing:
            return solve_form(form, budget, self.backend, self.options, start)
        relaxed = solve_form(form.relaxed(), budget)
        if relaxed.duals is None:
            return solve_form(form, budget, self.backend, self.options, start)
        # Raising an integer from its lower bound costs at least its reduced cost.
        reduced = np.where(form.integer, form.costs[0] - relaxed.duals @ form.matrix, 0)
        margin = max(self.margin, np.sort(reduced[form.integer])[form.integer.sum() // 20], 1e-6)
        while True:
            out = reduced > margin + 1e-7
            usable = start if start is not None and (start[out] == form.lower[out]).all() else None
            outcome = solve_form(
                form.fixed(out, form.lower[out]), budget, HIGHS, self.options, usable
            )
            gap = outcome.objective - relaxed.objective
            if outcome.status not in ("optimal", "infeasible") or not out.any():
                return outcome
            if gap <= reduced[out].min():
                self.margin = 0.7 * self.margin + 0.3 * gap
                return replace(outcome, bound=outcome.objective)
            start = outcome.values if outcome.values is not None else start
            margin = gap if math.isfinite(gap) else 2 * reduced[out].min()
