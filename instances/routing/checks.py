"""Check routing and arc-routing solutions, by driving each truck's day."""

from dataclasses import dataclass, field
from typing import NamedTuple

from pydantic import Field

from wasteopt.instances.errors import figure
from wasteopt.instances.files.schema import Id, validate
from wasteopt.instances.problem import Solution
from wasteopt.instances.routing.fleet import Rules
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting
from wasteopt.instances.verdict import Decisions, Verdict, once_each, over

TIME_TOLERANCE = 2e-7  # the searches hold costs in single precision


class Tipping(Decisions):
    """A trip, by its index, and where it unloads."""

    trip: int
    tip: Id


class Served(Decisions):
    """A street, in the direction that it is served."""

    street: Id
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")


class StopTrips(Decisions):
    """A solution for stops."""

    trips: list[list[Id]]
    trucks: list[list[Tipping]] | None = None


class StreetTrips(Decisions):
    """A solution for streets."""

    trips: list[list[Served]]
    trucks: list[list[Tipping]] | None = None


class Call(NamedTuple):
    """Something a truck does: serve a stop or street (`task` is its position), tip, or go home."""

    kind: str
    id: str
    start: int
    end: int
    amount: float = 0
    cost: float = 0
    time: float = 0
    task: int = -1


class Event(NamedTuple):
    """A call, with its trip and the truck's load and clock when it is done."""

    call: Call
    trip: int
    driven: float
    load: float
    clock: float


@dataclass
class Driven:
    """Each truck's events, and the rules that were broken on the way."""

    days: list[list[Event]] = field(default_factory=list)
    violations: list[str] = field(default_factory=list)


def check(data: Routing | ArcRouting, solution: Solution) -> Verdict:
    """The cost of driving the plan, and every rule that it breaks."""
    driven, rules = drive(data, solution), data.rules
    events = [event for day in driven.days for event in day]
    cost = sum(event.driven + event.call.cost for event in events)
    longest = max((day[-1].clock for day in driven.days), default=0)
    metrics: dict[str, float] = {"trips": sum(event.call.kind == "tip" for event in events)}
    metrics["served"] = sum(event.call.task >= 0 for event in events)
    metrics["collected"] = sum(event.call.amount for event in events)
    if rules.fleet:
        metrics |= {"trucks": len(driven.days), "longest_day": longest}
    return Verdict(driven.violations, (cost, longest)[: len(data.goals)], metrics)


def drive(data: Routing | ArcRouting, solution: Solution) -> Driven:
    """Each truck's events. Without a fleet, each trip stands as a day of its own."""
    driven, rules = Driven(), data.rules
    if isinstance(data, Routing):
        stops = validate(StopTrips, solution, "solution")
        trips, trucks = _stop_calls(data, stops.trips, driven.violations), stops.trucks
    else:
        streets = validate(StreetTrips, solution, "solution")
        trips, trucks = _street_calls(data, streets.trips, driven.violations), streets.trucks
    if rules.max_trips is not None and len(trips) > rules.max_trips:
        driven.violations.append(f"{len(trips)} trips are made, but max_trips is {rules.max_trips}")
    for number, day in enumerate(_days(rules, len(trips), trucks, driven.violations), 1):
        driven.days.append(_drive_day(data, day, trips, driven.violations))
        if over(clock := driven.days[-1][-1].clock, rules.shift, TIME_TOLERANCE):
            driven.violations.append(
                f"truck {number} works {figure(clock)}, over the shift of {figure(rules.shift)}"
            )
    return driven


def _stop_calls(data: Routing, trips: list[list[str]], violations: list[str]) -> list[list[Call]]:
    """Each trip's calls. Stops that are unknown, missed or repeated go into `violations`."""
    calls = {}
    for at, (stop, place, amount) in enumerate(zip(data.stops, data.places, data.demand.tolist())):
        cost = amount * data.service_per_unit
        calls[stop] = Call("stop", stop, place, place, amount, cost, cost + data.stop_time, at)
    violations += once_each((s for trip in trips for s in trip), data.stops, "stop", "visited")
    return [[calls[stop] for stop in trip if stop in calls] for trip in trips]


def _street_calls(
    data: ArcRouting, trips: list[list[Served]], violations: list[str]
) -> list[list[Call]]:
    """Each trip's calls. Streets that are missed or wrongly served go into `violations`."""
    violations += once_each((s.street for t in trips for s in t), data.streets, "street", "served")
    index, network = {street: at for at, street in enumerate(data.streets)}, data.travel
    calls: list[list[Call]] = [[] for _ in trips]
    for trip, made in zip(trips, calls):
        for served in (served for served in trip if served.street in index):
            at = index[served.street]
            link = data.links[at]
            tail, head = int(network.tail[link]), int(network.head[link])
            ends = network.index.get(served.start, -1), network.index.get(served.end, -1)
            if ends == (tail, head) or (ends == (head, tail) and not network.oneway[link]):
                amount, cost = float(data.demand[at]), float(data.service_cost[at])
                made.append(Call("street", served.street, *ends, amount, cost, cost, at))
            else:
                why = "it is one-way" if ends == (head, tail) else "those are not its ends"
                violations.append(
                    f"street {served.street!r} is served from {served.start!r} "
                    f"to {served.end!r}, but {why}"
                )
    return calls


def _days(
    rules: Rules, trips: int, trucks: list[list[Tipping]] | None, violations: list[str]
) -> list[list[Tipping]]:
    """The trips of each truck that is used, less any that cannot be driven."""
    if trucks is None:
        if rules.fleet:
            violations.append("the instance has a fleet, but the solution has no `trucks`")
        return [[Tipping(trip=trip, tip=next(iter(rules.tips)))] for trip in range(trips)]
    made = [tipping for day in trucks for tipping in day]
    numbers = [str(trip) for trip in range(trips)]
    violations += once_each((str(t.trip) for t in made), numbers, "trip index", "driven")
    violations += [f"{t.tip!r} is not a tip" for t in made if t.tip not in rules.tips]
    days = [[t for t in day if 0 <= t.trip < trips and t.tip in rules.tips] for day in trucks]
    days = [day for day in days if day]
    if rules.trucks is not None and len(days) > rules.trucks:
        violations.append(f"{len(days)} trucks are used, but there are {rules.trucks}")
    return days


def _drive_day(
    data: Routing | ArcRouting, day: list[Tipping], trips: list[list[Call]], violations: list[str]
) -> list[Event]:
    """One truck's events, from the depot and back to it."""
    rules, events = data.rules, []
    place, clock = rules.depot, 0.0
    for tipping in day:
        tip, load, began = rules.tips[tipping.tip], 0.0, clock
        unload = Call("tip", tipping.tip, tip, tip, 0, rules.dump_cost, rules.dump_cost)
        for call in (*trips[tipping.trip], unload):
            leg = data.travel.leg(place, call.start)
            place, load, clock = call.end, load + call.amount, clock + leg + call.time
            events.append(Event(call, tipping.trip, leg, load, clock))
        name = f"trip {tipping.trip + 1}"
        if over(load, rules.capacity):
            limit = figure(rules.capacity)
            violations.append(f"{name} carries {figure(load)}, over the capacity of {limit}")
        if over(clock - began, rules.trip_limit, TIME_TOLERANCE):
            limit = figure(rules.trip_limit)
            violations.append(f"{name} takes {figure(clock - began)}, over the limit of {limit}")
    leg = data.travel.leg(place, rules.depot)
    home = Call("depot", rules.depot_id, rules.depot, rules.depot)
    return [*events, Event(home, day[-1].trip, leg, 0, clock + leg)]
