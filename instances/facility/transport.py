"""The transportation problem: send every source's supply to sinks at the least cost."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, figure, listing
from wasteopt.core.problem import InstanceFields, Objective
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.pairs import read_costs


class Fields(InstanceFields):
    """The keys of a `transport` instance."""

    sources: TableSource
    """Table: id, supply."""
    sinks: TableSource
    """Table: id, capacity (empty is unlimited)."""
    costs: TableSource
    """Table: from, to, cost per unit. A missing pair is no link."""


@dataclass(frozen=True, eq=False)
class Transport:
    """A transportation problem. `cost` is by source and sink, and infinite if there is no link."""

    sources: tuple[str, ...]
    supply: Floats
    sinks: tuple[str, ...]
    capacity: Floats
    cost: Floats

    objectives = (Objective("cost"),)


def build(fields: Fields, folder: Path) -> Transport:
    """Read the sources, the sinks and the links."""
    sources = read_table(fields.sources, "sources", folder, ("id", "supply"))
    sinks = read_table(fields.sinks, "sinks", folder, ("id",), ("capacity",))
    if not len(sources) or not len(sinks):
        raise InputError("sources and sinks each need at least one row")
    source_ids, sink_ids = sources.ids(), sinks.ids()
    cost = read_costs(fields.costs, "costs", folder, (source_ids, "source"), (sink_ids, "sink"))
    capacity = sinks.numbers("capacity", math.inf)
    return Transport(source_ids, sources.numbers("supply"), sink_ids, capacity, cost)


def obstacle(data: Transport) -> str:
    """Return a reason why the instance is plainly infeasible, or an empty string."""
    cut_off = (data.supply > 0) & ~np.isfinite(data.cost).any(axis=1)
    if cut_off.any():
        return f"no sink is linked to the sources {listing(np.array(data.sources)[cut_off])}"
    supply, capacity = data.supply.sum(), data.capacity.sum()
    if capacity < supply * (1 - 1e-9):
        return f"the sinks hold {figure(capacity)}, but the supply is {figure(supply)}"
    return ""
