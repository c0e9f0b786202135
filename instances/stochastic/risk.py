"""The measures by which the scenarios' costs become objectives: the mean, and CVaR.

See Rockafellar and Uryasev, "Conditional value-at-risk for general loss distributions".
"""

from dataclasses import dataclass

import numpy as np

from wasteopt.core.arrays import Floats


@dataclass(frozen=True)
class Risk:
    """An attitude to risk. Costs are always to be minimised here."""

    level: float = 0
    """CVaR is the mean of the worst `1 - level` of the outcomes. At 1 it is the worst case."""
    weight: float = 0
    is_front: bool = False

    @property
    def name(self) -> str:
        return "worst_case" if self.level == 1 else "cvar"

    @property
    def matters(self) -> bool:
        return self.is_front or self.weight > 0

    @property
    def mixes(self) -> Floats:
        """A row for each objective, with its weights on the mean and on CVaR."""
        return np.eye(2) if self.is_front else np.array([[1 - self.weight, self.weight]])

    def tail(self, costs: Floats, probabilities: Floats) -> Floats:
        """Return the probabilities within the worst outcomes, under which CVaR is the mean."""
        order, weights = np.argsort(-costs, kind="stable"), np.zeros(len(costs))
        if self.level == 1:
            weights[order[0]] = 1
        else:
            reached = np.minimum(np.cumsum(probabilities[order]) / (1 - self.level), 1)
            weights[order] = np.diff(reached, prepend=0)
        return weights

    def weights(self, costs: Floats, probabilities: Floats) -> Floats:
        """Return a row for each objective, whose product with these costs is its value.

        Its product with any other costs is at most their value, since CVaR is convex.
        """
        return np.asarray(self.mixes @ [probabilities, self.tail(costs, probabilities)])

    def objectives(self, costs: Floats, probabilities: Floats) -> tuple[float, ...]:
        return tuple((self.weights(costs, probabilities) @ costs).tolist())
