"""The trust region of sequential linear programming, as a limit on each variable's move.

A limit grows while its variable keeps moving one way, and shrinks when the variable turns back, as
in Zhang, Kim and Lasdon, "An improved successive linear programming algorithm". A tangent's error
falls with the square of the move, so the rows come to hold as the limits shrink.
"""

import numpy as np

from wasteopt.core.arrays import Flags, Floats
from wasteopt.heuristics.custom.nonlinear.params import LocalParams

SMALLEST = 1e-7
"""An LP cannot tell a smaller move from none."""


class MoveLimits:
    """The limits of one local solve. Those of the columns that need none are infinite."""

    def __init__(self, limited: Flags, ranges: Floats, params: LocalParams) -> None:
        self.params = params
        self.limits = np.where(limited, np.maximum(params.first_move * ranges, SMALLEST), np.inf)
        self._last_move: Floats = np.zeros(len(ranges))

    def box(
        self, point: Floats, lower: Floats, upper: Floats, factor: float = 1
    ) -> tuple[Floats, Floats]:
        """Return the bounds for the next step from this point, with the limits times a factor."""
        limits = factor * self.limits
        return np.maximum(lower, point - limits), np.minimum(upper, point + limits)

    def widen(self, factor: float) -> None:
        self.limits = np.maximum(self.limits * factor, SMALLEST)

    def adapt(self, move: Floats, reduced_costs: Floats, negligible: float) -> float:
        """Adapt to a move, and return what one more of its length could gain at most.

        A variable that goes to its limit for a `negligible` gain only spoils the tangents.
        """
        reached = np.flatnonzero(abs(move) >= 0.999 * self.limits)
        gains = abs(reduced_costs[reached] * move[reached])
        is_idle = gains * len(gains) <= negligible
        is_onward = move[reached] * self._last_move[reached] > 0
        turned = move * self._last_move < 0
        self.limits[turned] *= self.params.shrinkage
        self.limits[reached[is_idle]] *= self.params.shrinkage
        self.limits[reached[is_onward & ~is_idle]] *= self.params.growth
        self._last_move = move
        self.widen(1)
        return float(gains.sum())

    def close_in(self, columns: Flags, ranges: Floats) -> None:
        """Shrink these columns' limits, to less than the longest of their last moves."""
        longest = (abs(self._last_move[columns]) / ranges[columns]).max(initial=0)
        self.limits[columns] = np.minimum(self.limits[columns], longest * ranges[columns])
        self.limits[columns] = np.maximum(self.limits[columns] * self.params.shrinkage, SMALLEST)
