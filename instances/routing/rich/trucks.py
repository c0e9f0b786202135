"""Read the trucks: a count of identical ones, or a table of a heterogeneous fleet."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from wasteopt.core import limits
from wasteopt.core.errors import InputError, reject
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.routing.fields import FleetFields
from wasteopt.instances.routing.fleet import Truck
from wasteopt.instances.routing.rich.clock import Clock, TimeOfDay

LIMITS = ("capacity", "volume", "day_load", "day_stops", "day_trips")
MOMENTS = ("starts", "ends")
HOURS = (*MOMENTS, "shift")
PRICES = ("fixed_cost", "cost_rate")
LONGEST_NIGHT_HOURS = 16
"""The longest shift whose end may be written as a clock time before its start."""


def truck_table(fields: FleetFields, folder: Path) -> Table | None:
    """Read the table of trucks, or return None if `trucks` is only a count."""
    if fields.trucks is None or isinstance(fields.trucks, int):
        return None
    optional = ("id", "count", "depot", *LIMITS, *HOURS, *PRICES)
    table = read_table(fields.trucks, "trucks", folder, (), optional)
    if not len(table):
        raise InputError(f"{table.label}: there are no trucks")
    limits.within(len(table), limits.TRUCKS, "rows of trucks")
    return table


def read_trucks(
    fields: FleetFields, table: Table | None, depot: str, clock: Clock
) -> tuple[Truck, ...]:
    """Return a `Truck` for each row of the table, or a single one if there is no table.

    An empty cell takes the value of the instance's key of the same name. `starts` and `ends` are
    still as they were written: `night.settle_trucks` decides which mean the next morning.
    """
    given = {}
    for key in (*LIMITS, *HOURS):
        if (value := getattr(fields, key)) is not None:
            given[key] = clock.moment(value, key) if key in MOMENTS else clock.read(value, key)
    count = fields.trucks if isinstance(fields.trucks, int) else math.inf
    usual = Truck("", count, given.pop("capacity", math.inf), depot, **given)
    if table is None:
        if fields.capacity is None:
            raise InputError("the key 'capacity' is missing")
        reject(_faults(usual, "trucks", clock))
        return (usual,)
    columns = {key: table.numbers(key, getattr(usual, key)).tolist() for key in (*LIMITS, *PRICES)}
    columns["count"] = table.numbers("count", 1).tolist()
    for key in MOMENTS:
        columns[key] = clock.moments(table, key, given.get(key, math.inf))
    columns["shift"] = clock.column(table, "shift", usual.shift).tolist()
    ids = table.ids() if table.has("id") else [str(row + 1) for row in range(len(table))]
    trucks, faults = [], []
    for row, (name, home) in enumerate(zip(ids, table.names("depot", depot))):
        values: dict[str, Any] = {key: column[row] for key, column in columns.items()}
        if values["starts"] == math.inf:
            values["starts"] = None
        trucks.append(replace(usual, id=name, depot=home, **values))
        faults += _faults(trucks[-1], table.place(row), clock)
    reject(faults)
    if not any(truck.count for truck in trucks):
        raise InputError(f"{table.label}: every count is 0")
    return tuple(trucks)


def shift_end(start: float, end: float, clock: Clock) -> float:
    """Return when a shift ends. A clock time before the start is on the next morning."""
    next_morning = end + 24 * clock.hour
    plausible = next_morning - start <= LONGEST_NIGHT_HOURS * clock.hour
    return next_morning if isinstance(end, TimeOfDay) and plausible else end


def _faults(truck: Truck, place: str, clock: Clock) -> list[str]:
    """Return what is wrong with a row of trucks, each fault led by `place`."""
    faults = [f"{key} must be more than 0" for key in (*LIMITS, "shift") if not getattr(truck, key)]
    if truck.capacity == truck.volume == math.inf:
        faults.append("capacity is empty, and the instance has no `capacity` for all trucks")
    for key in ("count", "day_stops", "day_trips"):
        if math.isfinite(value := getattr(truck, key)) and value % 1:
            faults.append(f"{key} must be a whole number")
    start = truck.starts or 0
    if shift_end(start, truck.ends, clock) <= start:
        faults.append("it ends no later than it starts; past midnight, count on from 24:00")
    return [f"{place}: {fault}" for fault in faults]
