"""The data of `facility`, the two-stage capacitated facility location problem.

Sources send their supply through open sites to plants, at the least transport and opening cost.
Without plants it is the ordinary capacitated facility location problem.
"""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from wasteopt.core.arrays import Floats
from wasteopt.core.errors import InputError, figure, listing
from wasteopt.core.problem import Objective
from wasteopt.core.schema import Amount, Schema, Whole
from wasteopt.instances.facility.distances import Distances, Places, SitingFields
from wasteopt.instances.facility.sources import DESCRIPTIVE_COLUMNS, places_of, read_sources
from wasteopt.instances.files.table_reader import read_table
from wasteopt.instances.files.tables import TableSource
from wasteopt.instances.geometry import Positions
from wasteopt.instances.households import PER_HOUSEHOLD
from wasteopt.instances.stochastic.fields import Uncertain


class Rates(Schema):
    """The costs of transport, where they come from distances."""

    collection: Amount = 1
    """Cost per unit and distance from a source to a site."""
    haul: Amount = 1
    """Cost per unit and distance from a site to a plant."""


class Fields(SitingFields):
    """The keys of a `facility` instance."""

    sources: TableSource = None
    """Table: id, supply; optional name, group; lat, lon or x, y."""
    sites: TableSource
    """Table: id; optional name, fixed_cost, capacity (empty is unlimited), group; a position."""
    plants: TableSource = None
    """Table like `sites`. Without it, everything ends at the sites."""
    per_household: Amount = PER_HOUSEHOLD
    """The supply of a household that has none of its own."""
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

    def places(self, kind: str) -> Places:
        return Places(kind, self.ids, self.positions, self.groups)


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
    usual = {"supply": fields.per_household}
    places, names, supply = read_sources(
        fields.sources, fields.households, folder, usual, ["supply"]
    )
    sources = Tier(
        places.ids, supply[:, 0], np.zeros(len(supply)), places.groups, places.positions, names
    )
    sites = _facilities(fields.sites, "sites", folder)
    plants = _facilities([] if fields.plants is None else fields.plants, "plants", folder)
    if not sources.ids or not sites.ids:
        raise InputError("sources and sites each need at least one row")
    if not plants.ids and isinstance(fields.plants, str | dict):
        raise InputError("plants: the file has no rows; leave the key out if there are no plants")
    if (fields.open_count or 0) > len(sites.ids):
        raise InputError(f"open_count {fields.open_count} is more than the {len(sites.ids)} sites")
    tiers = sources.places("source"), sites.places("site"), plants.places("plant")
    distances = Distances(fields, folder, tiers)
    collection, haul = distances.leg("collection", *tiers[:2]), distances.leg("haul", *tiers[1:])
    for costs, rate in ((collection, fields.rates.collection), (haul, fields.rates.haul)):
        costs[np.isfinite(costs)] *= rate
    split = fields.objectives == "split"
    return Facility(sources, sites, plants, collection, haul, fields.open_count, split)


def _facilities(source: Any, key: str, folder: Path) -> Tier:
    table = read_table(
        source, key, folder, ("id",), ("fixed_cost", "capacity", *DESCRIPTIVE_COLUMNS)
    )
    capacity, fixed_cost = table.numbers("capacity", math.inf), table.numbers("fixed_cost", 0)
    places, names = places_of(table, key)
    return Tier(places.ids, capacity, fixed_cost, places.groups, places.positions, names)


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
