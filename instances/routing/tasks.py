"""The solvers' one view of stops and streets: tasks with a start, an end and up to two directions.

A stop starts and ends at one place, and a street runs from one end to the other. A visit is a task
with a direction: task t is visit 2t forwards and visit 2t + 1 backwards. Solvers work on a `Plan`
of visits, which `Tasks.solution` turns into a solution in the user's ids.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from wasteopt.core import limits
from wasteopt.core.arrays import Flags, Floats, Ints
from wasteopt.core.problem import Solution
from wasteopt.instances.assignment.balance import share_evenly
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.rich.overflow import trip_risk
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.rich.timetable import Step, Timetable, best_timetable
from wasteopt.instances.routing.roads.roadmap import RoadMap
from wasteopt.instances.routing.rules import Rules
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting

Routed = Routing | ArcRouting
"""An instance of either routing problem."""
LOAD_SLACK = 1 + 1e-10
"""Sums of fractional demands may pass an equal capacity by rounding alone."""


class Trip(NamedTuple):
    """A sequence of visits, followed by unloading at a tip, which is an index into `Tasks.tips`.

    In a rich problem, `duty` says which type of truck drives it and on which day, as day × number
    of types + type.
    """

    visits: tuple[int, ...]
    tip: int = 0
    duty: int = 0


Plan = list[list[Trip]]
"""The trips of each truck's day."""


