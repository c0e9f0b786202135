"""Stochastic demands: the chance that a trip overflows, and the expected cost of its detours.

The amounts are independent and normal. A truck that fills up at a task drives from the task's end
to the nearest tip that it may use, unloads, and comes back. That is the detour-to-depot recourse of
Laporte, Louveaux and Van Hamme, "An integer L-shaped algorithm for the capacitated vehicle routing
problem with stochastic demands". With S(j) the amount of a trip's first j tasks and Q the capacity,
the expected number of detours up to task j is the sum over l ≥ 1 of P(S(j) > l Q).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

from wasteopt.core.arrays import Floats

NEGLIGIBLE_DEVIATIONS = 7.0
"""A normal amount is taken never to lie more than so many standard deviations above its mean."""
FULL = 1 + 1e-9
"""An amount that is certain may pass the capacity by this factor, through rounding alone."""


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The mean and the variance of each stop's or street's amount, and any chance constraint."""

    mean: Floats
    variance: Floats
    max_overflow: float = 1

    @property
    def safety_factor(self) -> float:
        """The standard deviations that a trip's mean amount must stay below the capacity."""
        return NormalDist().inv_cdf(1 - self.max_overflow) if self.max_overflow < 1 else -math.inf


class TripRisk(NamedTuple):
    """What uncertainty means for one trip."""

    overflow: float
    """The chance that it overflows at least once."""
    recourse: float
    """The expected cost of its detours."""


def chance_above(limit: float, mean: float, variance: float) -> float:
    """Return the chance that a normal amount exceeds a limit."""
    if not variance:
        return float(mean > limit * FULL)
    return 0.5 * math.erfc((limit - mean) / math.sqrt(2 * variance))


def trip_risk(
    uncertainty: Uncertainty,
    tasks: Sequence[int],
    detour_at: Callable[[int], float],
    capacity: float,
) -> TripRisk:
    """Return the risk of a trip through these stops or streets.

    `detour_at` gives the cost of a detour from a position. It is asked only where one may happen.
    """
    mean = variance = overflows = recourse = 0.0
    for position, task in enumerate(tasks):
        mean += uncertainty.mean.item(task)
        variance += uncertainty.variance.item(task)
        most = int((mean + NEGLIGIBLE_DEVIATIONS * math.sqrt(variance)) / capacity)
        so_far = sum(chance_above(loads * capacity, mean, variance) for loads in range(1, most + 1))
        recourse += detour_at(position) * (so_far - overflows) if so_far != overflows else 0
        overflows = so_far
    return TripRisk(chance_above(capacity, mean, variance), recourse)
