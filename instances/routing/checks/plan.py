"""Check `routing` and `arc-routing` solutions, by simulating each truck's day.

This module parses a solution, and checks what concerns the whole plan: that each task is served on
the right days, and that the fleet suffices. `duties.py` checks each truck's day. The reports draw
their sheets from the same simulation.
"""

import math
from collections import Counter
from dataclasses import dataclass, field, replace

from pydantic import Field

from wasteopt.core.errors import listing, unknown
from wasteopt.core.problem import Solution
from wasteopt.core.schema import Id, validate
from wasteopt.core.verdict import Decisions, Verdict, once_each
from wasteopt.instances.files.times import Time
from wasteopt.instances.routing.checks import headings
from wasteopt.instances.routing.checks.duties import Call, DrivenTrip, Duty, task_call
from wasteopt.instances.routing.checks.totals import totals_of
from wasteopt.instances.routing.checks.whole_plan import plan_faults, plan_metrics
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.rich.clock import Clock
from wasteopt.instances.routing.rich.horizon import days_in
from wasteopt.instances.routing.rich.night import Shifts, Window
from wasteopt.instances.routing.rich.rules import RichRules
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting


class Tipping(Decisions):
    """A trip, by its index, and where it unloads."""

    trip: int
    tip: Id


class Served(Decisions):
    """A street, in the direction that it is served."""

    street: Id
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")


class DutyAssignment(Decisions):
    """Which truck drives a day's trips, on which day from 1, and when it starts."""

    truck: Id | None = None
    day: int = 1
    start: Time | None = None


class LeftOut(Decisions):
    """A stop or street that a partial plan does not serve in full."""

    id: Id


class Days(Decisions):
    """The part of a solution that stops and streets share: who drives which trips, and when."""

    trucks: list[list[Tipping]] | None = None
    duties: list[DutyAssignment] | None = None
    left_out: list[LeftOut] = []


class StopTrips(Days):
    """A solution for stops."""

    trips: list[list[Id]]
    headings: list[list[float]] | None = None
    """On a map: the degrees from north that the truck faces at each stop."""


class StreetTrips(Days):
    """A solution for streets."""

    trips: list[list[Served]]


@dataclass
class DrivenPlan:
    """A simulated solution: each truck's day, and the violations that were found."""

    duties: list[Duty] = field(default_factory=list)
    violations: list[str] = field(default_factory=list)


def check(data: Routing | ArcRouting, solution: Solution) -> Verdict:
    """Return a solution's objectives and metrics, and every rule that it breaks."""
    return verdict_on(data, drive(data, solution))


def verdict_on(data: Routing | ArcRouting, driven: DrivenPlan) -> Verdict:
    """Return the verdict on a plan that has been simulated."""
    rich_rules = data.all_rules
    calls = [event.call for duty in driven.duties for event in duty.events]
    cost = sum(duty.cost for duty in driven.duties)
    longest = max((duty.length for duty in driven.duties), default=0)
    metrics: dict[str, float] = {"trips": sum(call.kind == "tip" for call in calls)}
    metrics["served"] = sum(call.task >= 0 for call in calls)
    metrics["collected"] = sum(call.amount for call in calls)
    if data.rules.assigns_trucks:
        metrics |= {"trucks": _trucks_needed(rich_rules, driven.duties), "longest_day": longest}
    if len(rich_rules.days) > 1:
        metrics["duties"] = len(driven.duties)
    if rich_rules.partial:
        metrics["left_out"] = sum(rich_rules.visits) - metrics["served"]
    if rich_rules.uncertainty:
        metrics |= _risk_metrics(driven.duties, cost)
    first = {"left_out": rich_rules.partial, "trucks": rich_rules.fewest_trucks}
    priorities = tuple(metrics[name] for name, counts in first.items() if counts)
    metrics |= totals_of(driven.duties) | plan_metrics(data, driven.duties)
    objectives = (cost, metrics.get("changes", longest))[: len(data.objectives)]
    return Verdict(driven.violations + plan_faults(data, metrics), objectives, metrics, priorities)


def _risk_metrics(duties: list[Duty], cost: float) -> dict[str, float]:
    """Return the cost without detours, what they add, and the chances of overflow."""
    planned = sum(duty.planned_cost for duty in duties)
    chances = [risk.overflow for duty in duties for risk in duty.risks]
    return {
        "planned_cost": planned,
        "expected_over_planned": cost / planned if planned else 1,
        "max_overflow": max(chances, default=0),
        "any_overflow": 1 - math.prod(1 - chance for chance in chances),
    }


def drive(data: Routing | ArcRouting, solution: Solution) -> DrivenPlan:
    """Simulate a solution. If the instance has no fleet, each trip counts as a separate day."""
    driven, rules = DrivenPlan(), data.rules
    given: Days
    if isinstance(data, Routing):
        given = validate(StopTrips, solution, "solution")
        named, trips = given.trips, _stop_calls(data, given, driven.violations)
    else:
        given = validate(StreetTrips, solution, "solution")
        named = [[served.street for served in trip] for trip in given.trips]
        trips = _street_calls(data, given.trips, driven.violations)
    if rules.max_trips is not None and len(trips) > rules.max_trips:
        driven.violations.append(f"{len(trips)} trips are made, but max_trips is {rules.max_trips}")
    days = _days(data, trips, given.trucks, driven.violations)
    driven.duties = _duties(data, days, given.duties, driven.violations)
    if isinstance(data, Routing) and data.service_arcs and not solution.get("headings"):
        driven.duties = [_with_cheapest_headings(data, duty) for duty in driven.duties]
    return with_faults(data, driven, named, given.left_out)


