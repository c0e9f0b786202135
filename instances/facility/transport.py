"""The transportation problem: send every source's supply to sinks at the least cost."""

import math
from dataclasses import dataclass
from pathlib import Path

from wasteopt.instances.arrays import Floats
from wasteopt.instances.errors import InputError
from wasteopt.instances.files.tables import TableSource, read_table
from wasteopt.instances.pairs import read_costs
from wasteopt.instances.problem import Goal, InstanceFields


class Fields(InstanceFields):
    sources: TableSource
    """Table: id, supply."""
    sinks: TableSource
    """Table: id, capacity (empty is unlimited)."""
    costs: TableSource
    """Table: from, to, cost per unit. A missing pair is no link."""


@dataclass(frozen=True, eq=False)
class Transport:
    sources: tuple[str, ...]
    supply: Floats
    sinks: tuple[str, ...]
    capacity: Floats
    cost: Floats

    goals = (Goal("cost"),)


def build(fields: Fields, folder: Path) -> Transport:
    sources = read_table(fields.sources, "sources", folder, ("id", "supply"))
    sinks = read_table(fields.sinks, "sinks", folder, ("id",), ("capacity",))
    if not len(sources) or not len(sinks):
        raise InputError("sources and sinks each need at least one row")
    source_ids, sink_ids = sources.ids(), sinks.ids()
    cost = read_costs(fields.costs, "costs", folder, (source_ids, "source"), (sink_ids, "sink"))
    capacity = sinks.numbers("capacity", math.inf)
    return Transport(source_ids, sources.numbers("supply"), sink_ids, capacity, cost)
