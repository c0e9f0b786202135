"""Relax the rules of a rich problem one at a time, to find which of them leave tasks no room.

A solver that cannot fit every task tries each relaxation, and its message names those under which
all would fit.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from wasteopt.core.errors import listing
from wasteopt.instances.routing.fleet import DepotOrTip
from wasteopt.instances.routing.tasks import Plan, Tasks

TRUCK_RELAXATIONS = {
    "with more `trucks`": ("count",),
    "with a longer day (`shift`, `ends`)": ("shift", "ends"),
    "with more `capacity`": ("capacity",),
    "with more `volume`": ("volume",),
    "without `day_load`": ("day_load",),
    "without `day_stops`": ("day_stops",),
    "without `day_trips`": ("day_trips",),
}
"""The words for each relaxation of the trucks, and the fields that it makes unlimited."""


def with_changes(tasks: Tasks, **changes: Any) -> Tasks:
    """Return the same tasks with these fields of the rich rules replaced."""
    return replace(tasks, data=replace(tasks.data, rich_rules=replace(tasks.all_rules, **changes)))


def without_limits(tasks: Tasks, *keys: str) -> Tasks:
    """Return the same tasks, for trucks whose fields of these names are unlimited."""
    unlimited = dict.fromkeys(keys, math.inf)
    return with_changes(tasks, fleet=tasks.all_rules.fleet.with_trucks(**unlimited))


def each_relaxation(tasks: Tasks) -> Iterator[tuple[str, Tasks]]:
    """For each rule in use, yield the words for its relaxation, and the tasks without it."""
    rich_rules, rules = tasks.all_rules, tasks.rules
    for words, keys in TRUCK_RELAXATIONS.items():
        relaxed = without_limits(tasks, *keys)
        if relaxed.all_rules.fleet.trucks != rich_rules.fleet.trucks:
            yield words, relaxed
    if rich_rules.opens.any() or (rich_rules.closes < math.inf).any():
        always = {"opens": 0 * rich_rules.opens, "closes": rich_rules.closes + math.inf}
        yield "without `opens` and `closes`", with_changes(tasks, **always)
    depots, tips = _always_open(rich_rules.fleet.depots), _always_open(rich_rules.fleet.tips)
    if (depots, tips) != (rich_rules.fleet.depots, rich_rules.fleet.tips):
        fleet = replace(rich_rules.fleet, depots=depots, tips=tips)
        yield "without the depots' and tips' hours", with_changes(tasks, fleet=fleet)
    if rich_rules.lunch:
        yield "without `lunch`", with_changes(tasks, lunch=None)
    if rich_rules.uncertainty and rich_rules.uncertainty.max_overflow < 1:
        any_chance = replace(rich_rules.uncertainty, max_overflow=1)
        yield "without `max_overflow`", with_changes(tasks, uncertainty=any_chance)
    if rich_rules.planning and rich_rules.planning.max_changes < math.inf:
        any_number = replace(rich_rules.planning, max_changes=math.inf)
        yield "with more `max_changes`", with_changes(tasks, planning=any_number)
    if rich_rules.release.any():
        yield "without `release`", with_changes(tasks, release=0 * rich_rules.release)
    if rich_rules.allowed is not None:
        yield "without the column `trucks`", with_changes(tasks, allowed=None)
    limits: dict[str, Any] = {"max_trips": None, "trip_limit": math.inf}
    for key, none in limits.items():
        if getattr(rules, key) != none:
            yield f"without `{key}`", tasks.under(replace(rules, **{key: none}))


def _always_open(bases: dict[str, DepotOrTip]) -> dict[str, DepotOrTip]:
    return {name: DepotOrTip(base.place, work=base.work) for name, base in bases.items()}


def carried_over(plan: Plan, tasks: Tasks, relaxed: Tasks) -> Plan:
    """Renumber a plan's duties for relaxed tasks, in which several truck types may have merged."""
    old, new = tasks.all_rules.truck_types, relaxed.all_rules.truck_types
    kind_of = {
        row.id: number_of_type for number_of_type, kind in enumerate(new) for row in kind.rows
    }

    def duty(number: int) -> int:
        date, kind = divmod(number, len(old))
        return date * len(new) + kind_of[old[kind].rows[0].id]

    return [[trip._replace(duty=duty(trip.duty)) for trip in day] for day in plan]


def crowded_out_reason(helpful: list[str]) -> str:
    """Say why tasks are left out, given the relaxations under which everything fits."""
    if not helpful:
        return "there is no room"
    return f"there is no room; all would fit {listing(helpful, 12, ', or ')}"
