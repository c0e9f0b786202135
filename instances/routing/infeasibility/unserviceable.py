"""Find the unserviceable tasks of a rich problem, and word the answers that leave tasks out.

A task is unserviceable if no truck can serve it even in a day with no other work, which proves the
instance infeasible. A task that could be served alone, but finds no room beside the others, is
crowded out; `relaxations.py` finds the rules to blame.
"""

from collections import Counter
from collections.abc import Container, Iterable
from itertools import product

import numpy as np

from wasteopt.core.contract import Answer
from wasteopt.core.errors import listing
from wasteopt.instances.routing.checks.duties import DrivenTrip, Duty, Violation, task_call
from wasteopt.instances.routing.infeasibility.relaxations import crowded_out_reason
from wasteopt.instances.routing.planning.spreading import spread_over_days
from wasteopt.instances.routing.roads.network import Network
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.tasks import Plan, Tasks
from wasteopt.instances.routing.travel import Straight

TIME_RULES = {"closes", "shift", "lunch", "trip_limit"}
"""The rules that a detour could satisfy, if travel times break the triangle inequality."""


def find(tasks: Tasks, suspects: Iterable[int]) -> dict[str, str]:
    """Return the ids of those `suspects` that no plan can serve, each with the rule it breaks."""
    faults = {task: fault for task in suspects if (fault := violation_alone(tasks, task))}
    if any(fault.rule in TIME_RULES for fault in faults.values()) and not _alone_is_quickest(tasks):
        faults = {task: fault for task, fault in faults.items() if fault.rule not in TIME_RULES}
    return {tasks.data.ids[tasks.origin[task]]: fault.text for task, fault in faults.items()}


def without(tasks: Tasks, ids: Container[str]) -> Tasks:
    """Return the tasks less every visit to these stops or streets."""
    return tasks.part(
        np.flatnonzero([tasks.data.ids[origin] not in ids for origin in tasks.origin])
    )


def violation_alone(tasks: Tasks, task: int) -> Violation | None:
    """Try a task alone with every truck type, direction and tip.

    Return None if some attempt is feasible, and else the first violation of the attempt that comes
    nearest.
    """
    data, rich_rules, attempts = tasks.data, tasks.all_rules, []
    origin, tips = int(tasks.origin[task]), list(rich_rules.fleet.tips)
    for kind, direction in product(rich_rules.truck_types, range(1 + int(tasks.two_way[task]))):
        ends = tasks.places[
            [tasks.start[2 * task + direction], tasks.end[2 * task + direction]]
        ].tolist()
        call, truck = task_call(data, origin, *ends), kind.rows[0]
        for tip in rich_rules.fleet.tips_of(truck):
            name = f"truck {truck.id}" if truck.id else "a truck"
            if not (faults := Duty(data, truck, name, [DrivenTrip(0, [call], tips[tip])]).faults()):
                return None
            rules = {fault.rule for fault in faults}
            attempts.append(("trucks" in rules, bool(rules - TIME_RULES), len(faults), faults[0]))
    fault = min(attempts, key=lambda attempt: attempt[:3])[-1]
    return Violation(fault.rule, "even alone, " + fault.text.replace("trip 1", "its trip"))


def _alone_is_quickest(tasks: Tasks) -> bool:
    """Return whether no other call can shorten the path to a task, or from it to a tip and home.

    Only then does being late alone prove that a task is late in every plan.
    """
    rich_rules, visits, travel = tasks.all_rules, tasks.visits(), tasks.data.travel
    may_start_nearer = rich_rules.release.any() or tasks.rules.trip_limit < np.inf
    if may_start_nearer and not rich_rules.fleet.own_tips:
        return False
    if not tasks.tabled:
        direct = type(travel) is Network or (isinstance(travel, Straight) and not travel.rounded)
        return direct and isinstance(tasks.data, Routing) and not rich_rules.times
    minutes = tasks.minutes
    crossing = minutes[tasks.start[visits], tasks.end[visits]]
    if (
        not isinstance(tasks.data, Routing)
        and (tasks.time[visits // 2] < crossing * 0.999999).any()
    ):
        return False
    return all(
        ((table[base, :, None] + table).min(axis=0) >= table[base] * 0.999999).all()
        for base in tasks.bases
        for table in (minutes, minutes.T)
    )


def left_out(tasks: Tasks, plan: Plan) -> list[int]:
    """Return the tasks that a plan does not serve."""
    served = {visit // 2 for day in plan for trip in day for visit in trip.visits}
    return [task for task in range(len(tasks)) if task not in served]


def crowded_out(tasks: Tasks, plan: Plan, helpful: list[str]) -> dict[str, str]:
    """Return the reason for each stop or street that a plan leaves out.

    `helpful` names the relaxations under which all would fit.
    """
    ids = (tasks.data.ids[tasks.origin[task]] for task in left_out(tasks, plan))
    return dict.fromkeys(ids, crowded_out_reason(helpful))


def describe(tasks: Tasks, reasons: dict[str, str]) -> list[str]:
    """Return a line for each reason, which names the stops or streets that have it."""
    kind = "stop" if isinstance(tasks.data, Routing) else "street"
    by_reason: dict[str, list[str]] = {}
    for name, why in reasons.items():
        by_reason.setdefault(why, []).append(repr(name))
    return [
        f"{kind}{'s' if len(names) > 1 else ''} {listing(names, 8)}: {why}"
        for why, names in by_reason.items()
    ]


def no_plan(tasks: Tasks, reasons: dict[str, str], proved: bool) -> Answer:
    """Return the answer for when these stops or streets do not fit."""
    lines = describe(tasks, reasons)
    lead = "no plan can serve" if proved else "no plan was found that serves"
    advice = "With `partial: true`, the rest are planned"
    message = ". ".join(filter(None, [f"{lead} everything", listing(lines, 4, ". "), advice]))
    return (
        Answer(status="infeasible", message=message, conflict=lines)
        if proved
        else Answer(message=message)
    )


def partial_plan(tasks: Tasks, plan: Plan, reasons: dict[str, str]) -> Answer:
    """Return the answer for a plan that leaves these stops or streets out, and says so."""
    solution = tasks.solution(spread_over_days(tasks, plan))
    if not reasons:
        return Answer(solution)
    served = Counter(tasks.origin[v // 2] for day in plan for trip in day for v in trip.visits)
    missed = {
        task_id: due - served[origin]
        for origin, (task_id, due) in enumerate(zip(tasks.data.ids, tasks.all_rules.visits))
    }
    rows = [{"id": name, "visits": missed[name], "why": why} for name, why in reasons.items()]
    message = f"PARTIAL PLAN. It leaves out {listing(describe(tasks, reasons), 4, '. ')}"
    return Answer(solution | {"left_out": rows}, message=message)
