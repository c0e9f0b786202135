"""Today's routes in the solvers' terms: as a plan, and as the duties that each task has."""

from collections import Counter

import numpy as np

from wasteopt.core.arrays import Flags
from wasteopt.instances.routing.checks.routes import drive_routes
from wasteopt.instances.routing.tasks import Plan, Tasks, Trip


def _kinds(tasks: Tasks) -> dict[str, int]:
    return {kind.rows[0].id: number for number, kind in enumerate(tasks.all_rules.truck_types)}


def current_plan(tasks: Tasks) -> Plan:
    """Return today's routes, without the trucks that are gone and any visit too many."""
    planning, kinds, tips = tasks.all_rules.planning, _kinds(tasks), list(tasks.rules.tips)
    if not (planning and planning.current):
        return []
    plan, made = [], Counter[int]()
    for duty in drive_routes(tasks.data, planning.current).duties:
        trips = []
        for load in duty.loads if duty.label in kinds else ():
            visits = []
            for call in load.calls:
                task = int(np.searchsorted(tasks.origin, call.task)) + made[call.task]
                if task < len(tasks) and tasks.origin[task] == call.task:
                    visits.append(2 * task + int(tasks.places[tasks.start[2 * task]] != call.start))
                    made[call.task] += 1
            trips.append(
                Trip(tuple(visits), tips.index(load.tip), duty.day * len(kinds) + kinds[duty.label])
            )
        plan.append([trip for trip in trips if trip.visits])
    return list(filter(None, plan))


def changes_by_duty(tasks: Tasks) -> Flags:
    """Return, for each task and duty, whether that would be a change from today."""
    rules, kinds = tasks.all_rules, _kinds(tasks)
    is_change = np.zeros((len(tasks), len(rules.days) * len(kinds)), dtype=bool)
    for task, origin in enumerate(tasks.origin.tolist()):
        if kept := rules.kept.get(tasks.data.ids[origin]):
            is_change[task] = True
            is_change[task, [day * len(kinds) + kinds[truck] for truck, day in kept]] = False
    return is_change
