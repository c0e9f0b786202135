"""Stops and streets as one thing: tasks with a start, an end, and one or two directions."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from wasteopt.instances.arrays import Flags, Floats, Ints
from wasteopt.instances.assignment.balance import share_evenly
from wasteopt.instances.problem import Solution
from wasteopt.instances.routing.fleet import Rules
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting

Routed = Routing | ArcRouting
LOAD_SLACK = 1 + 1e-10
"""Sums of fractional demands may pass an equal capacity by rounding alone."""


class Trip(NamedTuple):
    """Visits in order, then a tip. Task t is visit 2t forwards and visit 2t + 1 backwards."""

    visits: tuple[int, ...]
    tip: int = 0


Plan = list[list[Trip]]
"""Each truck's trips."""


@dataclass(frozen=True, eq=False)
class Tasks:
    """`start` and `end` are by visit; they, `depot` and `tips` index `cost` and `places`.

    `service` is a task's cost, and `time` what it counts against a trip's limit and a shift.
    """

    data: Routed
    places: Ints
    cost: Floats
    start: Ints
    end: Ints
    two_way: Flags
    demand: Floats
    service: Floats
    time: Floats
    depot: int
    tips: Ints

    @classmethod
    def of(cls, data: Routed, dtype: DTypeLike = float, also: Sequence[int] = ()) -> "Tasks":
        """`also` lists further places to hold in the cost table."""
        if isinstance(data, Routing):
            first = last = data.places
            two_way = np.zeros(len(first), dtype=bool)
            service = data.demand * data.service_per_unit
            time = service + data.stop_time
        else:
            first, last = data.travel.tail[data.links], data.travel.head[data.links]
            two_way = ~data.travel.oneway[data.links] & (first != last)
            service = time = data.service_cost
        starts = np.column_stack([first, last]).ravel()
        bases = [data.rules.depot, *data.rules.tips.values()]
        places, index = np.unique(np.concatenate([starts, [*bases, *also]]), return_inverse=True)
        start, depot = index[: len(starts)], index[len(starts)]
        tips = index[len(starts) + 1 : len(starts) + len(bases)]
        end = start.reshape(-1, 2)[:, ::-1].ravel()
        cost = data.travel.table(places, dtype)
        amounts = data.demand, service, time
        return cls(data, places, cost, start, end, two_way, *amounts, int(depot), tips)

    def part(self, tasks: Ints) -> "Tasks":
        """Only these tasks, numbered anew, for searching. It cannot name them in a solution."""
        visits = np.column_stack([2 * tasks, 2 * tasks + 1]).ravel()
        kept = {
            name: getattr(self, name)[tasks] for name in ("two_way", "demand", "service", "time")
        }
        return replace(self, start=self.start[visits], end=self.end[visits], **kept)

    def __len__(self) -> int:
        return len(self.two_way)

    @property
    def rules(self) -> Rules:
        return self.data.rules

    @property
    def room(self) -> float:
        return self.rules.capacity * LOAD_SLACK

    @property
    def longest_trip(self) -> float:
        """The limit on a trip, with room for rounding in a sum of legs."""
        return self.rules.trip_limit * (1 + 1e-9)

    @property
    def fewest_trips(self) -> int:
        return max(1, math.ceil(self.demand.sum() / self.room))

    def visits(self) -> Ints:
        """Every legal way to serve a task."""
        return np.flatnonzero(np.column_stack([np.ones_like(self.two_way), self.two_way]).ravel())

    def driving(self, visits: Sequence[int]) -> float:
        """The empty driving of a trip from the depot and back to it."""
        route = np.asarray(visits, dtype=int)
        legs = self.cost[[self.depot, *self.end[route]], [*self.start[route], self.depot]]
        return float(legs.sum(dtype=float))

    def length(self, visits: Sequence[int]) -> float:
        """What a trip from the depot and back to it counts against the limits."""
        work = self.time[np.asarray(visits, dtype=int) // 2].sum()
        return self.driving(visits) + float(work) + self.rules.dump_cost

    def solution_of_trips(self, trips: Sequence[Sequence[int]]) -> Solution:
        """The solution for trips that start and end at the depot, shared among any trucks."""
        shares = [[trip] for trip in range(len(trips))]
        if self.rules.fleet:
            shares = share_evenly(list(map(self.length, trips)), [0] * (self.rules.trucks or 1))
        return self.solution([[Trip(tuple(trips[trip])) for trip in share] for share in shares])

    def solution(self, plan: Plan) -> Solution:
        """A plan in the user's own ids."""
        trips: list[list[Any]] = []
        trucks, tips = [], list(self.rules.tips)
        for day in filter(None, plan):
            trucks.append([{"trip": n, "tip": tips[t.tip]} for n, t in enumerate(day, len(trips))])
            trips += [[self._named(visit) for visit in trip.visits] for trip in day]
        return {"trips": trips, "trucks": trucks} if self.rules.fleet else {"trips": trips}

    def _named(self, visit: int) -> Any:
        """A visit as a solution lists it."""
        if isinstance(self.data, Routing):
            return self.data.stops[visit // 2]
        nodes = self.data.travel.nodes
        start, end = (nodes[self.places[ends[visit]]] for ends in (self.start, self.end))
        return {"street": self.data.streets[visit // 2], "from": start, "to": end}
