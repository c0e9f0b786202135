"""What one solve of a linear form gives back, whichever solver or search performed it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.contract import Status


class Ranging(NamedTuple):
    """How far an LP's numbers may change, one at a time, while its basis stays optimal.

    Each array has two rows: the greatest decrease, as a negative number, and the greatest increase.
    """

    costs: Floats
    rows: Floats
    """For the bound at which a row stands. It is NaN for a row whose slack is basic."""


@dataclass(frozen=True)
class Outcome:
    """`objective` and `bound` are for minimisation.

    An LP's optimum comes with its duals. A MILP's solution may have those of the LP that is left
    when its integer columns are fixed.
    """

    status: Status
    values: Floats | None = None
    objective: float = np.inf
    bound: float = -np.inf
    duals: Floats | None = None
    message: str = ""
    gradient: Floats | None = None
    """The slope of a quadratic objective at `values`."""
    ranging: Ranging | None = None
    """Given with an LP's optimum, if the option `ranging` is on."""


def better_of(first: Outcome, second: Outcome) -> Outcome:
    """Return the better solution, with the better of the bounds that it does not contradict."""
    best = min(second, first, key=lambda outcome: outcome.objective)
    bounds = [each.bound for each in (first, second) if each.bound <= best.objective]
    return replace(best, bound=max(bounds, default=-np.inf))
