"""Read a routing instance's key `uncertain`, from a spread, a column or a log of weighings."""

from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from wasteopt.core.arrays import Floats, Ints
from wasteopt.core.errors import InputError, listing, reject, warn
from wasteopt.instances.files import cells
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table
from wasteopt.instances.routing.common import RoutingData
from wasteopt.instances.routing.fields import FleetFields
from wasteopt.instances.routing.rich.overflow import Uncertainty
from wasteopt.instances.routing.rich.rules import RichRules

D = TypeVar("D", bound=RoutingData)
LOG_IDS, LOG_AMOUNTS = ("id", "stop", "street"), ("amount", "demand", "weight", "kg")
"""The headers that a log's two columns may have."""
LARGEST_SPREAD = 3


def deviation_column(fields: FleetFields) -> tuple[str, ...]:
    """Return the column of standard deviations that the tasks' table must have, if any."""
    return (cells.heading(fields.uncertain.sd),) if fields.uncertain and fields.uncertain.sd else ()


def with_uncertainty(
    data: D, ids: tuple[str, ...], fields: FleetFields, table: Table, rows: Ints, folder: Path
) -> D:
    """Return an instance with its uncertain amounts, if it has any. Its tasks are these `rows`."""
    given = fields.uncertain
    if given is None:
        return data
    assert data.rich_rules
    _refuse_other_rules(data.rich_rules)
    demand = data.demand
    if given.spread is not None:
        if given.spread > LARGEST_SPREAD:
            raise InputError(
                f"uncertain.spread is a share, so write {given.spread:g}% as {given.spread / 100:g}"
            )
        deviation = given.spread * demand
    elif given.sd is not None:
        if not table.has(column := deviation_column(fields)[0]):
            raise InputError(f"uncertain.sd: {table.label} has no values in a column {given.sd!r}")
        deviation = table.numbers(column, 0)[rows]
        empty = (
            row
            for row in rows[demand > 0].tolist()
            if not (table.filled(column)[row] or column in table.options.defaults)
        )
        reject(
            f"{table.place(row)}: {given.sd} is empty; write 0 if it is certain" for row in empty
        )
    else:
        log = read_table(given.log, "uncertain.log", folder, (), (*LOG_IDS, *LOG_AMOUNTS, "date"))
        demand, deviation = _from_log(log, ids, demand)
    factor = 1 + given.increase
    uncertainty = Uncertainty(factor * demand, (factor * deviation) ** 2, given.max_overflow or 1)
    return replace(
        data, demand=demand, rich_rules=replace(data.rich_rules, uncertainty=uncertainty)
    )


def _refuse_other_rules(rules: RichRules) -> None:
    """Refuse the rules that a detour or a heavy load would break, with no recourse for that."""
    trucks = rules.fleet.trucks
    in_use = {
        "opens": rules.opens.any(),
        "closes": np.isfinite(rules.closes).any(),
        "release": rules.release.any(),
        **{
            key: any(np.isfinite(getattr(truck, key)) for truck in trucks)
            for key in ("volume", "day_load", "day_trips")
        },
    }
    if names := [f"`{name}`" for name, is_used in in_use.items() if is_used]:
        raise InputError(
            f"`uncertain` cannot be combined with {listing(names, 6, ' or ')}, "
            "which a heavy load or its detour could break"
        )


def _from_log(log: Table, ids: tuple[str, ...], demand: Floats) -> tuple[Floats, Floats]:
    """Return each task's mean and standard deviation, from the weighings where there are enough."""
    names, amounts = (next(filter(log.has, headers), None) for headers in (LOG_IDS, LOG_AMOUNTS))
    if names is None or amounts is None:
        raise InputError(
            f"uncertain.log: {log.label} needs the columns id and amount; "
            "map your own with {file: ..., columns: {id: ..., amount: ...}}"
        )
    index, listed = {name: task for task, name in enumerate(ids)}, log.names(names)
    tasks, weighed = np.array([index.get(name, -1) for name in listed]), log.numbers(amounts)
    if strangers := sorted(set(listed) - set(ids)):
        warn(f"{log.label}: {listing(strangers, 5)} are not served, and are left out")
    tasks, weighed = tasks[tasks >= 0], weighed[tasks >= 0]
    counts = np.bincount(tasks, minlength=len(ids))
    is_known = counts > 1
    means = np.where(
        is_known, np.bincount(tasks, weighed, len(ids)) / np.maximum(counts, 1), demand
    )
    squares = np.bincount(tasks, (weighed - means[tasks]) ** 2, len(ids))
    deviations = np.sqrt(squares / np.maximum(counts - 1, 1))
    if not (is_sample := is_known & (means > 0)).any():
        raise InputError(f"uncertain.log: {log.label} has no stop or street with two weighings")
    spread = float(np.sqrt(np.mean((deviations[is_sample] / means[is_sample]) ** 2)))
    if not is_known.all():
        few = listing(np.array(ids)[~is_known].tolist(), 5)
        warn(
            f"{log.label} has fewer than two weighings of {few}, "
            f"which get the typical spread of {spread:.2g}"
        )
    return means, np.where(is_known, deviations, spread * means)