def with_faults(
    data: Routing | ArcRouting, driven: DrivenPlan, named: list[list[str]], left_out: list[LeftOut]
) -> DrivenPlan:
    """Add the faults in the visits, the fleet and each day. `named` are the ids as they were
    given."""
    driven.violations[:0] = _visit_faults(data, named, driven.duties, left_out)
    driven.violations += _fleet_faults(data.all_rules, driven.duties)
    driven.violations += [fault.text for duty in driven.duties for fault in duty.faults()]
    return driven


def _stop_calls(data: Routing, given: StopTrips, violations: list[str]) -> list[list[Call]]:
    """Return each trip's calls. Unknown stops are skipped here, and reported by `_visit_faults`."""
    ends = enumerate(zip(data.stops, data.ends[0].tolist(), data.ends[1].tolist()))
    calls = {stop: task_call(data, task, start, end) for task, (stop, start, end) in ends}
    trips = [[calls[stop] for stop in trip if stop in calls] for trip in given.trips]
    if not (data.service_arcs and given.headings):
        return trips
    if list(map(len, given.headings)) != list(map(len, trips)):
        violations.append("`headings` must have a number for each stop of each trip")
        return trips
    return [
        headings.as_given(data, trip, bearings, violations)
        for trip, bearings in zip(trips, given.headings)
    ]


def _with_cheapest_headings(data: Routing, duty: Duty) -> Duty:
    depot = data.all_rules.fleet.depots[duty.truck.depot].place
    return replace(duty, loads=headings.cheapest(data, depot, duty.loads))


def _street_calls(
    data: ArcRouting, trips: list[list[Served]], violations: list[str]
) -> list[list[Call]]:
    """Return each trip's calls. A street that is served in an illegal direction is a violation."""
    index, network = {street: task for task, street in enumerate(data.streets)}, data.travel
    calls: list[list[Call]] = [[] for _ in trips]
    for trip, made in zip(trips, calls):
        for served in (served for served in trip if served.street in index):
            task = index[served.street]
            first, last, two_way = (column.item(task) for column in data.ends)
            along = tuple(network.nodes[network.node_of[place]] for place in (first, last))
            if (served.start, served.end) == along:
                made.append(task_call(data, task, first, last))
            elif (served.end, served.start) == along and two_way:
                made.append(task_call(data, task, last, first))
            else:
                why = "it is one-way"
                if (served.end, served.start) != along:
                    why = "those are not its ends"
                elif not network.oneway[data.links[task]]:
                    why = "the side of the kerb or a turn restriction allows only the other way"
                violations.append(
                    f"street {served.street!r} is served from {served.start!r} "
                    f"to {served.end!r}, but {why}"
                )
    return calls


def _days(
    data: Routing | ArcRouting,
    trips: list[list[Call]],
    trucks: list[list[Tipping]] | None,
    violations: list[str],
) -> list[list[DrivenTrip]]:
    """Return the trips of each truck's day, less those with an unknown index or tip."""
    rules = data.rules
    if trucks is None:
        if rules.assigns_trucks:
            violations.append("the instance has a fleet, but the solution has no `trucks`")
        return [
            [DrivenTrip(trip, calls, next(iter(rules.tips)))] for trip, calls in enumerate(trips)
        ]
    made = [tipping for day in trucks for tipping in day]
    numbers = [str(trip) for trip in range(len(trips))]
    violations += once_each((str(t.trip) for t in made), numbers, "trip index", "driven")
    violations += [f"{t.tip!r} is not a tip" for t in made if t.tip not in rules.tips]
    known = ([t for t in day if 0 <= t.trip < len(trips) and t.tip in rules.tips] for day in trucks)
    return [[DrivenTrip(t.trip, trips[t.trip], t.tip) for t in day] for day in known]


def _duties(
    data: Routing | ArcRouting,
    days: list[list[DrivenTrip]],
    assigned: list[DutyAssignment] | None,
    violations: list[str],
) -> list[Duty]:
    """Return a duty for each truck that goes out. If trucks are alike, `duties` may be absent."""
    rich_rules = data.all_rules
    if data.rich_rules is None or assigned is None:
        assigned = [DutyAssignment()] * len(days)
        if len(rich_rules.truck_types) > 1 or len(rich_rules.days) > 1:
            violations.append("trucks or days differ here, but the solution has no `duties`")
    if len(assigned) != len(days):
        violations.append(f"there are {len(assigned)} `duties` for {len(days)} `trucks`")
    duties, used = [], Counter[tuple[int, str]]()
    for loads, assignment in zip(days, assigned):
        if not loads:
            continue
        if not 1 <= assignment.day <= len(rich_rules.days):
            violations.append(f"day {assignment.day} is not one from 1 to {len(rich_rules.days)}")
        elif truck := _truck(rich_rules, assignment, used, violations):
            used[assignment.day, truck.id] += 1
            name = _name(rich_rules, truck, assignment, used[assignment.day, truck.id])
            written = assignment.start
            start = None if written is None else _start(rich_rules, truck, written, name)
            duties.append(Duty(data, truck, name, loads, assignment.day - 1, start))
    return duties


