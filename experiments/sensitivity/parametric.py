"""Find exactly where the optimal plan changes, if a parameter enters only the objective, linearly.

Each plan's cost is then a line in the parameter, and the optimal cost is the lower envelope of
those lines. The envelope of the plans found so far is confirmed, or improved, by solving at each of
its corners (Eisner and Severance, "Mathematical techniques for efficient record segmentation in
large shared databases").
"""

import math
from typing import NamedTuple

import numpy as np

from wasteopt.core.algebra.formulas import evaluate
from wasteopt.core.algebra.program import Program
from wasteopt.core.algebra.tolerance import Tolerance
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError
from wasteopt.core.problem import Instance, kind_of
from wasteopt.experiments.sensitivity.sweep import SCAN_STEPS, Crossing, Point, Sweep
from wasteopt.solving.exporting import model_of

PROBE = 1 / math.e
"""A share of the range at which linearity is tested. No ordinary curve passes by chance."""
TESTED = (PROBE, *(step / SCAN_STEPS for step in range(1, SCAN_STEPS)))
"""All the shares at which it is, so that nothing is missed that a scan would have seen."""
RANDOM_POINTS = 20
TOLERANCE = 1e-9


class Line(NamedTuple):
    """A plan's cost at the low and the high end of the range, for minimisation."""

    at_low: float
    at_high: float
    plan: Point

    @property
    def slope(self) -> float:
        return self.at_high - self.at_low

    def at(self, share: float) -> float:
        return self.at_low + share * self.slope


def crossings(sweep: Sweep) -> list[Crossing] | None:
    """Return the changes of plan, or None if the parameter does not enter in that way."""
    if sweep.factor.is_whole or not _changes_only_costs(sweep):
        return None
    lines: list[Line] = []
    confirmed: list[float] = []
    pending = [0.0, 1.0]
    while pending and not sweep.is_spent:
        for share, point in zip(pending, sweep.solve([sweep.value_at(s) for s in pending])):
            if (line := _line(sweep, point, share)) is None:
                return None
            if all(line.at(share) < old.at(share) - _margin(old) for old in lines):
                lines.append(line)
        confirmed += pending
        corners = [share for share, _, _ in _envelope(lines)]
        pending = [s for s in corners if all(abs(s - old) > TOLERANCE for old in confirmed)]
    return [
        Crossing(sweep.value_at(share), 0, left.plan, right.plan, sweep.sign * left.at(share))
        for share, left, right in _envelope(lines)
    ]


def _margin(line: Line) -> float:
    """Return the least difference in cost that is more than rounding."""
    return TOLERANCE * max(abs(line.at_low), abs(line.at_high))


def _line(sweep: Sweep, point: Point, share: float) -> Line | None:
    """Return a plan's line, by the checker. Return None if it has none, or it is not straight."""
    if point.objective is None:
        return None
    at_low, at_high, between = (sweep.cost_of(point, sweep.value_at(s)) for s in (0, 1, PROBE))
    line = Line(at_low, at_high, point)
    errors = between - line.at(PROBE), sweep.sign * point.objective - line.at(share)
    is_straight = math.isfinite(line.slope) and all(abs(e) <= 10 * _margin(line) for e in errors)
    return line if is_straight else None


def _envelope(lines: list[Line]) -> list[tuple[float, Line, Line]]:
    """Return each corner of the lower envelope inside the range, with the lines on its sides."""
    corners: list[tuple[float, Line, Line]] = []
    line = min(lines, key=lambda line: line.at_low)
    while cheaper_later := [each for each in lines if each.at_high < line.at_high - _margin(line)]:
        shares = [(each.at_low - line.at_low) / (line.slope - each.slope) for each in cheaper_later]
        share = min(shares)
        crossing_here = [each for each, s in zip(cheaper_later, shares) if s <= share + TOLERANCE]
        following = min(crossing_here, key=lambda each: each.at_high)
        if share > TOLERANCE:
            corners.append((share, line, following))
        line = following
    return corners


def _changes_only_costs(sweep: Sweep) -> bool:
    """Say whether the model has one feasible set, and its costs on a line, at the tested values."""

    def program_at(share: float) -> Program:
        return _program(sweep.instance_at(sweep.value_at(share)))

    def is_on_line(share: float) -> bool:
        between = program_at(share)
        if not _has_same_constraints(low, between):
            return False
        at_low, at_high = _costs(low), _costs(high)
        error = _costs(between) - at_low - share * (at_high - at_low)
        return not (abs(error) > TOLERANCE * np.maximum(abs(at_low), abs(at_high))).any()

    try:
        low, high = program_at(0), program_at(1)
        return _has_same_constraints(low, high) and all(map(is_on_line, TESTED))
    except InputError:  # it has no one model, or too large a one
        return False


def _costs(program: Program) -> Floats:
    """Return the linear costs, and then any nonlinear term's values at some fixed random points."""
    if not program.nonlinear_costs:
        return np.asarray(program.costs[0])
    lower, upper = Tolerance(program).typical_bounds
    points = np.random.default_rng(1).uniform(lower, upper, (RANDOM_POINTS, len(lower))).T
    return np.append(program.costs[0], evaluate(program.nonlinear_costs[0], points))


def _program(instance: Instance) -> Program:
    if kind_of(instance) == "custom":
        program: Program = instance.data.statement().program
        return program
    from wasteopt.exact.forms.compiler import compile_model  # not every experiment needs Pyomo

    return compile_model(model_of(instance))


def _has_same_constraints(first: Program, second: Program) -> bool:
    arrays = ("lower", "upper", "integer", "row_lower", "row_upper")
    return (
        all(np.array_equal(getattr(first, name), getattr(second, name)) for name in arrays)
        and (first.matrix != second.matrix).nnz == 0
        and first.nonlinear_rows == second.nonlinear_rows
    )
