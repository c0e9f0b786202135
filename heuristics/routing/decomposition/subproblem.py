"""A subproblem: the tasks of one region, and the days that serve them, as a separate instance.

Wherever such a day leaves the region, its visits there are contracted into a single task, together
with the region's task on either side. So the subproblem stays small and compact, however long the
days are, and any plan for it expands to a plan for the whole.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from wasteopt.core.arrays import Flags, Ints
from wasteopt.core.contract import Budget
from wasteopt.heuristics.routing.decomposition.solution_state import UNSERVED, Change, SolutionState
from wasteopt.heuristics.routing.kernel.rich.state import OutsideUsage
from wasteopt.heuristics.routing.search import Incumbent
from wasteopt.heuristics.routing.spatial.distances import Distances
from wasteopt.instances.routing.tasks import Plan, Tasks, Trip

Chain = tuple[int, ...]
"""Consecutive visits that are contracted into one task."""


class Subproblem:
    """A region's subproblem, cut out of a solution state.

    `tasks` and `plan` are the contracted instance and its present plan. `numbers` are the days of
    the solution state that a change replaces.
    """

    def __init__(
        self, distances: Distances, solution: SolutionState, region: Ints, budget: Budget
    ) -> None:
        self.whole, self.solution = distances.tasks, solution
        self.numbers = sorted(set(solution.day_of[region].tolist()) - {UNSERVED})
        inside = set(region.tolist())
        days = [
            [(trip, list(_chains(trip.visits, inside))) for trip in solution.days[number]]
            for number in self.numbers
        ]
        chains = [chain for day in days for _, trip_chains in day for chain in trip_chains]
        chains += [(2 * task,) for task in region[solution.day_of[region] == UNSERVED].tolist()]
        self.chains = sorted(chains)
        """For each task of the subproblem, the visits of the whole instance that it stands for."""
        # A single task keeps its direction of service. A longer chain can only go forwards.
        visit_of = {
            chain: 2 * task + (chain[0] % 2 if len(chain) == 1 else 0)
            for task, chain in enumerate(self.chains)
        }
        self.plan: Plan = [
            [
                trip._replace(visits=tuple(visit_of[chain] for chain in trip_chains))
                for trip, trip_chains in day
            ]
            for day in days
        ]
        self.tasks = distances.tabled(self._as_tasks(), budget, self._places_of(region))

    def _places_of(self, region: Ints) -> Flags:
        """Flag the places of the whole instance at which the region's tasks start or end."""
        near = np.zeros(len(self.whole.places), dtype=bool)
        near[self.whole.start[2 * region]] = near[self.whole.end[2 * region]] = True
        return near

    def _as_tasks(self) -> Tasks:
        """Return each chain as a task, with the trips and trucks that the other days leave free."""
        whole, legs = self.whole, self.solution.legs
        part = whole.part(np.array([chain[0] // 2 for chain in self.chains]))
        for task, chain in enumerate(self.chains):
            if len(chain) > 1:
                members = np.array(chain) // 2
                driving = legs[members[1:]].sum()
                part.start[2 * task] = part.end[2 * task + 1] = whole.start[chain[0]]
                part.end[2 * task] = part.start[2 * task + 1] = whole.end[chain[-1]]
                part.two_way[task], part.demand[task] = False, whole.demand[members].sum()
                part.service[task] = whole.service[members].sum() + driving
                part.time[task] = whole.time[members].sum() + driving
        rules, solution = whole.rules, self.solution
        if rules.max_trips:
            outside_trips = solution.trips - sum(map(len, self.plan))
            rules = replace(rules, max_trips=rules.max_trips - outside_trips)
        if rules.trucks and rules.days_matter and not whole.data.rich_rules:
            rules = rules.with_trucks(count=rules.trucks - len(solution.days) + len(self.plan))
        return part if rules is whole.rules else part.under(rules)

    @property
    def has_a_truck(self) -> bool:
        """Whether the other days leave at least one trip and one truck for this subproblem."""
        return 0 not in (self.tasks.rules.max_trips, self.tasks.rules.trucks)

    def outside_usage(self) -> OutsideUsage:
        """For a rich problem, return the duties and the visit dates that the other days use."""
        whole, solution, kinds = self.whole, self.solution, len(self.whole.all_rules.truck_types)
        inside = np.bincount([day[0].duty for day in self.plan], minlength=len(solution.duties))
        dates, numbers = np.zeros(len(self.tasks), dtype=np.int64), {UNSERVED, *self.numbers}
        first = np.searchsorted(whole.origin, self.tasks.origin)
        last = np.searchsorted(whole.origin, self.tasks.origin, "right")
        for task in np.flatnonzero(last - first > 1).tolist():
            for number in set(solution.day_of[first[task] : last[task]].tolist()) - numbers:
                dates[task] |= 1 << solution.days[number][0].duty // kinds
        return OutsideUsage(solution.duties - inside, dates)

    def is_no_better_than(self, incumbent: Incumbent) -> bool:
        """Return whether an incumbent serves more tasks than `plan`, or as many at no more cost."""
        cost = sum(self.solution.costs[number] for number in self.numbers)
        return (self._served_by(incumbent.plan), -incumbent.cost) >= (
            self._served_by(self.plan),
            -cost,
        )

    def _served_by(self, plan: Plan) -> int:
        """Return how many tasks of the whole instance a plan for the subproblem serves."""
        return sum(len(self.chains[v // 2]) for day in plan for trip in day for v in trip.visits)

    def change_to(self, plan: Plan) -> Change:
        """Return the change that puts a plan for the subproblem in place of its present days."""
        legs: dict[int, float] = {}
        costs = [self._cost_of(day, legs) for day in plan]
        days = [list(map(self._expand, day)) for day in plan]
        tasks = np.array(list(legs), dtype=int)
        return Change(self.numbers, days, costs, tasks, np.array(list(legs.values())))

    def _expand(self, trip: Trip) -> Trip:
        """Return a trip of the subproblem as a trip of the whole instance."""
        visits: list[int] = []
        for visit in trip.visits:
            chain = self.chains[visit // 2]
            visits += chain if len(chain) > 1 else (chain[0] - chain[0] % 2 + visit % 2,)
        return trip._replace(visits=tuple(visits))

    def _cost_of(self, day: list[Trip], legs_by_task: dict[int, float]) -> float:
        """Return a day's cost, and note the leg into the first task of each of its chains."""
        tasks, kinds = self.tasks, self.whole.all_rules.truck_types
        truck, cost = kinds[day[0].duty % len(kinds)].truck, 0.0
        place = depot = tasks.depot_of(truck)
        for trip in day:
            visits, tip = np.array(trip.visits), tasks.tips[trip.tip]
            legs = tasks.cost[
                np.append(place, tasks.end[visits]), np.append(tasks.start[visits], tip)
            ]
            firsts = [self.chains[visit // 2][0] // 2 for visit in trip.visits]
            legs_by_task.update(zip(firsts, legs.tolist()))
            cost += legs.sum(dtype=float) + tasks.service[visits // 2].sum() + tasks.rules.dump_cost
            cost += tasks.expected_recourse(trip, truck)
            place = tip
        return float(truck.fixed_cost + truck.cost_rate * (cost + tasks.cost[place, depot]))


def _chains(visits: Chain, inside: set[int]) -> Iterator[Chain]:
    """Cut a trip into chains, between every two consecutive tasks that are both in the region."""
    within = [visit // 2 in inside for visit in visits]
    cuts = [position for position, (a, b) in enumerate(pairwise(within), 1) if a and b]
    return (visits[begin:end] for begin, end in pairwise([0, *cuts, len(visits)]))
