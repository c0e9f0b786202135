"""Simulate one truck's day, call by call, and name each rule that it breaks.

A duty is a truck's day: depot, trip, tip, trip, tip, depot. Its times come from
`rich/timetable.py`.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from wasteopt.core.errors import figure
from wasteopt.core.verdict import exceeds
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.rich import timetable
from wasteopt.instances.routing.rich.overflow import TripRisk, Uncertainty, trip_risk
from wasteopt.instances.routing.rich.timetable import TOLERANCE, Step, Timetable
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting


class Call(NamedTuple):
    """One thing that a truck does. `kind` is `stop`, `street`, `tip`, `depot` or `wait`.

    `start` and `end` are places. `task` is the index of the stop or street, and is -1 for the other
    kinds. A `wait` holds the truck until a trip's tasks are released.
    """

    kind: str
    id: str
    start: int
    end: int
    amount: float = 0
    cost: float = 0
    time: float = 0
    task: int = -1
    opens: float = 0
    closes: float = math.inf


class DrivenTrip(NamedTuple):
    """A trip: its index in the solution, its calls, and the tip where it unloads."""

    trip: int
    calls: list[Call]
    tip: str


class Event(NamedTuple):
    """A call as it turned out in the simulation.

    `driven` and `minutes` are the cost and time of the leg to it. The truck comes at `arrival`,
    starts work at `begins`, and is done at `clock` with `load` aboard.
    """

    call: Call
    trip: int
    driven: float
    minutes: float
    load: float
    arrival: float
    begins: float
    clock: float
    lunch: float | None = None
    """When lunch began, if it was taken since the call before."""


class Violation(NamedTuple):
    """A broken rule: the instance's key for it, and a sentence that says how it is broken."""

    rule: str
    text: str


