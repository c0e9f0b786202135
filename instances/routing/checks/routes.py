"""Simulate routes as a table lists them, putting in the tips and the directions that it lacks."""

from wasteopt.core.verdict import exceeds
from wasteopt.instances.routing.checks import headings
from wasteopt.instances.routing.checks.duties import Call, DrivenTrip, Duty, task_call
from wasteopt.instances.routing.checks.plan import DrivenPlan, with_faults
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.planning.rules import Listed, Route
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting


def drive_routes(data: Routing | ArcRouting, routes: tuple[Route, ...]) -> DrivenPlan:
    """Simulate each route, whatever rules it breaks."""
    driven, rules, trips = DrivenPlan(), data.all_rules, 0
    task_of = {name: task for task, name in enumerate(data.ids)}
    for route in sorted(routes, key=lambda route: route.day):
        truck = _truck_named(data, route.truck)
        if truck is None:
            driven.violations.append(f"truck {route.truck!r} is not in the fleet")
            truck = rules.fleet.trucks[0]
        parts = _trips(data, truck, route, task_of)
        loads = [
            DrivenTrip(trips + number, calls, tip or _best_tip(data, truck, parts, number))
            for number, (calls, tip) in enumerate(parts)
        ]
        if not any(call.start for call in route.calls) and data.ends[2].any():
            loads = headings.cheapest(data, rules.fleet.depots[truck.depot].place, loads)
        day = f" on {rules.day_name(route.day)}" if len(rules.days) > 1 else ""
        if loads:
            driven.duties.append(Duty(data, truck, f"truck {route.truck}{day}", loads, route.day))
        trips += len(loads)
    if trips > (data.rules.max_trips or trips):
        driven.violations.append(f"{trips} trips are made, but max_trips is {data.rules.max_trips}")
    named = [[call.id for call in route.calls if not call.is_tip] for route in routes]
    return with_faults(data, driven, named, [])


def _truck_named(data: Routing | ArcRouting, name: str) -> Truck | None:
    """Return a truck's row: by its id, or as `small 2` is one of the row `small`."""
    rows = {truck.id: truck for truck in data.all_rules.fleet.trucks}
    row, _, number = name.rpartition(" ")
    return rows.get(name) or rows.get("") or (rows.get(row) if number.isdecimal() else None)


def _trips(
    data: Routing | ArcRouting, truck: Truck, route: Route, task_of: dict[str, int]
) -> list[tuple[list[Call], str]]:
    """Cut a route into trips, each with its tip if one is listed.

    A route that lists no tip between its tasks is cut wherever the truck is full.
    """
    tasks = [place for place, listed in enumerate(route.calls) if not listed.is_tip]
    lists_tips = bool(tasks) and any(listed.is_tip for listed in route.calls[tasks[0] : tasks[-1]])
    volumes, trips, calls = data.all_rules.volume, list[tuple[list[Call], str]](), list[Call]()
    load = volume = 0.0
    for listed in route.calls:
        if not listed.is_tip and listed.id not in task_of:
            continue
        call = None if listed.is_tip else _call(data, task_of[listed.id], listed)
        if call:
            load, volume = load + call.amount, volume + volumes.item(call.task)
        is_full = not lists_tips and (
            exceeds(load, truck.capacity) or exceeds(volume, truck.volume)
        )
        if calls and (call is None or is_full):
            trips.append((calls, "" if call else listed.id))
            calls, (load, volume) = [], (call.amount, volumes.item(call.task)) if call else (0, 0)
        calls += [call] if call else []
    return [*trips, (calls, "")] if calls else trips


def _call(data: Routing | ArcRouting, task: int, listed: Listed) -> Call:
    """Return the call at a task. A street is turned if it may be, and is listed from its far
    end."""
    first, last, two_way = (column.item(task) for column in data.ends)
    if (
        two_way
        and isinstance(data, ArcRouting)
        and listed.start == data.travel.nodes[data.travel.node_of[last]]
    ):
        first, last = last, first
    return task_call(data, task, first, last)


def _best_tip(
    data: Routing | ArcRouting, truck: Truck, trips: list[tuple[list[Call], str]], number: int
) -> str:
    """Return the tip with the least detour after a trip, on the way to the next or to the depot."""
    fleet, leg = data.all_rules.fleet, data.travel.leg
    start = trips[number][0][-1].end
    end = (
        trips[number + 1][0][0].start
        if number + 1 < len(trips)
        else fleet.depots[truck.depot].place
    )
    names = [list(fleet.tips)[index] for index in fleet.tips_of(truck)]
    return min(
        names,
        key=lambda name: leg(start, fleet.tips[name].place) + leg(fleet.tips[name].place, end),
    )
