"""From a solver's word to a status that is true.

The first attempt stands if its solution holds and the numbers are tame. Otherwise a careful search
has its say too, and a bound counts only if no solution in hand contradicts it.
"""

import math
from dataclasses import replace

import numpy as np

from wasteopt.core.arrays import Ints
from wasteopt.exact.forms.digits import LEVELS
from wasteopt.exact.forms.linear_form import LinearForm
from wasteopt.exact.forms.scaling import Reduced, discrete_rows, spreads
from wasteopt.exact.forms.units import common_unit, in_units, is_discrete
from wasteopt.exact.outcome import Outcome, Ranging
from wasteopt.exact.proofs.attempt import TARGETS, Attempt, attempt, cost_tolerance
from wasteopt.exact.request import Request

CAREFUL = {
    "presolve": "off",
    "mip_feasibility_tolerance": 1e-9,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
GAPS = ("mip_rel_gap", "mip_abs_gap")
WIDE = 1e5
"""A row of integers whose coefficients spread further than this is always put in digits."""
SMALL = 200
"""With so few columns, a second opinion costs little."""
MOST_BRANCHES = 200
FINEST_COST = 2.0**30
"""An objective of more units than this is confirmed in digits."""
UNPROVED = "the model's numbers are too far apart for a proof; is a big-M too large?"


def settle(original: LinearForm, request: Request, strict: int = 0) -> Outcome:
    """Minimise the first objective. The last `strict` rows are put in digits from the start."""
    reduced = Reduced.of(original)
    if trivial := _without_solving(original, reduced):
        return trivial
    first_strict = int(np.searchsorted(reduced.rows, len(original.row_lower) - strict))
    outcome = _verdict(reduced.form, _for_reduced(request, reduced), first_strict)
    return _expanded(outcome, original, reduced)


def _without_solving(original: LinearForm, reduced: Reduced) -> Outcome | None:
    """The outcome, if a row with nothing free in it fails, or if nothing at all is free."""
    missed = original.excess(reduced.base) > 0
    missed[reduced.rows] = False
    if missed.any():
        missed &= original.excess(reduced.base) > 0.8 * original.tolerance.of_rows(reduced.base)
    for row in np.flatnonzero(missed).tolist():
        name = original.constraints[row] if row < len(original.constraints) else "a limit"
        return Outcome("infeasible", message=f"{name} can never hold")
    if len(reduced.columns):
        return None
    return _expanded(Outcome("optimal", np.zeros(0), 0, 0, np.zeros(0)), original, reduced)


def _expanded(outcome: Outcome, original: LinearForm, reduced: Reduced) -> Outcome:
    """The outcome of a reduced form, as that of the whole."""
    duals = np.zeros(len(original.row_lower))
    if outcome.duals is not None:
        duals[reduced.rows] = outcome.duals
    return replace(
        outcome,
        values=None if outcome.values is None else reduced.expanded(outcome.values),
        objective=outcome.objective + reduced.constant,
        bound=outcome.bound + reduced.constant,
        duals=None if outcome.duals is None else duals,
        ranging=outcome.ranging and _expanded_ranging(outcome.ranging, original, reduced),
    )


def _expanded_ranging(ranging: Ranging, original: LinearForm, reduced: Reduced) -> Ranging:
    """A fixed column may cost anything, and the slack of a row with no free column is basic."""
    costs = np.tile([[-np.inf], [np.inf]], len(original.lower))
    rows = np.full((2, len(original.row_lower)), np.nan)
    costs[:, reduced.columns], rows[:, reduced.rows] = ranging
    return Ranging(costs, rows)


def _for_reduced(request: Request, reduced: Reduced) -> Request:
    """The same request, without the fixed columns and the constant."""
    targets = request.options.keys() & TARGETS
    shifted = request.with_options({k: request.options[k] - reduced.constant for k in targets})
    start = None if request.start is None else request.start[reduced.columns]
    observer = request.observer.through(
        lambda cost: cost + reduced.constant, reduced.expanded, lambda x: x[reduced.columns]
    )
    return replace(shifted, start=start, observer=observer)


def _risky_integer_rows(form: LinearForm) -> Ints:
    """The rows of integer columns whose coefficients are not small whole numbers."""
    discrete, small_integer = discrete_rows(form)
    return np.flatnonzero(discrete & ~small_integer)


def _verdict(form: LinearForm, request: Request, first_strict: int) -> Outcome:
    """The outcome of a form that has no fixed column and no empty row."""
    risky = _risky_integer_rows(form)
    in_digits = risky[(spreads(form)[risky] > WIDE) | (risky >= first_strict)]
    first = attempt(form, request, in_digits)
    outcomes = [first.outcome]
    gap_left = first.outcome.status == "optimal" != _reconciled(form, outcomes).status
    if not first.sound or first.delicate or (gap_left and not request.options.keys() & GAPS):
        start = request.start if first.outcome.values is None else first.outcome.values
        careful = _Branching(replace(request.with_options(CAREFUL), start=start)).search(form)
        if careful.status in ("feasible", "unknown"):  # it did not finish, so the first is alone
            outcomes = [replace(first.outcome, status="unknown", bound=-math.inf)]
        outcomes.append(careful)
    outcome = _reconciled(form, outcomes)
    if outcome.status == "unbounded":
        return _unbounded_if_feasible(form, request)
    if outcome.status == "optimal" and _needs_confirming(form):
        return _confirmed(form, request, outcome)
    return outcome


def _reconciled(form: LinearForm, outcomes: list[Outcome]) -> Outcome:
    """The best solution of these attempts, with the best bound that it does not contradict."""
    last, best = outcomes[-1], min(outcomes, key=lambda outcome: outcome.objective)
    reason = last.message or UNPROVED * (last.status in ("optimal", "infeasible"))
    if last.status == "unbounded":
        return last
    if best.values is None:
        if last.status == "infeasible":
            return Outcome("infeasible", bound=math.inf)
        return Outcome("unknown", bound=last.bound, message=reason)
    slack = cost_tolerance(form, best.values)
    bounds = [o.bound for o in outcomes if o.bound <= best.objective + slack]
    bound = max(bounds, default=-math.inf)
    if best.objective - bound <= slack:
        return replace(best, status="optimal", bound=best.objective, message="")
    stopped_early = len(outcomes) == 1  # it stopped at a limit, or at a gap that the caller chose
    return replace(
        best, status="feasible", bound=bound, message=last.message if stopped_early else reason
    )


def _unbounded_if_feasible(form: LinearForm, request: Request) -> Outcome:
    """A solver's "unbounded" may mean only that the relaxation is."""
    feasibility_problem = form.minimising(np.zeros(len(form.lower)))
    found = settle(feasibility_problem, Request(request.budget, request.backend))
    return replace(found, bound=-math.inf) if found.values is None else Outcome("unbounded")


class _Branching:
    """Where a nearly whole value is what spoils a solution, branch on it by hand."""

    def __init__(self, request: Request) -> None:
        self.request, self.nodes_left = request.for_parts(), MOST_BRANCHES

    def search(self, form: LinearForm) -> Outcome:
        """The best solution that holds, and the least bound of the branches."""
        self.nodes_left -= 1
        found = self._attempt(form)
        if found.sound or found.culprit is None or self.nodes_left < 0:
            unproved = not found.sound and found.outcome.status != "error"
            return (
                replace(found.outcome, status="unknown", message=UNPROVED)
                if unproved
                else found.outcome
            )
        column, value = found.culprit
        low, high = form.lower[column], form.upper[column]
        ranges = [(value, value), (low, value - 1), (value + 1, high)]
        parts = [
            self.search(form.bounded(column, a, b)) for a, b in ranges if low <= a <= b <= high
        ]
        best = min([found.outcome, *parts], key=lambda outcome: outcome.objective)
        statuses = {part.status for part in parts}
        if "unbounded" in statuses:
            return Outcome("unbounded")
        bound = min(math.inf if part.status == "infeasible" else part.bound for part in parts)
        best = replace(best, bound=max(bound, found.outcome.bound), duals=None)
        if statuses <= {"optimal", "infeasible"}:
            return replace(best, status="infeasible" if best.values is None else "optimal")
        return replace(best, status="unknown", message=max(part.message for part in parts))

    def _attempt(self, form: LinearForm) -> Attempt:
        """On the free columns alone, so that a column that a branch has fixed is exact."""
        reduced = Reduced.of(form)
        if trivial := _without_solving(form, reduced):
            return Attempt(trivial)
        part = reduced.form
        found = attempt(part, _for_reduced(self.request, reduced), _risky_integer_rows(part))
        culprit = found.culprit and (int(reduced.columns[found.culprit[0]]), found.culprit[1])
        return replace(found, outcome=_expanded(found.outcome, form, reduced), culprit=culprit)


def _needs_confirming(form: LinearForm) -> bool:
    """Whether a difference of one unit in the objective may be lost beside its largest cost."""
    costs = form.costs[0]
    if not costs.any() or not is_discrete(form, costs):
        return False
    unit, largest = common_unit(costs), abs(costs).max()
    wide = largest > FINEST_COST * abs(costs[costs != 0]).min()
    worth_it = len(costs) <= SMALL or not (costs % 1).any()
    return bool(wide or (unit and worth_it and largest > FINEST_COST * unit))


def _confirmed(form: LinearForm, request: Request, best: Outcome) -> Outcome:
    """Ask, in digits, for a solution that is better by one unit, until there is none."""
    weights, _ = in_units(form.costs[0], LEVELS)
    careful = replace(request.with_options(CAREFUL), start=None)
    while True:
        assert best.values is not None
        better = _Branching(careful).search(form.capped(weights, float(weights @ best.values) - 1))
        if better.status == "infeasible":
            return best
        if better.values is None:
            return replace(best, status="feasible", bound=-math.inf, message=better.message)
        best = replace(better, status="optimal", bound=better.objective)
