"""Find the break-even values of a parameter: those at which the optimal plan changes.

They are exact where `parametric` applies. Otherwise the range is scanned, and each step over which
the decisions change is bisected.
"""

from itertools import pairwise
from typing import Any

from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, kind_of
from wasteopt.experiments.sensitivity import parametric
from wasteopt.experiments.sensitivity.factors import Factor, plain_number
from wasteopt.experiments.sensitivity.sweep import SCAN_STEPS, Crossing, Point, Solver, Sweep
from wasteopt.reports.study.sensitivity.records import BreakEven, Change
from wasteopt.solving.catalogue import KINDS, PROBLEMS
from wasteopt.solving.choices import differences, in_words
from wasteopt.solving.merging import PROVED

RESOLUTION = 1e-5
"""Bisection ends once an interval is narrower than this share of the range."""
AFTER_STATUS = {"unknown": "a solution is found", "unbounded": "the model becomes bounded"}
BEFORE_STATUS = {"unknown": "no solution is found"}
"""The words for a change from a status to a solution, and to a status, where not the usual."""


def factor_of(instance: Instance, name: str, given: Any) -> Factor:
    """Return the parameter with its range. Refuse an instance whose plans cannot be compared."""
    if KINDS[kind_of(instance)].choices is None:
        having = ", ".join(name for name, problem in PROBLEMS.items() if problem.choices)
        raise InputError(f"break-even values can be found for {having}; not {instance.problem}")
    if len(instance.data.objectives) > 1:
        raise InputError("break-even values need one objective; choose it with `objectives`")
    factor = Factor.of(instance, name, given)
    if factor.listed:
        raise InputError(f"{name}: should be a range with no step, or a share such as 50%")
    return factor


def break_even_of(
    instance: Instance, factor: Factor, solver: Solver, title: str, label: str
) -> BreakEven:
    """Search the factor's range. `title` names the instance, and `label` the solver."""
    sweep = Sweep(instance, factor, solver)
    exact = parametric.crossings(sweep)
    crossings = _bisected(sweep) if exact is None else exact
    points = [sweep.points[value] for value in sorted(sweep.points)]
    return BreakEven(
        instance=title,
        solver=label,
        objective=instance.data.objectives[0].name,
        note=instance.note,
        parameter=factor.name,
        low=factor.low,
        high=factor.high,
        is_multiplier=factor.is_multiplier,
        is_whole=factor.is_whole,
        scan_step=(factor.high - factor.low) / SCAN_STEPS if exact is None else None,
        unproved=sum(point.status not in PROVED for point in points),
        is_cut_short=sweep.is_spent,
        changes=list(map(_described, crossings)),
        curve=[(point.value, point.objective) for point in points],
    )


def _bisected(sweep: Sweep) -> list[Crossing]:
    """Scan the range, and halve each interval whose ends differ until it is narrow."""
    factor = sweep.factor
    narrow = 1 if factor.is_whole else RESOLUTION * (factor.high - factor.low)
    scanned = sweep.solve([sweep.value_at(step / SCAN_STEPS) for step in range(SCAN_STEPS + 1)])
    intervals = [pair for pair in pairwise(scanned) if _differ(sweep, *pair)]
    while not sweep.is_spent and (wide := [p for p in intervals if _width(p) > narrow]):
        intervals = [pair for pair in intervals if _width(pair) <= narrow]
        middles = [(below.value + above.value) / 2 for below, above in wide]
        middles = [int(value // 1) if factor.is_whole else plain_number(value) for value in middles]
        for (below, above), middle in zip(wide, sweep.solve(middles)):
            halves = (below, middle), (middle, above)
            intervals += [pair for pair in halves if _differ(sweep, *pair)]
    return [_crossing(*pair, factor) for pair in _joined(intervals, factor)]


def _width(interval: tuple[Point, Point]) -> float:
    return interval[1].value - interval[0].value


def _joined(intervals: list[tuple[Point, Point]], factor: Factor) -> list[tuple[Point, Point]]:
    """Sort the intervals, and join two that meet: the plan between holds at one value alone."""
    joined: list[tuple[Point, Point]] = []
    for below, above in sorted(intervals, key=lambda pair: pair[0].value):
        if joined and joined[-1][1] is below and not factor.is_whole:
            below = joined.pop()[0]
        joined.append((below, above))
    return joined


def _crossing(below: Point, above: Point, factor: Factor) -> Crossing:
    """Place a change in the middle of its interval; or for whole numbers, at the first new plan."""
    half = (above.value - below.value) / 2
    if factor.is_whole:
        return Crossing(above.value, 2 * half - 1, below, above, above.objective)
    return Crossing(plain_number(below.value + half), half, below, above, above.objective)


def _differ(sweep: Sweep, first: Point, second: Point) -> bool:
    """Say whether two points have different plans, other than by a tie at both of them."""
    if first.choices is None or second.choices is None:
        return first.status != second.status
    if not differences(first.choices.decisions, second.choices.decisions):
        return False
    return not (_is_as_good(sweep, first, second) and _is_as_good(sweep, second, first))


def _is_as_good(sweep: Sweep, plan: Point, there: Point) -> bool:
    cost = sweep.sign * (there.objective or 0)
    return bool(sweep.cost_of(plan, there.value) <= cost + 1e-12 * abs(cost))


def _described(crossing: Crossing) -> Change:
    """Say what changes: the decisions if any do, and otherwise the amounts."""
    below, above = crossing.below, crossing.above
    is_discrete = True
    if below.choices is None or above.choices is None:
        changes = {"status": (below.status, above.status)}
        words = BEFORE_STATUS.get(above.status, f"the model becomes {above.status}")
        if above.choices:
            words = AFTER_STATUS.get(below.status, "the model becomes feasible")
    else:
        changes = differences(below.choices.decisions, above.choices.decisions)
        amounts = differences(below.choices.amounts, above.choices.amounts)
        is_discrete = bool(changes)
        words = in_words(changes or amounts, above.choices.verbs) or "the plan changes"
        changes = changes | amounts if above.choices.is_of_an_lp or not changes else changes
    return Change(
        value=crossing.value,
        tolerance=crossing.tolerance,
        objective=crossing.objective,
        before={name: _plain(old) for name, (old, _) in changes.items()},
        after={name: _plain(new) for name, (_, new) in changes.items()},
        change=words,
        is_discrete=is_discrete,
    )


def _plain(value: Any) -> Any:
    return 1 if value is True else value