@dataclass(frozen=True, eq=False)
class Tasks:
    """An instance's tasks, with the table of travel costs between their places.

    `places` lists the places in use, and `cost` is the square table between them. `start` and `end`
    (by visit), `depot` and `tips` index both. `service` is the cost of serving a task, and `time`
    what it counts against a trip's limit and a shift. A stop or street that is visited several
    times has a task for each, side by side, and `origin` says which stop or street a task belongs
    to.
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
    origin: Ints
    timed: Floats | None = None
    """The time of each leg, where that does not follow from its cost."""

    @classmethod
    def of(cls, data: Routed, dtype: DTypeLike = float, also: Sequence[int] = ()) -> "Tasks":
        """Return an instance's tasks with their cost table. `also` adds places to it."""
        return cls.untabled(data, also).with_table(dtype)

    @classmethod
    def untabled(cls, data: Routed, also: Sequence[int] = ()) -> "Tasks":
        """Return an instance's tasks with no cost table, which suits an instance of any size."""
        rich_rules = data.all_rules
        origin = np.repeat(np.arange(len(data.demand)), rich_rules.visits)
        first, last, two_way = data.ends[0][origin], data.ends[1][origin], data.ends[2][origin]
        starts = np.column_stack([first, last]).ravel()
        places = np.unique(
            np.concatenate([starts, [*rich_rules.fleet.base_places.values(), *also]])
        )
        start = np.searchsorted(places, starts)
        end = start.reshape(-1, 2)[:, ::-1].flatten()
        depot, *tips = np.searchsorted(places, [data.rules.depot, *data.rules.tips.values()])
        amounts = data.demand[origin], rich_rules.service[origin], rich_rules.work[origin]
        bases = int(depot), np.array(tips)
        return cls(data, places, np.zeros((0, 0)), start, end, two_way, *amounts, *bases, origin)

    def with_table(self, dtype: DTypeLike) -> "Tasks":
        """Return these tasks with the costs between all their places."""
        travel, times, places = self.data.travel, self.all_rules.times, self.places
        count = len(np.unique(travel.node_of[places]) if isinstance(travel, RoadMap) else places)
        advice = "auto, ruin-recreate and memetic need no such table"
        limits.within(count, limits.TABLED_PLACES, "places in a table of all pairs", advice)
        timed = times.table(places, dtype) if times else None
        return replace(self, cost=travel.table(places, dtype), timed=timed)

    @classmethod
    def without_turns(cls, data: Routed, dtype: DTypeLike = float) -> "Tasks":
        """Return tasks for a solver that takes a stop as a point and knows no turn restrictions.

        On a map the solver plans as if any turn were allowed, and the checker then drives the legal
        path. If that longer path might break a limit on time, each stop is instead given one fixed
        heading, so that the costs are true.
        """
        if not isinstance(data.travel, RoadMap):
            return cls.of(data, dtype)
        rules, turn_free = (
            data.rules,
            replace(data, travel=data.travel.without_turns, service_arcs=None),
        )
        timed = data.rich_rules or math.isfinite(min(rules.trip_limit, rules.shift))
        if isinstance(data, ArcRouting):
            alike = np.array_equal(turn_free.ends[2], data.ends[2])
            return cls.of(turn_free if alike and not timed else data, dtype)
        if not timed:
            return cls.of(turn_free, dtype)
        tasks = cls.of(data, dtype)
        start, rows = np.repeat(tasks.start[::2], 2), np.arange(len(tasks.places))
        rows[tasks.start[::2]] = tasks.end[::2]
        tables: dict[str, Any] = {"cost": tasks.cost[rows], "timed": tasks.minutes[rows]}
        return replace(tasks, start=start, end=start, two_way=np.zeros(len(tasks), bool), **tables)

    def part(self, tasks: Ints) -> "Tasks":
        """Return only these tasks, numbered from 0."""
        visits = np.column_stack([2 * tasks, 2 * tasks + 1]).ravel()
        by_task = ("two_way", "demand", "service", "time", "origin")
        kept = {name: getattr(self, name)[tasks] for name in by_task}
        return replace(self, start=self.start[visits], end=self.end[visits], **kept)

    def under(self, rules: Rules) -> "Tasks":
        """Return the same tasks under other rules."""
        return replace(self, data=replace(self.data, rules=rules))

    def __len__(self) -> int:
        return len(self.two_way)

    @property
    def rules(self) -> Rules:
        return self.data.rules

    @property
    def all_rules(self) -> RichRules:
        return self.data.all_rules

    @property
    def tabled(self) -> bool:
        """Whether the cost table has been computed."""
        return bool(self.cost.size)

    @property
    def bases(self) -> Ints:
        """The indices of the depots and tips in the cost table."""
        return np.unique(
            np.searchsorted(self.places, list(self.all_rules.fleet.base_places.values()))
        )

    def legs(self, starts: Any, ends: Any, timed: bool = False) -> Floats:
        """Return the costs of some legs, or their times. With no table, they are computed now."""
        if self.tabled:
            return np.asarray((self.minutes if timed else self.cost)[starts, ends])
        times = self.all_rules.times if timed else None
        pairs = zip(self.places[starts].tolist(), self.places[ends].tolist())
        found = np.array([(times or self.data.travel).leg(*pair) for pair in pairs])
        return found * self.all_rules.pace if timed and not times else found

    @cached_property
    def minutes(self) -> Floats:
        """The table of travel times, indexed like `cost`."""
        if self.timed is not None:
            return self.timed
        if self.all_rules.pace == 1:
            return self.cost
        return (self.cost * np.float64(self.all_rules.pace)).astype(self.cost.dtype)

    def depot_of(self, truck: Truck) -> int:
        """Return the index of a truck's depot in the cost table."""
        return int(np.searchsorted(self.places, self.all_rules.fleet.depots[truck.depot].place))

    @property
    def room(self) -> float:
        """The capacity, with a tolerance for rounding in a sum of demands."""
        return self.rules.capacity * LOAD_SLACK

    @property
    def longest_trip(self) -> float:
        """The limit on a trip, with room for rounding in a sum of legs."""
        return self.rules.trip_limit * (1 + 1e-9)

    @property
    def fewest_trips(self) -> int:
        """A lower bound on the number of trips: the total demand over the capacity, rounded up."""
        return max(1, math.ceil(self.demand.sum() / self.room))

    def visits(self) -> Ints:
        """Return every legal visit: each task forwards, and the two-way ones backwards too."""
        return np.flatnonzero(np.column_stack([np.ones_like(self.two_way), self.two_way]).ravel())

    def driving(self, visits: Sequence[int]) -> float:
        """Return the deadheading cost of a trip from the depot and back to it."""
        route = np.asarray(visits, dtype=int)
        legs = self.legs([self.depot, *self.end[route]], [*self.start[route], self.depot])
        return float(legs.sum(dtype=float))

    def length(self, visits: Sequence[int]) -> float:
        """Return the duration of a trip from the depot and back, with service and unloading."""
        work = self.time[np.asarray(visits, dtype=int) // 2].sum()
        return self.driving(visits) + float(work) + self.rules.dump_cost

    def solution_of_trips(self, trips: Sequence[Sequence[int]]) -> Solution:
        """Return the solution for trips from the depot and back, shared evenly among any trucks."""
        shares = [[trip] for trip in range(len(trips))]
        if self.rules.assigns_trucks:
            shares = share_evenly(list(map(self.length, trips)), [0] * (self.rules.trucks or 1))
        return self.solution([[Trip(tuple(trips[trip])) for trip in share] for share in shares])

    def solution(self, plan: Plan) -> Solution:
        """Return a plan as a solution, in the user's ids."""
        trips: list[list[Any]] = []
        trucks, tips = [], list(self.rules.tips)
        plan = sorted(filter(None, plan), key=lambda day: day[0].duty)
        for day in plan:
            trucks.append([{"trip": n, "tip": tips[t.tip]} for n, t in enumerate(day, len(trips))])
            trips += [[self._named(visit) for visit in trip.visits] for trip in day]
        solution: Solution = {"trips": trips}
        if isinstance(self.data, Routing) and self.data.service_arcs:
            bearings = self.data.service_arcs.bearings[self.origin, None] + [0, 180]
            facing = bearings.ravel().round().astype(int) % 360
            solution["headings"] = [facing[list(t.visits)].tolist() for day in plan for t in day]
        if self.rules.assigns_trucks:
            solution["trucks"] = trucks
            solution |= {"duties": self._duties(plan)} if self.data.rich_rules else {}
        return solution

    def detours(self) -> Floats:
        """Return, for each tip and place, the cost of unloading there and coming back."""
        there_and_back = self.cost[:, self.tips].T + self.cost[self.tips].astype(float)
        return np.asarray(there_and_back + self.rules.dump_cost)

    def expected_recourse(self, trip: Trip, truck: Truck) -> float:
        """Return the expected cost of a trip's detours, before the truck's cost rate."""
        if (uncertainty := self.all_rules.uncertainty) is None:
            return 0.0
        visits = np.array(trip.visits)
        detours = self.detours()[list(self.all_rules.fleet.tips_of(truck))].min(axis=0)[
            self.end[visits]
        ]
        return trip_risk(
            uncertainty, self.origin[visits // 2], detours.item, truck.capacity
        ).recourse

    def trucks_in(self, plan: Plan) -> int:
        """Count the trucks that a plan needs: of each type, the most that are out on one day."""
        most, kinds = Counter[int](), len(self.all_rules.truck_types)
        for duty, used in Counter(day[0].duty for day in plan if day).items():
            most[duty % kinds] = max(most[duty % kinds], used)
        return most.total()

    def timetable(self, day: Sequence[Trip]) -> Timetable:
        """Return the shortest timetable of a truck's day that keeps the rules on time."""
        rich_rules, steps = self.all_rules, []
        truck, tips = (
            rich_rules.truck_types[day[0].duty % len(rich_rules.truck_types)].truck,
            [*rich_rules.fleet.tips.values()],
        )
        place = depot = self.depot_of(truck)
        for trip in day:
            visits = np.array(trip.visits)
            tip, origins = self.tips[trip.tip], self.origin[visits // 2]
            starts, ends = [place, *self.end[visits]], [*self.start[visits], tip]
            *legs, last = self.legs(starts, ends, timed=True).tolist()
            if release := rich_rules.release[origins].max():
                steps.append(Step(0, float(release)))
            hours = (
                column[origins].tolist()
                for column in (rich_rules.opens, rich_rules.closes, rich_rules.work)
            )
            steps += [*map(Step, legs, *hours), Step(last, *tips[trip.tip][1:])]
            place = tip
        steps.append(
            Step(self.legs([place], [depot], True).item(), closes=rich_rules.fleet.hours(truck)[2])
        )
        return best_timetable(steps, truck, rich_rules)

    def _duties(self, plan: Plan) -> list[dict[str, Any]]:
        """Give each day of a plan the next truck of its type, and its best start."""
        kinds, used, duties = self.all_rules.truck_types, Counter[int](), []
        for day in plan:
            used[day[0].duty] += 1
            date, kind = divmod(day[0].duty, len(kinds))
            truck = kinds[kind].ids(used[day[0].duty])[-1]
            duties.append({"truck": truck, "day": date + 1, "start": self.timetable(day).start})
        return duties

    def _named(self, visit: int) -> Any:
        """Return a visit as a solution lists it."""
        name = self.data.ids[self.origin[visit // 2]]
        if isinstance(self.data, Routing):
            return name
        network, ends = self.data.travel, (self.start[visit], self.end[visit])
        start, end = (network.nodes[network.node_of[self.places[index]]] for index in ends)
        return {"street": name, "from": start, "to": end}
