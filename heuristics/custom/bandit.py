"""Choose among moves by what each has lately gained for its effort."""

from collections import defaultdict
from collections.abc import Sequence

MEMORY = 0.98
"""What is left of the record after each move."""
HOPE = 0.25
"""The gains that each move is credited with unseen, so that none is given up."""
LARGEST_FALL = 30
"""A gain is rated against no more than so many times itself, so that early ones are forgotten."""


class Bandit:
    """Each move gets a share of the effort in proportion to its recent gains."""

    def __init__(self) -> None:
        self.rewards: dict[str, float] = defaultdict(float)
        self.efforts: dict[str, float] = defaultdict(float)
        self._usual_gain = 0.0

    def choose(self, among: Sequence[str]) -> str:
        """Each move is tried once, in order, before any is tried again."""
        return min(among, key=lambda name: self.efforts[name] / (self.rewards[name] + HOPE))

    def record(self, name: str, gain: float, effort: float) -> None:
        """Gains shrink as a search goes on, so each is rated against the last few."""
        for other in self.efforts:
            self.rewards[other] *= MEMORY
            self.efforts[other] *= MEMORY
        self.efforts[name] += effort
        if gain > 0:
            usual = min(self._usual_gain or gain, LARGEST_FALL * gain)
            self._usual_gain = 0.25 * gain + 0.75 * usual
            self.rewards[name] += gain / self._usual_gain
