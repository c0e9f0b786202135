"""The data of `facility`, the two-stage capacitated facility location problem.

Sources send their supply through open sites to plants, at the least transport and opening cost.
Without plants it is the ordinary capacitated facility location problem.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from wasteopt.core import limits
from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, figure, listing
from wasteopt.core.problem import InstanceFields, Objective
from wasteopt.core.schema import Amount, Schema, Whole
from wasteopt.instances import geometry
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import Table, TableSource
from wasteopt.instances.geometry import Positions
from wasteopt.instances.pairs import read_costs
from wasteopt.instances.stochastic.fields import Uncertain


class Rates(Schema):
    """The costs of transport, where they come from distances."""

    collection: Amount = 1
    """Cost per unit and distance from a source to a site."""
    haul: Amount = 1
    """Cost per unit and distance from a site to a plant."""


class Fields(InstanceFields):
    """The keys of a `facility` instance."""

    sources: TableSource
    """Table: id, supply; optional name, group; lat, lon or x, y."""
    sites: TableSource
    """Table: id; optional name, fixed_cost, capacity (empty is unlimited), group; a position."""
    plants: TableSource = None
    """Table like `sites`. Without it, everything ends at the sites."""
    collection_costs: TableSource = None
    """Table: from, to, cost. Stands for the distances from sources to sites."""
    haul_costs: TableSource = None
    """Table: from, to, cost. Stands for the distances from sites to plants."""
    rates: Rates = Rates()
    """`collection` and `haul`: what each distance or cost is multiplied by. Both default to 1."""
    open_count: Whole | None = None
    """Open exactly this many sites."""
    objectives: Literal["total", "split"] = "total"
    """`split` sets transport cost against opening cost."""
    uncertain: Uncertain | None = None
    """`scenarios` and `risk`. The sites open first, and a scenario may set `supply`,
    `sites.capacity`, `plants.capacity`, `rates.collection` and `rates.haul`."""


@dataclass(frozen=True, eq=False)
class Tier:
    """One level of the network: the sources, the sites or the plants."""

    ids: tuple[str, ...]
    amount: Floats
    """A source's supply, or a site's or a plant's capacity."""
    fixed_cost: Floats
    groups: tuple[str, ...]
    """Links stay within a group. An empty name links to every group."""
    positions: Positions | None
    names: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Facility:
    """A facility location instance.

    `collection` (by source and site) and `haul` (by site and plant) hold the cost of moving one
    unit, which is infinite where there is no link.
    """

    sources: Tier
    sites: Tier
    plants: Tier
    collection: Floats
    haul: Floats
    open_count: int | None
    split: bool
    """Whether transport and opening cost are two objectives, and not summed."""

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return (
            (Objective("transport_cost"), Objective("opening_cost"))
            if self.split
            else (Objective("cost"),)
        )


def build(fields: Fields, folder: Path) -> Facility:
    """Read the three tiers, and the unit costs between them."""
    extra = ("name", "group", *geometry.COLUMNS)
    opening = ("fixed_cost", "capacity", *extra)
    supplies = read_table(fields.sources, "sources", folder, ("id", "supply"), extra)
    sources = _tier(supplies, supplies.numbers("supply"))
    sites, plants = (
        _tier(table, table.numbers("capacity", math.inf))
        for table in (
            read_table(fields.sites, "sites", folder, ("id",), opening),
            read_table(
                [] if fields.plants is None else fields.plants, "plants", folder, ("id",), opening
            ),
        )
    )
    if not sources.ids or not sites.ids:
        raise InputError("sources and sites each need at least one row")
    if not plants.ids and isinstance(fields.plants, str | dict):
        raise InputError("plants: the file has no rows; leave the key out if there are no plants")
    if (fields.open_count or 0) > len(sites.ids):
        raise InputError(f"open_count {fields.open_count} is more than the {len(sites.ids)} sites")
    collection = _unit_costs(
        fields.collection_costs, "collection", folder, (sources, "source"), (sites, "site")
    )
    haul = _unit_costs(fields.haul_costs, "haul", folder, (sites, "site"), (plants, "plant"))
    for costs, rate in ((collection, fields.rates.collection), (haul, fields.rates.haul)):
        costs[np.isfinite(costs)] *= rate
    split = fields.objectives == "split"
    return Facility(sources, sites, plants, collection, haul, fields.open_count, split)


def _tier(table: Table, amount: Floats) -> Tier:
    groups = tuple(table.names("group", ""))
    positions = geometry.read_positions(table)
    names = tuple(table.names("name", "")) if table.has("name") else ()
    return Tier(table.ids(), amount, table.numbers("fixed_cost", 0), groups, positions, names)


def _unit_costs(
    source: Any, leg: str, folder: Path, start: tuple[Tier, str], end: tuple[Tier, str]
) -> Floats:
    """Return the cost of moving one unit between two tiers: infinite where there is no link."""
    (a, a_name), (b, b_name) = start, end
    limits.within(len(a.ids) * len(b.ids), limits.LINKS, f"links from {a_name}s to {b_name}s")
    if source is not None:
        costs = read_costs(source, f"{leg}_costs", folder, (a.ids, a_name), (b.ids, b_name)).copy()
    elif not b.ids:
        return np.zeros((len(a.ids), 0))
    elif a.positions and b.positions:
        geometry.require_same_area(a.positions, f"{a_name}s", b.positions, f"{b_name}s")
        costs = a.positions.distances_to(b.positions)
    else:
        unplaced = b_name if a.positions else a_name
        raise InputError(f"{unplaced}s need lat, lon or x, y columns, or else give {leg}_costs")
    rows, columns = np.array(a.groups)[:, None], np.array(b.groups)[None, :]
    costs[(rows != columns) & (rows != "") & (columns != "")] = np.inf
    return costs


def obstacle(data: Facility) -> str:
    """Return a reason why the instance is plainly infeasible, or an empty string."""
    cut_off = (data.sources.amount > 0) & ~np.isfinite(data.collection).any(axis=1)
    if cut_off.any():
        return f"no site is linked to the sources {listing(np.array(data.sources.ids)[cut_off])}"
    supply = data.sources.amount.sum()
    sites = np.sort(data.sites.amount)[::-1][: data.open_count].sum()
    plants = data.plants.amount.sum() if data.plants.ids else np.inf
    for kind, capacity in (("sites that may open", sites), ("plants", plants)):
        if capacity < supply * (1 - 1e-9):
            return f"the {kind} hold {figure(capacity)}, but the supply is {figure(supply)}"
    return ""
