"""Spread a plan's work over the days of its horizon, where that costs nothing."""

from collections import Counter

import numpy as np

from wasteopt.core.verdict import exceeds
from wasteopt.instances.routing.checks.plan import drive
from wasteopt.instances.routing.tasks import Plan, Tasks, Trip


def spread_over_days(tasks: Tasks, plan: Plan) -> Plan:
    """Move whole routes to quieter days, and then give single trips to the days that are empty.

    Nothing moves under the planning rules, which have their own say on the days.
    """
    rules = tasks.all_rules
    if len(rules.days) == 1 or rules.planning:
        return plan
    plan = _with_routes_moved(tasks, list(filter(None, plan)))
    if not (rules.fleet.own_tips or tasks.rules.tips_at_depot):
        return plan
    split = _with_trips_moved(tasks, plan)
    if len(split) == len(plan):
        return plan
    before, after = (drive(tasks.data, tasks.solution(each)) for each in (plan, split))
    is_dearer = exceeds(*(sum(duty.cost for duty in each.duties) for each in (after, before)))
    return plan if is_dearer or len(after.violations) > len(before.violations) else split


def _free_dates(tasks: Tasks, route: list[Trip]) -> list[int]:
    """Return the dates on which every task of a route could be served, as its only visit."""
    rules, dates = tasks.all_rules, -1
    for origin in (tasks.origin[visit // 2] for trip in route for visit in trip.visits):
        dates &= sum(rules.patterns[origin]) if rules.visits[origin] == 1 else 0
    return [date for date in range(len(rules.days)) if dates >> date & 1]


def _on(route: list[Trip], duty: int) -> list[Trip]:
    return [trip._replace(duty=duty) for trip in route]


def _with_routes_moved(tasks: Tasks, plan: Plan) -> Plan:
    """Even out the routes on each day first, and then their work. No more trucks are needed."""
    kinds, total = len(tasks.all_rules.truck_types), tasks.time.sum() + len(tasks)
    weights = [
        1 + sum(1 + tasks.time[v // 2] for trip in route for v in trip.visits) / total
        for route in plan
    ]
    free, has_moved = [_free_dates(tasks, route) for route in plan], True
    used, most = Counter(route[0].duty for route in plan), Counter[int]()
    for duty, count in used.items():
        most[duty % kinds] = max(most[duty % kinds], count)
    busy = np.bincount(
        [route[0].duty // kinds for route in plan], weights, len(tasks.all_rules.days)
    )
    while has_moved:
        has_moved = False
        for number, (route, weight) in enumerate(zip(plan, weights)):
            date, kind = divmod(route[0].duty, kinds)
            others = (other for other in free[number] if used[other * kinds + kind] < most[kind])
            quietest = min(others, key=lambda other: busy[other], default=date)
            if busy[quietest] + weight < busy[date] - 1e-9:
                plan[number], has_moved = _on(route, quietest * kinds + kind), True
                used.update({route[0].duty: -1, quietest * kinds + kind: 1})
                busy[[date, quietest]] += -weight, weight
    return plan


def _with_trips_moved(tasks: Tasks, plan: Plan) -> Plan:
    """Share the trips of the longest routes with the empty days, for trucks that tip at home."""
    kinds, plan = len(tasks.all_rules.truck_types), list(plan)
    empty = sorted(
        set(range(len(tasks.all_rules.days))) - {route[0].duty // kinds for route in plan}
    )
    for date in empty:
        movable = [
            n
            for n, route in enumerate(plan)
            if len(route) > 1 and date in _free_dates(tasks, route[len(route) // 2 :])
        ]
        if movable:
            route = plan.pop(max(movable, key=lambda number: len(plan[number])))
            half = len(route) // 2
            plan += [route[:half], _on(route[half:], date * kinds + route[0].duty % kinds)]
    return plan