@dataclass(frozen=True)
class Duty:
    """One truck's day. `day` counts from 0. With no `start`, the best start is chosen."""

    data: Routing | ArcRouting
    truck: Truck
    name: str
    loads: list[DrivenTrip]
    day: int = 0
    start: float | None = None

    @cached_property
    def _route(self) -> list[tuple[Call, int, float, Step]]:
        """Each call, with its trip's index, the cost of the leg to it, and its timetable step."""
        data, rich_rules = self.data, self.data.all_rules
        depot = rich_rules.fleet.depots[self.truck.depot]
        calls = []
        for load in self.loads:
            if release := max((float(rich_rules.release[c.task]) for c in load.calls), default=0):
                calls.append((Call("wait", "", -1, -1, opens=release), load.trip))
            place, opens, closes, work = rich_rules.fleet.tips[load.tip]
            unload = Call(
                "tip", load.tip, place, place, 0, data.rules.dump_cost, work, -1, opens, closes
            )
            calls += [(call, load.trip) for call in (*load.calls, unload)]
        home = Call("depot", self.truck.depot, depot.place, depot.place)
        calls.append((home._replace(closes=min(depot.closes, self.truck.ends)), calls[-1][1]))
        route, place = [], depot.place
        for call, trip in calls:
            cost = time = 0.0
            if call.kind != "wait":
                cost = data.travel.leg(place, call.start)
                time = (
                    rich_rules.times.leg(place, call.start)
                    if rich_rules.times
                    else cost * rich_rules.pace
                )
                place = call.end
            route.append((call, trip, cost, Step(time, call.opens, call.closes, call.time)))
        return route

    @cached_property
    def times(self) -> Timetable:
        """The day's timetable."""
        steps = [step for *_, step in self._route]
        return timetable.best_timetable(steps, self.truck, self.data.all_rules, self.start)

    @cached_property
    def events(self) -> list[Event]:
        """The day's events, from the first call to the return to the depot."""
        events, load, lunch, times = [], 0.0, None, self.times
        for index, (call, trip, driven, step) in enumerate(self._route):
            lunch = times.lunch_start if index == times.lunch_step else lunch
            if call.kind != "wait":
                load += call.amount
                clocks = times.arrivals[index], times.begins[index], times.begins[index] + call.time
                events.append(Event(call, trip, driven, step.leg, load, *clocks, lunch))
                lunch = None
                if call.kind == "tip":
                    load = 0.0
        return events

    @property
    def served(self) -> list[Call]:
        """The calls at stops or streets."""
        return [call for load in self.loads for call in load.calls]

    @property
    def label(self) -> str:
        """What its truck is called, without the word `truck` or the day."""
        return self.name.removeprefix("truck ").removesuffix(
            f" on {self.data.all_rules.day_name(self.day)}"
        )

    @property
    def length(self) -> float:
        """The time from setting out to being back at the depot."""
        return self.times.end - self.times.start

    @property
    def planned_cost(self) -> float:
        """The truck's fixed cost, plus its cost rate times the cost of driving and work."""
        running = sum(driven + call.cost for call, _, driven, _ in self._route)
        return self.truck.fixed_cost + self.truck.cost_rate * running

    @property
    def cost(self) -> float:
        """The planned cost, plus that of the expected detours if the demands are uncertain."""
        return self.planned_cost + sum(risk.recourse for risk in self.risks)

    @cached_property
    def risks(self) -> list[TripRisk]:
        """The risk of each trip, if the demands are uncertain."""
        uncertainty = self.data.all_rules.uncertainty
        return [self.risk_of(load, uncertainty) for load in self.loads] if uncertainty else []

    def risk_of(self, load: DrivenTrip, uncertainty: Uncertainty) -> TripRisk:
        """Return a trip's chance of overflow, and the expected cost of its detours."""
        data, fleet = self.data, self.data.all_rules.fleet
        places = [tip.place for tip in fleet.tips.values()]
        tips = [places[tip] for tip in fleet.tips_of(self.truck)]

        def detour(call: Call) -> float:
            there_and_back = min(
                data.travel.leg(call.end, tip) + data.travel.leg(tip, call.end) for tip in tips
            )
            return self.truck.cost_rate * (there_and_back + data.rules.dump_cost)

        tasks = [call.task for call in load.calls]
        return trip_risk(
            uncertainty, tasks, lambda place: detour(load.calls[place]), self.truck.capacity
        )

    def faults(self) -> list[Violation]:
        """Return every rule that the day breaks."""
        trips = [fault for load in self.loads for fault in self._trip_faults(load)]
        trips += self._overflow_faults()
        return [*self._access_faults(), *trips, *self._total_faults(), *self._time_faults()]

    def _overflow_faults(self) -> list[Violation]:
        """Report the trips that are more likely to overflow than `max_overflow` allows."""
        uncertainty = self.data.all_rules.uncertainty
        limit = uncertainty.max_overflow if uncertainty else 1
        return [
            Violation(
                "max_overflow",
                f"trip {load.trip + 1} overflows with a chance of {risk.overflow:.4g}, "
                f"over the max_overflow of {figure(limit)}",
            )
            for load, risk in zip(self.loads, self.risks)
            if exceeds(risk.overflow, limit, 1e-6)
        ]

    def _access_faults(self) -> list[Violation]:
        """Report tasks that this truck may not serve, and tips that it may not use."""
        rich_rules, faults = self.data.all_rules, []
        row = 0 if rich_rules.allowed is None else rich_rules.fleet.trucks.index(self.truck)
        for load in self.loads:
            if rich_rules.fleet.own_tips and load.tip != self.truck.depot:
                text = f"{self.name} unloads at {load.tip!r}, which is not its depot"
                faults.append(Violation("tips", text))
            faults += [
                Violation("trucks", f"{call.kind} {call.id!r} may not be served by {self.name}")
                for call in load.calls
                if rich_rules.allowed is not None and not rich_rules.allowed[call.task, row]
            ]
        return faults

    def _trip_faults(self, load: DrivenTrip) -> list[Violation]:
        """Check a trip's weight, volume and duration against their limits."""
        volume = sum(float(self.data.all_rules.volume[call.task]) for call in load.calls)
        legs = (row for row in self._route[:-1] if row[1] == load.trip)
        amounts = (
            ("capacity", "carries", sum(call.amount for call in load.calls), self.truck.capacity),
            ("volume", "holds", volume, self.truck.volume),
            (
                "trip_limit",
                "takes",
                sum(s.leg + s.work for *_, s in legs),
                self.data.rules.trip_limit,
            ),
        )
        return [
            Violation(
                rule,
                f"trip {load.trip + 1} {verb} {figure(amount)}, "
                f"over the {rule.removeprefix('trip_')} of {figure(limit)}",
            )
            for rule, verb, amount, limit in amounts
            if exceeds(amount, limit, TOLERANCE if rule == "trip_limit" else 1e-9)
        ]

    def _total_faults(self) -> list[Violation]:
        """Check the day's load, stops and trips against their limits."""
        calls = self.served
        totals = {
            "day_load": sum(call.amount for call in calls),
            "day_stops": len(calls),
            "day_trips": len(self.loads),
        }
        return [
            Violation(
                key, f"{self.name} comes to {figure(total)}, over the {key} of {figure(limit)}"
            )
            for key, total in totals.items()
            if exceeds(total, limit := getattr(self.truck, key))
        ]

    def _time_faults(self) -> list[Violation]:
        """Report leaving too soon, arriving too late, working too long, and missing lunch."""
        rich_rules, times, truck, faults = self.data.all_rules, self.times, self.truck, []
        if exceeds(earliest := rich_rules.fleet.hours(truck)[0], times.start, TOLERANCE):
            sooner = f"{rich_rules.shown(times.start)}, before {rich_rules.shown(earliest)}"
            faults.append(Violation("starts", f"{self.name} starts at {sooner}"))
        for late in timetable.late_steps([step for *_, step in self._route], times)[:3]:
            call, came = self._route[late][0], rich_rules.shown(times.begins[late])
            verb = "must be back by" if call.kind == "depot" else "it closes at"
            closes = rich_rules.shown(call.closes)
            text = f"reaches {call.kind} {call.id!r} at {came}, but {verb} {closes}"
            faults.append(Violation("closes", f"{self.name} {text}"))
        if timetable.is_over_shift(times, truck):
            worked = figure(times.end - (times.start if truck.starts is None else truck.starts))
            text = f"{self.name} works {worked}, over the shift of {figure(truck.shift)}"
            faults.append(Violation("shift", text))
        if not faults and rich_rules.lunch and timetable.misses_lunch(times, truck, rich_rules):
            window = " and ".join(map(rich_rules.shown, rich_rules.lunch[1:]))
            faults.append(
                Violation("lunch", f"{self.name} has no time to start lunch between {window}")
            )
        return faults


def task_call(data: Routing | ArcRouting, task: int, start: int, end: int) -> Call:
    """Return the call that serves a task, from the place `start` to the place `end`."""
    rich_rules, kind = data.all_rules, "stop" if isinstance(data, Routing) else "street"
    amounts = data.demand.item(task), rich_rules.service.item(task), rich_rules.work.item(task)
    window = rich_rules.opens.item(task), rich_rules.closes.item(task)
    return Call(kind, data.ids[task], start, end, *amounts, task, *window)
