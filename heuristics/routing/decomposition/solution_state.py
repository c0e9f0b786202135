"""The solution state of a decomposition: the whole plan, from which subproblems are cut.

It records the cost of every day and every leg in the plan, so that these are known without a table
of all pairs.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.instances.routing.tasks import Plan, Tasks, Trip

UNSERVED = -1
"""The day number of a task that no day serves."""


class Change(NamedTuple):
    """New days in place of some old ones, as the solution of a subproblem gives them."""

    removed: list[int]
    """The numbers of the old days."""
    days: Plan
    costs: list[float]
    tasks: Ints
    legs: Floats
    """The new cost of driving to each of `tasks`."""


class SolutionState:
    """A plan that is changed one whole day at a time, with its totals kept up to date."""

    def __init__(self, tasks: Tasks) -> None:
        self.days: dict[int, list[Trip]] = {}
        """The plan's days, each under a number that is never used again."""
        self.day_of = np.full(len(tasks), UNSERVED)
        """For each task, the number of the day that serves it."""
        self.legs = np.zeros(len(tasks))
        """For each task, the cost of driving to it from the previous task, tip or depot."""
        self.served: dict[int, Ints] = {}
        """For each day, the tasks that it serves."""
        self.trips, self.unserved = 0, len(tasks)
        self.duties = np.zeros(
            len(tasks.all_rules.days) * len(tasks.all_rules.truck_types), dtype=np.int64
        )
        """For each duty, how many days have it."""
        self.costs: dict[int, float] = {}
        self._days_added, self._priced, self._unpriced = 0, 0.0, 0

    @property
    def plan(self) -> Plan:
        return list(self.days.values())

    def add(self, day: list[Trip], cost: float) -> int:
        """Add a day, and return its number. Its cost is infinite if it is not known."""
        number = self._days_added
        self._days_added += 1
        self.days[number], self.costs[number] = day, cost
        self.served[number] = np.array([visit // 2 for trip in day for visit in trip.visits])
        self._count(number, 1)
        self.day_of[self.served[number]] = number
        return number

    def remove(self, number: int) -> Ints:
        """Remove a day, and return its tasks."""
        self._count(number, -1)
        self.day_of[self.served[number]] = UNSERVED
        del self.days[number], self.costs[number]
        return self.served.pop(number)

    def apply(self, change: Change) -> list[int]:
        """Make a change, and return the new days' numbers."""
        for number in change.removed:
            self.remove(number)
        self.legs[change.tasks] = change.legs
        return [self.add(day, cost) for day, cost in zip(change.days, change.costs)]

    def allows(self, change: Change, tasks: Tasks, max_trucks: float = math.inf) -> bool:
        """Say whether a change can still be made, after others that were sought at the same time.

        They may have replaced one of its days, or taken a trip or a truck that it needs.
        """
        if not self.days.keys() >= set(change.removed):
            return False
        plan = [day for n, day in self.days.items() if n not in change.removed] + change.days
        rules, kinds = tasks.rules, tasks.all_rules.truck_types
        if rules.max_trips and sum(map(len, plan)) > rules.max_trips:
            return False
        if not tasks.data.rich_rules:
            return not (rules.trucks and rules.days_matter and len(plan) > rules.trucks)
        duties = Counter(day[0].duty for day in plan)
        fits = all(used <= kinds[duty % len(kinds)].truck.count for duty, used in duties.items())
        return fits and tasks.trucks_in(plan) <= max_trucks

    def restore(self, plan: Plan) -> None:
        """Go back to a plan that this state held earlier.

        The days that come back have no cost, and `legs` is not restored. That suits rich problems,
        whose subproblems consist of whole days, and so use no stored legs.
        """
        wanted = {id(day): day for day in plan}
        for number in [n for n, day in self.days.items() if wanted.pop(id(day), None) is None]:
            self.remove(number)
        for day in wanted.values():
            self.add(day, math.inf)

    @property
    def cost(self) -> float:
        """The plan's cost, which is infinite while that of some day is not known."""
        return math.inf if self._unpriced else self._priced

    def _count(self, number: int, sign: int) -> None:
        """Add a day to the totals if `sign` is 1, or subtract it if `sign` is -1."""
        if self.costs[number] == math.inf:
            self._unpriced += sign
        else:
            self._priced += sign * self.costs[number]
        self.trips += sign * len(self.days[number])
        self.unserved -= sign * len(self.served[number])
        self.duties[self.days[number][0].duty] += sign
