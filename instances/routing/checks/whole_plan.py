"""Check the rules on a whole plan: its changes, the overlap of its areas, and its even days."""

from collections import defaultdict

import numpy as np

from wasteopt.core.arrays import Ints
from wasteopt.core.errors import figure
from wasteopt.core.verdict import exceeds
from wasteopt.instances.routing.checks.duties import Duty
from wasteopt.instances.routing.planning.territories import intruders, task_positions
from wasteopt.instances.routing.stops import Routing
from wasteopt.instances.routing.streets import ArcRouting


def changed_tasks(data: Routing | ArcRouting, duties: list[Duty]) -> set[str]:
    """Return the ids of the tasks in `current` that have a truck or a day that they did not
    have."""
    kept = data.all_rules.kept
    return {
        call.id
        for duty in duties
        for call in duty.served
        if call.id in kept and (duty.label, duty.day) not in kept[call.id]
    }


def territories_of(data: Routing | ArcRouting, duties: list[Duty]) -> list[dict[str, Ints]]:
    """Return sets of areas that should not overlap, with each area's tasks by its name.

    They are the trucks or the days under `territories`, and otherwise the routes of each day.
    """
    rules = data.all_rules
    by = rules.planning.territories if rules.planning else ""
    areas: dict[int, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for duty in duties:
        name = {"days": rules.day_name(duty.day), "trucks": f"truck {duty.label}"}.get(
            by, duty.name
        )
        areas[0 if by else duty.day][name] += [call.task for call in duty.served]
    return [
        {name: np.unique(tasks) for name, tasks in own.items() if tasks} for own in areas.values()
    ]


def plan_metrics(data: Routing | ArcRouting, duties: list[Duty]) -> dict[str, float]:
    """Return the overlap, the imbalance and the changes, as far as the instance has them."""
    metrics, rules = dict[str, float](), data.all_rules
    if (points := task_positions(data)) is not None:
        inside = (intruders(points, list(areas.values())) for areas in territories_of(data, duties))
        metrics["overlap"] = len(set().union(*inside)) / len(data.ids)
    if data.rules.assigns_trucks and (total := sum(duty.length for duty in duties)):
        days = data.rules.trucks * len(rules.days) if data.rules.trucks else len(duties)
        metrics["imbalance"] = max(duty.length for duty in duties) * days / total - 1
    if rules.planning and rules.planning.current:
        metrics["changes"] = len(changed_tasks(data, duties))
    return metrics


def plan_faults(data: Routing | ArcRouting, metrics: dict[str, float]) -> list[str]:
    """Return a sentence for each of those metrics that is past its limit."""
    if (planning := data.all_rules.planning) is None:
        return []
    rules = {
        "changes": ("{:.0f} tasks change their truck or their day", planning.max_changes),
        "overlap": ("{:.2%} of the tasks lie inside another territory", planning.max_overlap),
        "imbalance": ("the longest day is {:.2%} above the mean", planning.max_imbalance),
    }
    return [
        f"{words.format(metrics[name])}, but max_{name} is {figure(limit)}"
        for name, (words, limit) in rules.items()
        if exceeds(1 + metrics.get(name, 0), 1 + limit)
    ]
