"""Read a routing instance's planning keys, and give its trucks the names that they need."""

import math
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from wasteopt.core import limits
from wasteopt.core.errors import InputError, listing, warn
from wasteopt.instances.routing.common import RoutingData
from wasteopt.instances.routing.fields import FleetFields
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.planning.routes import read_routes
from wasteopt.instances.routing.planning.rules import KEYS, Planning, Route
from wasteopt.instances.routing.rich.rules import RichRules

D = TypeVar("D", bound=RoutingData)
SPARE = "new"
"""With no `trucks`, the id of those that a plan may add to today's."""


def with_planning(
    data: D, ids: tuple[str, ...], fields: FleetFields, folder: Path, is_placed: bool
) -> D:
    """Return an instance with these rules, if it has any. `is_placed` says if it has positions."""
    if not set(KEYS) & set(data.rich_rules.named if data.rich_rules else ()):
        return data
    assert data.rich_rules
    _refuse_misfits(fields, data.rich_rules, is_placed)
    routes = (
        ()
        if fields.current is None
        else read_routes(fields.current, "current", folder, ids, data.rich_rules)
    )
    planning = Planning(
        _of_known_tasks(routes, set(ids)),
        math.inf if fields.max_changes is None else fields.max_changes,
        fields.territories or "",
        fields.max_overlap if fields.territories else 1,
        math.inf if fields.max_imbalance is None else fields.max_imbalance,
    )
    rules = replace(data.rich_rules, planning=planning)
    if planning.tells_trucks_apart:
        rules = _with_single_trucks(rules, list(dict.fromkeys(route.truck for route in routes)))
    duties = len(rules.days) * len(rules.truck_types)
    limits.within(sum(rules.visits) * duties, limits.LINKS, "tasks times trucks times days")
    return replace(data, rich_rules=rules, rules=replace(data.rules, fleet=rules.fleet))


def _refuse_misfits(fields: FleetFields, rules: RichRules, is_placed: bool) -> None:
    if fields.max_changes is not None and fields.current is None:
        raise InputError("max_changes needs `current`, the routes that are to change little")
    if "max_overlap" in fields.model_fields_set and not fields.territories:
        raise InputError("max_overlap needs `territories`")
    if fields.territories and not is_placed:
        raise InputError(
            "territories need positions: lat, lon or x, y for the stops or the `nodes`"
        )
    if fields.territories == "trucks" and fields.trucks is None:
        raise InputError("`territories: trucks` needs `trucks`, to say how many there are")
    if fields.territories == "days" and len(rules.days) == 1:
        raise InputError("`territories: days` needs several `days`")
    if fields.territories == "days" and max(rules.visits) > 1:
        raise InputError(
            "`territories: days` gives each place one day, so none may have several `visits`"
        )


def _of_known_tasks(routes: tuple[Route, ...], ids: set[str]) -> tuple[Route, ...]:
    """Leave out what the instance does not have, such as a station that has been taken away."""
    listed = [call.id for route in routes for call in route.calls if not call.is_tip]
    if routes and not ids.intersection(listed):
        raise InputError(f"current: none of its ids is the instance's; it has {listing(listed, 5)}")
    if gone := list(dict.fromkeys(name for name in listed if name not in ids)):
        warn(
            f"current: {len(gone):,} of its ids are not to be served, and are left out:"
            f" {listing(gone)}"
        )
    return tuple(
        route._replace(calls=tuple(call for call in route.calls if call.is_tip or call.id in ids))
        for route in routes
    )


def _with_single_trucks(rules: RichRules, todays: list[str]) -> RichRules:
    """Give each truck a row of its own, under its name in today's routes."""
    rows = [
        (n, each) for n, truck in enumerate(rules.fleet.trucks) for each in _singly(truck, todays)
    ]
    names = [truck.id for _, truck in rows if truck.count]
    if todays and not set(todays) & set(names):
        raise InputError(
            f"current: its trucks are {listing(todays)}, but the instance's are {listing(names)}"
        )
    if lost := [name for name in todays if name not in names]:
        warn(
            f"current: truck {listing(lost)} is not in the fleet, so its work moves without"
            " counting as a change"
        )
    allowed = None if rules.allowed is None else rules.allowed[:, np.array([n for n, _ in rows])]
    return replace(
        rules, fleet=replace(rules.fleet, trucks=tuple(truck for _, truck in rows)), allowed=allowed
    )


def _singly(truck: Truck, todays: list[str]) -> list[Truck]:
    """Return the trucks of one row. Those of a mere count take today's names, or else numbers."""
    if truck.id:
        names = [f"{truck.id} {n}" for n in range(1, int(truck.count) + 1)]
        return [truck] if truck.count <= 1 else [replace(truck, id=name, count=1) for name in names]
    if math.isinf(truck.count):
        spare = SPARE + "+" * sum(name.startswith(SPARE) for name in todays)
        return [*(replace(truck, id=name, count=1) for name in todays), replace(truck, id=spare)]
    count = int(truck.count)
    numbers = [str(number) for number in range(1, count + 1)]
    if len(todays) > count and not set(numbers) <= set(todays):
        raise InputError(
            f"current has {len(todays)} trucks, but `trucks` is {count}; say which remain, "
            f"as in trucks: [{{id: {todays[0]}}}, ...]"
        )
    names = numbers if len(todays) > count else list(dict.fromkeys([*todays, *numbers]))[:count]
    return [replace(truck, id=name, count=1) for name in names]
