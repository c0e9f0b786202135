"""The scheme of the default solver, `auto`: an exact attempt first, and then a heuristic.

Each family of problems chooses its own exact method and heuristic, in its own file of this folder.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from wasteopt.core.communicator import MASTER
from wasteopt.core.contract import Answer, Budget
from wasteopt.core.verdict import Checker
from wasteopt.solving.merging import PROVED, merged

EXACT_SECONDS = 60
"""With no time limit, the exact attempt has its share of so many seconds."""


@dataclass(frozen=True)
class Auto:
    """An exact method and a heuristic for one instance, which `run` tries in turn."""

    checker: Checker
    data: Any
    exact: Callable[[Budget], Answer | None] | None
    """None for an instance that is too large to try. It may give up by returning None."""
    search: Callable[[Budget], Answer]
    exact_share: float = 0.5

    def run(self, budget: Budget) -> Answer:
        """Search only if the exact attempt proves nothing, and return the better of the two.

        In a parallel run only the master makes that attempt, while its helpers already search.
        """
        allowed = budget.share(self.exact_share)
        if budget.unlimited:
            allowed = budget.at_most(self.exact_share * EXACT_SECONDS)
        first = self.exact(allowed) if self.exact and budget.communicator.rank == MASTER else None
        if first and first.status in PROVED:
            return first
        if first and budget.expired and (first.solution or first.front):
            return first
        second = self.search(budget)
        return second if first is None else merged(self.checker, self.data, [second, first])