def _start(rich_rules: RichRules, truck: Truck, written: float, name: str) -> float:
    """Return a duty's start in the instance's unit. On a night shift it may be the next morning."""
    clock, depot = Clock(rich_rules.time_unit), rich_rules.fleet.depots[truck.depot]
    start = clock.moment(written, name)
    shifts = Shifts.of([truck], {truck.depot: Window(depot.opens, depot.closes)}, clock)
    return float(shifts.earliest(start))


def _truck(
    rich_rules: RichRules,
    assignment: DutyAssignment,
    used: Counter[tuple[int, str]],
    violations: list[str],
) -> Truck | None:
    """Return the row of trucks that a duty names, or else the first with a truck to spare."""
    if not rich_rules.fleet.trucks[0].id:
        return rich_rules.fleet.trucks[0]
    if assignment.truck is None:
        if len(rich_rules.truck_types) > 1:
            violations.append("trucks differ here, but a duty names no `truck`")
        spare = (row for row in rich_rules.fleet.trucks if used[assignment.day, row.id] < row.count)
        return next(spare, rich_rules.fleet.trucks[0])
    rows = {row.id: row for row in rich_rules.fleet.trucks}
    if assignment.truck not in rows:
        violations.append(unknown("truck", assignment.truck, rows))
    return rows.get(assignment.truck)


def _name(rich_rules: RichRules, truck: Truck, assignment: DutyAssignment, number: int) -> str:
    """Return what messages and sheets call a duty. `number` counts its row's trucks that day."""
    label = f"{truck.id} {number}" if truck.id and truck.count > 1 else truck.id
    day = f" on {rich_rules.day_name(assignment.day - 1)}" if len(rich_rules.days) > 1 else ""
    return f"truck {label or assignment.truck or number}{day}"


def _fleet_faults(rich_rules: RichRules, duties: list[Duty]) -> list[str]:
    """Report more trucks of a row out on a day than there are, and any truck out twice."""
    faults = []
    for (day, truck), used in Counter((duty.day, duty.truck) for duty in duties).items():
        if used > truck.count:
            which = f" {truck.id!r}" if truck.id else ""
            when = f" on {rich_rules.day_name(day)}" if len(rich_rules.days) > 1 else ""
            faults.append(f"{used} trucks{which} are used{when}, but there are {truck.count:g}")
    names = Counter(duty.name for duty in duties if not duty.truck.id)
    return faults + [f"{name} has {count} duties" for name, count in names.items() if count > 1]


def _trucks_needed(rich_rules: RichRules, duties: list[Duty]) -> int:
    """Count the trucks needed: of each type, the most that are out on any one day."""
    kind_of = {
        row.id: number for number, kind in enumerate(rich_rules.truck_types) for row in kind.rows
    }
    most: dict[int | None, int] = {}
    for (kind, _), used in Counter((kind_of.get(d.truck.id), d.day) for d in duties).items():
        most[kind] = max(most.get(kind, 0), used)
    return sum(most.values())


def _visit_faults(
    data: Routing | ArcRouting, named: list[list[str]], duties: list[Duty], left_out: list[LeftOut]
) -> list[str]:
    """Report tasks that are unknown, missed, or served on days that match no pattern."""
    rich_rules, names = data.all_rules, [name for trip in named for name in trip]
    kind, verb = ("stop", "visited") if isinstance(data, Routing) else ("street", "served")
    if len(rich_rules.days) == 1 and not rich_rules.partial:
        return once_each(names, data.ids, kind, verb)
    faults = [f"{kind} {name!r} is not in the instance" for name in sorted({*names} - {*data.ids})]
    served: list[list[int]] = [[] for _ in data.ids]
    for duty in duties:
        for call in (call for load in duty.loads for call in load.calls):
            served[call.task].append(duty.day)
    excused = {task.id for task in left_out if rich_rules.partial}
    for name, days, patterns in zip(data.ids, served, rich_rules.patterns):
        actual = sum(1 << day for day in set(days))
        if name in excused:  # any part of a pattern will do
            fits = any(actual & ~pattern == 0 for pattern in patterns)
        else:
            fits = actual in patterns
        if not days and not fits:
            faults.append(f"{kind} {name!r} is missing: it is never {verb}")
        elif not fits or len(days) > len(set(days)):
            legal = ("+".join(rich_rules.days[day] for day in days_in(p)) for p in patterns)
            shown = "+".join(rich_rules.days[day] for day in sorted(days))
            faults.append(
                f"{kind} {name!r} is {verb} on days {shown}, not {listing(legal, 6, ' or ')}"
            )
    return faults
